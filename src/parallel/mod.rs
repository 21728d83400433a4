//! Writes one model, with one HDF5 file, from the parts of a mesh that several ranks hold.
//!
//! Every function is collective, and gives the same result on all ranks. Those that take a
//! `Result` do so to let a rank bring its own failure along.

mod as_fieldml;
mod as_xdmf;
mod spread;

use std::path::{Path, PathBuf};

use spread::Spread;

use crate::array::Values;
use crate::array::hdf5::Output;
use crate::basis::{Basis, Shape};
use crate::error::{Result, bail, error};
use crate::format::Format;
use crate::io::replace::SideFiles;
use crate::mpi::Ranks;

/// How far ranks may differ on a shared value, relative to the field's largest. It allows for sums
/// taken in another order, and not for a ghost value that is out of date.
const ROUNDING: f64 = 1e-10;

/// One rank's nodes and elements, which may be none, by their identifiers in the whole mesh.
pub(crate) struct MeshPart<'a> {
    pub node_ids: &'a [i32],
    pub element_ids: &'a [i32],
    /// One for each element, or one for all.
    pub shapes: &'a [Shape],
    pub degree: usize,
    pub connectivity: &'a [i32],
}

/// One rank's values of a field, for each of its nodes or elements.
pub(crate) struct FieldPart<'a> {
    pub name: &'a str,
    pub components: usize,
    pub is_nodal: bool,
    pub is_coordinates: bool,
    pub values: &'a [f64],
}

struct Field {
    name: String,
    components: usize,
    is_nodal: bool,
    is_coordinates: bool,
    /// This rank's stretch.
    values: Values,
}

/// The stretch of a dataset that this rank writes.
struct Stretch {
    name: String,
    shape: Vec<usize>,
    first_row: usize,
    values: Values,
}

enum Topology {
    Fieldml(as_fieldml::Topology),
    Xdmf(as_xdmf::Topology),
}

/// Keeps this rank's stretch of each array, and touches no file until it is closed.
pub(crate) struct MeshWriter {
    ranks: Ranks,
    path: PathBuf,
    nodes: Spread,
    elements: Spread,
    topology: Topology,
    fields: Vec<Field>,
}

fn basis(shape: Shape, degree: usize) -> Result<Basis> {
    Basis::lagrange(shape, degree)
        .filter(|_| degree > 0 && shape != Shape::Point)
        .ok_or_else(|| error!(Unsupported, "a {} cannot have degree {degree}", shape.name()))
}

impl MeshPart<'_> {
    fn shape(&self, row: usize) -> Shape {
        self.shapes[if self.shapes.len() == 1 { 0 } else { row }]
    }

    /// Checks the part, and returns a bit for each shape that it has.
    fn shape_bits(&self) -> Result<i64> {
        if let Some(id) = self.node_ids.iter().chain(self.element_ids).find(|&&id| id < 0) {
            bail!(Inconsistent, "the identifier {id} is negative");
        }
        Ok((0..self.element_ids.len()).fold(0, |bits, row| bits | 1 << self.shape(row) as u8))
    }

    /// For each element, which of `bases` it has, and where its nodes start in the connectivity.
    fn starts(&self, bases: &[Basis]) -> impl Iterator<Item = (usize, usize)> {
        (0..self.element_ids.len()).scan(0, move |end, row| {
            let kind = bases.iter().position(|basis| basis.shape() == self.shape(row))?;
            Some((kind, std::mem::replace(end, *end + bases[kind].len())))
        })
    }
}

