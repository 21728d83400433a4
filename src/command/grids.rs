//! What `eval` does for models from XDMF, whose users name grids and cells.
//!
//! A grid's name becomes a region and a time, and a cell's number becomes an element of the mesh of
//! its dimension. So people can ask in the terms of their own file.

use super::{Evaluation, Selection, Table, points, unknown_name};
use crate::api::Model;
use crate::error::{Diagnostic, Result, bail, error};
use crate::field::OpenField;
use crate::format::xdmf::GridEntry;

impl Selection {
    /// The selection with the region and the time of its grid. In a series whose mesh changes, a
    /// time alone chooses the mesh of the step at or before it.
    pub(super) fn in_grids(&self, grids: &[GridEntry]) -> Result<Self> {
        let Some(number) = self.grid else {
            let (Some(time), None) = (self.time, &self.region) else { return Ok(self.clone()) };
            let steps =
                grids.iter().filter(|grid| grid.time.is_some() && grid.fields.contains(&self.name));
            let first = steps.clone().next().filter(|first| first.region == "/");
            let earlier = steps.filter(|step| {
                first.is_some_and(|first| step.tree == first.tree) && step.time <= Some(time)
            });
            let latest =
                earlier.reduce(|latest, step| if step.time > latest.time { step } else { latest });
            return Ok(Self { region: latest.map(|step| step.region.clone()), ..self.clone() });
        };
        let Some(grid) = number.checked_sub(1).and_then(|index| grids.get(index)) else {
            match grids.len() {
                0 => bail!(InvalidIndex, "there is no grid {number}: the model has no XDMF grids"),
                count => bail!(InvalidIndex, "there is no grid {number}; the last is {count}"),
            }
        };
        if !grid.fields.contains(&self.name) {
            let error = unknown_name("field", &self.name, grid.fields.iter().map(String::as_str));
            return Err(error.context(format!("grid {number}")));
        }
        Ok(Self { region: Some(grid.region.clone()), time: grid.time, grid: None, ..self.clone() })
    }
}

/// Evaluates in cells of any dimension, whose numbers XDMF keeps apart. A cell's derivatives along
/// the directions that it lacks are zero. None if the field is on one mesh only.
pub(super) fn evaluate_in_cells(
    model: &Model,
    request: &Evaluation<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Table>> {
    let highest = request.selection.find(model)?;
    let mut entries = model.fields();
    entries.retain(|entry| (&entry.region, &entry.name) == (&highest.region, &highest.name));
    if entries.len() < 2 || request.is_cartesian || request.selection.dimension.is_some() {
        return Ok(None);
    }
    let time = request.selection.time.unwrap_or(0.0);
    let fields: Vec<OpenField> = entries
        .iter()
        .map(|entry| request.in_unit(model, entry, model.open_field_at(entry.evaluator, time)?.0))
        .collect::<Result<_>>()?;
    let points = points::read(request.points, points::PLACE, 1, 4, warnings)?;
    let width = highest.components * if request.derivatives { 1 + highest.dimension } else { 1 };
    let mut table = Table { width, numbers: vec![0.0; points.lines.len() * width] };
    let mut beyond = Vec::new();
    for ((row, results), &line) in
        points.numbers.chunks(4).zip(table.numbers.chunks_mut(width)).zip(&points.lines)
    {
        let mut evaluate = || {
            let (element, name) = (row[0] as i32, &highest.name);
            let has_cell = |field: &&OpenField| {
                f64::from(element) == row[0] && field.info().domain.elements.contains(element)
            };
            let field = fields
                .iter()
                .find(has_cell)
                .ok_or_else(|| error!(Undefined, "{name:?} has no value in element {}", row[0]))?;
            let (xi, surplus) = row[1..].split_at(field.dimension());
            if xi.iter().any(|xi| xi.is_nan()) || surplus.iter().any(|xi| xi.abs() > 0.0) {
                bail!(
                    Read,
                    "expected {} xi, which is the dimension of element {element}",
                    xi.len()
                );
            }
            if !field.shape(element)?.contains(xi, 1e-6) {
                beyond.push(line);
            }
            let (values, slopes) = results.split_at_mut(highest.components);
            field.evaluate(&[element], xi, values, slopes.get_mut(..xi.len() * highest.components))
        };
        evaluate().map_err(|error| error.at(points.text_name.clone(), line))?;
    }
    warnings.extend(points.warn_of(&beyond, "outside the element, so the result is extrapolated"));
    Ok(Some(table))
}
