//! Follows the evaluator graph to one component of a value. This is the one home of the scoping
//! rules; what is computed on the way is left to a [`Semantics`].
//!
//! - A bind holds within its evaluator, and the innermost one counts.
//! - A bind's source sees the scope of the evaluator that holds the bind, not that of the place
//!   where the argument is used. Only the arguments that the bound argument declares come from there.
//! - That scope includes the evaluator's other binds and an aggregate's index. It leaves out the
//!   bind itself and any that depend on it in turn, so `x <- f(x)` and a swap see the outer values.
//! - A value that passes from one evaluator with a unit to another is converted.

use std::sync::Arc;

use super::{ExternalFunction, Graph, Measured, Table};
use crate::error::{Error, error};
use crate::limits::Limit;
use crate::math::Conversion;
use crate::model::extension::key;
use crate::model::{Choice, Definition, Kind, ObjectId};

/// What values are, and what is done with them.
pub(crate) trait Semantics: Sized {
    type Value: Clone;
    type Stop: From<Error>;

    fn number(&mut self, value: f64) -> Self::Value;

    /// The delegate of the piecewise evaluator `id` for a value of its index.
    fn choose(
        &mut self,
        id: ObjectId,
        choice: &Choice,
        index: Self::Value,
    ) -> Result<ObjectId, Self::Stop>;

    fn look_up(
        &mut self,
        table: &Arc<Table>,
        indexes: Vec<Self::Value>,
        component: usize,
    ) -> Result<Self::Value, Self::Stop>;

    /// One component of the external evaluator `id`. It asks the walker for the arguments it needs.
    fn call(
        walker: &mut Walker<'_, Self>,
        id: ObjectId,
        function: &ExternalFunction,
        scope: BindScope,
        component: usize,
    ) -> Result<Self::Value, Self::Stop>;

    /// Puts a value into another unit.
    fn convert(&mut self, value: Self::Value, conversion: Conversion) -> Self::Value;

    /// The same for the time, which is converted as a decimal so that it can meet a breakpoint.
    fn convert_time(&mut self, time: Self::Value, conversion: Conversion) -> Self::Value;

    /// Notes that the walk has entered an evaluator that is annotated as a layout.
    fn enter_layout(&mut self, _id: ObjectId) {}
}

/// A position in the walker's frames. None is the scope outside everything.
pub(crate) type BindScope = Option<usize>;

enum Frame {
    /// An aggregate's index has a member.
    Index { argument: ObjectId, member: i32 },
    /// An evaluator's binds hold.
    Binds(ObjectId),
    /// The source of a bind of `argument` is being evaluated, for a use in the scope `site`.
    Source { argument: ObjectId, site: BindScope },
}

enum Found {
    Member(i32),
    Source(ObjectId, BindScope),
    Outside,
}

pub(crate) struct Walker<'g, S: Semantics> {
    pub graph: &'g Graph,
    pub semantics: S,
    /// The values that the caller gives to free arguments.
    pub given: Vec<(ObjectId, Vec<S::Value>)>,
    /// Each frame with the scope around it.
    frames: Vec<(Frame, BindScope)>,
    depth: usize,
    steps: usize,
}

impl<'g, S: Semantics> Walker<'g, S> {
    pub fn new(graph: &'g Graph, semantics: S) -> Self {
        Self { graph, semantics, given: Vec::new(), frames: Vec::new(), depth: 0, steps: 0 }
    }

    /// One component, counted from 0, of an evaluator's value.
    pub fn component(&mut self, id: ObjectId, component: usize) -> Result<S::Value, S::Stop> {
        self.steps = 0;
        self.evaluate(id, None, component)
    }

    pub fn evaluate(
        &mut self,
        id: ObjectId,
        scope: BindScope,
        component: usize,
    ) -> Result<S::Value, S::Stop> {
        Limit::Nesting
            .check(self.depth, "the nesting of evaluators")
            .map_err(|error| self.graph.blame(id, error))?;
        let frames = self.frames.len();
        self.depth += 1;
        let value = self.follow(id, scope, component);
        self.depth -= 1;
        self.frames.truncate(frames);
        value
    }

    fn enter(&mut self, frame: Frame, outer: BindScope) -> BindScope {
        self.frames.push((frame, outer));
        Some(self.frames.len() - 1)
    }

