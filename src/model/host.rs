//! External evaluators whose values come from the host program.
//!
//! The host's function is kept with the evaluator, where the interpreter finds it. It is never
//! saved.

use std::fmt;
use std::sync::Arc;

use super::{Kind, ObjectId, ObjectStore};
use crate::error::Result;

type Callback = dyn Fn(&[f64], &mut [f64], Option<&mut [f64]>) -> Result<()> + Send + Sync;

#[derive(Clone)]
pub(crate) struct HostFunction(pub Arc<Callback>);

impl fmt::Debug for HostFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("HostFunction")
    }
}

impl ObjectStore {
    pub(crate) fn set_host(
        &mut self,
        evaluator: ObjectId,
        function: Option<HostFunction>,
    ) -> Result<()> {
        if self.object(evaluator)?.kind() != Kind::External {
            return Err(self.wrong_kind(evaluator, "an external evaluator"));
        }
        self.object_mut(evaluator)?.host = function;
        Ok(())
    }
}
