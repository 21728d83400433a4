//! What external evaluators and the literals of constants mean.
//!
//! FieldML gives an external evaluator only a name. From that name, its annotations or the host,
//! this finds the function that the interpreter and lowering then apply.

use std::sync::Arc;

use super::{Formula, Graph};
use crate::basis::{AngleMode, Basis, Shape};
use crate::error::{Result, bail, error};
use crate::io::number::{parse_integer, parse_real};
use crate::mesh::Rounding;
use crate::model::extension::{self, key};
use crate::model::library::Library;
use crate::model::{HostFunction, Kind, ObjectId};

#[derive(Debug)]
pub(crate) enum ExternalFunction {
    Interpolate(Interpolator),
    /// With the chart argument, which a point lacks.
    Shape(Shape, Option<ObjectId>),
    Sum([ObjectId; 2]),
    Product([ObjectId; 2]),
    InterpolateInTime(TimeInterpolator),
    /// The member of the evaluator's ensemble that equals the argument.
    Member(ObjectId),
    Host(HostFunction),
    Formula(Arc<Formula>),
}

#[derive(Debug)]
pub(crate) struct Interpolator {
    pub basis: Basis,
    pub angle: Option<AngleMode>,
    /// For each function of the basis, its component of the parameters.
    pub order: Vec<usize>,
    pub chart: ObjectId,
    pub parameters: ObjectId,
    pub scaling: Option<ObjectId>,
}

/// Picks from a vector that has a component for each time.
#[derive(Debug)]
pub(crate) struct TimeInterpolator {
    pub times: Arc<[f64]>,
    pub rounding: Rounding,
    pub time: ObjectId,
    pub steps: ObjectId,
}

fn reals(text: &str) -> Result<Vec<f64>> {
    let real = |word: &str| {
        parse_real(word.as_bytes())
            .ok_or_else(|| error!(Inconsistent, "expected a number, found {word:?}"))
    };
    text.split([' ', '\t', '\n', ',', ';']).filter(|word| !word.is_empty()).map(real).collect()
}

impl Graph {
    pub fn function(&self, id: ObjectId) -> Result<Arc<ExternalFunction>> {
        self.functions
            .get(id, || self.find_function(id).map(Arc::new).map_err(|error| self.blame(id, error)))
    }

    /// An external evaluator has nothing but its name to give it a meaning, so a document's own
    /// copy of a standard one counts as that one.
    fn find_function(&self, id: ObjectId) -> Result<ExternalFunction> {
        let object = &self.model[id];
        let arguments = self.declared_arguments(id);
        let standard = object.name.strip_prefix("library.").unwrap_or(&object.name);
        let interpolator = standard
            .strip_prefix("interpolator.")
            .and_then(|name| name.split_once("d.unit."))
            .map(|(_, basis)| basis);
        if let Some(host) = &object.host {
            return Ok(ExternalFunction::Host(host.clone()));
        }
        if self.is_formula(id) {
            return Ok(ExternalFunction::Formula(self.formula(id)?.into()));
        }
        if let Some(name) = self.property(id, key::BASIS) {
            let basis = Basis::parse(name)?;
            return self.interpolator(id, basis, None, false);
        }
        if let Some(times) = self.property(id, key::TIMES) {
            return self.series(id, times);
        }
        if let Some((basis, order)) = interpolator
            .and_then(|name| Basis::standard(name.strip_suffix("Scaled").unwrap_or(name)))
        {
            return self.interpolator(id, basis, Some(order), standard.ends_with("Scaled"));
        }
        let shape = standard.strip_prefix("shape.unit.").and_then(Shape::from_name);
        Ok(match (self.model.name_in(Library::Extension, id), shape, arguments) {
            (Some(extension::SUM), _, &[a, b]) => ExternalFunction::Sum([a, b]),
            (Some(extension::PRODUCT), _, &[a, b]) => ExternalFunction::Product([a, b]),
            (Some(extension::POINT), ..) => ExternalFunction::Shape(Shape::Point, None),
            (Some(extension::PYRAMID), _, &[chart]) => {
                ExternalFunction::Shape(Shape::Pyramid, Some(chart))
            }
            (_, Some(shape), &[chart]) if self.width(chart) == shape.dimension() => {
                ExternalFunction::Shape(shape, Some(chart))
            }
            (.., &[number]) if self.property(id, key::IS) == Some(key::MEMBER) => {
                ExternalFunction::Member(number)
            }
            _ => bail!(
                Undefined,
                "it is an external evaluator with no known meaning, and the host has given it none"
            ),
        })
    }

