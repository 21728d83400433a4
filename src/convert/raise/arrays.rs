//! Raises members and arrays into ensembles and parameter evaluators.
//!
//! Meshes, nodes and fields all store their numbers through these methods, so an array that is used
//! twice gets one data source. Choices between evaluators and steps in time are made here too.

use super::raiser::{Raiser, pairs};
use super::state::{Index, InterpolatorObjects};
use crate::array::{Data, Members, NumberKind};
use crate::error::{Result, bail};
use crate::io::number::format_real;
use crate::limits;
use crate::mesh::{Label, Rounding, TimeSteps};
use crate::model::extension::{self, key};
use crate::model::{Description, MemberForm, ObjectId};

/// How the values of a parameter evaluator are indexed.
#[derive(Clone, Default)]
pub(super) struct Indexing {
    /// The sparse indexes, and their keys as `[row][index]`.
    pub sparse: Option<(Vec<ObjectId>, Data)>,
    pub dense: Vec<ObjectId>,
}

/// How a field's numbers are typed and indexed.
pub(super) struct FieldStorage {
    pub value_type: ObjectId,
    /// The type of one stored number.
    pub number_type: ObjectId,
    /// The argument for the components, if there are several.
    pub component: Option<ObjectId>,
    /// The number of components. Each number of a location counts as one.
    pub count: usize,
    pub numbers_per_slot: usize,
    pub rounding: Rounding,
}

impl FieldStorage {
    /// A node's slots, with one for each stored number.
    pub fn slots(&self, slots: &[(Label, usize)]) -> Vec<(Label, usize)> {
        let width = self.numbers_per_slot;
        slots
            .iter()
            .flat_map(|&(label, component)| {
                (0..width).map(move |number| (label, component * width + number))
            })
            .collect()
    }
}

