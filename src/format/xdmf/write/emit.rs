//! The one place that writes XDMF's XML, for saved models, running series and parallel meshes.
//!
//! In comes what a grid has, and out go its elements. Each constructor of a [`GridChild`] decides
//! the shape that readers expect of its array, and asks the caller to `store` it in that shape.

use std::io::Write;

use super::item::{StoredItem, TextHazards, dimensions};
use crate::error::{Result, bail};
use crate::format::xdmf::cells::CellType;
use crate::format::xdmf::outline::{Collection, Grouping, Markup, SHAPE, TYPE};
use crate::format::xml::XmlWriter;
use crate::io::number::format_real;
use crate::mesh::note;

/// A `Topology`, `Geometry`, `Attribute` or `Set`, or an include of one.
#[derive(Clone, Default)]
pub(crate) struct GridChild {
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    item: Option<StoredItem>,
    /// The attributes of a set.
    pub(super) children: Vec<GridChild>,
    pub(super) kept: Vec<Markup>,
}

/// How the array of a `Topology` lists its cells.
#[derive(Clone, Copy)]
pub(crate) enum CellListing {
    /// `[cell][node]`
    Uniform { kind: &'static CellType, width: usize },
    /// `len` numbers: each cell's [head](CellType::mixed_head), and then its nodes.
    Mixed { len: usize },
}

/// An `Attribute`, apart from its values.
pub(crate) struct AttributeHead<'a> {
    pub name: &'a str,
    pub center: &'static str,
    pub rows: usize,
    pub width: usize,
    /// Those of the field, which may have the type and the shape that it was read with.
    pub notes: &'a [(String, String)],
}

impl AttributeHead<'_> {
    /// The type that the field came with is kept if readers would then get its values right.
    fn kind(&self) -> &str {
        match (note(self.notes, TYPE), self.width) {
            (Some(kind @ "GlobalId"), 1) | (Some(kind @ "Tensor6"), 6) => kind,
            (_, 1) => "Scalar",
            (Some("Matrix"), _) => "Matrix",
            (_, 2 | 3) => "Vector",
            (_, 9) => "Tensor",
            _ => "Matrix",
        }
    }

    /// A matrix has two sizes after the rows, since VTK takes the last two for those of one tuple.
    fn shape(&self) -> Vec<usize> {
        match self.kind() {
            _ if self.width == 1 => vec![self.rows],
            "Matrix" => {
                let [lines, columns] = self.noted_sizes().unwrap_or([1, self.width]);
                vec![self.rows, lines, columns]
            }
            _ => vec![self.rows, self.width],
        }
    }

    fn noted_sizes(&self) -> Option<[usize; 2]> {
        let (lines, columns) = note(self.notes, SHAPE)?.split_once(' ')?;
        let (lines, columns): (usize, usize) = (lines.parse().ok()?, columns.parse().ok()?);
        (lines.checked_mul(columns) == Some(self.width)).then_some([lines, columns])
    }
}