    fn interpolator(
        &self,
        id: ObjectId,
        basis: Basis,
        order: Option<Vec<usize>>,
        is_scaled: bool,
    ) -> Result<ExternalFunction> {
        let mut arguments = self.declared_arguments(id).to_vec();
        // The sort leaves the chart first, then the parameters, then their scaling.
        let name = |argument: &ObjectId| self.model[*argument].name.as_str();
        arguments.sort_by_key(|argument| {
            (
                self.width(*argument) != basis.dimension(),
                !name(argument).contains("chart"),
                name(argument).contains("caling"),
            )
        });
        let widths: Vec<_> = arguments.iter().map(|&argument| self.width(argument)).collect();
        let mut expected = vec![basis.dimension(), basis.len()];
        if is_scaled {
            expected.push(basis.len());
        }
        if widths != expected {
            bail!(
                Inconsistent,
                "expected arguments with {expected:?} components, found {widths:?}"
            );
        }
        let angle = self.property(id, key::ANGLE).map(|name| {
            AngleMode::from_name(name)
                .ok_or_else(|| error!(Inconsistent, "unknown angle modification {name:?}"))
        });
        Ok(ExternalFunction::Interpolate(Interpolator {
            order: order.unwrap_or_else(|| (0..basis.len()).collect()),
            basis,
            angle: angle.transpose()?,
            chart: arguments[0],
            parameters: arguments[1],
            scaling: arguments.get(2).copied(),
        }))
    }

    fn series(&self, id: ObjectId, times: &str) -> Result<ExternalFunction> {
        let times = reals(times)?;
        let between = self.property(id, key::BETWEEN).unwrap_or_default();
        let Some(&(rounding, _)) = Rounding::NAMES.iter().find(|(_, name)| *name == between) else {
            bail!(Inconsistent, "unknown rule between times {between:?}");
        };
        let (time, steps) = match *self.declared_arguments(id) {
            [time, steps] | [steps, time]
                if self.is_time(time) && self.width(steps) == times.len() =>
            {
                (time, steps)
            }
            _ => bail!(
                Inconsistent,
                "expected two arguments: the time, and a vector of {} steps",
                times.len()
            ),
        };
        if !times.is_sorted() || !times.iter().all(|time| time.is_finite()) {
            bail!(Inconsistent, "its times must be finite, and may not decrease");
        }
        Ok(ExternalFunction::InterpolateInTime(TimeInterpolator {
            times: times.into(),
            rounding,
            time,
            steps,
        }))
    }

    /// The components of a constant.
    pub fn constant(&self, id: ObjectId) -> Result<Arc<[f64]>> {
        self.constants.get(id, || {
            self.parse_literal(id).map(Arc::from).map_err(|error| self.blame(id, error))
        })
    }

    fn parse_literal(&self, id: ObjectId) -> Result<Vec<f64>> {
        let (literal, value_type) =
            (self.model.constant_literal(id)?.trim(), self.model.value_type(id)?);
        let values = match self.model[value_type].kind() {
            Kind::Boolean => match literal.to_ascii_lowercase().as_str() {
                "true" | "1" => vec![1.0],
                "false" | "0" => vec![0.0],
                _ => bail!(Inconsistent, "expected true or false, found {literal:?}"),
            },
            Kind::Ensemble => {
                let members = self.members(value_type)?;
                let member =
                    parse_integer(literal.as_bytes()).and_then(|number| i32::try_from(number).ok());
                match member.filter(|&member| members.contains(member)) {
                    Some(member) => vec![member.into()],
                    None => bail!(
                        Inconsistent,
                        "expected a member of {}, found {literal:?}",
                        self.model.label(value_type)
                    ),
                }
            }
            _ => reals(literal)?,
        };
        if values.len() != self.width(id) {
            bail!(Inconsistent, "expected {} numbers, found {literal:?}", self.width(id));
        }
        Ok(values)
    }
}
