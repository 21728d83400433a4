//! An unstructured grid in memory, and VTK's XML for it.
//!
//! A file has one list of points and one of cells, so the regions are gathered here before any of
//! it is written. An array that only some regions have is padded for the others.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use indexmap::{IndexMap, IndexSet};

use crate::error::Result;
use crate::format::xml::XmlWriter;
use crate::limits;

/// Rows of reals. Rows that nothing fills hold `gap`.
struct PaddedArray {
    components: Vec<String>,
    values: Vec<f64>,
    gap: f64,
    is_integer: bool,
}

impl PaddedArray {
    fn pad(&mut self, len: usize) -> Result<()> {
        let missing = len.saturating_sub(self.values.len());
        limits::grow(&mut self.values, missing)?;
        self.values.resize(len, self.gap);
        Ok(())
    }
}

/// Arrays for points or for cells, by name and width.
#[derive(Default)]
pub(super) struct NamedArrays(IndexMap<(String, usize), PaddedArray>);

impl NamedArrays {
    /// Gives a field's values from row `first` on. Other rows are NaN until they are given.
    pub fn add(
        &mut self,
        name: &str,
        components: &[String],
        is_integer: bool,
        first: usize,
        values: &[f64],
    ) -> Result<()> {
        limits::expect_growth(512 + 64 * components.len(), 128 * self.0.len())?;
        let array = self.0.entry((name.into(), components.len())).or_insert_with(|| PaddedArray {
            components: components.to_vec(),
            values: Vec::new(),
            gap: f64::NAN,
            is_integer,
        });
        array.pad(first * components.len())?;
        array.is_integer &= is_integer;
        limits::extend(&mut array.values, values.iter().copied())
    }

    /// Likewise for one integer in each row, which is otherwise `gap`.
    pub fn add_labels(
        &mut self,
        name: &str,
        gap: i32,
        first: usize,
        labels: impl Iterator<Item = i32>,
    ) -> Result<()> {
        let new = || PaddedArray {
            components: Vec::new(),
            values: Vec::new(),
            gap: gap.into(),
            is_integer: true,
        };
        // No field has a width of 0, so none can take this one's place.
        let array = self.0.entry((name.into(), 0)).or_insert_with(new);
        array.pad(first)?;
        limits::extend(&mut array.values, labels.map(f64::from))
    }

    fn write(mut self, xml: &mut XmlWriter<impl Write>, tag: &str, rows: usize) -> Result<()> {
        xml.start(tag, &[])?;
        // Fields come first, so that they keep their names.
        self.0.sort_by_key(|(_, width), _| *width == 0);
        let mut names = IndexSet::new();
        for ((mut name, width), mut array) in self.0 {
            while !names.insert(name.clone()) {
                name.push('\'');
            }
            array.pad(rows * width.max(1))?;
            let is_whole = |&x: &f64| f64::from(x as i32) == x;
            let is_integer = array.is_integer && array.values.iter().all(is_whole);
            start_array(xml, if is_integer { "Int32" } else { "Float64" }, &name, width.max(1))?;
            for (i, component) in array.components.iter().enumerate() {
                if width > 1 {
                    xml.attribute(&format!("ComponentName{i}"), component)?;
                }
            }
            match is_integer {
                true => end_array(xml, &array.values, |x| (x as i32).to_le_bytes())?,
                false => end_array(xml, &array.values, f64::to_le_bytes)?,
            }
        }
        xml.end()
    }
}

#[derive(Default)]
pub(super) struct UnstructuredGrid {
    /// `[point][x, y, z]`
    pub points: Vec<f64>,
    connectivity: Vec<i64>,
    /// Where each cell's points end.
    offsets: Vec<i64>,
    types: Vec<u8>,
    pub at_points: NamedArrays,
    pub in_cells: NamedArrays,
    /// The time that is written, if any field changes with it.
    pub time: Option<f64>,
}

