//! The units that evaluators carry.
//!
//! Where a value passes from one evaluator with a unit to another, as from the source of a bind to
//! its argument, it is converted. The walker does that, and asks here how.

use super::{Graph, LiveGraph};
use crate::error::{Result, bail, error};
use crate::math::{Conversion, Unit};
use crate::mesh::CoordinateSystem;
use crate::model::extension::{self, key};
use crate::model::library::Library;
use crate::model::persistent::PersistentMap;
use crate::model::{Definition, Kind, ObjectId};

/// The unit of the time, unless an annotation gives another.
const SECOND: &str = "s";

/// The evaluators that have a unit of their own, or angles among their components.
#[derive(Clone, Default)]
pub(super) struct Units(PersistentMap<ObjectId, Carrier>);

#[derive(Clone)]
struct Carrier {
    /// A unit that cannot be read matters only once something is to be converted.
    unit: Option<Result<Unit>>,
    system: CoordinateSystem,
}

/// One component of an evaluator that has a unit.
#[derive(Clone, Copy)]
pub(crate) struct Measured {
    pub id: ObjectId,
    component: usize,
}

impl Graph {
    /// Takes in the time argument if it is not among the first `known` objects, and the units that
    /// these subjects' annotations give. A field's unit holds on all its meshes.
    pub(super) fn find_units(&mut self, known: usize, subjects: impl Iterator<Item = ObjectId>) {
        let mut units = std::mem::take(&mut self.units.0);
        for (id, _) in self.model.objects_from(known).filter(|&(id, _)| self.is_time(id)) {
            units
                .insert_mut(id, Carrier { unit: Some(SECOND.parse()), system: Default::default() });
        }
        let mut oldest = known;
        for subject in subjects {
            let id = self.declaration(subject);
            if self.property(id, key::IS) == Some(key::VALUES) {
                continue;
            }
            let read = |text: &str| text.parse().map_err(|error| self.blame(id, error));
            let unit = self.property(id, key::UNIT).map(read);
            let system = self.coordinate_system(id).unwrap_or_default();
            if unit.is_none() && !system.is_curvilinear() {
                continue;
            }
            let on_meshes = self.annotations.field_of(id).map_or(&[][..], |field| &field.on_meshes);
            for &carrier in on_meshes.iter().chain([&id]) {
                units.insert_mut(carrier, Carrier { unit: unit.clone(), system });
                oldest = oldest.min(carrier.index());
            }
        }
        self.units.0 = units;
        if oldest < known {
            self.functions = Default::default();
            self.structures.forget_since(oldest);
        }
    }

    /// None unless this component of the evaluator has a unit of its own.
    #[inline]
    pub fn measured(&self, id: ObjectId, component: usize) -> Option<Measured> {
        let carrier = self.units.0.get(&id)?;
        (carrier.unit.is_some() || !carrier.system.is_length(component))
            .then_some(Measured { id, component })
    }

    fn unit_at(&self, Measured { id, component }: Measured) -> Result<Unit> {
        match &self.units.0[&id] {
            Carrier { unit: Some(unit), system } if system.is_length(component) => unit.clone(),
            _ => "rad".parse(),
        }
    }

    /// What happens to a value that `user` takes from `source`. None means nothing.
    pub fn conversion(&self, source: Measured, user: Measured) -> Result<Option<Conversion>> {
        let (from, to) = (self.unit_at(source)?, self.unit_at(user)?);
        if from == to {
            return Ok(None);
        }
        let conversion = from.conversion_to(&to).map_err(|error| {
            let context = format!("it takes its value from {}", self.label_component(source));
            self.blame(user.id, error.context(context))
        })?;
        Ok(Some(conversion).filter(|conversion| !conversion.is_identity()))
    }

    fn label_component(&self, Measured { id, component }: Measured) -> String {
        match self.width(id) {
            1 => self.model.label(id),
            _ => format!("component {} of {}", component + 1, self.model.label(id)),
        }
    }

    /// The evaluator and those from which it takes its whole value, as far as that is the same
    /// everywhere and whatever is bound.
    fn passes_on(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        std::iter::successors(Some(id), |&id| match &self.model[id].as_evaluator()?.definition {
            Definition::Reference(source) => Some(*source),
            Definition::Piecewise(choice) if choice.entries.is_empty() => choice.default,
            _ => None,
        })
    }

    fn inherited(&self, id: ObjectId, component: usize) -> Option<Measured> {
        self.passes_on(id).find_map(|id| self.measured(id, component))
    }

