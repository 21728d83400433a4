//! Which of a model's evaluators are fields, and on which mesh.
//!
//! An evaluator is a field if its free arguments are only a place in one mesh, and perhaps the time.
//! Annotations add the names, regions and coordinate systems.

use rustc_hash::FxHashSet;

use super::Graph;
use crate::error::{Result, bail, error};
use crate::io::number::parse_real;
use crate::mesh::{CoordinateSystem, Faces, Role};
use crate::model::extension::key;
use crate::model::{Definition, Kind, ObjectId};

/// A field on one mesh, as [`Model::fields`](crate::Model::fields) lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldEntry {
    /// The field's name in its region.
    pub name: String,
    /// The region's path, which is `/` for the root.
    pub region: String,
    /// What [`Model::open_field`](crate::Model::open_field) takes.
    pub evaluator: ObjectId,
    /// The mesh type.
    pub mesh: ObjectId,
    /// The mesh's dimension.
    pub dimension: usize,
    /// The number of values at each point.
    pub components: usize,
    /// Whether the model says that the field gives positions.
    pub is_coordinates: bool,
}

/// The free arguments through which an evaluator depends on a place in a mesh, and on time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshArguments {
    pub mesh: ObjectId,
    pub element: Option<ObjectId>,
    pub chart: Option<ObjectId>,
    pub time: Option<ObjectId>,
}

impl MeshArguments {
    pub fn contains(&self, argument: ObjectId) -> bool {
        [self.element, self.chart, self.time].contains(&Some(argument))
    }
}

impl Graph {
    /// None if the evaluator depends on no mesh.
    pub fn mesh_arguments(&self, id: ObjectId) -> Result<Option<MeshArguments>> {
        let model = &self.model;
        let time = self.free_arguments(id).iter().copied().find(|&argument| self.is_time(argument));
        let mut found: Option<MeshArguments> = None;
        for &argument in self.free_arguments(id) {
            let part = &model[model.value_type(argument)?];
            let Some(mesh) = part.owner else { continue };
            let place =
                found.get_or_insert(MeshArguments { mesh, element: None, chart: None, time });
            let is_same_mesh = place.mesh == mesh;
            let other = if part.kind() == Kind::Ensemble {
                place.element.replace(argument)
            } else {
                place.chart.replace(argument)
            };
            let owners = [place.element, place.chart].map(|argument| model[argument?].owner);
            if !is_same_mesh || other.is_some() || matches!(owners, [Some(a), Some(b)] if a != b) {
                bail!(
                    InvalidObject,
                    "{} is no field, because it depends on more than one place in a mesh",
                    model.label(id)
                );
            }
        }
        Ok(found)
    }

    /// The same, if the evaluator depends on nothing else.
    fn closed_place(&self, id: ObjectId) -> Option<MeshArguments> {
        let place = self.mesh_arguments(id).ok()??;
        self.free_arguments(id).iter().all(|&argument| place.contains(argument)).then_some(place)
    }

    /// A chart without components has one dimension, unless the mesh is one of points.
    pub fn dimension(&self, mesh: ObjectId) -> Result<usize> {
        match self.model.mesh_chart_components(mesh)? {
            Some(components) => Ok(self.members(components)?.len()),
            None => Ok(if self.region_of(mesh).is_some() { 0 } else { 1 }),
        }
    }

    /// The evaluators that annotations give this job, each with its mesh.
    fn annotated_as(&self, is: &str) -> impl Iterator<Item = (ObjectId, ObjectId)> {
        let subjects =
            self.annotations.keys().filter(move |&&id| self.property(id, key::IS) == Some(is));
        subjects.filter_map(|&id| Some((id, self.mesh_arguments(id).ok()??.mesh)))
    }

    /// The path of a mesh's region, if annotations list the fields that are on it.
    pub fn region_of(&self, mesh: ObjectId) -> Option<&str> {
        let (id, _) = self.annotated_as(key::MESH).find(|&(_, own)| own == mesh)?;
        Some(self.property(id, key::REGION).unwrap_or("/"))
    }

    /// The mesh of this dimension in the same region as `mesh`.
    pub fn mesh_beside(&self, mesh: ObjectId, dimension: usize) -> Option<ObjectId> {
        let region = self.region_of(mesh)?;
        let is_wanted = |&(id, other): &(ObjectId, ObjectId)| {
            self.property(id, key::REGION).unwrap_or("/") == region
                && self.dimension(other) == Ok(dimension)
        };
        self.annotated_as(key::MESH).find(is_wanted).map(|(_, other)| other)
    }

    /// The tables that give the faces of a mesh's elements.
    pub fn faces_of(&self, mesh: ObjectId) -> Result<Vec<Faces>> {
        let own = self.annotated_as(key::FACES).filter(|&(_, own)| own == mesh);
        own.map(|(id, _)| self.faces(id)).collect()
    }

    /// The faces that an evaluator lists.
    pub fn faces(&self, id: ObjectId) -> Result<Faces> {
        let table = self.table(id)?;
        let Some((elements, _)) = table.leading() else {
            let error = error!(
                Inconsistent,
                "expected a row of faces for each of some elements of the region"
            );
            return Err(self.blame(id, error));
        };
        Ok(Faces { elements: elements.clone(), faces: table.data.clone() })
    }

    /// The evaluator that holds the annotation of the field to which `id` belongs.
    pub fn declaration(&self, id: ObjectId) -> ObjectId {
        if self.property(id, key::IS) != Some(key::VALUES) {
            return id;
        }
        self.annotations.field_of(id).and_then(|field| field.declaration).unwrap_or(id)
    }

