//! Reduces a dataset to what the one pattern of FieldML that Zinc opens can hold.
//!
//! That is one mesh, with real fields whose every element parameter is one node parameter, on a
//! basis of the standard library. Scale factors, sums, angle modifications and other bases are
//! worked out exactly, and the results are stored as further versions at the nodes.

mod apart;
mod versions;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use self::versions::{Parameter, Versions};
use crate::array::{Data, Members};
use crate::basis::{Basis, Shape};
use crate::error::{Diagnostic, Result, bail};
use crate::limits;
use crate::mesh::{
    CoordinateSystem, Dataset, FieldData, FieldKind, Label, Layout, Map, Mesh, MeshField, NodeSet,
    Piece, Region, Role, Template, Term, ValueType, numbered_components,
};

/// Warns of each thing that is left out.
pub(crate) fn portable(dataset: &Dataset, warnings: &mut Vec<Diagnostic>) -> Result<Dataset> {
    let mut omit = |what: String| {
        warnings.push(Diagnostic::new(format!("the portable pattern cannot hold {what}")));
    };
    let Some((region, mesh)) = dataset.regions.iter().find_map(|r| Some((r, main_mesh(r)?))) else {
        bail!(Unsupported, "the portable pattern needs a mesh of lines, faces or solids");
    };
    for other in &dataset.regions {
        if std::ptr::eq(other, region) && other.path != "/" {
            omit(format!("the path of region \"{}\", which becomes the root", other.path));
        } else if !std::ptr::eq(other, region) && (other.path != "/" || !is_empty(other)) {
            omit(format!("a second region, so \"{}\" is left out", other.path));
        }
    }
    for other in region.meshes.iter().filter(|other| other.dimension != mesh.dimension) {
        let (dimension, count) = (other.dimension, other.elements.len());
        omit(format!("a second mesh, so {count} element(s) of dimension {dimension} are left out"));
    }
    if !region.datapoints.is_empty() {
        omit(format!("datapoints, so {} are left out", region.datapoints.len()));
    }
    if !region.groups.is_empty() {
        let names: Vec<&str> = region.groups.iter().map(|group| &*group.name).collect();
        omit(format!("groups, so these are left out: {}", names.join(", ")));
    }
    let mut shapes = Vec::new();
    for chart in Shape::ALL {
        let alike = mesh.shapes.iter().filter(|(shape, _)| shape.chart() == chart);
        shapes.push((chart, Members::union(alike.map(|(_, members)| members))?));
    }
    shapes.retain(|(_, all)| !all.is_empty());
    if mesh.shapes.iter().any(|&(shape, _)| shape == Shape::Pyramid) {
        omit("pyramids, so they become collapsed cubes".to_owned());
    }
    let mesh = Mesh { shapes, faces: Vec::new(), ..mesh.clone() };

    let mut reducer = Reducer { region, mesh: &mesh, layouts: FxHashMap::default() };
    let mut fields = Vec::new();
    for field in &region.fields {
        let mut omit = |what: &str| omit(format!("{what} (field \"{}\")", field.name));
        fields.extend(reducer.field(field, &mut omit)?);
    }
    apart::keep_templates_apart(&mut fields)?;
    let (path, mut nodes) = ("/".to_owned(), region.nodes.clone());
    if fields.is_empty() && !std::mem::take(&mut nodes).is_empty() {
        omit("nodes without a field that uses them, so they are left out".to_owned());
    }
    Ok(Dataset {
        regions: vec![Region { path, nodes, meshes: vec![mesh], fields, ..Region::default() }],
    })
}

fn is_empty(region: &Region) -> bool {
    region.nodes.is_empty()
        && region.datapoints.is_empty()
        && region.fields.is_empty()
        && region.groups.is_empty()
}

fn on_mesh(field: &FieldData, dimension: usize) -> Option<&MeshField> {
    field.on_meshes.iter().find(|on| on.dimension == dimension)
}

