//! The process-wide pool of threads, which exists only once a caller has asked for one.
//!
//! Jobs come in, and their results go out in order. With one thread they run on the caller's own,
//! since a host is often an MPI rank that has only one core.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;
use crate::limits;
use crate::process::fork::Hold;
use crate::process::{self, Caller};

/// More threads than this would only exhaust the host.
const MAX_THREADS: usize = 1024;

static COUNT: AtomicUsize = AtomicUsize::new(1);
/// The pool, and the process that has its threads.
static POOL: Mutex<(Option<Arc<ThreadPool>>, u32)> = Mutex::new((None, 0));

fn with_pool<T>(body: impl FnOnce(&mut Option<Arc<ThreadPool>>) -> T) -> T {
    let _hold = Hold::new();
    let (pool, owner) = &mut *POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let this = std::process::id();
    if std::mem::replace(owner, this) != this {
        // A forked child has none of its parent's threads, and cannot even tell them to end.
        std::mem::forget(pool.take());
    }
    body(pool)
}

/// Sets how many threads share each large evaluation, search or integral, in the whole process.
///
/// The default is 1, which starts no threads, and 0 asks for one for each core. Results are the
/// same, to the last bit, for every count.
pub fn set_thread_count(count: usize) {
    let count = match count {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        count => count.min(MAX_THREADS),
    };
    with_pool(|pool| {
        if COUNT.swap(count, Ordering::Relaxed) != count {
            *pool = None;
        }
    });
}

pub(crate) fn thread_count() -> usize {
    COUNT.load(Ordering::Relaxed)
}

/// The pool, unless the work should stay on this thread. It does if threads cannot be started.
fn pool() -> Option<Arc<ThreadPool>> {
    with_pool(|pool| {
        if pool.is_none() && thread_count() > 1 && limits::has_room_for_threads(thread_count()) {
            let builder = ThreadPoolBuilder::new()
                .thread_name(|i| format!("fieldml-{i}"))
                .start_handler(|_| process::start_worker());
            *pool = builder.num_threads(thread_count()).build().ok().map(Arc::new);
        }
        // A worker that waited for nested work could pick up a job that needs a lock which it holds.
        pool.clone().filter(|pool| pool.current_thread_index().is_none())
    })
}

/// How many of `count` items to put in each job, given the fewest that are worth a job.
pub(super) fn job_size(count: usize, fewest: usize) -> usize {
    match thread_count() {
        1 => count.max(1),
        threads => count.div_ceil(8 * threads).max(fewest).max(1),
    }
}

/// Does the jobs, and gives their results in order, or the error of the first that fails.
pub(super) fn run<J: Send, T: Send>(
    jobs: impl IntoIterator<Item = J>,
    work: impl Fn(J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut slots: Vec<_> = jobs.into_iter().map(|job| (Some(job), None)).collect();
    let mut tasks: Vec<_> = (slots.iter_mut())
        .map(|(job, result)| {
            || {
                *result = job.take().map(&work);
                matches!(result, Some(Ok(_)))
            }
        })
        .collect();
    run_tasks(tasks.iter_mut().map(|task| task as &mut ErasedJob).collect());
    slots.into_iter().filter_map(|(_, result)| result).collect()
}

/// Says whether it succeeded. Erasing the type keeps to one copy of the parallel machinery.
type ErasedJob<'a> = dyn FnMut() -> bool + Send + 'a;

fn run_tasks(tasks: Vec<&mut ErasedJob>) {
    match (tasks.len() > 1).then(pool).flatten() {
        Some(pool) => {
            let caller = Caller::current();
            let run = |task: &mut ErasedJob| {
                caller.serve();
                task();
            };
            pool.install(|| tasks.into_par_iter().for_each(run));
        }
        None => _ = tasks.into_iter().all(|task| task()),
    }
}
