//! Evaluates a field, chosen by name, at a list of points.
//!
//! A model, a field's name and a list of points come in, and a table with a row for each point goes
//! out. This is `fieldml eval`, which takes points as elements and xi, or as positions to locate.

use std::path::Path;

use super::grids::evaluate_in_cells;
use super::points::{self, PointList};
use super::unknown_name;
use crate::api::Model;
use crate::error::{Diagnostic, Error, Result, bail, error};
use crate::field::OpenField;
use crate::graph::FieldEntry;
use crate::math::Unit;

/// The points that are worked on between two reports of progress.
const BATCH: usize = 1 << 16;

/// Which field is meant.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The field's name, or any evaluator's.
    pub name: String,
    /// Without one: the root if it has the field, and otherwise the one region that has.
    pub region: Option<String>,
    /// Without one: the highest that has the field.
    pub dimension: Option<usize>,
    /// Without one: 0.
    pub time: Option<f64>,
    /// A leaf grid of an XDMF file, counted from 1. It gives the region and the time.
    pub grid: Option<usize>,
}

/// What to evaluate, and where.
#[derive(Clone)]
pub struct Evaluation<'e> {
    /// The field.
    pub selection: Selection,
    /// The list of points, or `-` for standard input.
    pub points: &'e Path,
    /// Whether the points are positions, and not elements with xi.
    pub is_cartesian: bool,
    /// The field that positions refer to, if not the model's own coordinates.
    pub coordinates: Option<String>,
    /// Whether each row goes on with the xi derivatives.
    pub derivatives: bool,
    /// The unit of the results, if not the field's own.
    pub unit: Option<Unit>,
}

/// A row of numbers for each point.
pub struct Table {
    /// The length of a row.
    pub width: usize,
    /// `[point][column]`
    pub numbers: Vec<f64>,
}

impl Selection {
    pub(super) fn find(&self, model: &Model) -> Result<FieldEntry> {
        let mut entries = model.fields();
        if let Some(region) = &self.region {
            let path = format!("/{}", region.trim_matches('/'));
            if !entries.iter().any(|entry| entry.region == path) {
                return Err(unknown_name(
                    "region with fields",
                    &path,
                    entries.iter().map(|entry| &*entry.region),
                ));
            }
            entries.retain(|entry| entry.region == path);
        }
        let mut named: Vec<_> =
            entries.iter().filter(|entry| entry.name == self.name).cloned().collect();
        if named.iter().any(|entry| entry.region == "/") {
            named.retain(|entry| entry.region == "/");
        }
        if let Some(other) = named.iter().find(|entry| entry.region != named[0].region) {
            bail!(
                InvalidObject,
                "both {} and {} have a field {:?}; choose with --region",
                named[0].region,
                other.region,
                self.name
            );
        }
        if named.is_empty() {
            let Some(evaluator) = model.find(&self.name).filter(|&id| {
                model.live.evaluator(id).is_ok()
                    && self.region.as_deref().is_none_or(|path| path == "/")
            }) else {
                return Err(unknown_name(
                    "field",
                    &self.name,
                    entries.iter().map(|entry| &*entry.name),
                ));
            };
            named.push(model.graph().entry_for(evaluator)?);
        }
        named.sort_by_key(|entry| {
            (Some(entry.dimension) != self.dimension, std::cmp::Reverse(entry.dimension))
        });
        Ok(named.swap_remove(0))
    }

    fn open(&self, model: &Model) -> Result<(FieldEntry, OpenField)> {
        let entry = self.find(model)?;
        let dimension = self.dimension.unwrap_or(entry.dimension);
        let field = model.open_field_on(entry.evaluator, dimension, self.time.unwrap_or(0.0))?.0;
        Ok((entry, field))
    }
}

impl Evaluation<'_> {
    /// An open field in the unit that is asked for.
    pub(super) fn in_unit(
        &self,
        model: &Model,
        entry: &FieldEntry,
        field: OpenField,
    ) -> Result<OpenField> {
        let Some(unit) = &self.unit else { return Ok(field) };
        field.converted(model.graph().conversion_to(entry.evaluator, unit)?)
    }

    /// The coordinate field of the field's region, preferably on its own mesh.
    fn open_coordinates(&self, model: &Model, field: &FieldEntry) -> Result<OpenField> {
        let mut candidates = model.fields();
        candidates.retain(|entry| {
            entry.region == field.region
                && (entry.mesh == field.mesh || entry.dimension > field.dimension)
        });
        candidates
            .retain(|entry| entry.is_coordinates || entry.name.eq_ignore_ascii_case("coordinates"));
        let best = candidates
            .iter()
            .min_by_key(|entry| (entry.name != "coordinates", entry.mesh != field.mesh));
        let name = self.coordinates.clone().or(best.map(|entry| entry.name.clone()));
        let name = name.ok_or_else(|| {
            error!(
                InvalidObject,
                "the mesh of {:?} has no coordinate field; name one with --coordinates", field.name
            )
        })?;
        let selection = Selection {
            name,
            region: Some(field.region.clone()),
            dimension: self.selection.dimension.or(Some(field.dimension)),
            ..self.selection
        };
        Ok(selection.open(model)?.1)
    }
}

