//! Opens an evaluator as a field: compiled where its graph reduces to blocks, and interpreted
//! otherwise.

use std::sync::Arc;

use super::computed::{Computed, Recipe};
use super::evaluate::{Evaluate, Polynomial};
use super::field::{Field, FieldInfo};
use super::graph::{Graph, MeshArguments};
use super::interpret::Interpreted;
use super::lower::{self, Expr, Input, Plan};
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Error, Result, bail, error};
use crate::mesh::{CompiledField, Domain};

use crate::model::{Model, ObjectId};

impl Model {
    /// Opens a field for evaluation. One that varies with time is taken at time 0.
    ///
    /// The field keeps what it needs, and later changes to the model do not reach it.
    pub fn open_field(&self, evaluator: ObjectId) -> Result<Field> {
        self.open_field_at(evaluator, 0.0)
    }

    /// Opens a field at a time. Before its first step and after its last, a series is constant.
    pub fn open_field_at(&self, evaluator: ObjectId, time: f64) -> Result<Field> {
        Ok(self.graph().open(evaluator, time, None)?.field)
    }
}

/// A field, with what it was compiled from.
pub(crate) struct Opened {
    pub field: Field,
    /// The same, without the elements that have faults.
    pub(super) sound: Field,
    pub(super) plan: Plan,
    /// For each block of the compiled field, the position of its class in the plan.
    pub(super) classes: Vec<usize>,
}

impl MeshArguments {
    /// Without a time, that is left open.
    pub(super) fn inputs(&self, dimension: usize, time: Option<f64>) -> Vec<(ObjectId, Input)> {
        let inputs = [
            (self.element, Input::Element),
            (self.chart, Input::Chart(dimension)),
            (self.time, time.map_or(Input::OpenTime, Input::Number)),
        ];
        inputs.into_iter().filter_map(|(argument, input)| Some((argument?, input))).collect()
    }
}

impl Plan {
    /// The elements that have a value, or should have one.
    pub fn elements(&self) -> Members {
        let faulty = self.faulty.iter().map(|(elements, _)| elements);
        Members::union(
            self.classes.iter().map(|class| &class.elements).chain(&self.irreducible).chain(faulty),
        )
    }
}

impl Graph {
    /// Opens a field on all the elements of its mesh, or only on `share`.
    pub fn open(
        self: &Arc<Self>,
        id: ObjectId,
        time: f64,
        share: Option<&Members>,
    ) -> Result<Opened> {
        let place = self.place_of(id)?;
        let (dimension, components) = (self.dimension(place.mesh)?, self.field_width(id)?);
        if dimension > 3 {
            bail!(
                Unsupported,
                "{} has {dimension} dimensions, and fields can have up to 3",
                self.model.label(place.mesh)
            );
        }
        if time.is_nan() {
            bail!(Argument(3), "the time is not a number");
        }

        let all = self.members(place.mesh)?;
        let mut plan = lower::lower(
            self,
            id,
            &place.inputs(dimension, Some(time)),
            share.unwrap_or(&all).clone(),
        );
        let context = |error: Error| {
            self.model.place(id, error.context(format!("the field {}", self.model.label(id))))
        };
        if let ([], [], [(_, error), ..]) =
            (&plan.classes[..], &plan.irreducible[..], &plan.faulty[..])
        {
            return Err(context(error.clone()));
        }
        if share.is_some() {
            plan.narrow().map_err(context)?;
        }
        let interpreted =
            Interpreted { graph: self.clone(), evaluator: id, place, dimension, time };
        let (system, shapes) = (self.coordinate_system(id)?, self.shapes_of(place.mesh, &plan));
        let info = |elements: Members| {
            let (interpreted, all, share) = (interpreted.clone(), all.clone(), share.cloned());
            let shapes = shapes
                .iter()
                .flatten()
                .map(|(shape, members)| (*shape, members.intersection(&elements)));
            let shapes = shapes.filter(|(_, members)| !members.is_empty()).collect();
            let domain = Domain { dimension, elements, shapes };
            let explain = Box::new(move |element| match &share {
                // The interpreter would read whole arrays, only to find nothing wrong.
                Some(share) if all.contains(element) && !share.contains(element) => {
                    let name = interpreted.graph.model.label(id);
                    error!(Undefined, "element {element} is not in the part of {name} that is open")
                }
                _ => explain(&interpreted, &all, element),
            });
            FieldInfo {
                name: self.field_name(id).into(),
                components,
                system,
                domain,
                mesh: place.mesh.index(),
                explain,
            }
        };
        let elements = plan.elements();
        let Some(compiled) = lower::compile(&plan, dimension).map_err(context)? else {
            let source: Box<dyn Evaluate> = match self.computed(&mut plan, dimension, info) {
                Ok(Some(computed)) => Box::new(computed),
                Ok(None) => Box::new(interpreted.clone()),
                Err(error) => return Err(context(error)),
            };
            let field = Field::general(info(elements), source);
            return Ok(Opened { sound: field.clone(), field, plan, classes: Vec::new() });
        };
        let (blocks, classes): (Vec<_>, _) = compiled.into_iter().unzip();
        let sound = Members::union(blocks.iter().map(|block| &block.elements));
        let is_sound = sound.len() == elements.len();
        let sound = Field::compiled(info(sound), CompiledField { blocks });
        // Faulty elements stay in the domain, so that an integral fails and does not skip them.
        let field = if is_sound {
            sound.clone()
        } else {
            Field::general(info(elements), Box::new(WithFaults(sound.clone())))
        };
        Ok(Opened { field, sound, plan, classes })
    }