    /// The evaluators that give a field its values on a mesh each, `id` first.
    pub fn on_all_meshes(&self, id: ObjectId) -> Vec<ObjectId> {
        let field = self.annotations.field_of(id).into_iter();
        let others = field.flat_map(|field| field.declaration.iter().chain(&field.on_meshes));
        let others = others.copied().filter(|&other| self.closed_place(other).is_some());
        [id].into_iter().chain(others).collect()
    }

    pub fn field_name(&self, id: ObjectId) -> &str {
        let annotated = self.property(self.declaration(id), key::NAME);
        annotated.or(self.model.local_name(id)).unwrap_or(&self.model[id].name)
    }

    pub fn coordinate_system(&self, id: ObjectId) -> Result<CoordinateSystem> {
        let id = self.declaration(id);
        let Some(name) = self.property(id, key::SYSTEM) else {
            return Ok(CoordinateSystem::Cartesian);
        };
        let focus = self.property(id, key::FOCUS).unwrap_or("1");
        match parse_real(focus.as_bytes())
            .and_then(|focus| CoordinateSystem::from_name(name, focus))
        {
            Some(system) => Ok(system),
            None => bail!(
                Inconsistent,
                "{} has the unknown coordinate system {name:?} with focus {focus:?}",
                self.model.label(id)
            ),
        }
    }

    pub fn is_coordinates(&self, id: ObjectId) -> bool {
        match self.property(self.declaration(id), key::ROLE) {
            Some(role) => role == Role::Coordinate.name(),
            None => self
                .model
                .value_type(id)
                .is_ok_and(|value_type| self.model[value_type].name.starts_with("coordinates.rc.")),
        }
    }

    /// The local evaluators that are results in their own right, and neither parts of
    /// another nor annotations. One that an annotation gives a job is not among them.
    pub fn results(&self) -> Vec<ObjectId> {
        let model = &self.model;
        let is_annotated =
            self.annotations.keys().any(|&id| self.property(id, key::IS) == Some(key::REGION));
        let varies_in_elements =
            |id| self.closed_place(id).is_some_and(|place| place.chart.is_some());
        let mut parts = FxHashSet::default();
        for (id, object) in model.objects() {
            let Some(evaluator) = object.as_evaluator() else { continue };
            if model.is_annotation(id) {
                parts.insert(id);
                parts.extend(evaluator.binds.values());
                continue;
            }
            if model.referent(id).is_some_and(|source| self.is_formula(source)) {
                continue;
            }
            // Referring to a field, or binding it, leaves it a field.
            if !matches!(evaluator.definition, Definition::Reference(_)) {
                parts.extend(evaluator.operands());
            }
            parts.extend(
                evaluator
                    .delegates()
                    .into_iter()
                    .filter(|&id| is_annotated || !varies_in_elements(id)),
            );
        }
        parts.extend(
            model.objects_of(Kind::Mesh).iter().filter_map(|&mesh| model.mesh(mesh).ok()?.shapes),
        );
        let is_result = |&id: &ObjectId| {
            let is_continuous =
                model.value_type(id).map(|value_type| model[value_type].kind() == Kind::Continuous);
            // An ensemble-valued constant only gives a member a name.
            is_continuous
                .is_ok_and(|is| is || (!self.is_part(id) && model[id].kind() != Kind::Constant))
                && !matches!(model[id].kind(), Kind::Argument | Kind::External)
                && model.local_name(id).is_some()
                && !parts.contains(&id)
                && self.property(id, key::IS).is_none()
        };
        model.objects().map(|(id, _)| id).filter(is_result).collect()
    }

    pub fn fields(&self) -> Vec<FieldEntry> {
        let is_field = |&id: &ObjectId| {
            self.property(id, key::IS) == Some(key::FIELD)
                || (self.property(id, key::IS) == Some(key::VALUES)
                    && self.property(id, key::ON) == Some(key::MESH))
        };
        let candidates = self.annotations.keys().copied().filter(is_field).chain(self.results());
        candidates
            .filter(|&id| self.closed_place(id).is_some())
            .filter_map(|id| self.entry_for(id).ok())
            .collect()
    }

    /// Any evaluator as a field, whether or not it is listed as one.
    pub fn entry_for(&self, id: ObjectId) -> Result<FieldEntry> {
        let mesh = self.place_of(id)?.mesh;
        Ok(FieldEntry {
            name: self.field_name(id).into(),
            region: self.property(id, key::REGION).unwrap_or("/").into(),
            evaluator: id,
            mesh,
            dimension: self.dimension(mesh)?,
            components: self.width(id),
            is_coordinates: self.is_coordinates(id),
        })
    }

    /// An evaluator that depends on no mesh is a field on the model's only one, unless it belongs to nodes.
    pub fn place_of(&self, id: ObjectId) -> Result<MeshArguments> {
        let model = &self.model;
        model.object(id)?;
        if model[model.value_type(id)?].kind() == Kind::Mesh {
            bail!(
                InvalidObject,
                "{} yields a place in a mesh, and a field must yield numbers",
                model.label(id)
            );
        }
        let time = self.free_arguments(id).iter().copied().find(|&argument| self.is_time(argument));
        let meshes = model.objects_of(Kind::Mesh);
        let only_mesh = meshes.first().filter(|_| meshes.len() == 1);
        match (self.mesh_arguments(id)?, only_mesh) {
            (Some(place), _) => Ok(place),
            (None, Some(&mesh))
                if self.property(id, key::IS).is_none()
                    || self.free_arguments(id).iter().all(|&argument| self.is_time(argument)) =>
            {
                Ok(MeshArguments { mesh, element: None, chart: None, time })
            }
            (None, _) => bail!(
                InvalidObject,
                "{} is no field, because it depends on no mesh",
                model.label(id)
            ),
        }
    }
}
