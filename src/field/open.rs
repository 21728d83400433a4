//! Opens an evaluator as a field: compiled where its graph reduces to blocks, and interpreted
//! otherwise. The graph supplies the blocks and their values, and this chooses what evaluates them.

use std::sync::Arc;

use super::computed::Computed;
use super::evaluate::{Evaluate, Polynomial};
use super::{FieldInfo, OpenField};
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Result, bail};
use crate::graph::interpret::Interpreted;
use crate::graph::{FieldAtTime, Graph};
use crate::limits;
use crate::math::Unit;
use crate::mesh::Domain;
use crate::model::ObjectId;

/// Choices for [`Model::open_field_with`](crate::Model::open_field_with), in any combination.
#[derive(Clone, Debug, Default)]
pub struct FieldOptions {
    time: f64,
    dimension: Option<usize>,
    unit: Option<Unit>,
    elements: Option<Vec<i32>>,
}

impl FieldOptions {
    /// The field at time 0, in its own unit, on all the elements of its own mesh.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the field at this time. It is linear between its steps, and constant outside them.
    pub fn time(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// Takes the field on its region's mesh of this dimension. A face or line where it is not
    /// defined takes it from the parent with the lowest identifier that has it.
    pub fn mesh_dimension(self, dimension: usize) -> Self {
        Self { dimension: Some(dimension), ..self }
    }

    /// Gives values, derivatives and integrals in this unit, and takes points to locate in it.
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Takes the field in these elements only. They may come in any order. Where the field is
    /// defined on their mesh, only the rows that they use are read from its arrays.
    pub fn elements(self, elements: impl IntoIterator<Item = i32>) -> Self {
        Self { elements: Some(elements.into_iter().collect()), ..self }
    }
}

impl Graph {
    pub fn open(self: &Arc<Self>, id: ObjectId, options: &FieldOptions) -> Result<OpenField> {
        let (time, elements) = (options.time, options.elements.as_deref());
        let field = match options.dimension {
            Some(dimension) => self.open_on(id, dimension, time, elements)?,
            None => {
                let share = self.share_of(self.place_of(id)?.mesh, elements)?;
                self.open_own(id, time, share.as_ref())?
            }
        };
        match &options.unit {
            Some(unit) => field.converted(self.conversion_to(id, unit)?),
            None => Ok(field),
        }
    }

    pub fn open_field_at(self: &Arc<Self>, id: ObjectId, time: f64) -> Result<OpenField> {
        self.open_own(id, time, None)
    }

    /// The elements that a caller has chosen, which must all be in the mesh.
    pub(super) fn share_of(
        &self,
        mesh: ObjectId,
        elements: Option<&[i32]>,
    ) -> Result<Option<Members>> {
        let Some(elements) = elements else { return Ok(None) };
        let all = self.members(mesh)?;
        if let Some(stranger) = elements.iter().find(|&&element| !all.contains(element)) {
            bail!(Bad("elements"), "the field's mesh has no element {stranger}");
        }
        Members::from_unsorted(limits::copy(elements)?).map(Some)
    }

    /// Opens a field on all the elements of its own mesh, or only on `share`.
    pub(super) fn open_own(
        self: &Arc<Self>,
        id: ObjectId,
        time: f64,
        share: Option<&Members>,
    ) -> Result<OpenField> {
        limits::expect_headroom()?;
        let FieldAtTime { structure, compiled, numbers, interpreted } =
            self.gather(id, time, share)?;
        let system = self.coordinate_system(id)?;
        let info = |domain: &Domain, components| {
            let (field, share) = (interpreted.clone(), share.cloned());
            FieldInfo {
                name: self.field_name(id).into(),
                components,
                system,
                domain: domain.clone(),
                mesh: interpreted.place.mesh.index(),
                explain: Box::new(move |element| field.explain(element, share.as_ref())),
            }
        };
        let whole = info(&structure.domain, self.width(id));
        let Some(compiled) = compiled else {
            return Ok(OpenField::general(whole, Box::new(interpreted)));
        };
        if let Some(recipe) = structure.recipe.clone() {
            let inputs =
                OpenField::compiled(info(&structure.sound, recipe.input_count()), compiled, None)?;
            let computed = Computed { graph: self.clone(), recipe, numbers, inputs };
            return Ok(OpenField::general(whole, Box::new(computed)));
        }
        if structure.sound.elements.len() == structure.domain.elements.len() {
            return OpenField::compiled(whole, compiled, Some(structure));
        }
        let sound = OpenField::compiled(
            info(&structure.sound, whole.components),
            compiled,
            Some(structure),
        )?;
        Ok(sound.with_faults(whole))
    }
}

impl OpenField {
    /// Faulty elements stay in the domain, so that an integral fails and does not skip them.
    pub(super) fn with_faults(self, whole: FieldInfo) -> Self {
        Self::general(whole, Box::new(WithFaults(self)))
    }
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

    fn without_faults(&self) -> Option<&OpenField> {
        Some(&self.0)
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