impl Raiser<'_> {
    pub(super) fn set_members(&mut self, ensemble: ObjectId, members: &Members) -> Result<()> {
        let runs = members.runs();
        if let [run] = runs {
            return self.model.set_members_range(ensemble, run.first, run.last, run.stride);
        }
        let form = if runs.iter().all(|run| run.stride == 1) {
            MemberForm::RangeData
        } else {
            MemberForm::StrideRangeData
        };
        let width = form as usize;
        let rows = limits::collect(
            runs.iter().flat_map(|run| [run.first, run.last, run.stride].into_iter().take(width)),
        )?;
        let source = self.model.create_array(
            &self.name_after(ensemble, "members"),
            rows.into(),
            &[runs.len(), width],
        )?;
        self.model.set_members_data(ensemble, Some(form), members.len() as i32, source)
    }

    /// A new ensemble and its argument.
    pub(super) fn index(&mut self, name: &str, members: &Members) -> Result<Index> {
        let ensemble = self.model.create_ensemble_type(name)?;
        self.set_members(ensemble, members)?;
        let argument =
            self.model.create_argument(&self.name_after(ensemble, "argument"), ensemble)?;
        Ok(Index { ensemble, argument, members: members.clone() })
    }

    /// A new ensemble from 1 to `count`, named after `base`.
    pub(super) fn counter(&mut self, base: &str, count: usize) -> Result<Index> {
        self.index(&self.model.free_name(base), &Members::counted(count))
    }

    /// Records which nodes or elements belong to a group, or have a field.
    pub(super) fn members_of(
        &mut self,
        base: &str,
        owner: (&str, &str),
        on: &str,
        members: &Members,
    ) -> Result<()> {
        if members.is_empty() {
            return Ok(());
        }
        let index = self.index(&self.model.free_name(&format!("{base}.{on}")), members)?;
        self.annotate(index.argument, key::MEMBERS, [owner, (key::ON, on)], &Vec::new())
    }

    /// The constant for a number of some type. If it is new, it is named after the type.
    pub(super) fn constant(
        &mut self,
        value_type: ObjectId,
        number: i32,
        suffix: &str,
    ) -> Result<ObjectId> {
        if let Some(&constant) = self.state.constants.get(&(value_type, number)) {
            return Ok(constant);
        }
        let constant = self.model.create_constant(
            &self.name_after(value_type, suffix),
            &number.to_string(),
            value_type,
        )?;
        self.state.constants.insert((value_type, number), constant);
        Ok(constant)
    }

    /// Rows for some members of an index: dense if they are all of them, and keyed otherwise.
    pub(super) fn rows(&mut self, index: &Index, members: &Members) -> Indexing {
        if *members == index.members {
            return Indexing { sparse: None, dense: vec![index.argument] };
        }
        let (_, keys) =
            self.state.keys.entry(members.runs().as_ptr() as usize).or_insert_with(|| {
                let listed = members.clone();
                (
                    members.clone(),
                    Data::lazy(members.len(), NumberKind::Int, move || {
                        Ok(limits::collect(listed.iter())?.into())
                    }),
                )
            });
        Indexing { sparse: Some((vec![index.argument], keys.clone())), dense: Vec::new() }
    }

    fn source(
        &mut self,
        owner: ObjectId,
        suffix: &str,
        data: &Data,
        extents: Vec<usize>,
    ) -> Result<ObjectId> {
        let key = (data.identity(), extents);
        if let Some(&(_, source)) = self.state.arrays.get(&key) {
            return Ok(source);
        }
        let source =
            self.model.create_array(&self.name_after(owner, suffix), data.clone(), &key.1)?;
        self.state.arrays.try_reserve(1).map_err(|_| limits::shortage(0))?;
        self.state.arrays.insert(key, (data.clone(), source));
        Ok(source)
    }

    pub(super) fn parameters(
        &mut self,
        name: &str,
        value_type: ObjectId,
        indexing: &Indexing,
        data: &Data,
    ) -> Result<ObjectId> {
        let id = self.model.create_parameters(&self.model.free_name(name), value_type)?;
        let mut extents = Vec::new();
        if let Some((indexes, keys)) = &indexing.sparse {
            extents.push(keys.len() / indexes.len());
            let keys = self.source(id, "keys", keys, vec![extents[0], indexes.len()])?;
            self.model.set_description(id, Some(Description::Keyed))?;
            self.model.set_key_source(id, keys)?;
            indexes.iter().try_for_each(|&index| self.model.add_sparse_index(id, index))?;
        } else {
            self.model.set_description(id, Some(Description::Dense))?;
        }
        for &index in &indexing.dense {
            extents.push(self.model.ensemble(self.model.value_type(index)?)?.count as usize);
            self.model.add_dense_index(id, index, None)?;
        }
        if extents.is_empty() || (indexing.sparse.is_some() && indexing.dense.is_empty()) {
            extents.push(1);
        }
        let values = self.source(id, "data", data, extents)?;
        self.model.set_data_source(id, values)?;
        Ok(id)
    }

    /// A parameter evaluator, or one for each step and an evaluator that picks from them by time.
    pub(super) fn time_steps(
        &mut self,
        name: &str,
        value_type: ObjectId,
        indexing: &Indexing,
        values: &TimeSteps,
        rounding: Rounding,
    ) -> Result<ObjectId> {
        let TimeSteps { times, steps } = values;
        if steps.len() != times.len().max(1) {
            bail!(Inconsistent, "there are {} times and {} steps", times.len(), steps.len());
        }
        if times.is_empty() {
            return self.parameters(name, value_type, indexing, &steps[0]);
        }
        let function = self.time_function(times, rounding)?;
        let steps = (1..).zip(steps).map(|(number, data)| {
            self.parameters(&format!("{name}.step{number}"), value_type, indexing, data)
        });
        let steps = steps.collect::<Result<Vec<_>>>()?;
        let vector_type = self.model.value_type(function.parameters)?;
        let vector = self.aggregate(
            &self.model.free_name(&format!("{name}.steps")),
            vector_type,
            function.component,
            &steps,
        )?;
        self.reference(name, function.evaluator, &[(function.parameters, vector)])
    }

    fn time_function(&mut self, times: &[f64], rounding: Rounding) -> Result<InterpolatorObjects> {
        limits::expect_room(160 * times.len())?;
        let list = times.iter().copied().map(format_real).collect::<Vec<_>>().join(" ");
        if let Some(&function) = self.state.time_functions.get(&(list.clone(), rounding)) {
            return Ok(function);
        }
        let time = self.extension(extension::TIME)?;
        let function = self.external("times", "steps", times.len(), time)?;
        let between = Rounding::NAMES[rounding as usize].1;
        self.model
            .annotate(function.evaluator, &pairs([(key::TIMES, &list), (key::BETWEEN, between)]))?;
        self.state.time_functions.insert((list, rounding), function);
        Ok(function)
    }

    /// An external evaluator of `position` and of a vector with `count` components.
    pub(super) fn external(
        &mut self,
        name: &str,
        vector: &str,
        count: usize,
        position: ObjectId,
    ) -> Result<InterpolatorObjects> {
        let name = self.model.free_name(name);
        let (vector_type, component) = self.vector_type(&format!("{name}.{vector}"), count)?;
        let parameters =
            self.model.create_argument(&self.name_after(vector_type, "argument"), vector_type)?;
        let real = self.standard("real.1d")?;
        Ok(InterpolatorObjects {
            evaluator: self.model.declare_external(&name, real, &[position, parameters])?,
            parameters,
            component,
        })
    }

    /// A piecewise evaluator that gives each set of an index's members its delegate, and the other
    /// members none.
    pub(super) fn choice(
        &mut self,
        name: &str,
        value_type: ObjectId,
        index: &Index,
        parts: &[(&Members, ObjectId)],
    ) -> Result<ObjectId> {
        let id = self.model.create_piecewise(&self.model.free_name(name), value_type)?;
        let covered = Members::union(parts.iter().map(|(members, _)| *members))?;
        if covered.len() != parts.iter().map(|(members, _)| members.len()).sum::<usize>() {
            bail!(
                Inconsistent,
                "something is defined twice for one member of {}",
                self.model.label(index.ensemble)
            );
        }
        if covered.is_empty() || (parts.len() == 1 && covered == index.members) {
            self.model.set_index_evaluator(id, 1, index.argument)?;
            parts.iter().try_for_each(|&(_, delegate)| self.model.set_default(id, delegate))?;
            return Ok(id);
        }
        let mut keys = limits::filled(0, covered.len())?;
        for (key, &(members, delegate)) in (1..).zip(parts) {
            members
                .iter()
                .filter_map(|member| covered.position(member))
                .for_each(|position| keys[position] = key);
            self.model.set_entry(id, key, delegate)?;
        }
        let choices = self.counter(&self.name_after(id, "choices"), parts.len())?;
        let rows = self.rows(index, &covered);
        let map =
            self.parameters(&self.name_after(id, "map"), choices.ensemble, &rows, &keys.into())?;
        self.model.set_index_evaluator(id, 1, choices.argument)?;
        self.bind(id, &[(choices.argument, map)])
    }
}
