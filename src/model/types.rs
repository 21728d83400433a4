//! Boolean, ensemble, continuous and mesh types.
//!
//! These methods create types, give them components, members and shapes, and say which types are
//! compatible.

use super::{Body, Ensemble, Kind, MemberForm, MeshType, ObjectId, ObjectStore};
use crate::error::{Result, bail};

impl ObjectStore {
    pub(crate) fn create_boolean_type(&mut self, name: &str) -> Result<ObjectId> {
        self.add(name, Body::Boolean)
    }

    pub(crate) fn create_continuous_type(&mut self, name: &str) -> Result<ObjectId> {
        self.add(name, Body::Continuous { components: None })
    }

    pub(crate) fn create_ensemble_type(&mut self, name: &str) -> Result<ObjectId> {
        self.add(name, Body::Ensemble(Ensemble::default()))
    }

    pub(crate) fn create_mesh_type(&mut self, name: &str) -> Result<ObjectId> {
        self.add(name, Body::Mesh(MeshType::default()))
    }

    /// Gives a continuous type the components 1 to `count`, and returns their ensemble.
    pub(crate) fn create_components(
        &mut self,
        of: ObjectId,
        name: &str,
        count: i32,
    ) -> Result<ObjectId> {
        self.require_local(&[of])?;
        if self.components(of)?.is_some() {
            bail!(InvalidObject, "{} has components already", self.label(of));
        }
        if count < 1 {
            bail!(Bad("count"), "a type cannot have {count} components");
        }
        let ensemble = Ensemble {
            form: Some(MemberForm::Range),
            min: 1,
            max: count,
            count,
            components_of: Some(of),
            ..Ensemble::default()
        };
        let id = self.add(&component_name(&self[of].name, name), Body::Ensemble(ensemble))?;
        self.edit(of).body = Body::Continuous { components: Some(id) };
        Ok(id)
    }

    /// The component ensemble of a continuous type, or none for a scalar.
    pub(crate) fn components(&self, id: ObjectId) -> Result<Option<ObjectId>> {
        match self.object(id)?.body {
            Body::Continuous { components } => Ok(components),
            _ => Err(self.wrong_kind(id, "a continuous type")),
        }
    }

    pub(crate) fn component_count(&self, id: ObjectId) -> Result<i32> {
        self.components(id)?.map_or(Ok(1), |components| Ok(self.ensemble(components)?.count))
    }

    /// An ensemble type, or the element ensemble of a mesh.
    pub(crate) fn ensemble(&self, id: ObjectId) -> Result<&Ensemble> {
        match &self.object(self.ensemble_id(id)?)?.body {
            Body::Ensemble(ensemble) => Ok(ensemble),
            _ => Err(self.wrong_kind(id, "an ensemble or mesh type")),
        }
    }

    pub(super) fn ensemble_mut(&mut self, id: ObjectId) -> Result<&mut Ensemble> {
        let elements = self.ensemble_id(id)?;
        self.ensemble(id)?;
        match &mut self.object_mut(elements)?.body {
            Body::Ensemble(ensemble) => Ok(ensemble),
            _ => bail!(Internal, "an ensemble changed its kind"),
        }
    }

    fn ensemble_id(&self, id: ObjectId) -> Result<ObjectId> {
        match self.object(id)?.body {
            Body::Mesh(MeshType { elements: Some(elements), .. }) => Ok(elements),
            Body::Mesh(_) => {
                bail!(UnknownObject, "the mesh {} has no element type yet", self.label(id))
            }
            _ => Ok(id),
        }
    }

    pub(crate) fn is_component_ensemble(&self, id: ObjectId) -> Result<bool> {
        match &self.object(id)?.body {
            Body::Ensemble(ensemble) => Ok(ensemble.components_of.is_some()),
            _ => Err(self.wrong_kind(id, "an ensemble type")),
        }
    }