    /// Passing a value on takes no stack, so a chain of references may be of any length.
    fn follow(
        &mut self,
        mut id: ObjectId,
        mut scope: BindScope,
        mut component: usize,
    ) -> Result<S::Value, S::Stop> {
        let graph = self.graph;
        // The latest evaluator on the way that has a unit.
        let mut user: Option<Measured> = None;
        let mut width = graph.width(id);
        loop {
            if let Some(source) = graph.measured(id, component)
                && let Some(user) = user.replace(source)
                && let Some(conversion) = graph.conversion(source, user)?
            {
                let value = self.evaluate(id, scope, component)?;
                return Ok(match graph.is_time(id) {
                    true => self.semantics.convert_time(value, conversion),
                    false => self.semantics.convert(value, conversion),
                });
            }
            self.steps += 1;
            Limit::Expansion
                .check(self.steps, "the work for one value")
                .map_err(|error| graph.blame(id, error))?;
            let evaluator = graph.model.evaluator(id)?;
            let mut key = 0;
            if let Definition::Aggregate(_) = evaluator.definition {
                (key, scope) = self.enter_component(id, scope, component)?;
            }
            if !evaluator.binds.is_empty() {
                scope = self.enter(Frame::Binds(id), scope);
            }
            let next = match &evaluator.definition {
                Definition::Constant(_) => {
                    return Ok(self.semantics.number(graph.constant(id)?[component]));
                }
                Definition::External(_) => {
                    return S::call(self, id, &*graph.function(id)?, scope, component);
                }
                Definition::Parameter(_) => return self.look_up(id, scope, component),
                Definition::Argument(_) => match self.find(id, scope) {
                    Found::Member(member) => return Ok(self.semantics.number(member.into())),
                    Found::Outside => return self.given_value(id, component),
                    Found::Source(source, inner) => {
                        scope = inner;
                        source
                    }
                },
                Definition::Reference(source) => {
                    if !graph.annotations.is_empty()
                        && graph.property(id, key::IS) == Some(key::LAYOUT)
                    {
                        self.semantics.enter_layout(id);
                    }
                    *source
                }
                Definition::Piecewise(choice) => {
                    let index = choice.index.ok_or_else(|| {
                        graph.blame(id, error!(Inconsistent, "it has no index evaluator"))
                    });
                    match (index, choice.default) {
                        (Err(_), Some(default)) if choice.entries.is_empty() => default,
                        (index, _) => {
                            let index = self.evaluate(index?, scope, 0)?;
                            self.semantics.choose(id, choice, index)?
                        }
                    }
                }
                Definition::Aggregate(choice) => {
                    (component, width) = (0, 1);
                    choice.delegate(key).ok_or_else(|| {
                        graph
                            .blame(id, error!(Undefined, "it has no evaluator for component {key}"))
                    })?
                }
            };
            if graph.width(next) != width {
                let (name, found) = (graph.model.label(next), graph.width(next));
                return Err(graph
                    .blame(
                        id,
                        error!(
                            Inconsistent,
                            "it needs a value with {width} components, but {name} has {found}"
                        ),
                    )
                    .into());
            }
            id = next;
        }
    }

    /// An aggregate's key for a component, and the scope in which its index has that value.
    fn enter_component(
        &mut self,
        id: ObjectId,
        scope: BindScope,
        component: usize,
    ) -> Result<(i32, BindScope), Error> {
        let graph = self.graph;
        let Some(argument) = graph.bound_index(id)? else {
            return Ok((component as i32 + 1, scope));
        };
        let members = graph.component_keys(id, argument)?;
        let member = members.get(component).unwrap_or_default();
        Ok((member, self.enter(Frame::Index { argument, member }, scope)))
    }

    fn look_up(
        &mut self,
        id: ObjectId,
        scope: BindScope,
        component: usize,
    ) -> Result<S::Value, S::Stop> {
        let table = self.graph.table(id)?;
        let indexes = table
            .indexes
            .iter()
            .map(|&index| self.evaluate(index, scope, 0))
            .collect::<Result<_, _>>()?;
        self.semantics.look_up(&table, indexes, component)
    }

    /// The evaluator that is bound to an argument in a scope.
    pub fn source_of(&mut self, argument: ObjectId, scope: BindScope) -> Option<ObjectId> {
        match self.find(argument, scope) {
            Found::Source(source, _) => Some(source),
            Found::Member(_) | Found::Outside => None,
        }
    }

    fn given_value(&self, argument: ObjectId, component: usize) -> Result<S::Value, S::Stop> {
        let given = self
            .given
            .iter()
            .find(|(id, _)| *id == argument)
            .and_then(|(_, values)| values.get(component));
        given.cloned().ok_or_else(|| {
            self.graph
                .blame(
                    argument,
                    error!(Undefined, "this argument is needed, and nothing is bound to it"),
                )
                .into()
        })
    }

    fn find(&mut self, argument: ObjectId, site: BindScope) -> Found {
        let graph = self.graph;
        let mut next = site;
        // While the frames passed are those of sources, this is the innermost, with its argument.
        let mut within: Option<(usize, ObjectId)> = None;
        while let Some(position) = next {
            self.steps += 1;
            let (frame, outer) = &self.frames[position];
            next = *outer;
            match *frame {
                Frame::Source { argument: bound, site }
                    if graph.declared_arguments(bound).contains(&argument) =>
                {
                    (next, within) = (site, None)
                }
                Frame::Source { argument: bound, .. } => {
                    within = within.or(Some((position, bound)))
                }
                Frame::Index { argument: index, member } if index == argument => {
                    return Found::Member(member);
                }
                Frame::Index { .. } => within = None,
                Frame::Binds(binder) => {
                    let source = graph.model[binder]
                        .as_evaluator()
                        .and_then(|binder| binder.binds.get(&argument));
                    if let Some(&source) = source.filter(|_| {
                        within.is_none_or(|(_, bound)| !graph.is_entangled(binder, bound, argument))
                    }) {
                        let outer = within.map_or(position, |(innermost, _)| innermost);
                        return Found::Source(
                            source,
                            self.enter(Frame::Source { argument, site }, Some(outer)),
                        );
                    }
                    within = None;
                }
            }
        }
        Found::Outside
    }
}

impl Graph {
    /// The members of an aggregate's index, which stand for its components in ascending order.
    pub fn component_keys(
        &self,
        id: ObjectId,
        index: ObjectId,
    ) -> Result<crate::array::Members, Error> {
        let members = self.members(self.model.value_type(index)?)?;
        let (name, width) = (|| self.model.label(index), self.width(id));
        if self.model[index].kind() != Kind::Argument {
            return Err(self.blame(
                id,
                error!(Inconsistent, "its index {} is not an argument evaluator", name()),
            ));
        }
        if members.len() != width {
            return Err(self.blame(
                id,
                error!(
                    Inconsistent,
                    "it has {width} components, but its index {} has {} members",
                    name(),
                    members.len()
                ),
            ));
        }
        Ok(members)
    }
}