/// The highest mesh that has a field, or else the highest.
fn main_mesh(region: &Region) -> Option<&Mesh> {
    let meshes = region.meshes.iter().filter(|mesh| mesh.dimension > 0);
    meshes.max_by_key(|mesh| region.fields.iter().any(|f| on_mesh(f, mesh.dimension).is_some()))
}

/// Whether a layout is in the pattern as it stands.
fn is_plain(layout: &Layout) -> bool {
    let Template { basis, angle, local_nodes, scale_factors, map } = &layout.template;
    let Map::Nodal(sums) = map else { return false };
    (layout.set, *angle, *scale_factors) == (NodeSet::Nodes, None, 0)
        && basis.standard_name().is_some()
        && layout.notes.is_empty()
        && sums.iter().all(|sum| sum.len() == 1)
        && (0..*local_nodes).all(|node| sums.iter().any(|sum| sum[0].node == node))
}

/// For each node of `basis`, the local node of `layout` that is nearest to it.
fn nearest_nodes(layout: &Layout, basis: &Basis) -> Option<Vec<usize>> {
    let (Map::Nodal(sums), NodeSet::Nodes) = (&layout.template.map, layout.set) else {
        return None;
    };
    let own = &layout.template.basis;
    let nearest = |at: [f64; 3]| {
        let candidates = own.functions().iter().zip(sums).filter_map(|(function, sum)| {
            let offsets = own.nodes()[function.node].into_iter().zip(at).map(|(a, b)| a - b);
            Some((offsets.map(|offset| offset * offset).sum::<f64>(), sum.first()?.node))
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, node)| node)
    };
    basis.nodes().iter().copied().map(nearest).collect()
}

/// Elements and their nodes, by the basis, labels and components that they share.
type Classes<'a> = IndexMap<(&'a Basis, Vec<Label>, &'a [usize]), Vec<(i32, &'a [i32])>>;

/// Some elements of a piece, and the standard basis that they are raised to.
struct Raised<'a> {
    piece: &'a Piece,
    elements: Members,
    basis: Basis,
    /// `[element of the piece][function][component]`
    values: Vec<f64>,
    /// `[element][node of the basis]`: the nodes that are to hold the values.
    hosts: Vec<i32>,
}

struct Reducer<'a> {
    region: &'a Region,
    mesh: &'a Mesh,
    /// The layouts made so far, by their first element, for fields to share.
    layouts: FxHashMap<i32, Vec<Arc<Layout>>>,
}

