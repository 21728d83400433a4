//! Fits a region to what EX can hold. Every change that loses anything is reported or refused.
//!
//! A region and the version of EX come in, and a region goes out that the rest of the writer can
//! print without making any further decision about what to keep.

use super::{ExVersion, Report, bases};
use crate::basis::Shape;
use crate::error::{Result, bail};
use crate::limits;
use crate::mesh::{FieldData, FieldKind, Map, Piece, Region, TimeSteps, ValueType};

pub(super) fn region(region: &Region, version: ExVersion, report: &mut Report) -> Result<Region> {
    let steps =
        region.fields.iter().flat_map(FieldData::all_time_steps).map(|series| series.steps.len());
    let components = region.fields.iter().map(|field| 4 + field.components.len());
    limits::expect_room(
        32 * steps.sum::<usize>() + 256 * (components.sum::<usize>() + region.groups.len()),
    )?;
    let mut region = region.clone();
    check_name("region", &region.path, None)?;
    region.groups.iter().try_for_each(|group| check_name("group", &group.name, None))?;
    if let Some(points) = region.mesh(0) {
        let count = points.elements.len();
        report
            .warn(format!("EX has no point cells, so {count} are left out; their nodes are kept"));
    }
    region.meshes.retain(|mesh| mesh.dimension > 0);
    for mesh in &mut region.meshes {
        if mesh.dimension == 1 && !std::mem::take(&mut mesh.faces).is_empty() {
            report.warn("EX gives lines no faces, so theirs are left out");
        }
        for (shape, _) in mesh.shapes.iter_mut().filter(|(shape, _)| *shape == Shape::Pyramid) {
            report.warn("EX has no pyramids, so they are written as collapsed cubes");
            *shape = shape.chart();
        }
    }
    for field in &mut region.fields {
        check_name("field", &field.name, Some(','))?;
        fit_field(field, version, report)
            .map_err(|error| error.context(format_args!("field \"{}\"", field.name)))?;
    }
    // Zinc must know an index field before the fields that it indexes.
    let precedes_index = |(position, field): (usize, &FieldData)| match &field.kind {
        FieldKind::Indexed { index, .. } => {
            region.fields[position..].iter().any(|f| f.name == *index)
        }
        _ => false,
    };
    if region.fields.iter().enumerate().any(precedes_index) {
        region.fields.sort_by_key(|field| matches!(field.kind, FieldKind::Indexed { .. }));
    }
    Ok(region)
}

/// A name has no quotes: it runs to the end of its line or to `end`, and is trimmed.
fn check_name(kind: &str, name: &str, end: Option<char>) -> Result<()> {
    let fault = if let Some(c) = name.chars().find(|&c| "\n\r\0".contains(c) || Some(c) == end) {
        format!("contains {c:?}")
    } else if name.trim_ascii() != name {
        "begins or ends with white space".to_owned()
    } else if name.is_empty() && kind != "component" {
        "is empty".to_owned()
    } else {
        return Ok(());
    };
    bail!(Unsupported, "EX cannot hold the {kind} name {name:?}, because it {fault}")
}

fn fit_field(field: &mut FieldData, version: ExVersion, report: &mut Report) -> Result<()> {
    field.components.iter().try_for_each(|name| check_name("component", name, Some('.')))?;
    let name = field.name.clone();
    let mut warn = |message: &str| report.field(&name, message);
    if let Some(unit) = &field.unit {
        warn(&format!("EX has no units, so \"{unit}\" is left out"));
    }
    let is_number = matches!(field.value_type, ValueType::Real | ValueType::Integer);
    let is_general = matches!(field.kind, FieldKind::General);
    if let FieldKind::Constant(over_time) = &mut field.kind {
        keep_first_time(over_time, "constant fields", &mut warn);
        if over_time.steps[0].len() > field.components.len() {
            warn("only the first row of its values is written, as a constant");
        }
    }
    field.at_nodes.retain(|block| !block.nodes.is_empty());
    for over_time in field.at_nodes.iter_mut().map(|block| &mut block.values) {
        if !is_number || !is_general {
            keep_first_time(over_time, "strings and locations", &mut warn);
        } else if version == ExVersion::V1 && over_time.steps.len() > 1 {
            bail!(Unsupported, "version 1 cannot hold values that vary with time");
        } else if version == ExVersion::V1 {
            keep_first_time(over_time, "the nodes of version 1", &mut warn);
        }
        for later in (1..over_time.times.len()).rev() {
            if over_time.times[later - 1] >= over_time.times[later] {
                over_time.times[later - 1] = over_time.times[later].next_down();
                warn("EX's times must increase, so of two equal ones the first is a shade earlier");
            }
        }
    }

    let mut on_meshes = std::mem::take(&mut field.on_meshes);
    on_meshes.retain(|on| {
        let reason = match on.dimension {
            0 => "its values on point cells are left out",
            _ if is_general && on.pieces.is_empty() => {
                "it is computed and not interpolated, which EX cannot say, so its values in \
                 elements are left out"
            }
            _ if is_general && !is_number => {
                "its values in elements are left out: EX has only numbers there"
            }
            _ => return true,
        };
        warn(reason);
        false
    });
    for piece in on_meshes.iter_mut().flat_map(|on| &mut on.pieces) {
        if let Some(over_time) = &mut piece.values {
            keep_first_time(over_time, "the values of elements", &mut warn);
        }
        let template = &piece.layout.template;
        if !bases::is_held(template, field.value_type) {
            let converted = bases::convert(field, piece)?;
            let varies = field.time_steps().any(|over_time| over_time.steps.len() > 1);
            if piece.values.is_none() && converted.values.is_some() && varies {
                let basis = template.basis.name();
                warn(&format!("its {basis} elements are written as grids, at the first time only"));
            }
            *piece = converted;
        }
        if version == ExVersion::V1 {
            check_version_1(field, piece, &mut warn)?;
        }
    }
    field.on_meshes = on_meshes;
    Ok(())
}

fn keep_first_time(over_time: &mut TimeSteps, what: &str, warn: &mut impl FnMut(&str)) {
    if let Some(time) = std::mem::take(&mut over_time.times).first() {
        let count = over_time.steps.len();
        warn(&format!(
            "EX has no times for {what}, so of {count} step(s) only the one at time {time} is \
             written, as steady"
        ));
        over_time.steps.truncate(1);
    }
}

fn check_version_1(field: &FieldData, piece: &Piece, warn: &mut impl FnMut(&str)) -> Result<()> {
    let layout = &piece.layout;
    let Map::Nodal(sums) = &layout.template.map else { return Ok(()) };
    let first = layout.elements.get(0).unwrap_or_default();
    if sums.iter().any(|sum| sum.len() > 1 || sum.iter().any(|term| term.scales.len() > 1)) {
        bail!(Unsupported, "version 1 cannot hold the sums or products in element {first}'s map");
    }
    let undefined = field.element_parameters(piece)?.undefined;
    if let Some(element) = undefined.first().and_then(|&row| layout.elements.get(row)) {
        bail!(Unsupported, "version 1 cannot hold element {element}, whose nodes lack parameters");
    }
    if layout.notes.iter().any(|(key, _)| key.starts_with("ex.")) {
        warn("version 1 has no names or identifiers for scale factors, so they are left out");
    }
    Ok(())
}
