//! Writes one model, with one HDF5 file, from the parts of a mesh that several ranks hold.
//!
//! In come each rank's nodes, elements and fields. `spread` moves their rows to the ranks that write
//! them, `model` holds those, and `as_fieldml` or `as_xdmf` adds the cells and the document.
//!
//! Every function is collective, and gives the same result on all ranks. Those that take a
//! `Result` do so to let a rank bring its own failure along.

mod as_fieldml;
mod as_xdmf;
mod model;
mod part;
mod share;
mod spread;
#[cfg(all(test, feature = "hdf5"))]
mod tests;

use std::path::Path;

use as_fieldml::FieldmlCells;
use as_xdmf::XdmfCells;
use model::SpreadModel;
pub(crate) use part::{FieldPart, MeshPart};
pub(crate) use share::equal_share;
use spread::Spread;

use crate::basis::Shape;
use crate::convert::checks::{ElementNodes, expect_identifiers, mesh_bases};
use crate::error::{Result, error};
use crate::format::Format;
use crate::limits;
use crate::mpi::Ranks;

/// This rank's stretch of the connectivity, as the format has it.
enum SpreadCells {
    Fieldml(FieldmlCells),
    Xdmf(XdmfCells),
}

/// Keeps this rank's stretch of each array, and touches no file until it is closed.
pub(crate) struct CollectiveWriter {
    model: SpreadModel,
    cells: SpreadCells,
}

/// The shapes that any rank has.
fn all_shapes(ranks: Ranks, part: &MeshPart<'_>) -> Result<Vec<Shape>> {
    let has = |shape| !part.element_ids.is_empty() && part.shapes.contains(&shape);
    let mut is_present = Shape::ALL.map(|shape| i64::from(has(shape)));
    ranks.merge_bits(&mut is_present)?;
    let shapes = Shape::ALL.into_iter().zip(is_present);
    Ok(shapes.filter(|&(_, is_present)| is_present != 0).map(|(shape, _)| shape).collect())
}

impl CollectiveWriter {
    pub fn open(ranks: Ranks, given: Result<(&Path, MeshPart<'_>)>) -> Result<Self> {
        let checked = given.and_then(|(path, part)| {
            limits::expect_headroom()?;
            let format = Format::of(path)?;
            if !matches!(format, Format::Fieldml | Format::Xdmf) {
                return Err(error!(Unsupported, "only FieldML and XDMF are written in parallel")
                    .in_file(path));
            }
            expect_identifiers("node", part.node_ids.len(), Some(part.node_ids))?;
            expect_identifiers("element", part.element_ids.len(), Some(part.element_ids))?;
            Ok((path, format, part))
        });
        let (path, format, part) = ranks.agree(checked)?;
        ranks.expect_same((path.file_name(), part.degree), "the file's name or the degree")?;
        let bases = mesh_bases(&all_shapes(ranks, &part)?, part.degree)?;
        let ids = part.element_ids;
        let given =
            ranks.agree(ElementNodes::new(&bases, part.shapes, ids.len(), part.connectivity))?;
        let (nodes, elements) = (Spread::new(ranks, part.node_ids)?, Spread::new(ranks, ids)?);
        ranks.agree(given.expect_nodes_in(&nodes.all, Some(ids)))?;
        let path = ranks.first_path(std::path::absolute(path).unwrap_or_else(|_| path.into()))?;
        let model = SpreadModel { ranks, path, nodes, elements, fields: Vec::new() };
        let cells = match format {
            Format::Xdmf => SpreadCells::Xdmf(XdmfCells::new(&model, &bases, &given)?),
            _ => SpreadCells::Fieldml(FieldmlCells::new(&model, &bases, &given, ids)?),
        };
        Ok(Self { model, cells })
    }

    /// The number of nodes or elements for which this rank gives values.
    pub fn rows(&self, is_nodal: bool) -> usize {
        self.model.spread(is_nodal).given()
    }

    /// After a failure the writer is as it was before.
    pub fn add_field(&mut self, given: Result<FieldPart<'_>>) -> Result<()> {
        let part = self.model.ranks.agree(given)?;
        self.model.add_field(part)
    }

    /// Writes the files. After a failure, an earlier model of that name is still whole.
    pub fn close(self) -> Result<()> {
        self.model.ranks.agree(limits::expect_headroom())?;
        match &self.cells {
            SpreadCells::Fieldml(cells) => cells.save(&self.model),
            SpreadCells::Xdmf(cells) => cells.save(&self.model),
        }
    }
}