impl Reducer<'_> {
    fn field(
        &mut self,
        field: &FieldData,
        omit: &mut dyn FnMut(&str),
    ) -> Result<Option<FieldData>> {
        let on = match (field.value_type, &field.kind, on_mesh(field, self.mesh.dimension)) {
            (ValueType::Real, FieldKind::General, Some(on)) if !on.pieces.is_empty() => on,
            (value_type, kind, on) => {
                let what = match (value_type, kind, on) {
                    (ValueType::Real, FieldKind::General, Some(_)) => "a computed field",
                    (ValueType::Real, FieldKind::General, None) => "a field outside the mesh",
                    (ValueType::Real, ..) => "a constant or indexed field",
                    _ => "integers, strings or locations",
                };
                omit(&format!("{what}, so this is left out"));
                return Ok(None);
            }
        };
        let mut reduced = declaration(field, omit);
        let mut blocks: Vec<_> =
            field.at_nodes.iter().filter(|block| block.set == NodeSet::Nodes).cloned().collect();
        for block in &mut blocks {
            block.values = block.values.steps[0].clone().into();
        }
        let count = field.components.len();
        let (elements, pieces) = if on.pieces.iter().all(|piece| is_plain(&piece.layout))
            && blocks.iter().all(|block| versions::is_regular(&block.slots, count))
        {
            reduced.at_nodes = blocks;
            (on.elements.clone(), on.pieces.clone())
        } else {
            let (raised, lost) = self.raise_pieces(field, on, omit)?;
            let mut versions = Versions::new(&blocks, count)?;
            let mut classes = Classes::new();
            for raised in &raised {
                raised.store(&lost, &mut versions, &mut classes)?;
            }
            reduced.at_nodes = versions.into_blocks()?;
            (on.elements.filter(|id| !lost.contains(id))?, self.pieces(classes)?)
        };
        let dimension = self.mesh.dimension;
        reduced.on_meshes = vec![MeshField { dimension, elements, pieces, evaluator: None }];
        Ok((!reduced.on_meshes[0].pieces.is_empty()).then_some(reduced))
    }

    /// Also gives the elements in which some component cannot be held.
    fn raise_pieces<'f>(
        &self,
        field: &FieldData,
        on: &'f MeshField,
        omit: &mut dyn FnMut(&str),
    ) -> Result<(Vec<Raised<'f>>, Members)> {
        let mut all = Vec::new();
        let mut lost = IndexMap::<String, Vec<i32>>::new();
        let mut standards = FxHashMap::default();
        for piece in &on.pieces {
            let (layout, own) = (&piece.layout, &piece.layout.template.basis);
            for (shape, of_shape) in &self.mesh.shapes {
                let elements = layout.elements.filter(|id| of_shape.contains(id))?;
                if elements.is_empty() {
                    continue;
                }
                let standard = standards.entry((own.name(), shape)).or_insert_with(|| {
                    let basis = own.to_standard(*shape)?;
                    own.conversion(&basis).map(|matrix| (basis, matrix))
                });
                let Some((basis, matrix)) = standard else {
                    let reason = format!("the basis {} on a {shape}", own.name());
                    limits::extend(lost.entry(reason).or_default(), elements.iter())?;
                    continue;
                };
                let mut parameters = field.element_parameters(piece)?;
                if basis != own {
                    parameters.convert(matrix, own.len(), piece.components.len())?;
                }
                let hosts = self.hosts(layout, &elements, basis)?;
                let undefined =
                    parameters.undefined.iter().filter_map(|&row| layout.elements.get(row));
                let homeless = elements.iter().zip(hosts.chunks(basis.nodes().len()));
                let homeless = homeless.filter(|(_, hosts)| hosts.contains(&-1)).map(|(id, _)| id);
                for id in undefined.chain(homeless) {
                    let reason = "elements that lack nodes or their parameters".to_owned();
                    limits::push(lost.entry(reason).or_default(), id)?;
                }
                let (basis, values) = (basis.clone(), parameters.values);
                all.push(Raised { piece, elements, basis, values, hosts });
            }
        }
        let mut sets = Vec::new();
        for (reason, ids) in lost {
            let set = Members::from_unsorted(ids)?;
            omit(&format!("{reason}, so the values in {} element(s) are left out", set.len()));
            sets.push(set);
        }
        Ok((all, Members::union(&sets)?))
    }

    /// `[element][node of the basis]`: the nodes of `layout`, or where it has none those of any other field,
    /// or -1.
    fn hosts(&self, layout: &Layout, elements: &Members, basis: &Basis) -> Result<Vec<i32>> {
        let mut hosts = limits::filled(-1, elements.len() * basis.nodes().len())?;
        let others = self.region.fields.iter().filter_map(|f| on_mesh(f, self.mesh.dimension));
        let others = others.flat_map(|on| &on.pieces).map(|piece| &*piece.layout);
        for layout in std::iter::once(layout).chain(others) {
            let Some(columns) = nearest_nodes(layout, basis) else { continue };
            let nodes = layout.nodes.load()?.ints()?;
            for (id, hosts) in elements.iter().zip(hosts.chunks_mut(basis.nodes().len())) {
                let Some(row) = layout.elements.position(id) else { continue };
                for (host, column) in hosts.iter_mut().zip(&columns).filter(|(host, _)| **host < 0)
                {
                    *host = nodes[row * layout.template.local_nodes + column];
                }
            }
            if !hosts.contains(&-1) {
                break;
            }
        }
        Ok(hosts)
    }

    /// A piece for each class, with those of one layout joined.
    fn pieces(&mut self, classes: Classes) -> Result<Vec<Piece>> {
        let mut pieces: Vec<Piece> = Vec::new();
        for ((basis, labels, components), mut rows) in classes {
            rows.sort_unstable_by_key(|&(id, _)| id);
            let terms = basis.functions().iter().zip(labels);
            let sums = terms.map(|(at, label)| vec![Term { node: at.node, label, scales: vec![] }]);
            let (local_nodes, map) = (basis.nodes().len(), Map::Nodal(sums.collect()));
            let template =
                Template { basis: basis.clone(), angle: None, local_nodes, scale_factors: 0, map };
            let elements = Members::from_sorted(rows.iter().map(|&(id, _)| id))?;
            let nodes =
                Data::from(limits::collect(rows.iter().flat_map(|&(_, nodes)| nodes).copied())?);
            let known = self.layouts.entry(rows[0].0).or_default();
            let is_equal = |other: &&Arc<Layout>| {
                other.template == template
                    && other.elements == elements
                    && other.nodes.load() == nodes.load()
            };
            let layout = known.iter().find(is_equal).cloned().unwrap_or_else(|| {
                let (set, scale_factors, notes) = (NodeSet::Nodes, Data::default(), Vec::new());
                let layout = Layout { template, elements, set, nodes, scale_factors, notes };
                known.push(Arc::new(layout));
                known[known.len() - 1].clone()
            });
            match pieces.iter_mut().find(|other| Arc::ptr_eq(&other.layout, &layout)) {
                Some(other) => {
                    other.components.extend(components);
                    other.components.sort_unstable();
                }
                None => {
                    pieces.push(Piece { components: components.to_vec(), layout, values: None })
                }
            }
        }
        Ok(pieces)
    }
}

