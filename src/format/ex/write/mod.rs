//! Writes a dataset as EX.
//!
//! Each region is first fitted to what EX can hold. Its nodes and elements are then divided into
//! classes that share a header, and written class by class.

mod bases;
mod elements;
mod fields;
mod fit;
mod maps;
mod nodes;
mod output;

use std::io::Write;

use indexmap::IndexSet;

use self::output::ExText;
use super::words::node_set_name;
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Diagnostic, Result};
use crate::mesh::{Dataset, Group, NodeSet, Region};

/// A version of the EX format that can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExVersion {
    /// For older programs. A model with times, or with sums in its element maps, does not fit it.
    V1,
    /// What Zinc writes.
    #[default]
    V3,
}

/// Writes everything that EX can hold, and warns of or refuses the rest.
pub(crate) fn write(
    dataset: &Dataset,
    out: &mut dyn Write,
    version: ExVersion,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let mut out = ExText::new(out);
    if version == ExVersion::V3 {
        out.text("EX Version: 3\n");
    }
    for region in &dataset.regions {
        let mut report = Report::default();
        let written = fit::region(region, version, &mut report).and_then(|region| {
            let (times, headers) = Default::default();
            ExWriter {
                out: &mut out,
                region: &region,
                version,
                report: &mut report,
                times,
                headers,
            }
            .write()
        });
        let within = |what: &str| format!("region \"{}\"{what}", region.path);
        let is_root = region.path == "/";
        written.map_err(|error| if is_root { error } else { error.context(within("")) })?;
        let prefix = if is_root { String::new() } else { within(": ") };
        warnings.extend(report.0.iter().map(|text| Diagnostic::new(format!("{prefix}{text}"))));
    }
    if out.has_non_finite {
        warnings.push(Diagnostic::new("some values are NaN or infinite, which Zinc does not read"));
    }
    out.flush()
}

/// The warnings about one region, each given once.
#[derive(Default)]
struct Report(IndexSet<String>);

impl Report {
    fn warn(&mut self, message: impl Into<String>) {
        self.0.insert(message.into());
    }

    fn field(&mut self, name: &str, message: &str) {
        self.warn(format!("field \"{name}\": {message}"));
    }
}

/// Writes one region that has been fitted.
struct ExWriter<'a, 'o> {
    out: &'a mut ExText<'o>,
    region: &'a Region,
    version: ExVersion,
    report: &'a mut Report,
    /// The bits of each time sequence.
    times: IndexSet<Vec<u64>>,
    /// The texts of the current node set's or mesh's templates.
    headers: IndexSet<String>,
}

fn bits(times: &[f64]) -> Vec<u64> {
    times.iter().map(|time| time.to_bits()).collect()
}

impl ExWriter<'_, '_> {
    fn write(mut self) -> Result<()> {
        let region = self.region;
        self.out.text(&format!("Region: {}\n", region.path));
        for block in region.fields.iter().flat_map(|field| &field.at_nodes) {
            let times = &block.values.times;
            if !times.is_empty() && self.times.insert(bits(times)) {
                let (number, size) = (self.times.len(), times.len());
                self.out.text(&format!("Time sequence: times{number}, size={size}\n"));
                times.iter().for_each(|&time| self.out.real(time));
                self.out.text("\n");
            }
        }
        self.nodes(NodeSet::Nodes)?;
        region.meshes.iter().try_for_each(|mesh| self.elements(mesh))?;
        self.nodes(NodeSet::Datapoints)?;
        region.groups.iter().try_for_each(|group| self.group(group))
    }

    fn select_nodes(&mut self, set: NodeSet) {
        self.out.text(&format!("!#nodeset {}\n", node_set_name(set)));
        self.headers.clear();
    }

    fn select_mesh(&mut self, dimension: usize, set: NodeSet) {
        self.out.text(&format!("!#mesh mesh{dimension}d, dimension={dimension}"));
        if dimension > 1 {
            self.out.text(&format!(", face mesh=mesh{}d", dimension - 1));
        }
        self.out.text(&format!(", nodeset={}\n", node_set_name(set)));
        self.headers.clear();
    }

    /// Puts a header in force. In version 3 it is a template, which is defined on first use.
    fn header(&mut self, shape: Shape, body: &str) {
        let text = match shape {
            Shape::Point => format!("Shape. Dimension=0\n{body}"),
            _ => {
                let name = super::words::shape_name(shape);
                format!("Shape. Dimension={}, {name}\n{body}", shape.dimension())
            }
        };
        if self.version == ExVersion::V1 {
            return self.out.text(&text);
        }
        let (kind, title) =
            if shape == Shape::Point { ("node", "Node") } else { ("element", "Element") };
        let (position, is_new) = self.headers.insert_full(text);
        let name = format!("{kind}{}", position + 1);
        if is_new {
            self.out.text(&format!("Define {kind} template: {name}\n{}", self.headers[position]));
        }
        self.out.text(&format!("{title} template: {name}\n"));
    }

    fn group(&mut self, group: &Group) -> Result<()> {
        self.out.text(&format!("Group name: {}\n", group.name));
        for (set, members) in
            [(NodeSet::Nodes, &group.nodes), (NodeSet::Datapoints, &group.datapoints)]
        {
            if members.is_empty() {
                continue;
            }
            self.select_nodes(set);
            if self.version == ExVersion::V1 {
                self.header(Shape::Point, "#Fields=0\n");
                members.iter().try_for_each(|id| self.node_line(id))?;
            } else {
                self.ranges("Node", members)?;
            }
        }
        for mesh in &self.region.meshes {
            let members = &group.elements[mesh.dimension];
            if members.is_empty() {
                continue;
            }
            self.select_mesh(mesh.dimension, NodeSet::Nodes);
            if self.version != ExVersion::V1 {
                self.ranges("Element", members)?;
                continue;
            }
            for (shape, of_shape) in &mesh.shapes {
                let members = members.filter(|id| of_shape.contains(id))?;
                if !members.is_empty() {
                    self.header(*shape, "#Scale factor sets=0\n#Nodes=0\n#Fields=0\n");
                    members.iter().try_for_each(|id| self.element_line(mesh.dimension, id))?;
                }
            }
        }
        Ok(())
    }

    fn ranges(&mut self, title: &str, members: &Members) -> Result<()> {
        self.out.text(&format!("{title} group:\n"));
        let consecutive = Members::from_sorted(members.iter())?;
        for (position, run) in consecutive.runs().iter().enumerate() {
            let comma = match position {
                0 => "",
                _ if position % 10 == 0 => ",\n",
                _ => ",",
            };
            self.out.text(&format!("{comma}{}", run.first));
            if run.last > run.first {
                self.out.text(&format!("..{}", run.last));
            }
            self.out.drain()?;
        }
        self.out.text("\n");
        Ok(())
    }
}
