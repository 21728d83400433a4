//! A `Uniform` grid whose arrays have their places, and its XML.

use std::io::Write;

use super::heavy::{Array, Heavy, dimensions};
use super::topology::Topology;
use crate::array::Values;
use crate::error::Result;
use crate::format::xdmf::outline::{Markup, SHAPE, TYPE};
use crate::format::xml::XmlWriter;
use crate::io::number::format_real;
use crate::mesh::note;

/// A `Topology`, `Geometry`, `Attribute` or `Set`.
#[derive(Clone, Default)]
pub(super) struct Block {
    pub tag: &'static str,
    pub attributes: Vec<(&'static str, String)>,
    pub array: Option<Array>,
    pub children: Vec<Block>,
    pub kept: Vec<Markup>,
}

/// Values in rows, and what the rows belong to.
#[derive(Clone)]
pub(super) struct Table {
    pub center: &'static str,
    pub width: usize,
    pub values: Values,
}

impl Block {
    fn new(tag: &'static str, attributes: &[(&'static str, &str)], array: Option<Array>) -> Self {
        let attributes = attributes.iter().map(|&(name, value)| (name, value.into())).collect();
        Self { tag, attributes, array, ..Self::default() }
    }

    pub fn topology(topology: Topology, heavy: &mut Heavy, group: &str) -> Result<Self> {
        Ok(match topology {
            Topology::Structured(counts) => {
                let kind = format!("{}DSMesh", counts.len());
                Self::new(
                    "Topology",
                    &[("TopologyType", &kind), ("Dimensions", &dimensions(&counts))],
                    None,
                )
            }
            Topology::Uniform { kind, width, indices } => {
                let count = indices.len() / width;
                let array = heavy.store(group, "topology", vec![count, width], indices.into())?;
                let (count, width) = (count.to_string(), width.to_string());
                let attributes = [
                    ("TopologyType", kind.name),
                    ("NumberOfElements", &count),
                    ("NodesPerElement", &width),
                ];
                Self::new("Topology", &attributes, Some(array))
            }
            Topology::Mixed { count, stream } => {
                let array = heavy.store(group, "topology", vec![stream.len()], stream.into())?;
                Self::new(
                    "Topology",
                    &[("TopologyType", "Mixed"), ("NumberOfElements", &count.to_string())],
                    Some(array),
                )
            }
        })
    }

    /// The topology and the geometry of a grid without points.
    pub fn empty_mesh(heavy: &mut Heavy) -> Result<Vec<Self>> {
        let points = Table { center: "Node", width: 3, values: Vec::<f64>::new().into() };
        Ok(vec![
            Self::topology(Topology::vertices(0), heavy, "")?,
            Self::geometry(points, heavy, "")?,
        ])
    }

    /// Points with one coordinate get a second, since readers know no such geometry.
    pub fn geometry(table: Table, heavy: &mut Heavy, group: &str) -> Result<Self> {
        let (reals, width) = (table.values.reals()?, table.width.max(2));
        let values = match table.width {
            1 => reals.iter().flat_map(|&x| [x, 0.0]).collect::<Vec<_>>().into(),
            _ => Values::Real(reals),
        };
        let array = heavy.store(group, "geometry", vec![values.len() / width, width], values)?;
        Ok(Self::new("Geometry", &[("GeometryType", &"XYZ"[..width])], Some(array)))
    }

    /// `notes` are those of the field. The type that it came with is kept if readers would then
    /// get its values right.
    pub fn attribute(
        name: &str,
        table: Table,
        notes: &[(String, String)],
        heavy: &mut Heavy,
        group: &str,
    ) -> Result<Self> {
        let Table { center, width, values } = table;
        let kind = match (note(notes, TYPE), width) {
            (Some(kind @ "GlobalId"), 1) | (Some(kind @ "Tensor6"), 6) => kind,
            (_, 1) => "Scalar",
            (Some("Matrix"), _) => "Matrix",
            (_, 2 | 3) => "Vector",
            (_, 9) => "Tensor",
            _ => "Matrix",
        };
        let sizes = note(notes, SHAPE).and_then(|shape| shape.split_once(' '));
        let sizes = sizes.and_then(|(a, b)| Some([a.parse::<usize>().ok()?, b.parse().ok()?]));
        let mut shape = vec![values.len() / width];
        match sizes.filter(|[a, b]| a.checked_mul(*b) == Some(width)) {
            _ if width == 1 => {}
            sizes if kind == "Matrix" => shape.extend(sizes.unwrap_or([1, width])),
            _ => shape.push(width),
        }
        let array = heavy.store(group, name, shape, values)?;
        Ok(Self::new(
            "Attribute",
            &[("Name", name), ("AttributeType", kind), ("Center", center)],
            Some(array),
        ))
    }

    pub fn set(
        name: &str,
        has_cells: bool,
        indices: Vec<i32>,
        heavy: &mut Heavy,
        group: &str,
    ) -> Result<Self> {
        let array =
            heavy.store(group, &format!("set {name}"), vec![indices.len()], indices.into())?;
        let kind = if has_cells { "Cell" } else { "Node" };
        Ok(Self::new("Set", &[("Name", name), ("SetType", kind)], Some(array)))
    }

    /// Gives the element a name, and returns an include of it.
    pub fn share(&mut self, name: String) -> Self {
        let pointer = format!("xpointer((//{}[@Name='{name}'])[1])", self.tag);
        self.attributes.push(("Name", name));
        Self::new("xi:include", &[("xpointer", &pointer)], None)
    }

    pub fn name(&self) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| *key == "Name").map(|(_, name)| name.as_str())
    }

    fn write(&self, xml: &mut XmlWriter<impl Write>, heavy: &mut Heavy) -> Result<()> {
        xml.start(self.tag, &[])?;
        self.attributes.iter().try_for_each(|(name, value)| xml.attribute(name, value))?;
        self.array.iter().try_for_each(|array| heavy.write_item(xml, array))?;
        self.children.iter().try_for_each(|child| child.write(xml, heavy))?;
        write_kept(xml, &self.kept)?;
        xml.end()
    }
}

