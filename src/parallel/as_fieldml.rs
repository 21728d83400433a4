//! The ranks' mesh as FieldML. It is raised like any other, from arrays that only stand for the
//! real ones, and those are then said to be in the HDF5 file.

use super::model::{SpreadField, SpreadModel, Stretch};
use super::spread::Spread;
use crate::array::{Data, Members, Store, Values};
use crate::basis::Basis;
use crate::convert::checks::ElementNodes;
use crate::convert::plain::{PlainField, constant_layout, nodal_layout};
use crate::convert::raise_named;
use crate::error::{Result, bail, error};
use crate::format::fieldml;
use crate::limits;
use crate::mesh::{Dataset, Mesh, Region};
use crate::model::{Kind, ObjectId, ObjectStore};

/// An array of the model's own making, such as a mixed mesh's keys, stays inline up to this size.
const SMALL: usize = 10_000;

/// The elements of one shape, and this rank's stretch of their connectivity.
struct ShapeCells {
    basis: Basis,
    elements: Members,
    nodes: Values,
}

pub(super) struct FieldmlCells(Vec<ShapeCells>);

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

impl FieldmlCells {
    /// `ids` are those of the elements that this rank has `given`.
    pub fn new(
        whole: &SpreadModel,
        bases: &[Basis],
        given: &ElementNodes<'_>,
        ids: &[i32],
    ) -> Result<Self> {
        let mut kinds = Vec::new();
        for (kind, basis) in bases.iter().enumerate() {
            let rows = whole
                .ranks
                .agree(limits::collect((0..ids.len()).filter(|&row| given.kind(row) == kind)))?;
            let own_ids = whole.ranks.agree(limits::collect(rows.iter().map(|&row| ids[row])))?;
            let spread = Spread::new(whole.ranks, &own_ids)?;
            let fill = |row: usize, out: &mut [i32]| out.copy_from_slice(given.nodes(rows[row]));
            let nodes = spread.gather("element", basis.len(), fill, |a, b| a == b)?.into();
            kinds.push(ShapeCells { basis: basis.clone(), elements: spread.all, nodes });
        }
        if kinds.iter().map(|cells| cells.elements.len()).sum::<usize>() != whole.elements.all.len()
        {
            bail!(Inconsistent, "an element is given with two shapes");
        }
        Ok(Self(kinds))
    }

    fn region(&self, whole: &SpreadModel, arrays: &mut StandIns) -> Result<Region> {
        let (nodes, elements) = (&whole.nodes.all, &whole.elements.all);
        let dimension = self.0[0].basis.dimension();
        let nodal = |ShapeCells { basis, elements, nodes }: &ShapeCells| {
            nodal_layout(basis, elements, arrays.add(elements.len() * basis.len(), nodes))
        };
        let nodal: Vec<_> = self.0.iter().map(nodal).collect();
        let per_element = [constant_layout(dimension, elements)?];
        let field = |field: &SpreadField| {
            let rows = whole.spread(field.is_nodal).all.len();
            let field = PlainField {
                name: &field.name,
                components: field.components,
                is_coordinates: field.is_coordinates,
                elements,
                layouts: if field.is_nodal { &nodal[..] } else { &per_element },
                nodes: field.is_nodal.then_some(nodes),
                values: arrays.add(rows * field.components, &field.values),
            };
            field.into_data()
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
            fields: whole.fields.iter().map(field).collect(),
            ..Region::default()
        })
    }

    /// Every rank makes the same model, and so learns the shapes of its datasets.
    fn model(&self, whole: &SpreadModel) -> Result<(ObjectStore, Vec<ObjectId>, Vec<Stretch>)> {
        let mut arrays = StandIns::default();
        let dataset = Dataset { regions: vec![self.region(whole, &mut arrays)?] };
        let mut model =
            ObjectStore::new(&whole.path.file_stem().unwrap_or_default().to_string_lossy());
        raise_named(&mut model, &dataset, &[])?;
        let (mut sources, mut stretches) = (Vec::new(), Vec::new());
        for &source in model.objects_of(Kind::Source) {
            let Store::Memory(data) = model.store(source)? else { continue };
            let shape = model.source(source)?.window.raw_sizes.clone();
            let (rows, width) =
                (whole.ranks.part(whole.ranks.rank, shape[0]), data.len() / shape[0]);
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

    pub fn save(&self, whole: &SpreadModel) -> Result<()> {
        let (mut model, sources, stretches) = whole.ranks.agree(self.model(whole))?;
        let file = whole.begin_file(|side_files| side_files.create("", "h5"))?;
        let href = file.href.clone();
        file.finish(&stretches, |side_files| {
            for (&source, stretch) in sources.iter().zip(&stretches) {
                model.move_to_hdf5(source, &href, &stretch.name)?;
            }
            fieldml::write_with(&model, None, side_files).map(drop)
        })
    }
}
