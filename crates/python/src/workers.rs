//! Work on other threads, while the calling one lets go of the GIL and listens for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::{PyResult, Python};
use rayon::{ThreadPool, ThreadPoolBuilder};
use spitzer_book::FieldError;
use spitzer_products::Stop;

use crate::cell::Cell;
use crate::own_model::Watch;

const LISTEN_EVERY: Duration = Duration::from_millis(30);
const MAX_THREADS: f64 = 1024.0;

static IMPORTED_IN: AtomicU32 = AtomicU32::new(0);
/// The usual pool, and the process that its threads are in.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

pub fn note_process() {
    IMPORTED_IN.store(std::process::id(), Relaxed);
}

/// A forked child has its parent's pools but not their threads, so work that it gave them would never end.
pub fn is_forked() -> bool {
    IMPORTED_IN.load(Relaxed) != std::process::id()
}

pub fn thread_count(threads: &Cell) -> PyResult<Option<usize>> {
    threads.optional(|value| match value.to_number("threads") {
        Ok(count) if count.fract() == 0.0 && (1.0..=MAX_THREADS).contains(&count) => {
            Ok(count as usize)
        }
        _ => Err(FieldError::invalid(
            "threads",
            value,
            format!("a whole number from 1 to {MAX_THREADS}"),
        )),
    })
}

/// Does `work` on this thread, without the GIL.
pub fn run_here<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    let watch = Watch::new();
    let outcome = py.detach(work);
    watch.check()?;
    outcome
}

/// Does `work` on a pool of `threads`, or of one thread a core. An interrupt is raised at once; the work
/// is told to stop, and what is in flight ends alone.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Stop) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let watch = Watch::new();
    let pool = threads.map_or_else(usual_pool, new_pool)?;
    let (stop, (sender, mut receiver)) = (Stop::default(), mpsc::channel());
    let theirs = stop.clone();
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&theirs))))));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(LISTEN_EVERY)) {
            Ok(outcome) => {
                watch.check()?;
                return outcome.unwrap_or_else(|panic| resume_unwind(panic));
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(error) => return Err(PyRuntimeError::new_err(error.to_string())),
        }
        if let Err(interrupt) = py.check_signals() {
            stop.request();
            watch.abandon();
            // The next call must not queue behind what is winding down.
            POOL.lock()
                .unwrap_or_else(PoisonError::into_inner)
                .take_if(|(_, usual)| Arc::ptr_eq(usual, &pool));
            return Err(interrupt);
        }
    }
}

fn usual_pool() -> PyResult<Arc<ThreadPool>> {
    let (mut usual, process) = (
        POOL.lock().unwrap_or_else(PoisonError::into_inner),
        std::process::id(),
    );
    // Dropping an inherited pool would signal threads that are not there.
    std::mem::forget(usual.take_if(|(owner, _)| *owner != process));
    Ok(match &*usual {
        Some((_, pool)) => pool.clone(),
        None => usual.insert((process, new_pool(0)?)).1.clone(),
    })
}

fn new_pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map(Arc::new)
        .map_err(|error| PyRuntimeError::new_err(error.to_string()))
}