pub(super) fn write_kept(xml: &mut XmlWriter<impl Write>, kept: &[Markup]) -> Result<()> {
    kept.iter().try_for_each(|markup| {
        let mut markup = markup.clone();
        // ParaView needs a `Value` even where the text has it.
        if markup.tag == "Information" && markup.attributes.iter().all(|(name, _)| name != "Value")
        {
            markup.attributes.push(("Value".into(), markup.text.clone()));
        }
        markup.write(xml)
    })
}

/// Starts a document, as far as its grids.
pub(super) fn start_document<W: Write>(out: W, domain: &str) -> Result<XmlWriter<W>> {
    let mut xml = XmlWriter::with_declaration(out, "UTF-8")?;
    xml.start("Xdmf", &[("Version", "3.0"), ("xmlns:xi", "http://www.w3.org/2001/XInclude")])?;
    start_named(&mut xml, "Domain", domain, &[])?;
    Ok(xml)
}

pub(super) fn start_named(
    xml: &mut XmlWriter<impl Write>,
    tag: &str,
    name: &str,
    attributes: &[(&str, &str)],
) -> Result<()> {
    xml.start(tag, &[("Name", name)][..usize::from(!name.is_empty())])?;
    attributes.iter().try_for_each(|(name, value)| xml.attribute(name, value))
}

pub(super) fn write_time(xml: &mut XmlWriter<impl Write>, time: Option<f64>) -> Result<()> {
    time.map_or(Ok(()), |time| xml.empty("Time", &[("Value", &format_real(time))]))
}

/// Writes a `Uniform` grid, and leaves it open.
pub(super) fn start_uniform(
    xml: &mut XmlWriter<impl Write>,
    name: &str,
    time: Option<f64>,
    blocks: &[Block],
    heavy: &mut Heavy,
) -> Result<()> {
    start_named(xml, "Grid", name, &[("GridType", "Uniform")])?;
    write_time(xml, time)?;
    blocks.iter().try_for_each(|block| block.write(xml, heavy))
}
