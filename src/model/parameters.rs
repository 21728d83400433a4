//! Parameter evaluators, and the index evaluators that they share with piecewise evaluators and
//! aggregates.

use super::{Body, Definition, Description, Kind, MemberForm, ObjectId, ObjectStore, Parameters};
use crate::error::{Result, bail, error};

/// Turns a position counted from 1 into an index below `len`.
fn index_below(position: i32, len: usize) -> Result<usize> {
    let index = usize::try_from(position).ok().and_then(|position| position.checked_sub(1));
    index
        .filter(|&index| index < len)
        .ok_or_else(|| error!(InvalidIndex, "there is no index {position}, only {len}"))
}

impl ObjectStore {
    pub(crate) fn parameters(&self, id: ObjectId) -> Result<&Parameters> {
        match self.definition(id) {
            Some(Definition::Parameter(parameters)) => Ok(parameters),
            _ => Err(self.wrong_kind(id, "a parameter evaluator")),
        }
    }

    /// A parameter evaluator that has a description, which must be DOK if `keyed`.
    pub(crate) fn described(&self, id: ObjectId, keyed: bool) -> Result<&Parameters> {
        let parameters = self.parameters(id)?;
        match parameters.description {
            None => bail!(InvalidObject, "{} has no data description yet", self.label(id)),
            Some(Description::Dense) if keyed => {
                bail!(
                    InvalidObject,
                    "{} is dense, so it has no keys or sparse indexes",
                    self.label(id)
                )
            }
            Some(_) => Ok(parameters),
        }
    }

    fn parameters_mut(&mut self, id: ObjectId) -> Result<&mut Parameters> {
        self.parameters(id)?;
        match &mut self.evaluator_mut(id)?.definition {
            Definition::Parameter(parameters) => Ok(parameters),
            _ => bail!(Internal, "an evaluator changed its kind"),
        }
    }

    pub(crate) fn set_description(
        &mut self,
        id: ObjectId,
        description: Option<Description>,
    ) -> Result<()> {
        self.require_local(&[id])?;
        if self.parameters(id)?.description.is_some() {
            bail!(AccessViolation, "{} has a data description already", self.label(id));
        }
        if description.is_none() {
            bail!(Unsupported, "a data description must be dense or DOK");
        }
        self.parameters_mut(id)?.description = description;
        Ok(())
    }

    /// The values of a parameter evaluator, or the members of an ensemble or mesh.
    pub(crate) fn data_source(&self, id: ObjectId) -> Result<Option<ObjectId>> {
        if !matches!(self.object(id)?.body, Body::Ensemble(_) | Body::Mesh(_)) {
            return Ok(self.described(id, false)?.values);
        }
        let ensemble = self.ensemble(id)?;
        if ensemble.form.is_none_or(|form| form == MemberForm::Range) {
            bail!(InvalidObject, "the members of {} do not come from an array", self.label(id));
        }
        Ok(ensemble.data)
    }

    pub(crate) fn set_data_source(&mut self, id: ObjectId, source: ObjectId) -> Result<()> {
        self.object(id)?;
        self.require_local(&[id, source])?;
        self.require_source(source, None, "source")?;
        self.data_source(id)?;
        match self[id].kind() {
            Kind::Parameter => self.parameters_mut(id)?.values = Some(source),
            _ => self.ensemble_mut(id)?.data = Some(source),
        }
        Ok(())
    }

    pub(crate) fn set_key_source(&mut self, id: ObjectId, source: ObjectId) -> Result<()> {
        self.require_local(&[id, source])?;
        self.require_source(source, Some(2), "source")?;
        self.described(id, true)?;
        self.parameters_mut(id)?.keys = Some(source);
        Ok(())
    }

    pub(crate) fn add_dense_index(
        &mut self,
        id: ObjectId,
        index: ObjectId,
        order: Option<ObjectId>,
    ) -> Result<()> {
        self.object(id)?;
        self.require_local(&[id, index, order.unwrap_or(ObjectId::NONE)])?;
        self.require_yield(index, Kind::Ensemble, "index")?;
        order.map_or(Ok(()), |order| self.require_source(order, Some(1), "order"))?;
        self.link(id, index)?;
        self.described(id, false)?;
        self.parameters_mut(id)?.dense.push((index, order));
        Ok(())
    }

    pub(crate) fn add_sparse_index(&mut self, id: ObjectId, index: ObjectId) -> Result<()> {
        self.require_local(&[id, index])?;
        self.require_yield(index, Kind::Ensemble, "index")?;
        self.parameters(id)?;
        self.link(id, index)?;
        self.described(id, true)?;
        self.parameters_mut(id)?.sparse.push(index);
        Ok(())
    }

    pub(crate) fn parameter_index_count(&self, id: ObjectId, sparse: bool) -> Result<usize> {
        let parameters = self.described(id, sparse)?;
        Ok(if sparse { parameters.sparse.len() } else { parameters.dense.len() })
    }

    /// The sparse or dense index at a position counted from 1, with its order.
    pub(crate) fn parameter_index(
        &self,
        id: ObjectId,
        position: i32,
        sparse: bool,
    ) -> Result<(ObjectId, Option<ObjectId>)> {
        let index = index_below(position, self.parameter_index_count(id, sparse)?)?;
        let parameters = self.parameters(id)?;
        Ok(if sparse { (parameters.sparse[index], None) } else { parameters.dense[index] })
    }

    /// The index evaluators of a piecewise, aggregate or parameter evaluator.
    pub(crate) fn index_evaluators(&self, id: ObjectId) -> Result<Vec<Option<ObjectId>>> {
        match self.definition(id) {
            Some(Definition::Piecewise(choice) | Definition::Aggregate(choice)) => {
                Ok(vec![choice.index])
            }
            Some(Definition::Parameter(_)) => {
                Ok(self.described(id, false)?.indexes().map(Some).collect())
            }
            _ => Err(self.wrong_kind(id, "a piecewise, aggregate or parameter evaluator")),
        }
    }

    pub(crate) fn index_evaluator(&self, id: ObjectId, position: i32) -> Result<Option<ObjectId>> {
        if position < 1 {
            bail!(Bad("position"), "indexes are counted from 1, not {position}");
        }
        let indexes = self.index_evaluators(id)?;
        if position > 1 && self[id].kind() != Kind::Parameter {
            bail!(Bad("position"), "{} has only one index", self.label(id));
        }
        Ok(indexes[index_below(position, indexes.len())?])
    }

    /// Replacing a dense index drops its order.
    pub(crate) fn set_index_evaluator(
        &mut self,
        id: ObjectId,
        position: i32,
        index: ObjectId,
    ) -> Result<()> {
        self.require_local(&[id, index])?;
        self.require_yield(index, Kind::Ensemble, "index")?;
        if self.get(id).is_some() {
            self.link(id, index)?;
        }
        let count = self.index_evaluators(id)?.len();
        if position != 1 && self[id].kind() != Kind::Parameter {
            bail!(Bad("position"), "{} has only one index", self.label(id));
        }
        let slot = index_below(position, count)?;
        match &mut self.evaluator_mut(id)?.definition {
            Definition::Piecewise(choice) | Definition::Aggregate(choice) => {
                choice.index = Some(index)
            }
            Definition::Parameter(parameters) => match slot.checked_sub(parameters.sparse.len()) {
                Some(slot) => parameters.dense[slot] = (index, None),
                None => parameters.sparse[slot] = index,
            },
            _ => bail!(Internal, "an evaluator changed its kind"),
        }
        Ok(())
    }
}
