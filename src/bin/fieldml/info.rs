//! A model's summary, for people and as JSON.
//!
//! The library's `Summary` comes in, and the text that `fieldml info` prints goes out.

use std::io::{self, Write};

use fieldml::command::{FieldSummary, RegionSummary, Summary, format_real};
use serde_json::{Map, Value, json};

fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

/// The counts that are not zero.
fn contents(
    nodes: usize,
    datapoints: usize,
    elements: impl Iterator<Item = (usize, usize)>,
) -> String {
    let elements = elements.map(|(dimension, count)| (count, format!("{dimension}-D element")));
    let all =
        [(nodes, "node".into()), (datapoints, "datapoint".into())].into_iter().chain(elements);
    let parts: Vec<_> =
        all.filter(|(count, _)| *count > 0).map(|(count, what)| counted(count, &what)).collect();
    if parts.is_empty() { "no nodes or elements".into() } else { parts.join(", ") }
}

fn times(times: &[f64]) -> String {
    match times {
        [first, .., last] if times.len() > 6 => {
            format!("{} from {} to {}", times.len(), format_real(*first), format_real(*last))
        }
        _ => times.iter().copied().map(format_real).collect::<Vec<_>>().join(" "),
    }
}

/// A name with a line break in it would pass for two.
fn shown(name: &str) -> String {
    if name.contains(char::is_control) { format!("{name:?}") } else { name.into() }
}

pub fn write_text(out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
    for region in &summary.regions {
        let elements = region.meshes.iter().map(|mesh| (mesh.dimension, mesh.elements));
        writeln!(
            out,
            "Region {}: {}",
            shown(&region.path),
            contents(region.nodes, region.datapoints, elements)
        )?;
        for mesh in &region.meshes {
            let shapes: Vec<_> =
                mesh.shapes.iter().map(|(shape, count)| format!("{count} {shape}")).collect();
            writeln!(out, "  Mesh {}-D: {}", mesh.dimension, shapes.join(", "))?;
        }
        for group in &region.groups {
            writeln!(
                out,
                "  Group {}: {}",
                shown(&group.name),
                contents(group.nodes, group.datapoints, group.elements.into_iter().enumerate())
            )?;
        }
        region.fields.iter().try_for_each(|field| write_field(out, field))?;
    }
    let mut first = 1;
    for grids in summary.grids.chunk_by(|a, b| a.region == b.region) {
        let (region, last) = (shown(&grids[0].region), first + grids.len() - 1);
        match grids {
            [grid] => writeln!(out, "Grid {first} {:?}: region {region}", grid.name)?,
            _ => writeln!(out, "Grids {first} to {last}: region {region}")?,
        }
        first = last + 1;
    }
    if !summary.times.is_empty() {
        writeln!(out, "Times: {}", times(&summary.times))?;
    }
    if let Some(unit) = &summary.time_unit {
        writeln!(out, "Unit of time: {}", shown(unit))?;
    }
    Ok(())
}

fn write_field(out: &mut dyn Write, field: &FieldSummary) -> io::Result<()> {
    let mut traits =
        vec![counted(field.components.len(), &format!("{} component", field.value_type))];
    traits.extend(
        [field.role, field.system]
            .into_iter()
            .filter(|&word| word != "general" && word != "rectangular cartesian")
            .map(String::from),
    );
    traits.extend(field.focus.map(|focus| format!("focus {}", format_real(focus))));
    traits.extend(field.unit.iter().map(|unit| format!("in {unit}")));
    writeln!(out, "  Field {}: {}", shown(&field.name), traits.join(", "))?;
    writeln!(
        out,
        "    on {}",
        contents(field.nodes, field.datapoints, field.elements.iter().copied())
    )?;
    if !field.bases.is_empty() {
        writeln!(out, "    bases: {}", field.bases.join(", "))?;
    }
    if !field.times.is_empty() {
        writeln!(out, "    times: {}", times(&field.times))?;
    }
    Ok(())
}

/// Counts by dimension. 1, 2 and 3 are always there.
fn by_dimension(counts: impl Iterator<Item = (usize, usize)>) -> Value {
    let counts =
        (1..=3).map(|dimension| (dimension, 0)).chain(counts.filter(|&(_, count)| count > 0));
    Value::Object(counts.map(|(dimension, count)| (dimension.to_string(), count.into())).collect())
}

fn region_json(region: &RegionSummary) -> Value {
    let meshes = region.meshes.iter().map(|mesh| {
        let shapes: Map<_, _> =
            mesh.shapes.iter().map(|&(shape, count)| (shape.into(), count.into())).collect();
        json!({"dimension": mesh.dimension, "elements": mesh.elements, "shapes": shapes})
    });
    let groups = region.groups.iter().map(|group| {
        let elements = by_dimension(group.elements.into_iter().enumerate());
        (
            group.name.clone(),
            json!({"nodes": group.nodes, "datapoints": group.datapoints, "elements": elements}),
        )
    });
    let fields = region.fields.iter().map(|field| {
        json!({
            "name": field.name,
            "components": field.components.len(),
            "component_names": field.components,
            "type": field.value_type,
            "role": field.role,
            "coordinate_system": field.system,
            "focus": field.focus,
            "unit": field.unit,
            "nodes": field.nodes,
            "datapoints": field.datapoints,
            "elements": by_dimension(field.elements.iter().copied()),
            "bases": field.bases,
            "times": field.times,
        })
    });
    json!({
        "path": region.path,
        "nodes": region.nodes,
        "datapoints": region.datapoints,
        "elements": by_dimension(region.meshes.iter().map(|mesh| (mesh.dimension, mesh.elements))),
        "meshes": meshes.collect::<Vec<_>>(),
        "groups": groups.collect::<Map<_, _>>(),
        "fields": fields.collect::<Vec<_>>(),
    })
}

pub fn write_json(out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
    let regions: Vec<_> = summary.regions.iter().map(region_json).collect();
    let grids = summary.grids.iter().map(|grid| json!({"name": grid.name, "region": grid.region, "time": grid.time, "fields": grid.fields}));
    writeln!(
        out,
        "{:#}",
        json!({"regions": regions, "times": summary.times, "time_unit": summary.time_unit, "grids": grids.collect::<Vec<_>>()})
    )
}
