//! External evaluators whose meaning is a stored MPFO function.
//!
//! This restores the function from its annotation, and matches each of its arguments with a
//! declared argument of the evaluator, by symbol and unit.

use super::Graph;
use crate::error::{Error, Result, bail, error};
use crate::math::{self, StoredAsText, Unit, Variable};
use crate::model::extension::key;
use crate::model::{Kind, ObjectId};

#[derive(Debug)]
pub(crate) struct Formula {
    pub id: ObjectId,
    pub function: math::Function,
    /// For each of the function's arguments: the declared argument, and which of its components.
    pub inputs: Vec<(ObjectId, usize)>,
}

/// The unit of a function's values, if it is one that a field can be made from.
pub(crate) fn field_unit(function: &math::Function) -> Result<&Unit> {
    function.expect_reals()?;
    let unit = &function.results()[0].unit;
    match function.results().iter().find(|result| result.unit != *unit) {
        Some(other) => bail!(
            Unsupported,
            "a field has one unit, and the function gives both {unit} and {}",
            other.unit
        ),
        None => Ok(unit),
    }
}

impl Graph {
    pub fn is_formula(&self, id: ObjectId) -> bool {
        self.property(id, key::FORMULA).is_some()
    }

    /// The component, counted from 0, that a formula takes of one of its arguments.
    pub(super) fn picked_component(&self, argument: ObjectId) -> Result<usize> {
        let (Some(text), width) = (self.property(argument, key::PICK), self.width(argument)) else {
            return Ok(0);
        };
        let number = text.parse::<usize>().ok().filter(|number| (1..=width).contains(number));
        number.map(|number| number - 1).ok_or_else(|| {
            let error = error!(Inconsistent, "it has {width} components, and none is {text:?}");
            self.blame(argument, error)
        })
    }

    pub(super) fn formula(&self, id: ObjectId) -> Result<Formula> {
        let parts = self.properties(id).iter().filter(|(name, _)| name == key::FORMULA);
        let text: String = parts.map(|(_, part)| part.as_str()).collect();
        let unusable = |error: Error| {
            let Some(line) = error.diagnostic().line() else { return error.without_place() };
            error.without_place().context(format!("in line {line} of its formula"))
        };
        let function = math::Function::restore(&text).map_err(unusable)?;
        self.expect_unit(id, field_unit(&function).map_err(unusable)?)?;
        let (count, yields) = (function.results().len(), self.model.value_type(id)?);
        if self.model[yields].kind() != Kind::Continuous || self.width(id) != count {
            let yields = self.model.label(yields);
            bail!(Inconsistent, "its formula gives {count} reals, which does not suit {yields}");
        }
        let (declared, wanted) = (self.declared_arguments(id), function.arguments());
        if declared.len() != wanted.len() {
            let (declared, wanted) = (declared.len(), wanted.len());
            bail!(Inconsistent, "it declares {declared} arguments, and its formula has {wanted}");
        }
        let by_symbol: rustc_hash::FxHashMap<_, _> =
            declared.iter().map(|&id| (self.property(id, key::SYMBOL), id)).collect();
        let input = |Variable { name, unit, .. }: &Variable| {
            let Some(&argument) = by_symbol.get(&Some(name.as_str())) else {
                bail!(Inconsistent, "none of its arguments has the symbol {name:?}");
            };
            self.expect_unit(argument, unit)?;
            if self.width(argument) > 1 && self.property(argument, key::PICK).is_none() {
                bail!(Inconsistent, "its argument {name:?} is a vector, and picks no component");
            }
            Ok((argument, self.picked_component(argument)?))
        };
        let inputs = wanted.iter().map(input).collect::<Result<_>>()?;
        Ok(Formula { id, function, inputs })
    }

    /// Values reach a formula and leave it in the units of the annotations.
    fn expect_unit(&self, id: ObjectId, unit: &Unit) -> Result<()> {
        if self.unit(id)?.as_ref() != Some(unit) {
            let name = self.model.label(id);
            bail!(Inconsistent, "{name} must have the unit that the formula declares, {unit}");
        }
        Ok(())
    }
}

impl Formula {
    /// As [`math::Function::evaluate_columns`], with the evaluator as the place of a failure.
    pub fn evaluate(
        &self,
        graph: &Graph,
        columns: &[&[f64]],
        values: &mut [f64],
        partials: Option<&mut [f64]>,
    ) -> Result<()> {
        let outcome = self.function.evaluate_columns(columns, values, partials);
        outcome.map_err(|error| graph.blame(self.id, error.without_place()))
    }
}
