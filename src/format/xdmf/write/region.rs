//! Puts the plan of a region in XDMF's terms, for each of the leaf grids that show it.
//!
//! In comes a leaf, which names a time and some fields and groups. Out go the children of its
//! `Uniform` grid. What is the same at every time is stored once, and named again by later leaves.

use rustc_hash::FxHashMap;

use super::emit::{AttributeHead, GridChild};
use super::heavy::Heavy;
use crate::array::Members;
use crate::error::{Error, Result};
use crate::format::cells::{
    CellPlan, Center, Connectivity, RegionView, Remarks, Repertoire, Resampling, ViewerArray,
    is_numeric, is_steady,
};
use crate::format::xdmf::cells::CellType;
use crate::format::xdmf::outline::{CENTER, COORDINATES, Leaf, LeafPart, NOTE};
use crate::limits;
use crate::mesh::{FieldData, FieldKind, Group, note};

/// A structured grid with more cells than this stays structured. Smaller ones get explicit cells,
/// which more readers know.
const LARGEST_EXPLICIT: usize = 1 << 20;

/// Where a document's arrays go, and what is to be said of it.
pub(super) struct Outlets {
    pub heavy: Heavy,
    pub remarks: Remarks,
}

/// A region's plan, with what has been stored of it.
pub(super) struct RegionGrids {
    pub plan: CellPlan,
    topology: GridChild,
    /// None until it is stored, and if it varies.
    steady_geometry: Option<GridChild>,
    /// Includes of those two, once a grid has named them.
    includes: Option<Vec<GridChild>>,
    identifiers: Vec<GridChild>,
    /// By the name of the field. None for one that is left out.
    steady_attributes: FxHashMap<String, Option<GridChild>>,
    /// By the name of the group, and whether the set has cells.
    sets: FxHashMap<(String, bool), Option<GridChild>>,
}

/// The children of a grid without points.
pub(super) fn empty_mesh(heavy: &mut Heavy) -> Result<Vec<GridChild>> {
    let points = ViewerArray { center: Center::Point, width: 3, values: Vec::<f64>::new().into() };
    Ok(vec![heavy.topology(Connectivity::default())?, heavy.geometry(&points)?])
}

fn topology(plan: &CellPlan, view: RegionView, heavy: &mut Heavy) -> Result<GridChild> {
    if let Some(counts @ [_, _, ..]) = plan.lattice()
        && plan.element_count() > LARGEST_EXPLICIT
    {
        return Ok(GridChild::structured(&counts.iter().rev().copied().collect::<Vec<_>>()));
    }
    // Points without any cell get one each, so that viewers show them, unless XDMF gave them so.
    let is_cloud = plan.element_count() == 0 && note(&view.region.notes, NOTE).is_none();
    match plan.nodes_as_points() {
        Some(nodes) if is_cloud => heavy.topology(Connectivity::vertices(nodes.len())?),
        _ => heavy.topology(plan.connectivity()?),
    }
}

/// Attributes with the identifiers that a reader, which counts from 1, would not arrive at.
fn identifiers(plan: &CellPlan, view: RegionView, out: &mut Outlets) -> Result<Vec<GridChild>> {
    let mut arrays = Vec::new();
    if plan.nodes_as_points().is_some_and(|nodes| *nodes != Members::counted(nodes.len())) {
        let values = plan.point_nodes()?.into();
        arrays.push(("node_identifier", ViewerArray { center: Center::Point, width: 1, values }));
    }
    if !plan.are_cells_counted() {
        arrays.push(("element_identifier", plan.cell_elements()?));
    }
    let mut attributes = Vec::new();
    for (name, array) in arrays.into_iter().filter(|(name, _)| view.region.field(name).is_none()) {
        let message = format!("XDMF has no identifiers, so they are in the attribute {name:?}");
        out.remarks.add(view.region, message);
        attributes.push(out.heavy.attribute(name, array, &[])?);
    }
    Ok(attributes)
}

impl RegionGrids {
    /// Plans a region for all the `times` at which it will be written, and stores its cells.
    pub fn new(
        view: RegionView,
        refinement: Option<usize>,
        times: &[f64],
        out: &mut Outlets,
    ) -> Result<Self> {
        let RegionView { region, geometry, .. } = view;
        if geometry.name != COORDINATES {
            out.remarks.add_for_field(region, &geometry.name, "is written as the geometry");
        }
        if geometry.system.is_curvilinear() {
            let system = geometry.system.name();
            out.remarks.add(region, format!("the {system} coordinates are made Cartesian"));
        }
        let repertoire = Repertoire {
            name: "XDMF",
            has_cell: |cell| CellType::of(cell.code).is_some(),
            resampling: Resampling::Quadratic { refinement },
            keeps_faces: false,
            repeats_geometry: false,
        };
        let plan = CellPlan::new(view, &repertoire, times, &mut out.remarks)?;
        Ok(Self {
            topology: topology(&plan, view, &mut out.heavy)?,
            identifiers: identifiers(&plan, view, out)?,
            plan,
            steady_geometry: None,
            includes: None,
            steady_attributes: FxHashMap::default(),
            sets: FxHashMap::default(),
        })
    }

