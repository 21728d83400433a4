//! The used and free argument sets, as the classic API defines them.
//!
//! The reference library's rules differ from those of evaluation, which are in `graph/free.rs`, so
//! the calls that list arguments have their own.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Definition, ObjectId, ObjectStore};
use crate::error::Result;

#[derive(Debug, Default)]
struct Sets {
    used: BTreeSet<ObjectId>,
    free: BTreeSet<ObjectId>,
}

/// Each evaluator's sets, as a delegate, for as long as no evaluator changes.
#[derive(Debug, Default)]
pub(super) struct Cache(Mutex<FxHashMap<ObjectId, Arc<Sets>>>);

impl Cache {
    pub fn clear(&mut self) {
        *self = Self::default();
    }
}

impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl ObjectStore {
    /// Visits `root` and the delegates below it for which `is_done` does not hold yet, each after
    /// its own delegates. `state` is what both closures work on.
    pub(crate) fn walk_up<S>(
        &self,
        root: ObjectId,
        state: &mut S,
        is_done: impl Fn(&S, ObjectId) -> bool,
        mut visit: impl FnMut(&mut S, ObjectId),
    ) {
        let mut pending = vec![(root, false)];
        while let Some((id, is_ready)) = pending.pop() {
            match self[id].as_evaluator() {
                _ if is_done(state, id) => {}
                Some(evaluator) if !is_ready => {
                    pending.push((id, true));
                    pending.extend(
                        evaluator.delegates().into_iter().map(|delegate| (delegate, false)),
                    );
                }
                _ => visit(state, id),
            }
        }
    }

    /// The bound or the free arguments of an evaluator, in ascending order. The sets of unused
    /// arguments are always empty.
    pub(crate) fn arguments(&self, id: ObjectId, bound: bool, used: bool) -> Result<Vec<ObjectId>> {
        self.object(id)?;
        let evaluator = self.evaluator(id)?;
        if !used {
            return Ok(Vec::new());
        }
        if let Definition::Argument(declared) = &evaluator.definition {
            return Ok(if bound { Vec::new() } else { declared.clone() });
        }
        let mut cache = self.argument_sets.0.lock().unwrap_or_else(PoisonError::into_inner);
        self.walk_up(
            id,
            &mut *cache,
            |cache, id| cache.contains_key(&id),
            |cache, id| {
                let sets = self.combine(id, cache);
                cache.insert(id, sets);
            },
        );
        let Sets { used, free } = &*cache[&id];
        Ok(if bound {
            used.difference(free).copied().collect()
        } else {
            free.iter().copied().collect()
        })
    }

    fn combine(&self, id: ObjectId, known: &FxHashMap<ObjectId, Arc<Sets>>) -> Arc<Sets> {
        let Some(evaluator) = self[id].as_evaluator() else { return Arc::default() };
        if let (Definition::Reference(source), true) =
            (&evaluator.definition, evaluator.binds.is_empty())
        {
            return known[source].clone();
        }
        let mut used: BTreeSet<_> = evaluator.declared_arguments().iter().copied().collect();
        if let Definition::Argument(_) = evaluator.definition {
            used.insert(id);
        }
        let mut free = used.clone();
        for operand in evaluator.operands() {
            used.extend(&known[&operand].used);
            free.extend(&known[&operand].free);
        }
        for (argument, source) in &evaluator.binds {
            if used.contains(argument) {
                let declared =
                    self[*argument].as_evaluator().map_or(&[][..], |a| a.declared_arguments());
                used.extend(&known[source].used);
                free.extend(known[source].free.iter().filter(|free| !declared.contains(free)));
            }
        }
        free.retain(|argument| !evaluator.binds.contains_key(argument));
        if let Definition::Aggregate(choice) = &evaluator.definition {
            free.retain(|&argument| Some(argument) != choice.index);
        }
        Arc::new(Sets { used, free })
    }
}