impl GridChild {
    fn new(
        tag: &'static str,
        attributes: &[(&'static str, &str)],
        item: Option<StoredItem>,
    ) -> Self {
        let attributes = attributes.iter().map(|&(name, value)| (name, value.into())).collect();
        Self { tag, attributes, item, ..Self::default() }
    }

    /// A topology from the numbers of points along each axis, slowest first.
    pub(super) fn structured(counts: &[usize]) -> Self {
        let (kind, counts) = (format!("{}DSMesh", counts.len()), dimensions(counts));
        Self::new("Topology", &[("TopologyType", &kind), ("Dimensions", &counts)], None)
    }

    pub fn topology(
        listing: CellListing,
        count: usize,
        store: impl FnOnce(Vec<usize>) -> Result<StoredItem>,
    ) -> Result<Self> {
        let (kind, shape) = match listing {
            CellListing::Uniform { kind, width } => (kind.name, vec![count, width]),
            CellListing::Mixed { len } => ("Mixed", vec![len]),
        };
        let attributes = [("TopologyType", kind), ("NumberOfElements", &count.to_string())];
        let mut topology = Self::new("Topology", &attributes, Some(store(shape)?));
        if let CellListing::Uniform { width, .. } = listing {
            topology.attributes.push(("NodesPerElement", width.to_string()));
        }
        Ok(topology)
    }

    pub fn geometry(
        rows: usize,
        width: usize,
        store: impl FnOnce(Vec<usize>) -> Result<StoredItem>,
    ) -> Result<Self> {
        let kind = match width {
            2 => "XY",
            3 => "XYZ",
            _ => bail!(Internal, "XDMF has no geometry of {width} coordinates"),
        };
        Ok(Self::new("Geometry", &[("GeometryType", kind)], Some(store(vec![rows, width])?)))
    }

    pub fn attribute(
        head: &AttributeHead,
        store: impl FnOnce(Vec<usize>) -> Result<StoredItem>,
    ) -> Result<Self> {
        let attributes =
            [("Name", head.name), ("AttributeType", head.kind()), ("Center", head.center)];
        Ok(Self::new("Attribute", &attributes, Some(store(head.shape())?)))
    }

    /// `indices` is a list of cells, or else of points.
    pub(super) fn set(name: &str, has_cells: bool, indices: StoredItem) -> Self {
        let kind = if has_cells { "Cell" } else { "Node" };
        Self::new("Set", &[("Name", name), ("SetType", kind)], Some(indices))
    }

    /// Gives the element a name, and returns an include of it.
    pub(super) fn share(&mut self, name: &str) -> Self {
        let pointer = format!("xpointer((//{}[@Name='{name}'])[1])", self.tag);
        self.attributes.push(("Name", name.into()));
        Self::new("xi:include", &[("xpointer", &pointer)], None)
    }

    pub(super) fn is_geometry(&self) -> bool {
        self.tag == "Geometry"
    }

    /// None unless this is an `Attribute`.
    pub(super) fn attribute_name(&self) -> Option<&str> {
        let (_, name) = self.attributes.iter().find(|(key, _)| *key == "Name")?;
        (self.tag == "Attribute").then_some(name)
    }
}

/// Writes a document, or some grids of one.
pub(crate) struct Emitter<W> {
    xml: XmlWriter<W>,
    pub(super) hazards: TextHazards,
}

impl<W: Write> Emitter<W> {
    /// Starts a document, as far as the grids of its domain.
    pub fn document(out: W, domain: &str) -> Result<Self> {
        let mut xml = XmlWriter::with_declaration(out, "UTF-8")?;
        xml.start("Xdmf", &[("Version", "3.0"), ("xmlns:xi", "http://www.w3.org/2001/XInclude")])?;
        let mut emitter = Self { xml, hazards: TextHazards::default() };
        emitter.start_named("Domain", domain)?;
        Ok(emitter)
    }

    /// Starts some grids that a document will get by [`Self::paste`].
    pub(super) fn fragment(out: W) -> Self {
        Self { xml: XmlWriter::new(out), hazards: TextHazards::default() }
    }

    pub(super) fn paste(&mut self, fragment: &[u8]) -> Result<()> {
        self.xml.plain_text(fragment)
    }

    fn start_named(&mut self, tag: &str, name: &str) -> Result<()> {
        self.xml.start(tag, &[])?;
        if name.is_empty() { Ok(()) } else { self.xml.attribute("Name", name) }
    }

    fn start_grid(
        &mut self,
        name: &str,
        attributes: &[(&str, &str)],
        time: Option<f64>,
    ) -> Result<()> {
        self.start_named("Grid", name)?;
        attributes.iter().try_for_each(|(name, value)| self.xml.attribute(name, value))?;
        time.map_or(Ok(()), |time| self.xml.empty("Time", &[("Value", &format_real(time))]))
    }

    /// Starts a grid of grids, as far as those.
    pub(super) fn start_collection(&mut self, collection: &Collection) -> Result<()> {
        let attributes: &[_] = match collection.grouping {
            Grouping::Temporal => &[("GridType", "Collection"), ("CollectionType", "Temporal")],
            Grouping::Tree => &[("GridType", "Tree")],
            _ => &[("GridType", "Collection"), ("CollectionType", "Spatial")],
        };
        self.start_grid(&collection.name, attributes, collection.time)
    }

    /// Writes a `Uniform` grid, and leaves it open.
    pub fn start_uniform(
        &mut self,
        name: &str,
        time: Option<f64>,
        children: &[GridChild],
    ) -> Result<()> {
        self.start_grid(name, &[("GridType", "Uniform")], time)?;
        children.iter().try_for_each(|child| self.child(child))
    }

    fn child(&mut self, child: &GridChild) -> Result<()> {
        self.xml.start(child.tag, &[])?;
        child.attributes.iter().try_for_each(|(name, value)| self.xml.attribute(name, value))?;
        if let Some(item) = &child.item {
            item.write(&mut self.xml, &mut self.hazards)?;
        }
        child.children.iter().try_for_each(|inner| self.child(inner))?;
        self.end(&child.kept)
    }

    /// Closes the innermost open element, after the markup that was kept for it.
    pub(super) fn end(&mut self, kept: &[Markup]) -> Result<()> {
        for mut markup in kept.iter().cloned() {
            // ParaView needs a `Value` even where the text has it.
            let has_value = markup.attributes.iter().any(|(name, _)| name == "Value");
            if markup.tag == "Information" && !has_value {
                markup.attributes.push(("Value".into(), markup.text.clone()));
            }
            markup.write(&mut self.xml)?;
        }
        self.xml.end()
    }

    /// Closes every open element.
    pub fn finish(self) -> Result<W> {
        self.xml.finish()
    }
}
