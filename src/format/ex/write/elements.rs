//! Writes element headers and elements.
//!
//! A mesh and the layouts of its fields come in. Elements that have the same shape and layouts are
//! written under one header, and each lists the nodes and scale factors of all its layouts once.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::fields::{HeaderField, LoadedValues};
use super::maps::{ColumnPositions, component_text, indices};
use super::output::quoted;
use super::{ExVersion, ExWriter};
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Result, bail};
use crate::format::ex::scales::{self, Identifier, Shared};
use crate::format::ex::words::basis_name;
use crate::limits;
use crate::mesh::{FieldData, Layout, Map, Mesh, NodeSet, Piece, classes, note};

/// A layout, with its arrays in memory.
struct LoadedLayout<'a> {
    layout: &'a Layout,
    nodes: Arc<Vec<i32>>,
    scales: Arc<Vec<f64>>,
    /// One for each scale factor.
    identifiers: Vec<Identifier>,
}

impl<'a> LoadedLayout<'a> {
    fn new(layout: &'a Layout) -> Result<Self> {
        let count = layout.template.scale_factors;
        let noted = note(&layout.notes, scales::IDENTIFIERS_NOTE);
        let identifiers =
            noted.and_then(scales::parse_identifiers).filter(|all| all.len() == count);
        Ok(Self {
            layout,
            nodes: layout.nodes.load()?.ints()?,
            scales: layout.scale_factors.load()?.reals()?,
            identifiers: identifiers.unwrap_or_else(|| vec![Identifier::default(); count]),
        })
    }

    #[inline]
    fn row(&self, id: i32) -> usize {
        self.layout.elements.position(id).unwrap_or(0)
    }

    #[inline]
    fn nodes(&self, id: i32) -> &[i32] {
        let width = self.layout.template.local_nodes;
        &self.nodes[self.row(id) * width..][..width]
    }

    fn scales(&self, id: i32) -> &[f64] {
        &self.scales[self.row(id) * self.layout.template.scale_factors..]
    }
}