impl MeshWriter {
    pub fn open(ranks: Ranks, given: Result<(&Path, MeshPart<'_>)>) -> Result<Self> {
        let checked = given.and_then(|(path, part)| {
            let format = Format::of(path)?;
            if !matches!(format, Format::Fieldml | Format::Xdmf) {
                return Err(error!(Unsupported, "only FieldML and XDMF are written in parallel")
                    .in_file(path));
            }
            Ok((path, format, [part.shape_bits()?], part))
        });
        let (path, format, mut shapes, part) = ranks.agree(checked)?;
        ranks.expect_same((path.file_name(), part.degree), "the file's name or the degree")?;
        ranks.merge_bits(&mut shapes)?;
        let shapes = Shape::ALL.into_iter().filter(|&shape| shapes[0] >> shape as u8 & 1 == 1);
        let bases = shapes.map(|shape| basis(shape, part.degree)).collect::<Result<Vec<_>>>()?;
        if bases.is_empty() || bases.iter().any(|basis| basis.dimension() != bases[0].dimension()) {
            bail!(Inconsistent, "expected some elements, all of one dimension");
        }
        let (nodes, elements) =
            (Spread::new(ranks, part.node_ids)?, Spread::new(ranks, part.element_ids)?);
        ranks.agree(match part.connectivity.iter().find(|&&node| !nodes.all.contains(node)) {
            Some(node) => {
                Err(error!(Inconsistent, "an element has the node {node}, which no rank has"))
            }
            None => Ok(()),
        })?;
        let topology = match format {
            Format::Xdmf => {
                Topology::Xdmf(as_xdmf::Topology::new(ranks, &part, &bases, &nodes, &elements)?)
            }
            _ => Topology::Fieldml(as_fieldml::Topology::new(ranks, &part, &bases, &elements)?),
        };
        let path = ranks.first_path(std::path::absolute(path).unwrap_or_else(|_| path.into()))?;
        Ok(Self { ranks, path, nodes, elements, topology, fields: Vec::new() })
    }

    /// The number of nodes or elements for which this rank gives values.
    pub fn rows(&self, is_nodal: bool) -> usize {
        self.spread(is_nodal).given()
    }

    fn spread(&self, is_nodal: bool) -> &Spread {
        if is_nodal { &self.nodes } else { &self.elements }
    }

    /// After a failure the writer is as it was before.
    pub fn add_field(&mut self, given: Result<FieldPart<'_>>) -> Result<()> {
        let FieldPart { name, components, is_nodal, is_coordinates, values } =
            self.ranks.agree(given)?;
        self.ranks.expect_same(
            (name, components, is_nodal, is_coordinates),
            "the field that they write",
        )?;
        if components == 0 || (is_coordinates && components > 3) {
            bail!(Bad("components"), "the field {name:?} cannot have {components} components");
        }
        if self.fields.iter().any(|field| field.name == name) {
            bail!(NameCollision, "the field {name:?} has been written already");
        }
        // The bits of reals that are not negative are in the same order as they are.
        let largest = values
            .iter()
            .filter(|value| value.is_finite())
            .map(|value| value.abs().to_bits())
            .max();
        let [largest] = self.ranks.least([-(largest.unwrap_or(0) as i64)])?;
        let slack = ROUNDING * f64::from_bits(-largest as u64);
        let values = self.spread(is_nodal).gather(
            &format!("{name:?} at {}", if is_nodal { "node" } else { "element" }),
            components,
            |row, out| out.copy_from_slice(&values[row * components..][..components]),
            |a: f64, b| a == b || (a - b).abs() <= slack || (a.is_nan() && b.is_nan()),
        )?;
        let (name, values) = (name.into(), values.into());
        self.fields.push(Field { name, components, is_nodal, is_coordinates, values });
        Ok(())
    }

    /// Writes the files. After a failure, an earlier model of that name is still whole.
    pub fn close(self) -> Result<()> {
        match &self.topology {
            Topology::Fieldml(topology) => topology.save(&self),
            Topology::Xdmf(topology) => topology.save(&self),
        }
    }

    /// Writes the HDF5 file. Then rank 0 writes the `document`, which gets that file's href.
    fn save(
        &self,
        stretches: &[Stretch],
        document: impl FnOnce(SideFiles, &str) -> Result<()>,
    ) -> Result<()> {
        let first = self.ranks.on_first(|| {
            let mut side_files = SideFiles::beside(&self.path);
            let (path, href) = side_files.create("h5")?;
            Ok((path, (side_files, href)))
        })?;
        let (path, first) = first.unzip();
        let path = self.ranks.first_path(path.unwrap_or_default())?;
        let output = Output::open(&path, &path, false, self.ranks)?;
        for Stretch { name, shape, first_row, values } in stretches {
            output.write_rows(name, shape, *first_row, values)?;
        }
        output.close()?;
        self.ranks.agree(first.map_or(Ok(()), |(side_files, href)| document(side_files, &href)))
    }
}
