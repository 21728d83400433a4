//! Raises a plain mesh into a mesh type and its argument, with its shapes and its tables of faces.
//!
//! The objects are remembered by dimension, since the region's fields are defined over them.

use super::raiser::Raiser;
use super::state::{Index, MeshObjects};
use crate::basis::Shape;
use crate::error::{Result, error};
use crate::mesh::Mesh;
use crate::model::ObjectId;
use crate::model::extension::{self, key};

impl Raiser<'_> {
    pub(super) fn mesh_objects(&mut self, dimension: usize) -> Result<&mut MeshObjects> {
        let mesh = self.state.region.meshes.get_mut(dimension).and_then(Option::as_mut);
        mesh.ok_or_else(|| error!(Inconsistent, "there is no mesh of dimension {dimension}"))
    }

    pub fn mesh(&mut self, name: &str, mesh: &Mesh) -> Result<ObjectId> {
        // The names of a mesh's parts must begin with its own, so only their endings can give way.
        let ending = |model: &crate::model::ObjectStore, owner: &str, ending: &str| {
            model.free_name(&format!("{owner}.{ending}"))[owner.len() + 1..].to_owned()
        };
        let id = self.model.create_mesh_type(name)?;
        let ensemble =
            self.model.create_mesh_elements(id, &ending(self.model, name, "elements"))?;
        self.set_members(ensemble, &mesh.elements)?;
        let chart_type = self.model.create_mesh_chart(id, &ending(self.model, name, "xi"))?;
        if mesh.dimension > 0 {
            self.model.create_components(
                chart_type,
                &self.name_after(chart_type, "components"),
                mesh.dimension as i32,
            )?;
        }
        let argument = self.model.create_argument(&self.name_after(id, "argument"), id)?;
        let (chart, argument) = self
            .model
            .mesh_argument_parts(argument)
            .ok_or_else(|| error!(Internal, "a mesh argument has no parts"))?;
        let elements = Index { ensemble, argument, members: mesh.elements.clone() };

        let shapes = mesh
            .shapes
            .iter()
            .map(|(shape, members)| Ok((members, self.shape(*shape)?)))
            .collect::<Result<Vec<_>>>()?;
        let shapes = match shapes[..] {
            [(members, shape)] if *members == mesh.elements => shape,
            _ => {
                let boolean = self.standard("boolean")?;
                self.choice(&format!("{name}.shape"), boolean, &elements, &shapes)?
            }
        };
        self.model.set_mesh_shapes(id, shapes)?;

        if self.state.is_annotated {
            self.annotate(argument, key::MESH, [], &Vec::new())?;
        }
        for table in mesh.faces.iter().filter(|table| table.faces.len() > 0) {
            let name = self.name_after(id, "faces");
            let mut rows = self.rows(&elements, &table.elements);
            rows.dense.push(
                self.counter(
                    &format!("{name}.local"),
                    table.faces.len() / table.elements.len().max(1),
                )?
                .argument,
            );
            let integer = self.extension(extension::INTEGER)?;
            let faces = self.parameters(&name, integer, &rows, &table.faces)?;
            self.annotate(faces, key::FACES, [], &Vec::new())?;
        }
        let slot = self
            .state
            .region
            .meshes
            .get_mut(mesh.dimension)
            .ok_or_else(|| error!(Unsupported, "a mesh has at most 3 dimensions"))?;
        *slot = Some(MeshObjects::new(id, elements, chart));
        Ok(id)
    }

    fn shape(&mut self, shape: Shape) -> Result<ObjectId> {
        match shape {
            Shape::Point => self.extension(extension::POINT),
            Shape::Pyramid => self.extension(extension::PYRAMID),
            _ => self.standard(&format!("shape.unit.{}", shape.name())),
        }
    }
}
