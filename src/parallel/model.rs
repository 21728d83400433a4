//! The nodes, elements and fields of all ranks, of which this rank holds a stretch of each array.
//!
//! In come the ranks' fields, in any order and with shared rows. Out goes one HDF5 file, which all
//! ranks write, and which the format's document then names.

use std::path::PathBuf;

use super::part::FieldPart;
use super::spread::{Spread, from_each_rank};
use crate::array::Values;
use crate::array::hdf5::Output;
use crate::convert::checks::{expect_components, expect_rows};
use crate::error::{Result, bail};
use crate::format::xml::named_files;
use crate::io::side::SideFiles;
use crate::mpi::Ranks;

/// How far ranks may differ on a shared value, relative to the field's largest. It allows for sums
/// taken in another order, and not for a ghost value that is out of date.
const ROUNDING: f64 = 1e-10;

/// Adds a side file as its format names it, and returns its path and its href.
type CreateFile = fn(&mut SideFiles) -> Result<(PathBuf, String)>;

pub(super) struct SpreadField {
    pub name: String,
    pub components: usize,
    pub is_nodal: bool,
    pub is_coordinates: bool,
    /// This rank's stretch.
    pub values: Values,
}

pub(super) struct SpreadModel {
    pub ranks: Ranks,
    /// That of the document.
    pub path: PathBuf,
    pub nodes: Spread,
    pub elements: Spread,
    pub fields: Vec<SpreadField>,
}

impl SpreadModel {
    pub fn spread(&self, is_nodal: bool) -> &Spread {
        if is_nodal { &self.nodes } else { &self.elements }
    }

    /// After a failure the model is as it was before.
    pub fn add_field(&mut self, part: FieldPart<'_>) -> Result<()> {
        let FieldPart { name, components, is_nodal, is_coordinates, values } = part;
        let (ranks, spread) = (self.ranks, self.spread(is_nodal));
        let what = if is_nodal { "node" } else { "element" };
        let head = (name, components, is_nodal, is_coordinates);
        ranks.expect_same(head, "the field that they write")?;
        expect_components(name, components, is_coordinates)?;
        ranks.agree(expect_rows(name, values.len(), components, spread.given(), what))?;
        if self.fields.iter().any(|field| field.name == name) {
            bail!(NameCollision, "the field {name:?} has been written already");
        }
        let slack = ROUNDING * largest_magnitude(ranks, values)?;
        let values = spread.gather(
            &format!("{name:?} at {what}"),
            components,
            |row, out| out.copy_from_slice(&values[row * components..][..components]),
            |a: f64, b| a == b || (a - b).abs() <= slack || (a.is_nan() && b.is_nan()),
        )?;
        let (name, values) = (name.into(), values.into());
        self.fields.push(SpreadField { name, components, is_nodal, is_coordinates, values });
        Ok(())
    }

    /// Chooses the HDF5 file, which is written by [`SharedFile::finish`].
    pub fn begin_file(&self, create: CreateFile) -> Result<SharedFile> {
        let first = self.ranks.on_first(|| {
            let mut side_files = SideFiles::beside(&self.path, named_files)?;
            let (path, href) = create(&mut side_files)?;
            Ok((side_files, (path, href)))
        })?;
        let (side_files, names) = first.unzip();
        let (path, href) = names.unwrap_or_default();
        let (path, shown) = (self.ranks.first_path(path)?, self.path.clone());
        Ok(SharedFile { ranks: self.ranks, path, shown, href, side_files })
    }
}

/// Of the finite values of all ranks.
fn largest_magnitude(ranks: Ranks, values: &[f64]) -> Result<f64> {
    let own = values.iter().filter(|value| value.is_finite()).map(|value| value.abs());
    let all = from_each_rank(ranks, own.fold(0.0, f64::max).to_bits())?;
    Ok(all.into_iter().map(f64::from_bits).fold(0.0, f64::max))
}

/// The stretch of a dataset that this rank writes.
pub(super) struct Stretch {
    pub name: String,
    pub shape: Vec<usize>,
    pub first_row: usize,
    pub values: Values,
}

/// The HDF5 file that all ranks write.
pub(super) struct SharedFile {
    ranks: Ranks,
    path: PathBuf,
    /// What messages call the file.
    shown: PathBuf,
    /// What the document calls the file. Only rank 0, which writes the document, knows it.
    pub href: String,
    /// Likewise only on rank 0.
    side_files: Option<SideFiles>,
}

impl SharedFile {
    /// Writes the file. Then rank 0 writes the `document`, and commits both.
    pub fn finish(
        self,
        stretches: &[Stretch],
        document: impl FnOnce(SideFiles) -> Result<()>,
    ) -> Result<()> {
        let output = Output::open(&self.path, &self.shown, false, self.ranks)?;
        for Stretch { name, shape, first_row, values } in stretches {
            output.write_rows(name, shape, *first_row, values)?;
        }
        output.close()?;
        self.ranks.agree(self.side_files.map_or(Ok(()), document))
    }
}
