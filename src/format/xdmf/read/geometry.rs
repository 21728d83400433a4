//! Reads a `Geometry` element into one array of coordinates, as `[point][coordinate]`.
//!
//! The file may interlace them, give an array for each coordinate, or give only the axes or the
//! origin and spacing of a structured grid. Those forms are expanded when the array is loaded.

use super::connectivity::expect_identifiers;
use super::document::XmlNode;
use super::item::{DataItem, Owner};
use super::leaf::LeafPoints;
use super::place::DocumentPlace;
use super::reader::XdmfReader;
use crate::array::{Data, NumberKind, parse_text};
use crate::error::{Result, bail};
use crate::format::xdmf::arrays::{by_rows, interlace};
use crate::limits::{self, Limit};

impl<'d> XdmfReader<'d> {
    /// `structure` is what a structured topology says of the numbers of points.
    pub fn points(
        &mut self,
        node: XmlNode<'d>,
        structure: Option<Vec<usize>>,
        owner: &Owner,
    ) -> Result<LeafPoints> {
        let kind = node.get(&["GeometryType", "Type"]).unwrap_or("XYZ").to_ascii_uppercase();
        let (items, place) =
            (self.complete_items(node, owner)?, DocumentPlace::of(node, &owner.what));
        let mut arrays: Vec<Data> = items.iter().map(|item| item.data.clone()).collect();
        let mut points = match (kind.as_str(), &items[..], structure) {
            ("XYZ" | "XY" | "X", [item], structure) => {
                self.interlaced(item, kind.len(), structure)?
            }
            ("X_Y_Z" | "X_Y" | "XYZ" | "XY", [_, _] | [_, _, _], structure) => {
                if items.len() != kind.replace('_', "").len() {
                    self.warn(
                        &place,
                        format!("the type is {kind}, but there are {} arrays", items.len()),
                    );
                }
                LeafPoints::new(separate(arrays.clone())?, items.len(), structure)
            }
            ("VXVYVZ" | "VXVY", [_, _] | [_, _, _], Some(counts)) => {
                self.axes(&items, &counts, &place)?
            }
            ("ORIGIN_DXDYDZ" | "ORIGIN_DXDY", [_] | [_, _], Some(counts)) => {
                spaced(&items, counts)?
            }
            ("VXVYVZ" | "VXVY" | "ORIGIN_DXDYDZ" | "ORIGIN_DXDY", _, None) => {
                bail!(Read, "the type {kind} needs a structured topology")
            }
            (
                "XYZ" | "XY" | "X" | "X_Y_Z" | "X_Y" | "VXVYVZ" | "VXVY" | "ORIGIN_DXDYDZ"
                | "ORIGIN_DXDY",
                ..,
            ) => {
                bail!(Read, "the type {kind} cannot be made of {} DataItems", items.len())
            }
            _ => bail!(Unsupported, "unknown GeometryType {kind:?}"),
        };
        expect_identifiers(points.count, "points")?;
        if let Some(counts) = &points.structure {
            let (needed, found) = (counts.iter().product::<usize>(), points.count);
            if needed != found {
                bail!(
                    Read,
                    "the topology has {needed} points, and there are coordinates for {found}"
                );
            }
        }
        let origin = node.get(&["Origin"]).unwrap_or_default().as_bytes();
        let origin = parse_text(origin, NumberKind::Real, node.file(), node.line())?.reals()?;
        if origin.iter().any(|&offset| offset != 0.0) {
            self.warn(
                &place,
                "the Origin is added to each point, which not every reader does".into(),
            );
            arrays.push(origin.to_vec().into());
            let width = points.width;
            points.coordinates = points.coordinates.map(points.coordinates.len(), move |values| {
                let offsets = (0..width).map(|axis| origin.get(axis).unwrap_or(&0.0)).cycle();
                Ok(values
                    .reals()?
                    .iter()
                    .zip(offsets)
                    .map(|(x, o)| x + o)
                    .collect::<Vec<_>>()
                    .into())
            });
        }
        points.recipe = (kind, arrays);
        Ok(points)
    }

