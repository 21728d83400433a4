//! Finds the faults that the type rules let through.
//!
//! It reads every array and lowers every field, and reports each fault once, at the object that
//! causes it.

use std::sync::Arc;

use indexmap::IndexSet;

use super::lower::Plan;
use super::{FieldAtTime, Graph, Table};
use crate::array::{Members, NumberKind};
use crate::error::{Diagnostic, Error, ErrorKind, Result, error};
use crate::limits;
use crate::model::{Body, Choice, Definition, Kind, ObjectId};

/// How many cases of one fault are spelt out for one object.
const EXAMPLES: usize = 5;

impl Graph {
    /// Reads every array, and returns each fault in the order of the files.
    pub(crate) fn check(self: &Arc<Self>) -> Result<Vec<Diagnostic>> {
        let (graph, model) = (self, &self.model);
        limits::expect_headroom()?;
        let mut checker = Checker { graph, faults: IndexSet::new() };
        for (id, _) in
            model.objects().filter(|&(id, _)| model.scope_of(id).file.is_some() || model.is_own(id))
        {
            checker.step(|checker| {
                checker.note(graph.check_units(id));
                let result = checker.object(id);
                checker.note(result);
            })?;
        }
        graph.expect_room_to_list()?;
        checker.step(Checker::unused_arrays)?;
        graph.expect_room_to_list()?;
        for id in graph.results() {
            checker.step(|checker| checker.unbound_arguments(id))?;
        }
        graph.expect_room_to_list()?;
        for entry in graph.fields() {
            checker.step(|checker| {
                let result = checker.field(entry.evaluator);
                checker.note_once(result);
            })?;
        }
        limits::expect_room_for::<Diagnostic>(2 * checker.faults.len())?;
        let mut faults: Vec<_> = checker.faults.into_iter().collect();
        faults.sort_by_key(|fault| (fault.file().map(String::from), fault.line()));
        Ok(faults)
    }
}

struct Checker<'g> {
    graph: &'g Arc<Graph>,
    faults: IndexSet<Diagnostic>,
}

/// The first few items, and how many more there are.
fn examples(mut items: impl Iterator<Item = String>) -> Option<String> {
    let first: Vec<_> = items.by_ref().take(EXAMPLES).collect();
    let more = items.count();
    (!first.is_empty()).then(|| {
        first.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
    })
}

