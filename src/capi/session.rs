//! What a session handle stands for: a model, its last error and its message log.

use std::io::Write;
use std::sync::{Arc, Mutex};

use super::boundary::{Answer, answer, enter, error_code, guard};
use super::classic::{FML_ERR_NO_ERROR, FmlErrorNumber, FmlSessionHandle};
use super::handles::{Handles, lock};
use crate::api::Model;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::graph::Graph;
use crate::graph::LiveGraph;

pub(super) static SESSIONS: Handles<Mutex<Session>> = Handles::new("session");

pub(super) struct Session {
    /// Empty if there is no region.
    model: Model,
    has_region: bool,
    pub last_code: FmlErrorNumber,
    pub last_failure: Option<Error>,
    /// Failures to load or save.
    pub log: Vec<String>,
    pub debug: bool,
    /// The Fortran handle of the communicator, unless that is `MPI_COMM_WORLD`.
    pub communicator: Option<i32>,
    pub has_collective_transfers: bool,
}

impl Session {
    /// Starts a session, which is live even if its model could not be made.
    pub fn start(make: impl FnOnce() -> Result<Model>) -> FmlSessionHandle {
        answer(|| SESSIONS.insert(Mutex::new(Self::new(guard(make)))))
    }

    fn new(made: Result<Model>) -> Self {
        let mut session = Self {
            model: Model::new(""),
            has_region: made.is_ok(),
            last_code: FML_ERR_NO_ERROR,
            last_failure: None,
            log: Vec::new(),
            debug: false,
            communicator: None,
            has_collective_transfers: false,
        };
        match made {
            Ok(model) => session.model = model,
            Err(error) if matches!(error.kind(), ErrorKind::Argument(_)) => session.record(error),
            Err(error) => {
                session.log.push(error.to_string());
                session.record(error);
            }
        }
        session
    }

    fn record(&mut self, error: Error) {
        if self.debug {
            // A closed standard error is no reason to fail.
            let _ = writeln!(std::io::stderr(), "fieldml: {error}");
        }
        self.last_code = error_code(&error);
        self.last_failure = Some(error);
    }

    pub fn objects(&self) -> &LiveGraph {
        &self.model.live
    }

    pub fn region(&self) -> Result<&Model> {
        if !self.has_region {
            bail!(NoRegion, "the session has no region, because its creation failed");
        }
        Ok(&self.model)
    }

    pub fn objects_mut(&mut self) -> &mut LiveGraph {
        &mut self.model.live
    }

    pub fn region_mut(&mut self) -> Result<&mut Model> {
        self.region()?;
        Ok(&mut self.model)
    }

    /// Adds a failure to the message log, and gives it the kind that the call must report.
    pub fn logged<T>(&mut self, result: Result<T>, kind: ErrorKind) -> Result<T> {
        result.map_err(|error| {
            self.log.push(error.to_string());
            error.with_kind(kind)
        })
    }
}

/// Runs a call on a session. The session's last error is then that of this call.
pub(super) fn with_session<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&mut Session) -> Result<T>,
) -> T::C {
    let result = guard(|| {
        let session = SESSIONS.get(handle)?;
        let mut session = lock(&session)?;
        (session.last_code, session.last_failure) = (FML_ERR_NO_ERROR, None);
        guard(|| body(&mut session)?.success()).inspect_err(|error| session.record(error.clone()))
    });
    result.unwrap_or_else(|error| T::failure(&error))
}

/// Runs a call that may reach a host's callback. That may use the session, so it is not locked.
pub(super) fn unlocked<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&Arc<Graph>) -> Result<T>,
) -> T::C {
    enter(|| {
        let result = guard(|| {
            let graph = lock(&*SESSIONS.get(handle)?)?.region()?.live.analysed()?;
            body(&graph)
        });
        with_session(handle, |_| result)
    })
}

/// Looks at a session, and leaves its last error as it is.
pub(super) fn peek<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&Session) -> Result<T>,
) -> T::C {
    answer(|| body(&*lock(&*SESSIONS.get(handle)?)?))
}

/// Asks about a session's objects, of which there are none if it has no region.
pub(super) fn query<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&LiveGraph) -> Result<T>,
) -> T::C {
    with_session(handle, |session| body(session.objects()))
}

/// Asks about a session's region.
pub(super) fn query_region<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&LiveGraph) -> Result<T>,
) -> T::C {
    with_session(handle, |session| body(&session.region()?.live))
}

/// Changes the objects of a session's region.
pub(super) fn edit<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&mut LiveGraph) -> Result<T>,
) -> T::C {
    with_session(handle, |session| body(&mut session.region_mut()?.live))
}

/// Makes a request of the Rust API. The model is empty if the session has no region.
pub(super) fn query_model<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&Model) -> Result<T>,
) -> T::C {
    with_session(handle, |session| body(&session.model))
}

/// Changes a session's region through the Rust API.
pub(super) fn edit_model<T: Answer>(
    handle: FmlSessionHandle,
    body: impl FnOnce(&mut Model) -> Result<T>,
) -> T::C {
    with_session(handle, |session| body(session.region_mut()?))
}