    fn interlaced(
        &mut self,
        item: &DataItem,
        said: usize,
        structure: Option<Vec<usize>>,
    ) -> Result<LeafPoints> {
        let count = structure.as_ref().map(|counts| counts.iter().product::<usize>());
        let width = match (count, &item.shape[..]) {
            (Some(count), _) => {
                (1..=3).find(|width| width * count == item.len()).filter(|&w| w > 1)
            }
            (None, &[_, width @ (2 | 3)]) => Some(width),
            _ => None,
        };
        let width = width.unwrap_or(said);
        if width != said {
            let message = format!("the type has {said} coordinates, but the data have {width}");
            self.warn(&item.place, message);
        }
        if !item.len().is_multiple_of(width) {
            bail!(Read, "{} values are not points of {width} coordinates each", item.len());
        }
        if let (None, &[rows, last]) = (count, &item.shape[..])
            && rows.min(last) > 1
            && last != width
        {
            let (shape, points) = (&item.shape, item.len() / width);
            let message = format!("an array of {shape:?} is read as {points} rows of {width}");
            self.warn(&item.place, message);
        }
        Ok(LeafPoints::new(item.data.clone(), width, structure))
    }

    fn axes(
        &mut self,
        items: &[DataItem],
        said: &[usize],
        place: &DocumentPlace,
    ) -> Result<LeafPoints> {
        let counts: Vec<usize> = items.iter().map(DataItem::len).collect();
        let extended =
            |counts: &[usize]| counts.iter().copied().filter(|&n| n != 1).collect::<Vec<_>>();
        let (found, declared) = (extended(&counts), extended(said));
        if found != declared {
            let message = format!(
                "the topology has {said:?} points along x, y and z, but the axes have {counts:?}"
            );
            if !found.iter().eq(declared.iter().rev()) {
                bail!(Read, "{message}");
            }
            self.warn(place, message);
        }
        let arrays: Vec<Data> = items.iter().map(|item| item.data.clone()).collect();
        Ok(lattice(counts, move || {
            let axes =
                arrays.iter().map(|axis| axis.load()?.reals()).collect::<Result<Vec<_>>>()?;
            Ok(move |axis: usize, index: usize| axes[axis][index])
        }))
    }
}

fn separate(arrays: Vec<Data>) -> Result<Data> {
    let count = arrays[0].len();
    if let Some(other) = arrays.iter().find(|array| array.len() != count) {
        bail!(Read, "one coordinate has {count} values, and another has {}", other.len());
    }
    Ok(by_rows(count, arrays.len(), NumberKind::Real, move |rows| {
        let parts: Result<Vec<_>> =
            arrays.iter().map(|array| array.load_range(rows.clone())).collect();
        interlace(NumberKind::Real, &parts?)
    }))
}

/// An origin and a spacing, each in the order z, y, x.
fn spaced(items: &[DataItem], mut counts: Vec<usize>) -> Result<LeafPoints> {
    let len: usize = items.iter().map(DataItem::len).sum();
    let width = len / 2;
    let is_even = matches!(len, 2 | 4 | 6) && (items.len() == 1 || items[0].len() == width);
    if !is_even || counts.iter().skip(width).any(|&count| count != 1) {
        bail!(
            Read,
            "expected an origin and a spacing for each of {} axes, found {len} values",
            counts.len()
        );
    }
    counts.resize(width, 1);
    let mut numbers = Vec::new();
    for item in items {
        numbers.extend_from_slice(&item.data.load()?.reals()?);
    }
    numbers.reverse();
    Ok(lattice(counts, move || {
        let numbers = numbers.clone();
        Ok(move |axis: usize, index: usize| numbers[width + axis] + index as f64 * numbers[axis])
    }))
}

/// Points whose coordinate along each axis depends only on their index along it.
fn lattice<F: Fn(usize, usize) -> f64>(
    counts: Vec<usize>,
    prepare: impl Fn() -> Result<F> + Send + Sync + 'static,
) -> LeafPoints {
    let (width, sizes) = (counts.len(), counts.clone());
    let coordinates = by_rows(counts.iter().product(), width, NumberKind::Real, move |rows| {
        Limit::UnbackedValues.check(rows.len() * width, "a structured grid's coordinates")?;
        let (coordinate, mut values) = (prepare()?, limits::reserve(rows.len() * width)?);
        let (mut index, mut rest) = ([0; 3], rows.start);
        for axis in 0..width {
            (index[axis], rest) = (rest % sizes[axis], rest / sizes[axis]);
        }
        for _ in rows {
            values.extend((0..width).map(|axis| coordinate(axis, index[axis])));
            for axis in 0..width {
                index[axis] += 1;
                if index[axis] < sizes[axis] {
                    break;
                }
                index[axis] = 0;
            }
        }
        Ok(values.into())
    });
    LeafPoints::new(coordinates, width, Some(counts))
}