/// `progress` is told how many points are done, and of how many.
pub fn evaluate(
    model: &Model,
    request: &Evaluation<'_>,
    warnings: &mut Vec<Diagnostic>,
    progress: &dyn Fn(usize, usize),
) -> Result<Table> {
    let grids = model.grids()?;
    let request = &Evaluation { selection: request.selection.in_grids(&grids)?, ..request.clone() };
    if !grids.is_empty()
        && let Some(table) = evaluate_in_cells(model, request, warnings)?
    {
        return Ok(table);
    }
    let (entry, field) = request.selection.open(model)?;
    let field = request.in_unit(model, &entry, field)?;
    let (dimension, components) = (field.dimension(), field.components());
    let coordinates =
        request.is_cartesian.then(|| request.open_coordinates(model, &entry)).transpose()?;
    let (columns, names) = match &coordinates {
        Some(coordinates) => (coordinates.components(), &["x", "y", "z"][..]),
        None => (1 + dimension, points::PLACE),
    };
    let points = points::read(request.points, names, columns, columns, warnings)?;
    let width = components * if request.derivatives { 1 + dimension } else { 1 };
    let mut table = Table { width, numbers: vec![f64::NAN; points.lines.len() * width] };
    let mut outside = Vec::new();
    for (batch, numbers) in points.numbers.chunks(BATCH * columns).enumerate() {
        let (first, count) = (batch * BATCH, numbers.len() / columns);
        progress(first, points.lines.len());
        let (mut elements, mut xi) = (vec![0; count], vec![0.0; count * dimension]);
        match &coordinates {
            Some(coordinates) => coordinates.locate(numbers, &mut elements, &mut xi)?,
            None => split(&points, first, numbers, &mut elements, &mut xi)?,
        }
        let is_inside = |&point: &usize| match coordinates {
            Some(_) => {
                field.info().domain.elements.contains(elements[point])
                    && points.off_plane.binary_search(&(first + point)).is_err()
            }
            None => true,
        };
        let (inside, missed): (Vec<_>, Vec<_>) = (0..count).partition(is_inside);
        let is_beyond = |&point: &usize| {
            field
                .shape(elements[point])
                .is_ok_and(|shape| !shape.contains(&xi[point * dimension..][..dimension], 1e-6))
        };
        outside.extend(
            if coordinates.is_some() { missed } else { (0..count).filter(is_beyond).collect() }
                .iter()
                .map(|point| points.lines[first + point]),
        );
        let elements: Vec<_> = inside.iter().map(|&point| elements[point]).collect();
        let xi: Vec<_> = inside
            .iter()
            .flat_map(|&point| &xi[point * dimension..][..dimension])
            .copied()
            .collect();
        let (mut values, mut slopes) =
            (vec![0.0; inside.len() * components], vec![0.0; inside.len() * (width - components)]);
        field.evaluate(
            &elements,
            &xi,
            &mut values,
            request.derivatives.then_some(&mut slopes[..]),
        )?;
        for (position, point) in inside.into_iter().enumerate() {
            let (row_values, row_slopes) =
                table.numbers[(first + point) * width..][..width].split_at_mut(components);
            row_values.copy_from_slice(&values[position * components..][..components]);
            row_slopes.copy_from_slice(&slopes[position * row_slopes.len()..][..row_slopes.len()]);
        }
    }
    let what = if request.is_cartesian {
        "outside the mesh, so the result is nan"
    } else {
        "outside the element, so the result is extrapolated"
    };
    warnings.extend(points.warn_of(&outside, what));
    Ok(table)
}

/// Takes apart rows of an element and its xi.
fn split(
    points: &PointList,
    first: usize,
    numbers: &[f64],
    elements: &mut [i32],
    xi: &mut [f64],
) -> Result<()> {
    let dimension = xi.len() / elements.len();
    for (point, row) in numbers.chunks_exact(1 + dimension).enumerate() {
        let place = |error: Error| error.at(points.text_name.clone(), points.lines[first + point]);
        elements[point] = row[0] as i32;
        if f64::from(elements[point]) != row[0] {
            return Err(place(error!(Read, "expected an element's identifier, found {}", row[0])));
        }
        if points.off_plane.binary_search(&(first + point)).is_ok() {
            return Err(place(error!(Read, "expected an element and {dimension} xi, found more")));
        }
        xi[point * dimension..][..dimension].copy_from_slice(&row[1..]);
    }
    Ok(())
}