impl UnstructuredGrid {
    pub fn point_count(&self) -> usize {
        self.points.len() / 3
    }

    pub fn cell_count(&self) -> usize {
        self.types.len()
    }

    pub fn add_cell(&mut self, code: u8, points: impl Iterator<Item = usize>) -> Result<()> {
        limits::extend(&mut self.connectivity, points.map(|point| point as i64))?;
        limits::push(&mut self.offsets, self.connectivity.len() as i64)?;
        limits::push(&mut self.types, code)
    }

    pub fn write(self, out: impl Write) -> Result<()> {
        let (points, cells) = (self.point_count(), self.cell_count());
        let mut xml = XmlWriter::with_declaration(out, "UTF-8")?;
        // Before version 2.1, a Lagrange hexahedron had its nodes in another order.
        xml.start("VTKFile", &[("type", "UnstructuredGrid"), ("version", self.version())])?;
        xml.attribute("byte_order", "LittleEndian")?;
        xml.attribute("header_type", "UInt64")?;
        xml.start("UnstructuredGrid", &[])?;
        if let Some(time) = self.time {
            xml.start("FieldData", &[])?;
            start_array(&mut xml, "Float64", "TimeValue", 1)?;
            xml.attribute("NumberOfTuples", "1")?;
            end_array(&mut xml, &[time], f64::to_le_bytes)?;
            xml.end()?;
        }
        xml.start(
            "Piece",
            &[("NumberOfPoints", &points.to_string()), ("NumberOfCells", &cells.to_string())],
        )?;
        self.at_points.write(&mut xml, "PointData", points)?;
        self.in_cells.write(&mut xml, "CellData", cells)?;
        xml.start("Points", &[])?;
        start_array(&mut xml, "Float64", "Points", 3)?;
        end_array(&mut xml, &self.points, f64::to_le_bytes)?;
        xml.end()?;
        xml.start("Cells", &[])?;
        for (name, values) in [("connectivity", &self.connectivity), ("offsets", &self.offsets)] {
            start_array(&mut xml, "Int64", name, 1)?;
            end_array(&mut xml, values, i64::to_le_bytes)?;
        }
        start_array(&mut xml, "UInt8", "types", 1)?;
        end_array(&mut xml, &self.types, u8::to_le_bytes)?;
        xml.finish().map(drop)
    }

    /// The oldest that will do, since meshio reads no later one.
    fn version(&self) -> &'static str {
        const LAGRANGE_HEXAHEDRON: u8 = 72;
        if self.types.contains(&LAGRANGE_HEXAHEDRON) { "2.2" } else { "1.0" }
    }
}

fn start_array(
    xml: &mut XmlWriter<impl Write>,
    kind: &str,
    name: &str,
    width: usize,
) -> Result<()> {
    xml.start("DataArray", &[("type", kind), ("Name", name), ("format", "binary")])?;
    if width > 1 { xml.attribute("NumberOfComponents", &width.to_string()) } else { Ok(()) }
}

/// Writes the number of bytes and then the bytes, as one run of base64.
fn end_array<T: Copy, const N: usize>(
    xml: &mut XmlWriter<impl Write>,
    values: &[T],
    to_bytes: impl Fn(T) -> [u8; N],
) -> Result<()> {
    let mut bytes = ((values.len() * N) as u64).to_le_bytes().to_vec();
    for values in values.chunks(1 << 14) {
        let start = bytes.len();
        bytes.resize(start + values.len() * N, 0);
        for (slot, &value) in bytes[start..].chunks_exact_mut(N).zip(values) {
            slot.copy_from_slice(&to_bytes(value));
        }
        // Base64 takes three bytes at a time, so the rest waits for the next round.
        let whole = bytes.len() / 3 * 3;
        xml.plain_text(STANDARD.encode(bytes.drain(..whole)).as_bytes())?;
    }
    xml.plain_text(STANDARD.encode(bytes).as_bytes())?;
    xml.end()
}