    /// A leaf's topology, geometry, attributes and sets. Of the leaves that `share_mesh`, the first
    /// names what is steady of its mesh, and the others include that.
    pub fn children(
        &mut self,
        view: RegionView,
        leaf: &Leaf,
        share_mesh: bool,
        out: &mut Outlets,
    ) -> Result<Vec<GridChild>> {
        let time = leaf.time.unwrap_or(0.0);
        let mut children = vec![self.topology.clone(), self.geometry(view, time, out)?];
        if share_mesh {
            let steady =
                if is_steady(view.geometry) { &mut children[..] } else { &mut children[..1] };
            match &self.includes {
                Some(includes) => steady.clone_from_slice(includes),
                None => {
                    let includes = steady.iter_mut().map(|child| child.share(&out.heavy.group));
                    self.includes = Some(includes.collect());
                }
            }
        }
        for part in &leaf.attributes {
            children.extend(self.attribute(view, part, None, time, out)?);
        }
        children.extend(self.identifiers.iter().cloned());
        for part in &leaf.sets {
            children.extend(self.set(view, part, time, out)?);
        }
        Ok(children)
    }

    fn geometry(&mut self, view: RegionView, time: f64, out: &mut Outlets) -> Result<GridChild> {
        if let Some(stored) = &self.steady_geometry {
            return Ok(stored.clone());
        }
        let positions =
            self.plan.positions(view, time).map_err(|error| blame(view.geometry, error))?;
        let geometry = out.heavy.geometry(&positions)?;
        self.steady_geometry = is_steady(view.geometry).then(|| geometry.clone());
        Ok(geometry)
    }

    fn attribute(
        &mut self,
        view: RegionView,
        part: &LeafPart,
        within: Option<&Group>,
        time: f64,
        out: &mut Outlets,
    ) -> Result<Option<GridChild>> {
        limits::expect_growth(2048, 256 * self.steady_attributes.len())?;
        let Some(field) = view.region.field(&part.source) else { return Ok(None) };
        if let Some(stored) = self.steady_attributes.get(&field.name) {
            return Ok(with_markup(stored.clone(), part));
        }
        let (name, notes) = (&part.name, &field.notes);
        // XDMF has attributes that belong to no point or cell. They go back as they came.
        let center = ["Grid", "Face", "Edge", "Other"]
            .into_iter()
            .find(|&center| note(notes, CENTER) == Some(center));
        let attribute = match (&field.kind, center) {
            (FieldKind::Constant(series), Some(center)) if is_numeric(field) => {
                let values = series.at_time(time).map_err(|error| blame(field, error))?;
                let width = field.components.len();
                let head = AttributeHead { name, center, rows: values.len() / width, width, notes };
                Some(out.heavy.any_attribute(&head, values)?)
            }
            _ => {
                let array = self.plan.array(view, field, within, time, &mut out.remarks);
                let array = array.map_err(|error| blame(field, error))?;
                array.map(|array| out.heavy.attribute(name, array, notes)).transpose()?
            }
        };
        if is_steady(field) {
            self.steady_attributes.insert(field.name.clone(), attribute.clone());
        }
        Ok(with_markup(attribute, part))
    }

    fn set(
        &mut self,
        view: RegionView,
        part: &LeafPart,
        time: f64,
        out: &mut Outlets,
    ) -> Result<Option<GridChild>> {
        let Some(group) = view.region.groups.iter().find(|group| group.name == part.source) else {
            return Ok(None);
        };
        let key = (group.name.clone(), part.has_cells);
        if !self.sets.contains_key(&key) {
            let indices = if part.has_cells {
                self.plan.cells_in(view, group, &mut out.remarks)?
            } else {
                self.plan.points_in(view, group, &mut out.remarks)?
            };
            let set = indices.map(|indices| out.heavy.set(&part.name, part.has_cells, indices));
            self.sets.insert(key.clone(), set.transpose()?);
        }
        let Some(mut set) = self.sets[&key].clone() else { return Ok(None) };
        for attribute in &part.attributes {
            set.children.extend(self.attribute(view, attribute, Some(group), time, out)?);
        }
        Ok(with_markup(Some(set), part))
    }
}

fn with_markup(child: Option<GridChild>, part: &LeafPart) -> Option<GridChild> {
    let mut child = child?;
    child.kept = part.kept.clone();
    Some(child)
}

/// Names the field in an error that has no place of its own.
fn blame(field: &FieldData, error: Error) -> Error {
    if error.diagnostic().file().is_some() {
        error
    } else {
        error.context(format!("field {:?}", field.name))
    }
}
