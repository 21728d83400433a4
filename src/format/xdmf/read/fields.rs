//! Turns a mesh and its attributes into a region.
//!
//! Cells, points, sets and each attribute's arrays over time come in. The cells are divided into a
//! mesh for each dimension, attributes become fields on those, and sets become groups.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::connectivity::TopologyBlock;
use super::leaf::{self, GridAttribute, Set, Support};
use crate::array::{Data, Members, NumberKind};
use crate::basis::{Basis, Shape};
use crate::error::{Result, error};
use crate::format::xdmf::arrays::{as_kind, pick_rows};
use crate::format::xdmf::outline::COORDINATES;
use crate::limits;
use crate::mesh::{
    FieldData, FieldKind, Group, Label, Layout, Map, Mesh, MeshField, NodeBlock, NodeSet, Piece,
    Region, Role, Template, Term, TimeSteps, ValueType,
};

/// Arrays in the order of their times, or one array without a time.
pub(super) type TimedArrays = Vec<(Option<f64>, Data)>;

fn time_steps(mut steps: TimedArrays) -> TimeSteps {
    let kind = steps.iter().map(|(_, data)| data.kind()).fold(NumberKind::Int, NumberKind::wider);
    let is_steady = steps.len() > 1 && steps.iter().all(|(_, data)| data.is_same(&steps[0].1));
    if is_steady || steps[0].0.is_none() && steps.len() == 1 {
        return steps.swap_remove(0).1.into();
    }
    // A grid without a time can only have repeated an array that a step has too.
    let timed = steps.into_iter().filter_map(|(time, data)| Some((time?, as_kind(&data, kind))));
    let (times, steps) = timed.unzip();
    TimeSteps { times, steps }
}

fn layout(basis: Basis, map: Map, elements: Members, nodes: Data, width: usize) -> Arc<Layout> {
    let template = Template { basis, angle: None, local_nodes: width, scale_factors: 0, map };
    let (scale_factors, notes) = (Data::default(), Vec::new());
    Arc::new(Layout { template, elements, set: NodeSet::Nodes, nodes, scale_factors, notes })
}

fn nodal_layout(block: &TopologyBlock) -> Arc<Layout> {
    let term = |&node: &usize| vec![Term { node, label: Label::VALUE, scales: Vec::new() }];
    let map = Map::Nodal(block.columns.iter().map(term).collect());
    layout(block.basis.clone(), map, block.elements.clone(), block.nodes.clone(), block.width)
}

fn element_layout(basis: Basis, elements: Members) -> Arc<Layout> {
    layout(basis, Map::Element, elements, Data::default(), 0)
}

/// The cells of one dimension.
struct MeshOfDimension {
    mesh: Mesh,
    nodal: Vec<Arc<Layout>>,
    constant: Arc<Layout>,
}

fn levels(blocks: &[TopologyBlock]) -> Result<Vec<MeshOfDimension>> {
    let mut levels = Vec::new();
    for (dimension, chart) in
        [Shape::Point, Shape::Line, Shape::Square, Shape::Cube].into_iter().enumerate()
    {
        let blocks: Vec<_> =
            blocks.iter().filter(|block| block.basis.dimension() == dimension).collect();
        if blocks.is_empty() {
            continue;
        }
        let mut by_shape = BTreeMap::<Shape, Vec<&Members>>::new();
        for block in &blocks {
            limits::expect_room(1024 + 128 * block.columns.len())?;
            by_shape.entry(block.basis.shape()).or_default().push(&block.elements);
        }
        let shapes = by_shape.into_iter().map(|(shape, all)| Ok((shape, Members::union(all)?)));
        let shapes = shapes.collect::<Result<_>>()?;
        let elements = Members::union(blocks.iter().map(|block| &block.elements))?;
        levels.push(MeshOfDimension {
            nodal: blocks.iter().map(|block| nodal_layout(block)).collect(),
            constant: element_layout(Basis::constant(chart), elements.clone()),
            mesh: Mesh { dimension, elements, shapes, faces: Vec::new() },
        });
    }
    Ok(levels)
}

