//! Opens an evaluator as a field: compiled where its graph reduces to blocks, and interpreted
//! otherwise.

use std::sync::Arc;

use super::computed::{Computed, Recipe};
use super::evaluate::{Evaluate, Polynomial};
use super::{FieldInfo, OpenField};
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Error, Result, bail, error};
use crate::graph::Graph;
use crate::graph::interpret::Interpreted;
use crate::graph::lower::{self, Plan};
use crate::mesh::{CompiledField, Domain};

use crate::model::ObjectId;

/// A field, with what it was compiled from.
pub(crate) struct Opened {
    pub field: OpenField,
    /// The same, without the elements that have faults.
    pub(super) sound: OpenField,
    pub(super) plan: Plan,
    /// For each block of the compiled field, the position of its class in the plan.
    pub(super) classes: Vec<usize>,
}

impl Graph {
    pub fn open_field_at(self: &Arc<Self>, id: ObjectId, time: f64) -> Result<OpenField> {
        Ok(self.open(id, time, None)?.field)
    }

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
            bail!(Bad("time"), "the time is not a number");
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
            let field = OpenField::general(info(elements), source);
            return Ok(Opened { sound: field.clone(), field, plan, classes: Vec::new() });
        };
        let (blocks, classes): (Vec<_>, _) = compiled.into_iter().unzip();
        let sound = Members::union(blocks.iter().map(|block| &block.elements));
        let is_sound = sound.len() == elements.len();
        let sound = OpenField::compiled(info(sound), CompiledField { blocks });
        // Faulty elements stay in the domain, so that an integral fails and does not skip them.
        let field = if is_sound {
            sound.clone()
        } else {
            OpenField::general(info(elements), Box::new(WithFaults(sound.clone())))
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
            let inputs = OpenField::compiled(info, CompiledField { blocks });
            Computed { graph: self.clone(), recipe, inputs }
        }))
    }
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
struct WithFaults(OpenField);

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

impl Evaluate for Interpreted {
    fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        self.interpret(elements, xi, values, derivatives)
    }
}