/// Whether the scale factors that identifiers call one number are so.
fn identifiers_hold(tables: &[LoadedLayout]) -> Result<bool> {
    let mut known = FxHashMap::default();
    for table in tables {
        for shared in Shared::all(&table.layout.template, &table.identifiers) {
            for id in table.layout.elements.iter() {
                limits::expect_growth(64, 64 * known.len())?;
                let bits = table.scales(id)[shared.column].to_bits();
                if *known.entry(shared.key(table.nodes(id))).or_insert(bits) != bits {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

/// Some columns of a table, as an element lists them.
struct ListedColumns<'t> {
    table: &'t LoadedLayout<'t>,
    columns: Vec<usize>,
}

impl ListedColumns<'_> {
    fn identifiers(&self) -> Vec<Identifier> {
        self.columns.iter().map(|&column| self.table.identifiers[column]).collect()
    }

    fn scale_bits(&self, id: i32) -> impl Iterator<Item = u64> {
        self.columns.iter().map(move |&column| self.table.scales(id)[column].to_bits())
    }
}

/// The nodes and scale factors that the elements of one class list, without repeats.
struct Lists<'t> {
    elements: &'t Members,
    version: ExVersion,
    nodes: Vec<ListedColumns<'t>>,
    /// By the name of their set.
    scales: IndexMap<String, ListedColumns<'t>>,
}

impl<'t> Lists<'t> {
    fn place(&mut self, table: &'t LoadedLayout<'t>) -> Result<ColumnPositions> {
        let Map::Nodal(sums) = &table.layout.template.map else {
            return Ok(ColumnPositions::default());
        };
        let mut placement =
            ColumnPositions { nodes: self.place_nodes(table), ..ColumnPositions::default() };
        // Zinc refuses a set with a factor that the component does not use.
        let mut columns: Vec<usize> =
            sums.iter().flatten().flat_map(|t| t.scales.clone()).collect();
        columns.sort_unstable();
        columns.dedup();
        if !columns.is_empty() {
            let set = self.place_scales(ListedColumns { table, columns: columns.clone() })?;
            let before: usize = self.scales.values().take(set).map(|set| set.columns.len()).sum();
            placement.scales = vec![0; table.layout.template.scale_factors];
            (before + 1..).zip(columns).for_each(|(at, column)| placement.scales[column] = at);
            placement.set = self.scales.get_index(set).map(|(name, _)| name.clone());
        }
        Ok(placement)
    }

    fn place_nodes(&mut self, table: &'t LoadedLayout<'t>) -> Vec<usize> {
        let listed = self.nodes.iter().flat_map(|c| c.columns.iter().map(|&at| (c.table, at)));
        let listed: Vec<(&LoadedLayout, usize)> = listed.collect();
        let mut added = ListedColumns { table, columns: Vec::new() };
        let number = |column: usize| {
            let is_shared = |&(other, at): &(&LoadedLayout, usize)| {
                at == column
                    && Arc::ptr_eq(&other.nodes, &table.nodes)
                    && other.layout.elements == table.layout.elements
            };
            let is_equal = |&(other, at): &(&LoadedLayout, usize)| {
                self.elements.iter().all(|id| other.nodes(id)[at] == table.nodes(id)[column])
            };
            let known =
                listed.iter().position(is_shared).or_else(|| listed.iter().position(is_equal));
            1 + known.unwrap_or_else(|| {
                added.columns.push(column);
                listed.len() + added.columns.len() - 1
            })
        };
        let numbers = (0..table.layout.template.local_nodes).map(number).collect();
        if !added.columns.is_empty() {
            self.nodes.push(added);
        }
        numbers
    }

    /// Gives the position of the set.
    fn place_scales(&mut self, set: ListedColumns<'t>) -> Result<usize> {
        let layout = set.table.layout;
        let noted = note(&layout.notes, scales::NAME_NOTE);
        let is_equal = |other: &ListedColumns| {
            self.elements.iter().all(|id| other.scale_bits(id).eq(set.scale_bits(id)))
        };
        let name = if self.version == ExVersion::V1 {
            let name = basis_name(&layout.template.basis).unwrap_or_default();
            match self.scales.get_full(&name) {
                Some((position, _, other)) if is_equal(other) => return Ok(position),
                Some(_) => bail!(
                    Unsupported,
                    "version 1 cannot hold two sets of scale factors for {name} in one element"
                ),
                None => name,
            }
        } else {
            let is_same = |other: &ListedColumns| {
                other.table.layout.template == layout.template
                    && other.table.layout.notes == layout.notes
                    && is_equal(other)
            };
            if let Some(position) = self.scales.values().position(is_same) {
                return Ok(position);
            }
            let made_up = (self.scales.len() + 1..).map(|n| format!("{}{n}", scales::NAME_STEM));
            let is_bare = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let noted =
                noted.map(|name| if is_bare(name) { name.to_owned() } else { quoted(name) });
            let mut names = noted.into_iter().filter(|name| !name.is_empty()).chain(made_up);
            names.find(|name| !self.scales.contains_key(name)).unwrap_or_default()
        };
        Ok(self.scales.insert_full(name, set).0)
    }

    /// The header up to its fields.
    fn text(&self, local_nodes: usize) -> String {
        let mut text = format!("#Scale factor sets={}\n", self.scales.len());
        for (name, set) in &self.scales {
            text += &format!(" {name}, #Scale factors={}", set.columns.len());
            if self.version != ExVersion::V1 {
                text +=
                    &format!(", identifiers=\"{}\"", scales::identifiers_text(&set.identifiers()));
            }
            text += "\n";
        }
        format!("{text}#Nodes={local_nodes}\n")
    }
}

/// What belonging to a set of elements brings with it.
enum Membership<'a> {
    Shape(Shape),
    Faces(&'a Members, Arc<Vec<i32>>),
    /// A constant or indexed field.
    Field(&'a FieldData),
    /// A piece, the position of its table, and the values that its elements hold themselves.
    Piece(&'a FieldData, &'a Piece, usize, Option<LoadedValues<'a>>),
}

/// A component whose values the elements hold themselves.
struct Own<'t> {
    table: &'t LoadedLayout<'t>,
    values: &'t LoadedValues<'t>,
    /// Its position among the components of its piece, and their number.
    position: usize,
    components: usize,
}

impl<'a> ExWriter<'a, '_> {
    pub(super) fn elements(&mut self, mesh: &'a Mesh) -> Result<()> {
        let mut layouts = IndexMap::new();
        let mut parts: Vec<(&Members, Membership)> = mesh
            .shapes
            .iter()
            .map(|(shape, members)| (members, Membership::Shape(*shape)))
            .collect();
        for faces in &mesh.faces {
            parts.push((
                &faces.elements,
                Membership::Faces(&faces.elements, faces.faces.load()?.ints()?),
            ));
        }
        for field in &self.region.fields {
            for on in field.on_meshes.iter().filter(|on| on.dimension == mesh.dimension) {
                if on.pieces.is_empty() {
                    parts.push((&on.elements, Membership::Field(field)));
                }
                for piece in &on.pieces {
                    let (table, _) =
                        layouts.insert_full(Arc::as_ptr(&piece.layout), &*piece.layout);
                    limits::expect_growth(1024, 128 * parts.len())?;
                    let values = piece.values.as_ref().map(|own| self.load(field, &own.steps[0]));
                    let part = Membership::Piece(field, piece, table, values.transpose()?);
                    parts.push((&piece.layout.elements, part));
                }
            }
        }
        let mut tables: Vec<LoadedLayout> =
            layouts.into_values().map(LoadedLayout::new).collect::<Result<_>>()?;
        if !identifiers_hold(&tables)? {
            self.report.warn("shared scale factors differ, so they are written as unshared ones");
            tables.iter_mut().for_each(|table| table.identifiers.fill(Identifier::default()));
        }
        let set = self.node_set_of(&tables)?;
        self.select_mesh(mesh.dimension, set);
        for class in classes(&mesh.elements, &parts.iter().map(|p| p.0).collect::<Vec<_>>())? {
            let parts: Vec<&Membership> = class.sets.iter().map(|&at| &parts[at].1).collect();
            self.class(&class.members, &parts, &tables)?;
        }
        Ok(())
    }

    fn node_set_of(&mut self, tables: &[LoadedLayout]) -> Result<NodeSet> {
        let nodal = || tables.iter().map(|t| t.layout).filter(|l| l.template.map != Map::Element);
        let set = nodal().next().map_or(NodeSet::Nodes, |layout| layout.set);
        if nodal().any(|layout| layout.set != set) {
            bail!(Unsupported, "EX cannot hold a mesh that uses both nodes and datapoints");
        } else if set == NodeSet::Datapoints {
            self.report.warn("a mesh uses datapoints as its nodes, which Zinc does not follow");
        }
        Ok(set)
    }

    /// Writes the header of elements that have the same parts, and then the elements.
    fn class(
        &mut self,
        elements: &Members,
        parts: &[&Membership<'a>],
        tables: &[LoadedLayout],
    ) -> Result<()> {
        let version = self.version;
        let mut lists = Lists { elements, version, nodes: Vec::new(), scales: IndexMap::new() };
        let (mut shape, mut faces, mut is_nodal) = (Shape::Point, None, false);
        let (mut entries, mut own) = (Vec::<HeaderField>::new(), Vec::new());
        let mut placements = FxHashMap::default();
        for &part in parts {
            match part {
                Membership::Shape(found) => shape = *found,
                Membership::Faces(members, table) => faces = Some((members, table)),
                Membership::Field(field) => {
                    entries.push(HeaderField { field, times: &[], components: vec![] })
                }
                Membership::Piece(field, piece, at, values) => {
                    if entries.last().is_none_or(|entry| !std::ptr::eq(entry.field, *field)) {
                        let components = vec![String::new(); field.components.len()];
                        entries.push(HeaderField { field, times: &[], components });
                    }
                    let (table, entry) = (&tables[*at], entries.len() - 1);
                    if !placements.contains_key(at) {
                        placements.insert(*at, lists.place(table)?);
                    }
                    is_nodal |= values.is_none();
                    for (position, &component) in piece.components.iter().enumerate() {
                        let indices = match version {
                            ExVersion::V1 => indices(field, component, piece.layout.set)?,
                            _ => None,
                        };
                        let template = &piece.layout.template;
                        limits::expect_room(1024 + 256 * template.basis.len())?;
                        entries[entry].components[component] =
                            component_text(template, &placements[at], version, indices.as_ref());
                        if let Some(values) = values {
                            let components = piece.components.len();
                            let held = Own { table, values, position, components };
                            own.push(((entry, component), held));
                        }
                    }
                }
            }
        }
        own.sort_by_key(|(order, _)| *order);
        // Even a map of zeros alone must stand at a local node.
        let listed: usize = lists.nodes.iter().map(|list| list.columns.len()).sum();
        let local_nodes = if is_nodal { listed.max(1) } else { listed };
        let body = lists.text(local_nodes) + &self.declarations(&entries)?;
        self.header(shape, &body);

        for id in elements.iter() {
            self.element_line(shape.dimension(), id)?;
            if let Some((members, table)) = faces {
                let width = table.len() / members.len();
                self.faces(shape, &table[members.position(id).unwrap_or(0) * width..][..width])?;
            }
            if !own.is_empty() {
                self.out.text(" Values:\n");
                own.iter().for_each(|(_, own)| self.own_values(own, id));
            }
            if local_nodes > 0 {
                self.out.text(if listed > 0 { " Nodes:\n" } else { " Nodes:\n -1" });
                for list in &lists.nodes {
                    let nodes = list.table.nodes(id);
                    list.columns.iter().for_each(|&column| self.out.integer(nodes[column]));
                }
                self.out.text("\n");
            }
            if !lists.scales.is_empty() {
                self.out.text(" Scale factors:\n");
                for set in lists.scales.values() {
                    let scales = set.table.scales(id);
                    for line in set.columns.chunks(8) {
                        line.iter().for_each(|&column| self.out.real(scales[column]));
                        self.out.text("\n");
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn element_line(&mut self, dimension: usize, id: i32) -> Result<()> {
        self.out.text("Element:");
        self.element_identifier(dimension, id);
        self.out.text("\n");
        self.out.drain()
    }

    /// Version 1 puts an identifier first, unless it is that of a face or line of something.
    #[inline]
    fn element_identifier(&mut self, dimension: usize, id: i32) {
        if self.version != ExVersion::V1 {
            return self.out.integer(id);
        }
        let is_top = self.region.meshes.last().is_some_and(|mesh| mesh.dimension == dimension);
        let place = if is_top { 0 } else { 3 - dimension };
        (0..3).for_each(|at| self.out.integer(if at == place { id.max(0) } else { 0 }));
    }

    fn faces(&mut self, shape: Shape, faces: &[i32]) -> Result<()> {
        if self.version == ExVersion::V1 && faces.contains(&0) {
            bail!(Unsupported, "version 1 cannot refer to a face whose identifier is 0");
        }
        self.out.text(" Faces:\n");
        // A pyramid lacks the last face of the cube that it is written as.
        for face in 0..shape.faces().len() {
            self.element_identifier(shape.dimension() - 1, faces.get(face).copied().unwrap_or(-1));
            self.out.text(if self.version == ExVersion::V1 { "\n" } else { "" });
        }
        self.out.text(if self.version == ExVersion::V1 { "" } else { "\n" });
        Ok(())
    }

    fn own_values(&mut self, own: &Own, id: i32) {
        let functions = own.table.layout.template.basis.len();
        let first = own.table.row(id) * functions;
        for function in 0..functions {
            own.values.write(Some((first + function) * own.components + own.position), self.out);
            if function % 8 == 7 || function + 1 == functions {
                self.out.text("\n");
            }
        }
    }
}