impl Checker<'_> {
    /// Runs a check. A shortage of memory is no fault of the model, and ends them all.
    fn step(&mut self, check: impl FnOnce(&mut Self)) -> Result<()> {
        limits::expect_growth(1024, 128 * self.faults.len())?;
        limits::watch(|| {
            check(self);
            Ok(())
        })
    }

    fn note(&mut self, result: Result<()>) {
        self.faults.extend(result.err().map(Diagnostic::from));
    }

    /// A field fails wherever one of its parts has a fault, and that need not be said twice.
    fn note_once(&mut self, result: Result<()>) {
        let is_known = |error: &Error| {
            let found = error.diagnostic();
            self.faults.iter().any(|known| {
                found.message().ends_with(known.message())
                    || (known.line().is_some()
                        && (known.file(), known.line()) == (found.file(), found.line()))
            })
        };
        if !result.as_ref().is_err_and(is_known) {
            self.note(result);
        }
    }

    fn fault(&mut self, id: ObjectId, message: String) {
        self.note(Err(self.graph.blame(id, error!(Inconsistent, "{message}"))));
    }

    fn object(&mut self, id: ObjectId) -> Result<()> {
        let graph = self.graph;
        let evaluator = match &graph.model[id].body {
            Body::Ensemble(_) => return graph.members(id).map(drop),
            Body::Mesh(_) => return graph.shapes_of(id, &Plan::default()).map(drop),
            Body::Evaluator(evaluator) => evaluator,
            _ => return Ok(()),
        };
        match &evaluator.definition {
            Definition::Constant(_) if graph.model.is_text(evaluator.value_type) => {}
            Definition::Constant(_) => drop(graph.constant(id)?),
            Definition::External(_) if graph.is_formula(id) => drop(graph.function(id)?),
            Definition::Parameter(_) => self.table(&*graph.table(id)?)?,
            Definition::Piecewise(choice) => match choice.index {
                Some(index) => {
                    self.keys(id, choice, &graph.members(graph.model.value_type(index)?)?)
                }
                None if choice.entries.is_empty() => {}
                None => self.fault(id, "it has no index evaluator".into()),
            },
            Definition::Aggregate(choice) => self.aggregate(id, choice)?,
            _ => {}
        }
        Ok(())
    }

    fn keys(&mut self, id: ObjectId, choice: &Choice, members: &Members) {
        if let Some(keys) = examples(
            choice.entries.keys().filter(|&&key| !members.contains(key)).map(i32::to_string),
        ) {
            self.fault(
                id,
                format!("it has keys that are outside the ensemble of its index: {keys}"),
            );
        }
    }

    fn aggregate(&mut self, id: ObjectId, choice: &Choice) -> Result<()> {
        let graph = self.graph;
        let members =
            graph.bound_index(id)?.map_or(Ok(Members::counted(graph.width(id))), |index| {
                graph.component_keys(id, index)
            })?;
        self.keys(id, choice, &members);
        // The components may be far too many to count.
        let tried = members.iter().take(choice.entries.len() + 1000);
        let missing = tried.filter(|&key| choice.delegate(key).is_none());
        if let Some(missing) = examples(missing.map(|key| key.to_string())) {
            self.fault(
                id,
                format!(
                    "it is incomplete, with no default and no evaluator for component {missing}"
                ),
            );
        }
        let vectors = choice
            .default
            .iter()
            .chain(choice.entries.values())
            .filter(|&&delegate| graph.width(delegate) > 1);
        if let Some(vectors) = examples(vectors.map(|&delegate| graph.model.label(delegate))) {
            self.fault(id, format!("each component must be one number, unlike {vectors}"));
        }
        Ok(())
    }

    fn table(&mut self, table: &Table) -> Result<()> {
        let (graph, id) = (self.graph, table.id);
        for (column, axis) in table.axes.iter().enumerate().take(table.sparse_count()) {
            let keys = table
                .keys
                .iter()
                .flat_map(|keys| keys.entries.iter().skip(column).step_by(keys.width));
            if let Some(keys) = examples(
                (1..)
                    .zip(keys)
                    .filter(|(_, key)| !axis.members.contains(**key))
                    .map(|(row, key): (usize, _)| format!("{key} in row {row}")),
            ) {
                self.fault(
                    id,
                    format!(
                        "it has keys that are outside the ensemble {}: {keys}",
                        graph.model.label(axis.ensemble)
                    ),
                );
            }
        }
        if table.data.as_lattice().is_some() {
            return Ok(());
        }
        let values = table.data.load().map_err(|error| graph.blame(id, error))?;
        if let Some(members) = &table.range {
            let strangers = values.ints()?;
            let strangers =
                (1..).zip(strangers.iter()).filter(|(_, value)| !members.contains(**value));
            if let Some(strangers) = examples(
                strangers
                    .map(|(position, value): (usize, _)| format!("{value} (value {position})")),
            ) {
                let ensemble = graph.model.label(graph.model.value_type(id)?);
                self.fault(
                    id,
                    format!("it has values that are out of the range of {ensemble}: {strangers}"),
                );
            }
        }
        Ok(())
    }

    fn unused_arrays(&mut self) {
        let model = &self.graph.model;
        let used = model.stored_types();
        for &source in
            model.objects_of(Kind::Source).iter().filter(|source| !used.contains_key(source))
        {
            let read = |kind| model.array(source, kind)?.0.load().map(drop);
            let result = read(NumberKind::Real).or_else(|error| {
                read(NumberKind::Long)
                    .or_else(|_| model.flags(source)?.0.load().map(drop))
                    .map_err(|_| error)
            });
            self.note(result.map_err(|error| model.place(source, error)));
        }
    }

    /// A piecewise evaluator that nothing uses is a spare template. Anything else that depends on a
    /// mesh and that nothing uses was meant to be a field.
    fn unbound_arguments(&mut self, id: ObjectId) {
        let graph = self.graph;
        let is_meant = matches!(graph.model[id].kind(), Kind::Reference | Kind::Aggregate)
            && !graph.is_part(id);
        match graph.mesh_arguments(id) {
            Ok(Some(place)) if is_meant && place.chart.is_some() => {
                let unbound =
                    graph.free_arguments(id).iter().filter(|&&argument| !place.contains(argument));
                if let Some(names) = examples(unbound.map(|&argument| graph.model.label(argument)))
                {
                    self.fault(
                        id,
                        format!("it is no field, because it has unbound arguments: {names}"),
                    );
                }
            }
            Ok(None) if is_meant => {
                let is_chart =
                    |argument: &&ObjectId| graph.model[**argument].name.starts_with("chart.");
                let binds_values = graph.model.evaluator(id).is_ok_and(|evaluator| {
                    evaluator
                        .binds
                        .values()
                        .any(|&source| graph.model[source].kind() == Kind::Parameter)
                });
                if let Some(chart) =
                    graph.free_arguments(id).iter().find(is_chart).filter(|_| binds_values)
                {
                    self.fault(
                        id,
                        format!(
                            "it is no field, because it has an unbound argument: {}",
                            graph.model.label(*chart)
                        ),
                    );
                }
            }
            _ => {}
        }
    }

    fn field(&mut self, id: ObjectId) -> Result<()> {
        let FieldAtTime { structure, compiled, interpreted, .. } =
            self.graph.gather(id, 0.0, None)?;
        let domain = &structure.domain;
        let blocks = match &compiled {
            Some(compiled) if structure.recipe.is_none() => &compiled.blocks[..],
            _ => &[],
        };
        for (block, (shape, elements)) in
            blocks.iter().flat_map(|block| domain.shapes.iter().map(move |shape| (block, shape)))
        {
            let misfit = block
                .parts
                .iter()
                .find(|part| !part.basis.fits(*shape) && part.basis.shape() != shape.chart());
            if let Some(part) = misfit
                && let Some(element) = block.elements.intersection(elements)?.get(0)
            {
                self.fault(
                    id,
                    format!(
                        "element {element} is a {}, but its basis is for a {}",
                        shape.name(),
                        part.basis.shape().name()
                    ),
                );
            }
        }
        let sound = &structure.sound.elements;
        if sound.len() == domain.elements.len() || self.graph.may_lack_values(id) {
            return Ok(());
        }
        let mut unsure = domain.elements.iter().filter(|&element| !sound.contains(element));
        match compiled {
            Some(_) => {
                unsure.next().map_or(Ok(()), |element| Err(interpreted.explain(element, None)))
            }
            None => unsure.try_for_each(|element| interpreted.probe(element)),
        }
    }
}

impl Graph {
    /// Whether an evaluator uses an external one that only a host can give a meaning, or a formula,
    /// which need not be defined at the time and the places that a check would try.
    fn may_lack_values(&self, id: ObjectId) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        self.model.walk_up(
            id,
            &mut seen,
            |seen, id| seen.contains(&id),
            |seen, id| _ = seen.insert(id),
        );
        seen.into_iter().any(|id| {
            self.model[id].kind() == Kind::External
                && (self.is_formula(id)
                    || self.function(id).is_err_and(|error| error.kind() == ErrorKind::Undefined))
        })
    }
}
