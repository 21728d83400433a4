//! The document of one grid whose arrays several ranks have written to HDF5.

use std::io::Write;

use super::cells::CellType;
use crate::basis::{Basis, VtkCell};
use crate::error::{Result, error};
use crate::format::xml::XmlWriter;

/// How a cell is written.
pub(crate) struct CellForm {
    name: &'static str,
    /// What comes before its nodes in a mixed topology.
    pub head: Vec<i32>,
    /// The basis function of each of its nodes.
    pub order: Vec<usize>,
}

impl CellForm {
    pub fn of(basis: &Basis) -> Result<Self> {
        let form = |cell: VtkCell| {
            let kind = CellType::of(&cell)?;
            let count = kind.nodes.is_none().then_some(cell.order.len() as i32);
            Some(Self {
                name: kind.name,
                head: [kind.code?].into_iter().chain(count).collect(),
                order: cell.order,
            })
        };
        VtkCell::of(basis).and_then(form).ok_or_else(|| {
            error!(Unsupported, "XDMF has no {} of {} nodes", basis.shape().name(), basis.len())
        })
    }
}

/// A dataset's name and shape.
type Array<'a> = (&'a str, &'a [usize]);

pub(crate) struct Attribute<'a> {
    pub name: &'a str,
    pub is_nodal: bool,
    pub array: Array<'a>,
}

pub(crate) struct Grid<'a> {
    pub href: &'a str,
    pub cell_count: usize,
    /// None for a mixed topology.
    pub only: Option<&'a CellForm>,
    pub cells: Array<'a>,
    pub geometry: Array<'a>,
    pub attributes: Vec<Attribute<'a>>,
}

impl Grid<'_> {
    pub fn write(&self, out: impl Write) -> Result<()> {
        let mut xml = XmlWriter::with_declaration(out, "UTF-8")?;
        let close_with = |xml: &mut XmlWriter<_>, (name, shape): Array<'_>, (kind, precision)| {
            let sizes = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
            let item = [
                ("Dimensions", &*sizes),
                ("DataType", kind),
                ("Precision", precision),
                ("Format", "HDF"),
            ];
            xml.leaf("DataItem", &item, &format!("{}:{name}", self.href))?;
            xml.end()
        };
        xml.start("Xdmf", &[("Version", "3.0")])?;
        xml.start("Domain", &[])?;
        xml.start("Grid", &[("Name", "mesh"), ("GridType", "Uniform")])?;
        xml.start("Topology", &[("TopologyType", self.only.map_or("Mixed", |form| form.name))])?;
        xml.attribute("NumberOfElements", &self.cell_count.to_string())?;
        if let Some(form) = self.only {
            xml.attribute("NodesPerElement", &form.order.len().to_string())?;
        }
        close_with(&mut xml, self.cells, ("Int", "4"))?;
        xml.start("Geometry", &[("GeometryType", &"XYZ"[..self.geometry.1[1]])])?;
        close_with(&mut xml, self.geometry, ("Float", "8"))?;
        for &Attribute { name, is_nodal, array } in &self.attributes {
            let kind = match array.1 {
                [_] => "Scalar",
                [_, 3] => "Vector",
                _ => "Matrix",
            };
            let centre = if is_nodal { "Node" } else { "Cell" };
            xml.start("Attribute", &[("Name", name), ("AttributeType", kind), ("Center", centre)])?;
            close_with(&mut xml, array, ("Float", "8"))?;
        }
        xml.finish().map(drop)
    }
}