    /// The unit of one component of an evaluator's value.
    pub fn component_unit(&self, id: ObjectId, component: usize) -> Result<Option<Unit>> {
        self.inherited(id, component).map(|measured| self.unit_at(measured)).transpose()
    }

    fn unit_owner(&self, id: ObjectId) -> Option<(ObjectId, &Result<Unit>)> {
        self.passes_on(id).find_map(|id| Some((id, self.units.0.get(&id)?.unit.as_ref()?)))
    }

    /// An evaluator's unit, which in curvilinear coordinates is that of lengths.
    pub fn unit(&self, id: ObjectId) -> Result<Option<Unit>> {
        self.unit_owner(id).map(|(_, unit)| unit.clone()).transpose()
    }

    /// The same as it is stored, whether or not it can be read.
    pub fn unit_text(&self, id: ObjectId) -> Option<&str> {
        let (owner, _) = self.unit_owner(id)?;
        Some(self.property(self.declaration(owner), key::UNIT).unwrap_or(SECOND))
    }

    /// The unit that the model gives to the time, if it gives one.
    pub fn stated_time_unit(&self) -> Option<&str> {
        let mut times = self.annotations.keys().filter(|&&id| self.is_time(id));
        times.find_map(|&id| self.property(id, key::UNIT))
    }

    /// The conversion from an evaluator's unit to another.
    pub fn conversion_to(&self, id: ObjectId, unit: &Unit) -> Result<Conversion> {
        let conversion = match self.unit(id)? {
            Some(own) => own.conversion_to(unit),
            None => Err(error!(Inconsistent, "it has no unit, so it cannot be given in {unit}")),
        };
        conversion.map_err(|error| self.blame(id, error))
    }

    /// Fails if an evaluator's unit cannot be read, or does not suit its delegates and its binds.
    pub fn check_units(&self, id: ObjectId) -> Result<()> {
        let Some(evaluator) = self.model[id].as_evaluator() else { return Ok(()) };
        let check = |user: ObjectId, source: ObjectId, component: usize| {
            let user = self.measured(user, component);
            let pair = user.and_then(|user| Some((self.inherited(source, component)?, user)));
            pair.map_or(Ok(None), |(source, user)| self.conversion(source, user)).map(drop)
        };
        if let Some(Carrier { unit: Some(Err(error)), .. }) = self.units.0.get(&id) {
            return Err(error.clone());
        }
        for (&argument, &source) in &evaluator.binds {
            check(argument, source, self.picked_component(argument)?)?;
        }
        match &evaluator.definition {
            Definition::Reference(source) => check(id, *source, 0),
            Definition::Piecewise(choice) | Definition::Aggregate(choice) => {
                let mut delegates = choice.default.iter().chain(choice.entries.values());
                delegates.try_for_each(|&delegate| check(id, delegate, 0))
            }
            _ => Ok(()),
        }
    }
}

impl LiveGraph {
    /// Annotates an evaluator with a unit, unless some value could then not be converted.
    pub(crate) fn set_unit(&mut self, evaluator: ObjectId, unit: &Unit) -> Result<()> {
        self.object(evaluator)?;
        let (old, name) = (self.analysed()?, self.label(evaluator));
        if self[self.value_type(evaluator)?].kind() != Kind::Continuous {
            bail!(InvalidObject, "{name} does not yield real numbers, so it cannot have a unit");
        }
        let (subject, text) = (old.declaration(evaluator), unit.to_string());
        if old.property(subject, key::UNIT) == Some(&text) {
            return Ok(());
        }
        if old.is_formula(subject) || old.property(subject, key::SYMBOL).is_some() {
            bail!(InvalidObject, "{name} is part of a formula, which declares its unit");
        }
        let mut changed = self.clone();
        changed.annotate(subject, &[(key::UNIT.into(), text)])?;
        let new = changed.analysed()?;
        for (id, _) in self.objects() {
            new.check_units(id).or_else(|error| match old.check_units(id) {
                Ok(()) => Err(error.context(format!("{name} cannot be in {unit}"))),
                Err(_) => Ok(()),
            })?;
        }
        *self = changed;
        Ok(())
    }

    /// The argument that stands for the time. It is in seconds unless it is given another unit.
    pub(crate) fn time_argument(&mut self) -> Result<ObjectId> {
        self.use_library(Library::Extension, extension::TIME)
    }
}
