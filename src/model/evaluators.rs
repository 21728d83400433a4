//! Creating evaluators, and tying them together with arguments, binds and maps.
//!
//! Each method checks types and refuses cycles before it changes anything, so the layers above can
//! follow delegates without a guard.

use rustc_hash::FxHashSet;

use super::{Body, Choice, Definition, Evaluator, Kind, ObjectId, ObjectStore, Parameters};
use crate::error::{Result, bail};
use crate::limits;

const VALUE_KINDS: [Kind; 3] = [Kind::Boolean, Kind::Ensemble, Kind::Continuous];

fn body(value_type: ObjectId, definition: Definition) -> Body {
    Body::Evaluator(Evaluator { value_type, binds: Default::default(), definition })
}

impl ObjectStore {
    pub(crate) fn evaluator(&self, id: ObjectId) -> Result<&Evaluator> {
        self.get(id)
            .and_then(|object| object.as_evaluator())
            .ok_or_else(|| self.wrong_kind(id, "an evaluator"))
    }

    /// Every change to an evaluator goes through here.
    pub(super) fn evaluator_mut(&mut self, id: ObjectId) -> Result<&mut Evaluator> {
        self.evaluator(id)?;
        self.argument_sets.clear();
        match &mut self.edit(id).body {
            Body::Evaluator(evaluator) => Ok(evaluator),
            _ => bail!(Internal, "an evaluator changed its kind"),
        }
    }

    pub(crate) fn value_type(&self, id: ObjectId) -> Result<ObjectId> {
        Ok(self.evaluator(id)?.value_type)
    }

    pub(super) fn definition(&self, id: ObjectId) -> Option<&Definition> {
        Some(&self.get(id)?.as_evaluator()?.definition)
    }

    fn require_value_type(&self, value_type: ObjectId, kinds: &[Kind]) -> Result<()> {
        self.require_local(&[value_type])?;
        if self.get(value_type).is_some_and(|object| kinds.contains(&object.kind())) {
            return Ok(());
        }
        let expected: Vec<_> = kinds.iter().map(|kind| kind.description()).collect();
        Err(self.wrong_kind(value_type, &expected.join(" or ")).blaming("value type"))
    }

    /// Refuses anything but an evaluator whose value type is of this kind. A fault is put down to `role`.
    pub(super) fn require_yield(&self, id: ObjectId, kind: Kind, role: &str) -> Result<()> {
        let value_type = self.value_type(id).map_err(|error| error.blaming(role))?;
        if self[value_type].kind() != kind {
            let (name, found) = (self.label(id), self.label(value_type));
            bail!(Bad(role), "{name} yields {found}, but {} is needed", kind.description());
        }
        Ok(())
    }

    /// Refuses a `delegate` whose value cannot stand for that of `target`.
    fn require_compatible(&self, target: ObjectId, delegate: ObjectId, role: &str) -> Result<()> {
        let value_type = |id| self.value_type(id).map_err(|error| error.blaming(role));
        let (expected, found) = (value_type(target)?, value_type(delegate)?);
        if !self.are_compatible(expected, found) {
            let [target, delegate, expected, found] =
                [target, delegate, expected, found].map(|id| self.label(id));
            bail!(
                Bad(role),
                "{delegate} yields {found}, which is not compatible with {expected}, the type of {target}"
            );
        }
        Ok(())
    }