impl MeshOfDimension {
    fn field(
        &self,
        support: &Support,
        width: usize,
        values: &TimeSteps,
        points: usize,
    ) -> Result<Option<MeshField>> {
        let piece = |layout: &Arc<Layout>, values| Piece {
            components: (0..width).collect(),
            layout: layout.clone(),
            values,
        };
        let mut elements = self.mesh.elements.clone();
        let pieces = match support {
            Support::Nodes(nodes) if nodes.len() == points => {
                self.nodal.iter().map(|l| piece(l, None)).collect()
            }
            Support::Nodes(_) | Support::Nothing => return Ok(None),
            Support::Grid => Vec::new(),
            Support::Cells(cells) if *cells == elements => {
                vec![piece(&self.constant, Some(values.clone()))]
            }
            Support::Cells(cells) => {
                elements = elements.filter(|id| cells.contains(id))?;
                let layout = match elements.len() {
                    0 => return Ok(None),
                    len if len == self.mesh.elements.len() => self.constant.clone(),
                    _ => element_layout(self.constant.template.basis.clone(), elements.clone()),
                };
                let pick = |step: &Data| {
                    let (elements, cells) = (elements.clone(), cells.clone());
                    step.map(elements.len() * width, move |all| {
                        pick_rows(&all, width, elements.iter().filter_map(|id| cells.position(id)))
                    })
                };
                let steps = values.steps.iter().map(pick).collect();
                vec![piece(&layout, Some(TimeSteps { times: values.times.clone(), steps }))]
            }
            Support::Basis(degree) => {
                let basis = self
                    .mesh
                    .shapes
                    .first()
                    .and_then(|(shape, _)| Basis::lagrange(*shape, *degree));
                let basis = basis.ok_or_else(|| {
                    error!(Internal, "the cells have no basis of degree {degree}")
                })?;
                vec![piece(&element_layout(basis, elements.clone()), Some(values.clone()))]
            }
        };
        Ok(Some(MeshField { dimension: self.mesh.dimension, elements, pieces, evaluator: None }))
    }
}

fn field(
    attribute: GridAttribute,
    steps: TimedArrays,
    levels: &[MeshOfDimension],
    points: usize,
) -> Result<FieldData> {
    limits::expect_room(2048 + 256 * steps.len() + attribute.width.saturating_mul(128))?;
    let (GridAttribute { name, support, width, notes, .. }, values) =
        (attribute, time_steps(steps));
    let is_real = values.steps[0].kind() == NumberKind::Real;
    let mut field = FieldData {
        name,
        value_type: if is_real { ValueType::Real } else { ValueType::Integer },
        components: (1..=width).map(|number| number.to_string()).collect(),
        notes,
        ..FieldData::default()
    };
    for level in levels {
        field.on_meshes.extend(level.field(&support, width, &values, points)?);
    }
    match support {
        Support::Nodes(nodes) => {
            let slots = (0..width).map(|component| (Label::VALUE, component)).collect();
            field.at_nodes.push(NodeBlock { set: NodeSet::Nodes, nodes, slots, values });
        }
        Support::Grid | Support::Nothing => field.kind = FieldKind::Constant(values),
        Support::Cells(_) | Support::Basis(_) => {}
    }
    Ok(field)
}

pub(super) fn region(
    path: String,
    mesh: &leaf::LeafMesh,
    coordinates: TimedArrays,
    attributes: impl Iterator<Item = (GridAttribute, TimedArrays)>,
    sets: IndexMap<String, Set>,
) -> Result<Region> {
    let (levels, points, width) =
        (levels(&mesh.cells.blocks)?, mesh.points.count, mesh.points.width);
    let mut region = Region { path, nodes: Members::counted(points), ..Region::default() };
    if points > 0 {
        let (name, support) = (COORDINATES.into(), Support::Nodes(region.nodes.clone()));
        let geometry =
            GridAttribute { name, support, width, values: Data::default(), notes: Vec::new() };
        region.fields.push(FieldData {
            role: Role::Coordinate,
            components: ["x", "y", "z"][..width].iter().map(|&name| name.into()).collect(),
            ..field(geometry, coordinates, &levels, points)?
        });
    }
    for (attribute, steps) in attributes {
        limits::push(&mut region.fields, field(attribute, steps, &levels, points)?)?;
    }
    region.meshes = levels.into_iter().map(|level| level.mesh).collect();
    for (name, Set { nodes, cells }) in sets {
        let mut group = Group { name, nodes, ..Group::default() };
        for mesh in &region.meshes {
            group.elements[mesh.dimension] = cells.filter(|id| mesh.elements.contains(id))?;
        }
        limits::push(&mut region.groups, group)?;
    }
    Ok(region)
}
