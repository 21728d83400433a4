//! The shapes of a mesh's elements, which lowering finds from the evaluator that the mesh names.
//!
//! The result divides the elements by shape. Integrals, searches and the writers need that, since a
//! basis alone does not always tell the shape.

use super::Graph;
use super::lower::{self, Expr, LoweredClass, Plan};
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
        let dimension = self.dimension(mesh)?;
        if let Some(shapes) = self.model.mesh(mesh)?.shapes {
            return self.shapes.get(mesh, || self.lower_shapes(mesh, shapes, dimension));
        }
        let of_basis = |class: &LoweredClass| {
            Some((field.exprs.basis_shape(&class.components, dimension)?, class.elements.clone()))
        };
        by_shape(field.classes.iter().filter_map(of_basis).collect())
    }

    fn lower_shapes(
        &self,
        mesh: ObjectId,
        shapes: ObjectId,
        dimension: usize,
    ) -> Result<Vec<(Shape, Members)>> {
        let mut found = Vec::new();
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
        let known = Members::union(found.iter().map(|(_, elements)| elements))?;
        if known.len() < all.len()
            && let Some(element) = all.iter().find(|&element| !known.contains(element))
        {
            return Err(fault(format!("give no known shape for element {element}")));
        }
        by_shape(found)
    }
}

fn by_shape(mut found: Vec<(Shape, Members)>) -> Result<Vec<(Shape, Members)>> {
    found.sort_by_key(|(shape, _)| *shape);
    found
        .chunk_by(|a, b| a.0 == b.0)
        .map(|alike| Ok((alike[0].0, Members::union(alike.iter().map(|(_, elements)| elements))?)))
        .collect()
}
