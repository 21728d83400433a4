//! The shapes of a mesh's elements.

use super::Graph;
use super::lower::{self, Expr, Plan};
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Result, error};
use crate::model::ObjectId;

impl Graph {
    /// The elements of a mesh by shape. Where the mesh gives none, each has that of its basis.
    pub fn shapes_of(&self, mesh: ObjectId, field: &Plan) -> Result<Vec<(Shape, Members)>> {
        if let Some(shape) = self.corrected_shape(mesh) {
            return Ok(vec![(shape, self.members(mesh)?)]);
        }
        let mut found: Vec<(Shape, Members)> = Vec::new();
        let dimension = self.dimension(mesh)?;
        let Some(shapes) = self.model.mesh(mesh)?.shapes else {
            for class in &field.classes {
                let shape = field.exprs.basis_shape(&class.components, dimension);
                found.extend(shape.map(|shape| (shape, class.elements.clone())));
            }
            return Ok(by_shape(found));
        };
        let inputs = self
            .mesh_arguments(shapes)?
            .map_or(Vec::new(), |place| place.inputs(dimension, Some(0.0)));
        let (all, fault) = (self.members(mesh)?, |what: String| {
            self.blame(mesh, error!(Inconsistent, "its shapes {} {what}", self.model.label(shapes)))
        });
        let plan = lower::lower(self, shapes, &inputs, all.clone());
        if let Some((_, error)) = plan.faulty.into_iter().next() {
            return Err(error);
        }
        for class in plan.classes {
            match plan.exprs[class.components[0]] {
                Expr::Shape(shape) if shape.dimension() == dimension => {
                    found.push((shape, class.elements))
                }
                Expr::Shape(shape) => {
                    return Err(fault(format!(
                        "give a {}, but it has {dimension} dimensions",
                        shape.name()
                    )));
                }
                _ => {}
            }
        }
        let known = Members::union(found.iter().map(|(_, elements)| elements));
        match all
            .iter()
            .take(if known.len() < all.len() { usize::MAX } else { 0 })
            .find(|&element| !known.contains(element))
        {
            Some(element) => Err(fault(format!("give no known shape for element {element}"))),
            None => Ok(by_shape(found)),
        }
    }
}

fn by_shape(mut found: Vec<(Shape, Members)>) -> Vec<(Shape, Members)> {
    found.sort_by_key(|(shape, _)| *shape);
    found
        .chunk_by(|a, b| a.0 == b.0)
        .map(|alike| (alike[0].0, Members::union(alike.iter().map(|(_, elements)| elements))))
        .collect()
}