    /// Refuses a `delegate` that depends on `user`, and otherwise notes that it is in use.
    pub(super) fn link(&mut self, user: ObjectId, delegate: ObjectId) -> Result<()> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![delegate];
        while let Some(id) = pending.pop() {
            if id == user {
                let (user, delegate) = (self.label(user), self.label(delegate));
                bail!(
                    Cycle,
                    "{user} cannot use {delegate}, because it would then depend on itself"
                );
            }
            if self[user].is_delegate && seen.insert(id) {
                pending.extend(self.evaluator(id)?.delegates());
            }
        }
        if !self[delegate].is_delegate {
            self.edit_bookkeeping(delegate).is_delegate = true;
        }
        Ok(())
    }

    fn create(
        &mut self,
        name: &str,
        value_type: ObjectId,
        definition: Definition,
    ) -> Result<ObjectId> {
        self.require_value_type(value_type, &VALUE_KINDS)?;
        self.add(name, body(value_type, definition))
    }

    /// An argument of a mesh type comes after one for its chart and one for its element.
    pub(crate) fn create_argument(&mut self, name: &str, value_type: ObjectId) -> Result<ObjectId> {
        let kinds = [Kind::Boolean, Kind::Ensemble, Kind::Continuous, Kind::Mesh];
        self.require_value_type(value_type, &kinds)?;
        if self[value_type].kind() == Kind::Mesh {
            let parts = self.implicit_arguments(name, value_type)?;
            if let Some((taken, _)) = parts.iter().find(|(name, _)| self.find(name).is_some()) {
                bail!(Bad("name"), "the name {taken:?} is already in use");
            }
            self.require_free_name(name)?;
            if parts[0].0 == parts[1].0 {
                bail!(Bad("name"), "the chart and the element of {name:?} would have one name");
            }
            let owner = ObjectId(self.objects.len() as i32 + 2);
            for (name, part_type) in parts {
                self.add_part(&name, body(part_type, Definition::Argument(Vec::new())), owner)?;
            }
        }
        self.add(name, body(value_type, Definition::Argument(Vec::new())))
    }

    /// The names and types of the chart and element arguments that come with a mesh argument.
    pub(crate) fn implicit_arguments(
        &self,
        name: &str,
        mesh: ObjectId,
    ) -> Result<[(String, ObjectId); 2]> {
        let parts = self.mesh(mesh)?;
        let (Some(chart), Some(elements)) = (parts.chart, parts.elements) else {
            bail!(
                Bad("value type"),
                "the mesh {} lacks its element type or its chart type",
                self.label(mesh)
            );
        };
        let suffix =
            |part| self.local_name(part)?.strip_prefix(self.local_name(mesh)?)?.strip_prefix('.');
        Ok([(chart, "chart"), (elements, "elements")]
            .map(|(part, usual)| (format!("{name}.{}", suffix(part).unwrap_or(usual)), part)))
    }

    /// The chart and element arguments of a mesh argument, which are created just before it.
    pub(crate) fn mesh_argument_parts(&self, argument: ObjectId) -> Option<(ObjectId, ObjectId)> {
        let (chart, element) = (ObjectId(argument.0 - 2), ObjectId(argument.0 - 1));
        (self.get(chart)?.owner == Some(argument)).then_some((chart, element))
    }

    pub(crate) fn create_external(&mut self, name: &str, value_type: ObjectId) -> Result<ObjectId> {
        self.create(name, value_type, Definition::External(Vec::new()))
    }

    pub(crate) fn create_parameters(
        &mut self,
        name: &str,
        value_type: ObjectId,
    ) -> Result<ObjectId> {
        self.create(name, value_type, Definition::Parameter(Parameters::default()))
    }

    pub(crate) fn create_piecewise(
        &mut self,
        name: &str,
        value_type: ObjectId,
    ) -> Result<ObjectId> {
        self.create(name, value_type, Definition::Piecewise(Choice::default()))
    }

    pub(crate) fn create_aggregate(
        &mut self,
        name: &str,
        value_type: ObjectId,
    ) -> Result<ObjectId> {
        self.require_value_type(value_type, &[Kind::Continuous])?;
        self.add(name, body(value_type, Definition::Aggregate(Choice::default())))
    }

    pub(crate) fn create_constant(
        &mut self,
        name: &str,
        literal: &str,
        value_type: ObjectId,
    ) -> Result<ObjectId> {
        self.require_value_type(value_type, &VALUE_KINDS)?;
        self.add(name, body(value_type, Definition::Constant(literal.into())))
    }

    /// A reference has its source's type, or any continuous type with at most one component.
    /// Without a `value_type` it takes its source's.
    pub(crate) fn create_reference(
        &mut self,
        name: &str,
        source: ObjectId,
        value_type: Option<ObjectId>,
    ) -> Result<ObjectId> {
        self.require_local(&[source, value_type.unwrap_or(ObjectId::NONE)])?;
        let source_type = self.value_type(source).map_err(|error| error.blaming("value type"))?;
        let value_type = value_type.unwrap_or(source_type);
        if source_type != value_type && self.component_count(value_type) != Ok(1) {
            let (source, value_type) = (self.label(source), self.label(value_type));
            bail!(
                Bad("value type"),
                "a reference to {source} needs that evaluator's type or a scalar type, not {value_type}"
            );
        }
        let id = self.add(name, body(value_type, Definition::Reference(source)))?;
        self.link(id, source)?;
        Ok(id)
    }

    pub(crate) fn constant_literal(&self, id: ObjectId) -> Result<&str> {
        match self.definition(id) {
            Some(Definition::Constant(literal)) => Ok(literal),
            _ => Err(self.wrong_kind(id, "a constant evaluator")),
        }
    }

    pub(crate) fn reference_source(&self, id: ObjectId) -> Result<ObjectId> {
        self.referent(id).ok_or_else(|| self.wrong_kind(id, "a reference evaluator"))
    }

    /// The source of a reference, and none for any other object.
    pub(crate) fn referent(&self, id: ObjectId) -> Option<ObjectId> {
        match self.definition(id) {
            Some(&Definition::Reference(source)) => Some(source),
            _ => None,
        }
    }

    fn require_argument(&self, id: ObjectId) -> Result<()> {
        match self.definition(id) {
            Some(Definition::Argument(_)) => Ok(()),
            _ => Err(self.wrong_kind(id, "an argument evaluator").blaming("argument")),
        }
    }

    /// Declares an input of an argument or external evaluator.
    pub(crate) fn add_argument(&mut self, id: ObjectId, argument: ObjectId) -> Result<()> {
        self.require_local(&[id, argument])?;
        self.require_argument(argument)?;
        if id == argument {
            bail!(Cycle, "{} cannot be its own argument", self.label(id));
        }
        match &mut self.evaluator_mut(id)?.definition {
            Definition::Argument(arguments) | Definition::External(arguments) => {
                if let Err(position) = arguments.binary_search(&argument) {
                    arguments.insert(position, argument);
                }
                Ok(())
            }
            _ => Err(self.wrong_kind(id, "an argument or external evaluator")),
        }
    }

    /// An evaluator that can carry binds.
    pub(crate) fn binder(&self, id: ObjectId) -> Result<&Evaluator> {
        match self.object(id)?.kind() {
            Kind::Reference | Kind::Piecewise | Kind::Aggregate => self.evaluator(id),
            _ => Err(self.wrong_kind(id, "a reference, piecewise or aggregate evaluator")),
        }
    }

    pub(crate) fn set_bind(
        &mut self,
        id: ObjectId,
        argument: ObjectId,
        source: ObjectId,
    ) -> Result<()> {
        self.require_local(&[id, argument, source])?;
        self.require_compatible(argument, source, "argument")?;
        self.binder(id)?;
        self.require_argument(argument)?;
        self.link(id, source)?;
        self.evaluator_mut(id)?.binds.insert(argument, source);
        Ok(())
    }

    pub(crate) fn choice(&self, id: ObjectId) -> Result<&Choice> {
        match self.object(id)?.as_evaluator().map(|evaluator| &evaluator.definition) {
            Some(Definition::Piecewise(choice) | Definition::Aggregate(choice)) => Ok(choice),
            _ => Err(self.wrong_kind(id, "a piecewise or aggregate evaluator")),
        }
    }

    /// Checks and links a new delegate of a piecewise evaluator or an aggregate.
    fn choice_for(&mut self, id: ObjectId, delegate: ObjectId) -> Result<&mut Choice> {
        self.require_local(&[id, delegate])?;
        match self.definition(id) {
            Some(Definition::Aggregate(_)) => {
                self.require_yield(delegate, Kind::Continuous, "delegate")?
            }
            _ => self.require_compatible(id, delegate, "delegate")?,
        }
        self.choice(id)?;
        self.link(id, delegate)?;
        match &mut self.evaluator_mut(id)?.definition {
            Definition::Piecewise(choice) | Definition::Aggregate(choice) => Ok(choice),
            _ => bail!(Internal, "an evaluator changed its kind"),
        }
    }

    /// An entry that only repeats the default is not stored, and removes the one before it.
    pub(crate) fn set_entry(&mut self, id: ObjectId, key: i32, delegate: ObjectId) -> Result<()> {
        let choice = self.choice_for(id, delegate)?;
        if choice.default == Some(delegate) {
            choice.entries.shift_remove(&key);
        } else {
            limits::expect_growth(32, 32 * choice.entries.len())?;
            choice.entries.insert(key, delegate);
        }
        Ok(())
    }

    pub(crate) fn set_default(&mut self, id: ObjectId, delegate: ObjectId) -> Result<()> {
        self.choice_for(id, delegate)?.default = Some(delegate);
        Ok(())
    }
}
