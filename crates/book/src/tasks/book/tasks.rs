//! Running tasks on every thread, with the calling one free to report progress and cancel.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Does `work` on each slice of rows, and gives the results in order, or `None` if `watch` cancels.
///
/// A parallel iterator would not do: Python sees Ctrl-C only on the calling thread, so that thread takes
/// tasks like the others once it has done `meanwhile`, and calls `watch` with the count of finished rows after each.
pub(super) fn run<T: Sync, R: Send + Sync>(
    tasks: &[&[T]],
    work: impl Fn(&[T]) -> R + Sync,
    meanwhile: impl FnOnce(),
    mut watch: impl FnMut(usize) -> ControlFlow<()>,
) -> Option<Vec<R>> {
    let results: Vec<_> = tasks.iter().map(|_| OnceLock::new()).collect();
    let (next, rows_done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let do_next = || {
        let index = next.fetch_add(1, Relaxed);
        let task = tasks.get(index)?;
        results[index].get_or_init(|| work(task));
        Some(rows_done.fetch_add(task.len(), Relaxed) + task.len())
    };

    let flow = rayon::in_place_scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(tasks.len()) {
            scope.spawn(|_| while do_next().is_some() {});
        }
        meanwhile();
        let flow = std::iter::from_fn(do_next).try_for_each(&mut watch);
        next.store(tasks.len(), Relaxed);
        flow
    });
    flow.continue_value()?;
    watch(rows_done.into_inner()).continue_value()?;
    results.into_iter().map(OnceLock::into_inner).collect()
}