impl Raised<'_> {
    /// Stores the parameters at their nodes, and adds each element that is not `lost` to its class.
    fn store<'a>(
        &'a self,
        lost: &Members,
        versions: &mut Versions,
        classes: &mut Classes<'a>,
    ) -> Result<()> {
        let Self { piece, elements, basis, values, hosts } = self;
        let components = &piece.components[..];
        for (id, hosts) in elements.iter().zip(hosts.chunks(basis.nodes().len())) {
            let Some(row) = piece.layout.elements.position(id).filter(|_| !lost.contains(id))
            else {
                continue;
            };
            let values = values[row * basis.len() * components.len()..].chunks(components.len());
            let parameters = basis.functions().iter().zip(values).map(|(&function, values)| {
                Parameter { node: hosts[function.node], function, values }
            });
            let labels = versions.hold(components, &parameters.collect::<Vec<_>>());
            limits::expect_growth(256 * basis.len() * components.len(), 128 * classes.len())?;
            limits::push(classes.entry((basis, labels, components)).or_default(), (id, hosts))?;
        }
        Ok(())
    }
}

/// What the pattern can say of a field apart from its values.
fn declaration(field: &FieldData, omit: &mut dyn FnMut(&str)) -> FieldData {
    let count = field.components.len();
    let is_position = field.system == CoordinateSystem::Cartesian && count <= 3;
    let role =
        if field.role == Role::Coordinate && is_position { field.role } else { Role::General };
    if field.system != CoordinateSystem::Cartesian {
        let (name, focus) = (field.system.name(), field.system.focus());
        let focus = focus.map(|focus| format!(" with focus {focus}")).unwrap_or_default();
        omit(&format!("the {name} system{focus}, so the components become plain numbers"));
    } else if role != field.role {
        omit("this type of field, so it becomes a plain one");
    }
    let components = numbered_components(count);
    let are_axes = role == Role::Coordinate && field.components == ["x", "y", "z"][..count];
    if field.components != components && !are_axes {
        omit(&format!("the component names {}", field.components.join(", ")));
    }
    if let Some(unit) = &field.unit {
        omit(&format!("the unit \"{unit}\""));
    }
    if field.time_steps().any(|values| !values.times.is_empty()) {
        omit("times, so only the earliest values are written");
    }
    FieldData { name: field.name.clone(), role, components, ..FieldData::default() }
}