    pub(crate) fn set_members_range(
        &mut self,
        id: ObjectId,
        min: i32,
        max: i32,
        stride: i32,
    ) -> Result<()> {
        self.require_local(&[id])?;
        self.object(id)?;
        if min < 0 || min > max {
            bail!(Bad("minimum"), "members cannot run from {min} to {max}");
        }
        if stride < 1 {
            bail!(Bad("stride"), "members cannot have a stride of {stride}");
        }
        let Some(count) = ((max - min) / stride).checked_add(1) else {
            bail!(Bad("maximum"), "an ensemble must have fewer than 2^31 members");
        };
        let ensemble = self.ensemble_mut(id)?;
        *ensemble =
            Ensemble { form: Some(MemberForm::Range), min, max, stride, count, ..*ensemble };
        Ok(())
    }

    pub(crate) fn set_members_data(
        &mut self,
        id: ObjectId,
        form: Option<MemberForm>,
        count: i32,
        data: ObjectId,
    ) -> Result<()> {
        self.require_local(&[id])?;
        self.require_source(data, None, "source")?;
        self.ensemble(id)?;
        if form.is_none_or(|form| form == MemberForm::Range) {
            bail!(Bad("form"), "members from an array must be a list, ranges or strided ranges");
        }
        let ensemble = self.ensemble_mut(id)?;
        *ensemble = Ensemble { form, count, data: Some(data), ..*ensemble };
        Ok(())
    }

    pub(crate) fn mesh(&self, id: ObjectId) -> Result<&MeshType> {
        match &self.object(id)?.body {
            Body::Mesh(mesh) => Ok(mesh),
            _ => Err(self.wrong_kind(id, "a mesh type")),
        }
    }

    fn change_mesh(&mut self, id: ObjectId, change: impl FnOnce(&mut MeshType)) {
        if let Body::Mesh(mesh) = &mut self.edit(id).body {
            change(mesh);
        }
    }

    fn add_mesh_part(&mut self, mesh: ObjectId, name: &str, body: Body) -> Result<ObjectId> {
        self.require_local(&[mesh])?;
        self.mesh(mesh)?;
        self.add_part(&format!("{}.{name}", self[mesh].name), body, mesh)
    }

    pub(crate) fn create_mesh_elements(&mut self, mesh: ObjectId, name: &str) -> Result<ObjectId> {
        let elements = self.add_mesh_part(mesh, name, Body::Ensemble(Ensemble::default()))?;
        self.change_mesh(mesh, |mesh| mesh.elements = Some(elements));
        Ok(elements)
    }

    pub(crate) fn create_mesh_chart(&mut self, mesh: ObjectId, name: &str) -> Result<ObjectId> {
        let chart = self.add_mesh_part(mesh, name, Body::Continuous { components: None })?;
        self.change_mesh(mesh, |mesh| mesh.chart = Some(chart));
        Ok(chart)
    }

    pub(crate) fn mesh_chart_components(&self, mesh: ObjectId) -> Result<Option<ObjectId>> {
        self.components(self.mesh(mesh)?.chart.unwrap_or(ObjectId::NONE))
    }

    pub(crate) fn set_mesh_shapes(&mut self, mesh: ObjectId, shapes: ObjectId) -> Result<()> {
        self.require_local(&[mesh, shapes])?;
        self.require_yield(shapes, Kind::Boolean, "shapes")?;
        self.mesh(mesh)?;
        self.change_mesh(mesh, |mesh| mesh.shapes = Some(shapes));
        Ok(())
    }

    /// Whether a value of one type can stand for a value of the other.
    pub(super) fn are_compatible(&self, a: ObjectId, b: ObjectId) -> bool {
        match (&self[a].body, &self[b].body) {
            (Body::Boolean, Body::Boolean) => true,
            (Body::Ensemble(_), Body::Ensemble(_)) => a == b,
            (Body::Continuous { components: of_a }, Body::Continuous { components: of_b }) => {
                of_a.is_some() == of_b.is_some()
                    && self.component_count(a) == self.component_count(b)
            }
            _ => false,
        }
    }
}

/// The full name of a component ensemble, in which a leading `~.` stands for the type's name.
pub(crate) fn component_name(type_name: &str, name: &str) -> String {
    name.strip_prefix("~.").map_or_else(|| name.into(), |rest| format!("{type_name}.{rest}"))
}
