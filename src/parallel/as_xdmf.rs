//! The ranks' mesh as XDMF, which numbers nodes and cells by position.
//!
//! In comes each rank's connectivity, and out goes its stretch of the topology. XDMF's own emitter
//! makes the document, and says which shape each dataset must have.

use super::model::{SpreadField, SpreadModel, Stretch};
use super::spread::from_each_rank;
use crate::array::Values;
use crate::basis::{Basis, VtkCell};
use crate::convert::checks::ElementNodes;
use crate::error::{Result, error};
use crate::format::xdmf::{
    AttributeHead, CellListing, CellType, Emitter, GridChild, ItemContent, StoredItem, dataset_name,
};
use crate::io::side::{SideFiles, Sources};
use crate::io::token::Token;

pub(super) struct XdmfCells {
    listing: CellListing,
    /// This rank's stretch of the topology, and where that starts.
    values: Values,
    first_row: usize,
}

/// How the elements of one basis are written.
struct CellEncoding {
    kind: &'static CellType,
    /// What comes before the nodes, which is nothing unless the mesh is mixed.
    head: Vec<i32>,
    /// The basis function of each of the cell's nodes.
    order: Vec<usize>,
}

impl CellEncoding {
    fn of(basis: &Basis, is_mixed: bool) -> Result<Self> {
        let encoding = |cell: VtkCell| {
            let kind = CellType::of(cell.code)?;
            let head = if is_mixed { kind.mixed_head(cell.order.len()) } else { Vec::new() };
            Some(Self { kind, head, order: cell.order })
        };
        VtkCell::of(basis).and_then(encoding).ok_or_else(|| {
            error!(Unsupported, "XDMF has no {} of {} nodes", basis.shape().name(), basis.len())
        })
    }
}

impl XdmfCells {
    pub fn new(model: &SpreadModel, bases: &[Basis], given: &ElementNodes<'_>) -> Result<Self> {
        let SpreadModel { ranks, nodes, elements, .. } = model;
        let is_mixed = bases.len() > 1;
        let encodings = bases.iter().map(|basis| CellEncoding::of(basis, is_mixed));
        let encodings = encodings.collect::<Result<Vec<_>>>()?;
        let width = encodings.iter().map(|own| own.head.len() + own.order.len()).max().unwrap_or(1);
        // Shorter cells travel with -1 after them.
        let fill = |row: usize, out: &mut [i32]| {
            let CellEncoding { head, order, .. } = &encodings[given.kind(row)];
            let points =
                order.iter().filter_map(|&node| nodes.all.position(given.nodes(row)[node]));
            let mut entries = head.iter().copied().chain(points.map(|point| point as i32));
            out.fill_with(|| entries.next().unwrap_or(-1));
        };
        let mut values = elements.gather("element", width, fill, |a, b| a == b)?;
        if !is_mixed {
            let listing = CellListing::Uniform { kind: encodings[0].kind, width };
            return Ok(Self { listing, values: values.into(), first_row: elements.first_row() });
        }
        values.retain(|&entry| entry >= 0);
        let lengths = from_each_rank(*ranks, values.len() as u64)?;
        let first_row = lengths[..ranks.rank].iter().sum::<u64>() as usize;
        let listing = CellListing::Mixed { len: lengths.iter().sum::<u64>() as usize };
        Ok(Self { listing, values: values.into(), first_row })
    }

    pub fn save(&self, model: &SpreadModel) -> Result<()> {
        let can_place = |field: &SpreadField| field.is_coordinates && field.components > 1;
        let geometry = model.fields.iter().position(can_place).ok_or_else(|| {
            error!(Inconsistent, "XDMF needs coordinates of 2 or 3 components").in_file(&model.path)
        })?;
        let file = model.begin_file(SideFiles::create_heavy)?;
        let mut stretches = Vec::new();
        let mut store = |name: String, shape: Vec<usize>, first_row: usize, values: &Values| {
            let own = values.token(first_row * shape[1..].iter().product::<usize>());
            let all = from_each_rank(model.ranks, own.0)?.into_iter().map(Token);
            let name = dataset_name(&name, all.fold(Token::default(), Token::join), &shape);
            let content = ItemContent::Hdf5 { href: file.href.clone(), dataset: name.clone() };
            stretches.push(Stretch {
                name,
                shape: shape.clone(),
                first_row,
                values: values.clone(),
            });
            Ok(StoredItem { shape, kind: values.kind(), content })
        };
        let topology = GridChild::topology(self.listing, model.elements.all.len(), |shape| {
            store("/cells".into(), shape, self.first_row, &self.values)
        })?;
        let mut children = vec![topology];
        for (position, field) in model.fields.iter().enumerate() {
            let spread = model.spread(field.is_nodal);
            let (rows, width) = (spread.all.len(), field.components);
            let dataset = format!("/field{}", position + 1);
            let store = |shape| store(dataset, shape, spread.first_row(), &field.values);
            if position == geometry {
                children.insert(1, GridChild::geometry(rows, width, store)?);
            } else {
                let center = if field.is_nodal { "Node" } else { "Cell" };
                let head = AttributeHead { name: &field.name, center, rows, width, notes: &[] };
                children.push(GridChild::attribute(&head, store)?);
            }
        }
        let document = |side_files: &SideFiles| {
            let mut emitter = Emitter::document(side_files.document()?, "")?;
            emitter.start_uniform("mesh", None, &children)?;
            emitter.finish()
        };
        file.finish(&stretches, |side_files| {
            let text = document(&side_files).map_err(|error| error.in_file(&model.path))?;
            side_files.commit(text, &Sources::default()).map(drop)
        })
    }
}
