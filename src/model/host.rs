//! External evaluators whose values come from the host program.

use std::fmt;
use std::sync::Arc;

use super::{Kind, Model, ObjectId};
use crate::error::Result;

type Function = dyn Fn(&[f64], &mut [f64], Option<&mut [f64]>) -> Result<()> + Send + Sync;

#[derive(Clone)]
pub(crate) struct HostFunction(pub Arc<Function>);

impl fmt::Debug for HostFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("HostFunction")
    }
}

impl Model {
    /// Gives an external evaluator a meaning, for the fields that are opened from now on.
    ///
    /// `function` receives the components of the evaluator's declared arguments, one argument after
    /// another in the order of their handles, and fills in the components of the value. When
    /// derivatives are wanted it also receives `jacobian[input][component]` to fill in. Ensemble
    /// members and booleans travel as reals.
    pub fn set_external(
        &mut self,
        evaluator: ObjectId,
        function: impl Fn(&[f64], &mut [f64], Option<&mut [f64]>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.set_host(evaluator, Some(HostFunction(Arc::new(function))))
    }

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