    /// The field as formulas of compiled inputs, if it is that.
    fn computed(
        self: &Arc<Self>,
        plan: &mut Plan,
        dimension: usize,
        info: impl Fn(Members) -> FieldInfo,
    ) -> Result<Option<Computed>> {
        let Some((recipe, inputs)) = Recipe::of(self, plan)? else { return Ok(None) };
        let components = inputs[0].components.len();
        let classes = std::mem::replace(&mut plan.classes, inputs);
        let compiled = lower::compile(plan, dimension);
        plan.classes = classes;
        Ok(compiled?.map(|compiled| {
            let blocks: Vec<_> = compiled.into_iter().map(|(block, _)| block).collect();
            let sound = Members::union(blocks.iter().map(|block| &block.elements));
            let info = FieldInfo { components, ..info(sound) };
            let inputs = Field::compiled(info, CompiledField { blocks });
            Computed { graph: self.clone(), recipe, inputs }
        }))
    }

    /// The elements of a mesh by shape. Where the mesh gives none, each has that of its basis.
    pub(super) fn shapes_of(&self, mesh: ObjectId, field: &Plan) -> Result<Vec<(Shape, Members)>> {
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

/// Why a field has no value, or no shape, in an element. The interpreter finds the evaluator and
/// the index that are to blame.
fn explain(field: &Interpreted, elements: &Members, element: i32) -> Error {
    let (graph, mesh) = (&field.graph, field.place.mesh);
    let name = graph.model.label(field.evaluator);
    if !elements.contains(element) {
        return error!(
            Undefined,
            "{name} has no value in element {element}, which is not a member of {}",
            graph.model.label(mesh)
        );
    }
    let mut values = vec![0.0; graph.width(field.evaluator)];
    let cause = field.evaluate(&[element], &[0.25; 3][..field.dimension], &mut values, None).err();
    let cause = cause.or_else(|| graph.shapes_of(mesh, &Plan::default()).err());
    cause.unwrap_or_else(|| {
        error!(
            Undefined,
            "element {element} has no known shape, or is not in the part of {name} that is open"
        )
    })
}

/// A compiled field that fails in some of the elements where it should have a value.
struct WithFaults(Field);

impl Evaluate for WithFaults {
    fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        self.0.evaluate(elements, xi, values, derivatives)
    }

    fn polynomial(&self, element: i32, shape: Shape) -> Option<Polynomial> {
        self.0.polynomial(element, shape)
    }
}
