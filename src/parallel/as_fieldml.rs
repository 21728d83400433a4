//! The ranks' mesh as FieldML. It is raised like any other, from arrays that only stand for the
//! real ones, and those are then said to be in the HDF5 file.

use std::sync::Arc;

use super::{MeshPart, MeshWriter, Spread, Stretch};
use crate::array::{Data, Members, Store, Values};
use crate::basis::{Basis, Factor};
use crate::convert::raise_named;
use crate::error::{Result, bail, error};
use crate::format::fieldml;
use crate::mesh::{
    Dataset, FieldData, Label, Layout, Map, Mesh, MeshField, NodeBlock, NodeSet, Piece, Region,
    Role, Template, Term, numbered_components,
};
use crate::model::{Kind, ObjectId, ObjectStore};
use crate::mpi::Ranks;

/// An array of the model's own making, such as a mixed mesh's keys, stays inline up to this size.
const SMALL: usize = 10_000;

/// The elements of one shape, and this rank's stretch of their connectivity.
struct Cells {
    basis: Basis,
    elements: Members,
    nodes: Values,
}

pub(super) struct Topology(Vec<Cells>);

/// The arrays that stand for the ranks' ones, each with this rank's stretch.
#[derive(Default)]
struct StandIns(Vec<(Data, Values)>);

impl StandIns {
    fn add(&mut self, len: usize, stretch: &Values) -> Data {
        let absent = || Err(error!(Internal, "no rank holds the whole of this array"));
        let data = Data::lazy(len, stretch.kind(), absent);
        self.0.push((data.clone(), stretch.clone()));
        data
    }
}

fn layout(basis: Basis, map: Map, elements: &Members, nodes: Data) -> Arc<Layout> {
    let local_nodes = nodes.len() / elements.len();
    Arc::new(Layout {
        template: Template { basis, angle: None, local_nodes, scale_factors: 0, map },
        elements: elements.clone(),
        set: NodeSet::Nodes,
        nodes,
        scale_factors: Data::default(),
        notes: Vec::new(),
    })
}

impl Topology {
    pub fn new(ranks: Ranks, part: &MeshPart<'_>, bases: &[Basis], all: &Spread) -> Result<Self> {
        let mut kinds = Vec::new();
        for (kind, basis) in bases.iter().enumerate() {
            let own =
                part.element_ids.iter().zip(part.starts(bases)).filter(|(_, own)| own.0 == kind);
            let (ids, starts): (Vec<i32>, Vec<_>) = own.map(|(id, (_, start))| (id, start)).unzip();
            let spread = Spread::new(ranks, &ids)?;
            let fill = |row: usize, out: &mut [i32]| {
                out.copy_from_slice(&part.connectivity[starts[row]..][..basis.len()]);
            };
            let nodes = spread.gather("element", basis.len(), fill, |a, b| a == b)?.into();
            kinds.push(Cells { basis: basis.clone(), elements: spread.all, nodes });
        }
        if kinds.iter().map(|cells| cells.elements.len()).sum::<usize>() != all.all.len() {
            bail!(Inconsistent, "an element is given with two shapes");
        }
        Ok(Self(kinds))
    }

    fn region(&self, writer: &MeshWriter, arrays: &mut StandIns) -> Result<Region> {
        let (nodes, elements) = (&writer.nodes.all, &writer.elements.all);
        let dimension = self.0[0].basis.dimension();
        let nodal = |Cells { basis, elements, nodes }: &Cells| {
            let term = |node| vec![Term { node, label: Label::VALUE, scales: Vec::new() }];
            let map = Map::Nodal((0..basis.len()).map(term).collect());
            layout(basis.clone(), map, elements, arrays.add(elements.len() * basis.len(), nodes))
        };
        let nodal: Vec<_> = self.0.iter().map(nodal).collect();
        let constant = Basis::product(&vec![Factor::Constant; dimension])?;
        let per_element = [layout(constant, Map::Element, elements, Data::default())];
        let field = |field: &super::Field| {
            let rows = writer.spread(field.is_nodal).all.len();
            let values = arrays.add(rows * field.components, &field.values);
            let piece = |layout: &Arc<Layout>| Piece {
                components: (0..field.components).collect(),
                layout: layout.clone(),
                values: (!field.is_nodal).then(|| values.clone().into()),
            };
            let pieces = if field.is_nodal { &nodal[..] } else { &per_element }.iter().map(piece);
            let at_nodes = field.is_nodal.then(|| NodeBlock {
                set: NodeSet::Nodes,
                nodes: nodes.clone(),
                slots: (0..field.components).map(|component| (Label::VALUE, component)).collect(),
                values: values.clone().into(),
            });
            let (elements, pieces) = (elements.clone(), pieces.collect());
            FieldData {
                name: field.name.clone(),
                role: if field.is_coordinates { Role::Coordinate } else { Role::General },
                components: numbered_components(field.components),
                at_nodes: at_nodes.into_iter().collect(),
                on_meshes: vec![MeshField { dimension, elements, pieces, evaluator: None }],
                ..FieldData::default()
            }
        };
        let shapes = self.0.iter().map(|cells| (cells.basis.shape(), cells.elements.clone()));
        Ok(Region {
            path: "/".into(),
            nodes: nodes.clone(),
            meshes: vec![Mesh {
                dimension,
                elements: elements.clone(),
                shapes: shapes.collect(),
                faces: Vec::new(),
            }],
            fields: writer.fields.iter().map(field).collect(),
            ..Region::default()
        })
    }

    /// Every rank makes the same model, and so learns the shapes of its datasets.
    fn model(&self, writer: &MeshWriter) -> Result<(ObjectStore, Vec<ObjectId>, Vec<Stretch>)> {
        let mut arrays = StandIns::default();
        let dataset = Dataset { regions: vec![self.region(writer, &mut arrays)?] };
        let mut model =
            ObjectStore::new(&writer.path.file_stem().unwrap_or_default().to_string_lossy());
        raise_named(&mut model, &dataset, &[])?;
        let (mut sources, mut stretches) = (Vec::new(), Vec::new());
        for &source in model.objects_of(Kind::Source) {
            let Store::Memory(data) = model.store(source)? else { continue };
            let shape = model.source(source)?.window.raw_sizes.clone();
            let (rows, width) =
                (writer.ranks.part(writer.ranks.rank, shape[0]), data.len() / shape[0]);
            let values = match arrays.0.iter().find(|(stand_in, _)| stand_in.is_same(&data)) {
                Some((_, stretch)) => stretch.clone(),
                None if data.len() <= SMALL => continue,
                None => data.load_range(rows.start * width..rows.end * width)?,
            };
            if values.len() != rows.len() * width {
                bail!(Internal, "the rows of {} are not those of the mesh", model.label(source));
            }
            let name = format!("/array{}", stretches.len() + 1);
            stretches.push(Stretch { name, shape, first_row: rows.start, values });
            sources.push(source);
        }
        Ok((model, sources, stretches))
    }

    pub fn save(&self, writer: &MeshWriter) -> Result<()> {
        let (mut model, sources, stretches) = writer.ranks.agree(self.model(writer))?;
        writer.save(&stretches, |side_files, href| {
            for (&source, stretch) in sources.iter().zip(&stretches) {
                model.move_to_hdf5(source, href, &stretch.name)?;
            }
            fieldml::write_with(&model, &writer.path, None, Some(side_files)).map(drop)
        })
    }
}
