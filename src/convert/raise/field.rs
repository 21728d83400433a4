//! Raises a field into its value type, an evaluator on each mesh, and the annotation that declares
//! it.
//!
//! Each component picks an element's layout with a piecewise evaluator, and the field binds its
//! node parameters to those. A constant or indexed field reads a table instead.

use super::arrays::{FieldStorage, Indexing};
use super::layout::{is_constant, terms_of};
use super::raiser::{MESH_KEYS, Raiser, pairs, printable};
use crate::array::Members;
use crate::error::{Result, bail, error};
use crate::io::number::format_real;
use crate::limits;
use crate::mesh::{
    COMPONENT_BYTES, CoordinateSystem, FieldData, FieldKind, Map, MeshField, NodeBlock, NodeSet,
    Piece, Role, Rounding, TimeSteps, ValueType, numbered_components,
};
use crate::model::ObjectId;
use crate::model::extension::{self, key};

/// A field's evaluators, each with its dimension if it is on a mesh. The first has the field's name.
pub(crate) type Evaluators = Vec<(Option<usize>, ObjectId)>;

fn has_standard_coordinates(field: &FieldData) -> bool {
    (field.role, field.system, field.value_type)
        == (Role::Coordinate, CoordinateSystem::Cartesian, ValueType::Real)
        && field.components.len() <= 3
}

/// Whether the field's graph says all there is to say about it.
pub(super) fn is_plain(field: &FieldData) -> bool {
    let is_plain_piece = |piece: &Piece| {
        let template = &piece.layout.template;
        let is_steady = piece.values.as_ref().is_none_or(|values| values.times.is_empty());
        piece.layout.notes.is_empty()
            && is_steady
            && (matches!(template.map, Map::Nodal(_)) || is_constant(template))
    };
    let is_defined = match &field.on_meshes[..] {
        [] => !field.at_nodes.is_empty(),
        [on_mesh] => {
            on_mesh.pieces.iter().all(is_plain_piece)
                && (field.at_nodes.is_empty()
                    || on_mesh.pieces.iter().all(|piece| piece.values.is_none()))
        }
        _ => false,
    };
    is_defined
        && matches!(field.kind, FieldKind::General)
        && (field.system, field.value_type) == (CoordinateSystem::Cartesian, ValueType::Real)
        && (field.role == Role::General || has_standard_coordinates(field))
        && field.components == numbered_components(field.components.len())
        && field.unit.is_none()
        && field.notes.is_empty()
        && field.at_nodes.iter().all(|block| block.values.times.is_empty())
}

