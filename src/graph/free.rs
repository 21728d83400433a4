//! The arguments on which each evaluator's value depends, under the scoping rules of `walk`.
//!
//! They tell which evaluators are fields. Each set is made from those of the evaluator's delegates:
//! a bound argument is replaced by what its source needs, until only unbound ones are left.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Graph;
use super::dialect::Dialect;
use crate::model::persistent::{PersistentMap, PersistentSet};
use crate::model::{Definition, Evaluator, ObjectId, ObjectStore};

#[derive(Clone, Default)]
pub(super) struct FreeArguments {
    /// In ascending order.
    sets: PersistentMap<ObjectId, Arc<[ObjectId]>>,
    /// Of an evaluator, a bound argument, and another of its bound arguments that leads back to it.
    entangled: PersistentSet<[ObjectId; 3]>,
}

impl FreeArguments {
    /// Works out the sets of the evaluators after the first `known` objects. `inspect` sees each
    /// once its delegates are done, and may add to the dialect.
    pub fn extend(
        &mut self,
        model: &ObjectStore,
        known: usize,
        dialect: &mut Dialect,
        mut inspect: impl FnMut(&Self, &mut Dialect, ObjectId),
    ) {
        let is_done = |free: &Self, id| free.sets.contains_key(&id);
        let mut visit = |free: &mut Self, id| {
            inspect(free, dialect, id);
            if let Some(evaluator) = model[id].as_evaluator() {
                let set = free.combine(model, dialect, id, evaluator);
                free.sets.insert_mut(id, set);
            }
        };
        for (id, object) in model.objects_from(known) {
            if object.as_evaluator().is_some() {
                model.walk_up(id, self, is_done, &mut visit);
            }
        }
    }

    pub fn of(&self, id: ObjectId) -> &[ObjectId] {
        self.sets.get(&id).map_or(&[], |set| set)
    }

    fn combine(
        &mut self,
        model: &ObjectStore,
        dialect: &Dialect,
        id: ObjectId,
        evaluator: &Evaluator,
    ) -> Arc<[ObjectId]> {
        let mut needed: BTreeSet<_> = dialect.declared(model, id).iter().copied().collect();
        match &evaluator.definition {
            Definition::Reference(source) if evaluator.binds.is_empty() => {
                return self.sets[source].clone();
            }
            Definition::Argument(_) => _ = needed.insert(id),
            Definition::External(_) => {
                // Evaluating an argument that is a function needs that function's arguments too.
                let inner: Vec<_> =
                    needed.iter().flat_map(|&argument| dialect.declared(model, argument)).collect();
                needed.extend(inner);
            }
            _ => {
                needed.extend(evaluator.operands().into_iter().flat_map(|operand| self.of(operand)))
            }
        }
        // What each bound argument's source needs, apart from what comes from where it is used.
        let needs = |(&argument, &source): (&ObjectId, &ObjectId)| {
            let declared = dialect.declared(model, argument);
            (
                argument,
                self.of(source).iter().copied().filter(|free| !declared.contains(free)).collect(),
            )
        };
        let needs: FxHashMap<ObjectId, Vec<ObjectId>> = evaluator.binds.iter().map(needs).collect();
        for (&argument, siblings) in &needs {
            let leads_back = |&&sibling: &&ObjectId| reaches(&needs, sibling, argument);
            for &sibling in siblings.iter().filter(leads_back) {
                self.entangled.insert_mut([id, argument, sibling]);
            }
        }
        let mut free = BTreeSet::new();
        for argument in needed {
            let mut seen = FxHashSet::default();
            let mut pending = vec![(argument, None::<ObjectId>)];
            while let Some((next, user)) = pending.pop() {
                let is_hidden = user.is_some_and(|user| self.entangled.contains(&[id, user, next]));
                match needs.get(&next).filter(|_| !is_hidden) {
                    Some(needs) if seen.insert(next) => {
                        let supplied = dialect.declared(model, argument);
                        pending.extend(
                            needs
                                .iter()
                                .filter(|need| !supplied.contains(need))
                                .map(|&need| (need, Some(next))),
                        );
                    }
                    Some(_) => {}
                    None => _ = free.insert(next),
                }
            }
        }
        let index = dialect.bound_index(model, id);
        free.into_iter().filter(|&argument| Some(argument) != index).collect()
    }
}

fn reaches(needs: &FxHashMap<ObjectId, Vec<ObjectId>>, from: ObjectId, to: ObjectId) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![from];
    while let Some(next) = pending.pop() {
        if next == to {
            return true;
        }
        if seen.insert(next) {
            pending.extend(needs.get(&next).into_iter().flatten());
        }
    }
    false
}

impl Graph {
    /// The arguments that must be bound from outside for an evaluator to have a value.
    pub fn free_arguments(&self, id: ObjectId) -> &[ObjectId] {
        self.free.of(id)
    }

    /// Whether the source of `binder`'s bind of `argument` is kept from seeing its bind of
    /// `sibling`, because that one depends on `argument` in turn, or is the same bind.
    pub fn is_entangled(&self, binder: ObjectId, argument: ObjectId, sibling: ObjectId) -> bool {
        argument == sibling || self.free.entangled.contains(&[binder, argument, sibling])
    }
}