impl Raiser<'_> {
    fn storage(&mut self, name: &str, field: &FieldData) -> Result<FieldStorage> {
        let (numbers_per_slot, count) =
            (field.value_type.width(), field.components.len() * field.value_type.width());
        let (number_type, rounding) = match field.value_type {
            ValueType::Real => (self.standard("real.1d")?, Rounding::Linear),
            ValueType::Location { .. } => (self.standard("real.1d")?, Rounding::Held),
            ValueType::Integer => (self.extension(extension::INTEGER)?, Rounding::Truncated),
            ValueType::Text => (self.extension(extension::INTEGER)?, Rounding::Held),
        };
        let (value_type, component) = match (has_standard_coordinates(field), count) {
            (true, 1) => (self.standard("coordinates.rc.1d")?, None),
            (false, 1) => (number_type, None),
            (true, _) => {
                let name = format!("coordinates.rc.{count}d");
                let value_type = self.standard(&name)?;
                self.standard(&format!("{name}.component"))?;
                (value_type, Some(self.standard(&format!("{name}.component.argument"))?))
            }
            (false, _) => self
                .vector_type(&format!("{name}.domain"), count)
                .map(|(value_type, component)| (value_type, Some(component)))?,
        };
        Ok(FieldStorage { value_type, number_type, component, count, numbers_per_slot, rounding })
    }

    /// `others` are the fields raised before, among which an indexed field finds its index.
    pub fn field(
        &mut self,
        field: &FieldData,
        others: &[(usize, &FieldData, Evaluators)],
    ) -> Result<Evaluators> {
        limits::expect_room(field.components.len().saturating_mul(COMPONENT_BYTES))?;
        let own = format!("{}{}", self.state.region.prefix, field.name);
        self.model.scope_mut().reserved.remove_mut(&own);
        let name = self.model.free_name(&printable(&own));
        self.model.scope_mut().reserved.insert_mut(name.clone());
        let storage = self.storage(&name, field)?;
        let (binds, table) = match &field.kind {
            FieldKind::General => (self.at_nodes(field, &storage)?, None),
            FieldKind::Constant(values) => {
                (Vec::new(), Some(self.table(&name, field, &storage, values, true)?))
            }
            FieldKind::Indexed { table, .. } => (
                Vec::new(),
                Some(self.table(&name, field, &storage, &table.clone().into(), false)?),
            ),
        };
        let mut evaluators = Vec::new();
        for on_mesh in field.on_meshes.iter().rev() {
            let dimension = on_mesh.dimension;
            let templates = match table {
                None => self.templates(&name, on_mesh, &storage)?,
                Some((table, row)) => {
                    let entry =
                        self.table_entry(&name, field, (table, row), Some(dimension), others)?;
                    let elements = self.mesh_objects(dimension)?.elements.clone();
                    let parts: Vec<_> =
                        entry.iter().map(|&entry| (&on_mesh.elements, entry)).collect();
                    vec![self.choice(
                        &format!("{name}.template"),
                        storage.number_type,
                        &elements,
                        &parts,
                    )?]
                }
            };
            let is_used = |set: NodeSet| {
                on_mesh.pieces.iter().any(|piece| piece.values.is_none() && piece.layout.set == set)
            };
            let binds: Vec<_> =
                binds.iter().filter(|(set, _)| is_used(*set)).map(|&(_, bind)| bind).collect();
            let name = if evaluators.is_empty() {
                name.clone()
            } else {
                self.model.free_name(&format!("{name}.{}", MESH_KEYS[dimension]))
            };
            evaluators.push((Some(dimension), self.vector(&name, &storage, &templates, &binds)?));
        }
        if evaluators.is_empty() {
            let values = match table {
                Some(table) => self.table_entry(&name, field, table, None, others)?,
                None => binds.first().map(|&(_, (_, values))| values),
            };
            let values = values.map_or_else(
                || {
                    self.model.create_piecewise(
                        &self.model.free_name(&format!("{name}.nowhere")),
                        storage.number_type,
                    )
                },
                Ok,
            )?;
            evaluators.push((None, self.vector(&name, &storage, &[values], &[])?));
        }
        Ok(evaluators)
    }

    /// The field's own evaluator: an aggregate of its components, or a reference to its only one.
    fn vector(
        &mut self,
        name: &str,
        storage: &FieldStorage,
        components: &[ObjectId],
        binds: &[(ObjectId, ObjectId)],
    ) -> Result<ObjectId> {
        let id = match storage.component {
            Some(index) => self.aggregate(name, storage.value_type, index, components)?,
            None => self.model.create_reference(name, components[0], Some(storage.value_type))?,
        };
        self.bind(id, binds)
    }

    /// For each node set where the field has or needs parameters, the bind that supplies them.
    fn at_nodes(
        &mut self,
        field: &FieldData,
        storage: &FieldStorage,
    ) -> Result<Vec<(NodeSet, (ObjectId, ObjectId))>> {
        let mut binds = Vec::new();
        for set in [NodeSet::Nodes, NodeSet::Datapoints] {
            let wanted: Vec<_> = terms_of(field)
                .filter(|(used, _)| *used == set)
                .map(|(_, term)| term.label)
                .collect();
            let mut by_times: Vec<Vec<&NodeBlock>> = Vec::new();
            for block in field.at_nodes.iter().filter(|block| {
                block.set == set && !block.slots.is_empty() && !block.nodes.is_empty()
            }) {
                match by_times
                    .iter_mut()
                    .find(|blocks| blocks[0].values.times == block.values.times)
                {
                    Some(blocks) => blocks.push(block),
                    None => by_times.push(vec![block]),
                }
            }
            if by_times.is_empty() && wanted.is_empty() {
                continue;
            }
            let objects = self.node_objects(set)?;
            let name = format!(
                "{}.{}",
                self.model.local_name(objects.nodes.ensemble).unwrap_or_default(),
                printable(&field.name)
            );
            let mut parts = Vec::new();
            for blocks in &by_times {
                let values = self.node_parameters(&name, storage, blocks, &wanted)?;
                if self.state.is_annotated {
                    self.annotate(
                        values,
                        key::VALUES,
                        [(key::FIELD, &field.name), (key::ON, set.key())],
                        &Vec::new(),
                    )?;
                }
                parts.push((blocks, values));
            }
            let values = if let [(_, values)] = parts[..] {
                values
            } else {
                let nodes: Vec<_> = parts
                    .iter()
                    .map(|(blocks, _)| Members::union(blocks.iter().map(|block| &block.nodes)))
                    .collect::<Result<_>>()?;
                let parts: Vec<_> =
                    nodes.iter().zip(parts).map(|(nodes, (_, values))| (nodes, values)).collect();
                self.choice(&name, storage.number_type, &objects.nodes, &parts)?
            };
            binds.push((set, (objects.parameters, values)));
        }
        Ok(binds)
    }

    /// For each component, the piecewise evaluator that picks each element's layout.
    fn templates(
        &mut self,
        name: &str,
        on_mesh: &MeshField,
        storage: &FieldStorage,
    ) -> Result<Vec<ObjectId>> {
        if on_mesh.pieces.is_empty() && !on_mesh.elements.is_empty() {
            bail!(Unsupported, "it is computed, so it has no parameters to store");
        }
        let mut parts = vec![Vec::new(); storage.count];
        for (number, piece) in (1..).zip(&on_mesh.pieces) {
            let Piece { components, layout, values } = piece;
            if components.iter().any(|&component| component >= storage.count)
                || layout.template.basis.dimension() != on_mesh.dimension
            {
                bail!(Inconsistent, "a piece does not fit its components or its mesh");
            }
            let name = format!("{name}.elements{number}");
            let shared = match (&layout.template.map, values) {
                (Map::Nodal(functions), _) => Some(self.nodal_layout(layout, functions)?),
                (Map::Element, Some(values)) if components.len() == storage.count => {
                    Some(self.element_layout(&name, layout, storage, storage.component, values)?)
                }
                (Map::Element, _) => None,
            };
            for (position, &component) in components.iter().enumerate() {
                let evaluator = match shared {
                    Some(evaluator) => evaluator,
                    None => {
                        let values = values
                            .as_ref()
                            .ok_or_else(|| error!(Inconsistent, "a piece lacks its values"))?;
                        self.element_layout(
                            &format!("{name}.{}", component + 1),
                            layout,
                            storage,
                            None,
                            &column(values, position, components.len()),
                        )?
                    }
                };
                parts[component].push((&layout.elements, evaluator));
            }
        }
        let real = self.standard("real.1d")?;
        let mut template = |parts: &Vec<(&Members, ObjectId)>| {
            let delegates: Vec<_> = parts.iter().map(|&(_, delegate)| delegate).collect();
            let mesh = self.mesh_objects(on_mesh.dimension)?;
            if let Some(&template) = mesh.templates.get(&delegates) {
                return Ok(template);
            }
            let (id, number, elements) =
                (mesh.mesh, mesh.templates.len() + 1, mesh.elements.clone());
            let template = self.choice(
                &self.name_after(id, &format!("fieldtemplate{number}")),
                real,
                &elements,
                parts,
            )?;
            self.mesh_objects(on_mesh.dimension)?.templates.insert(delegates, template);
            Ok(template)
        };
        parts.iter().map(&mut template).collect()
    }

    /// The table of a constant or indexed field, and the argument that picks from it.
    fn table(
        &mut self,
        name: &str,
        field: &FieldData,
        storage: &FieldStorage,
        values: &TimeSteps,
        is_by_row: bool,
    ) -> Result<(ObjectId, ObjectId)> {
        let rows = values.steps.first().map_or(0, |step| step.len() / storage.count);
        if rows == 0 {
            bail!(Inconsistent, "it has no values");
        }
        let row = self.counter(&format!("{name}.entries"), rows)?.argument;
        let mut indexing =
            Indexing { sparse: None, dense: storage.component.into_iter().collect() };
        indexing.dense.insert(if is_by_row { 0 } else { indexing.dense.len() }, row);
        let table = self.time_steps(
            &format!("{name}.table"),
            storage.number_type,
            &indexing,
            values,
            storage.rounding,
        )?;
        self.annotate(
            table,
            key::VALUES,
            [(key::FIELD, &field.name), (key::ON, key::TABLE)],
            &Vec::new(),
        )?;
        for set in [NodeSet::Nodes, NodeSet::Datapoints] {
            let nodes = Members::union(
                field.at_nodes.iter().filter(|block| block.set == set).map(|block| &block.nodes),
            )?;
            self.members_of(
                &format!("{name}.defined"),
                (key::FIELD, &field.name),
                set.key(),
                &nodes,
            )?;
        }
        for on_mesh in &field.on_meshes {
            self.members_of(
                &format!("{name}.defined"),
                (key::FIELD, &field.name),
                MESH_KEYS[on_mesh.dimension.min(3)],
                &on_mesh.elements,
            )?;
        }
        Ok((table, row))
    }

    /// The entry of the table that holds on a mesh, or off any. None if the index has no value there.
    fn table_entry(
        &mut self,
        name: &str,
        field: &FieldData,
        (table, row): (ObjectId, ObjectId),
        dimension: Option<usize>,
        others: &[(usize, &FieldData, Evaluators)],
    ) -> Result<Option<ObjectId>> {
        let entries = self.model.value_type(row)?;
        let entry = if let FieldKind::Indexed { index, .. } = &field.kind {
            let evaluators = others
                .iter()
                .filter(|(_, other, _)| other.name == *index && other.components.len() == 1)
                .flat_map(|(.., evaluators)| evaluators);
            let Some(&(_, index)) = evaluators.into_iter().find(|(on, _)| *on == dimension) else {
                return Ok(None);
            };
            let real = self.standard("real.1d")?;
            let number = self.model.create_argument(&self.name_after(entries, "number"), real)?;
            let member = self.model.declare_external(
                &self.name_after(entries, "member"),
                entries,
                &[number],
            )?;
            self.model.annotate(member, &pairs([(key::IS, key::MEMBER)]))?;
            self.reference(&format!("{name}.index"), member, &[(number, index)])?
        } else {
            self.constant(entries, 1, "1")?
        };
        self.reference(&format!("{name}.entry"), table, &[(row, entry)]).map(Some)
    }

    /// Annotates a field, unless its graph and its evaluator's name say everything.
    pub fn declare(&mut self, field: &FieldData, evaluators: &Evaluators) -> Result<()> {
        let main = evaluators[0].1;
        if !self.state.is_annotated {
            let is_renamed = self.model[main].name != field.name;
            return if is_renamed {
                self.model.annotate(main, &pairs([(key::NAME, &field.name)]))
            } else {
                Ok(())
            };
        }
        let value_type = field.value_type.name();
        let declaration = [
            (key::NAME, &*field.name),
            (key::ROLE, field.role.name()),
            (key::SYSTEM, field.system.name()),
            (key::TYPE, &value_type),
        ];
        let mut properties = pairs(declaration);
        let mut add = |key: &str, value: &str| properties.push((key.into(), value.into()));
        field.system.focus().iter().for_each(|&focus| add(key::FOCUS, &format_real(focus)));
        field.components.iter().for_each(|name| add(key::COMPONENT, name));
        field.unit.iter().for_each(|unit| add(key::UNIT, unit));
        if let FieldKind::Indexed { index, .. } = &field.kind {
            add(key::INDEX, index);
        }
        limits::expect_room(
            field.texts.iter().chain(&field.components).map(|text| 256 + 8 * text.len()).sum(),
        )?;
        field.texts.iter().for_each(|text| add(key::TEXT, text));
        self.annotate_with(main, key::FIELD, properties, &field.notes)?;
        evaluators[1..].iter().try_for_each(|&(_, id)| {
            self.annotate(
                id,
                key::VALUES,
                [(key::FIELD, &field.name), (key::ON, key::MESH)],
                &Vec::new(),
            )
        })
    }
}

/// One of every `width` values.
fn column(values: &TimeSteps, position: usize, width: usize) -> TimeSteps {
    let pick = |step: &crate::array::Data| {
        step.map(step.len() / width, move |values| {
            values.pick((position..values.len()).step_by(width))
        })
    };
    TimeSteps { times: values.times.clone(), steps: values.steps.iter().map(pick).collect() }
}
