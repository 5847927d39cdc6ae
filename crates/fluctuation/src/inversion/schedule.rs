//! How a run's time nodes are cut into blocks, and the blocks shared among threads.
//!
//! The nodes of a block share each Cauchy kernel, so large blocks save work; but their matrices
//! should stay in cache, and must stay within the bound on memory.

use std::sync::Once;

use rayon::prelude::{ParallelIterator, ParallelSlice};

use super::node::TimeNode;

/// Tuned (cost): the values in a matrix that stays in cache.
const CACHED_VALUES: usize = 4_000;
/// Tuned (cost): a block has this many nodes even if that overflows the cache.
const USUAL_ROWS: usize = 24;
/// Derived: a block's length is a multiple of this. It must be even, to keep conjugate pairs
/// together, and the Cauchy kernel takes six rows at a time.
const ROW_MULTIPLE: usize = 6;
/// Limits that keep a price under 50 MB: the values in one matrix of a block, those in all the
/// blocks that are summed at once, and the threads, each of which has a heap of its own.
const BLOCK_VALUES: usize = 48_000;
const CONCURRENT_VALUES: usize = 4 * BLOCK_VALUES;
const MAX_THREADS: usize = 4;
/// Tuned (cost): this many variations take as much memory as the block's own matrices.
const VARIATIONS_PER_BLOCK: usize = 4;
/// Tuned (cost): a sum of fewer Cauchy terms, about a millisecond, is not worth waking threads for.
const PARALLEL_COST: f64 = 4e6;

/// What one time node is expected to take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Load {
    /// The longest row of any matrix.
    pub width: usize,
    pub variations: usize,
    /// In Cauchy terms.
    pub cost: f64,
}

impl Load {
    /// The values that a node holds in one matrix, with its variations' share.
    fn values(self) -> usize {
        let width = self.width.max(1);
        width + width * self.variations / VARIATIONS_PER_BLOCK
    }

    /// The length of the blocks, which are about equal, for this many nodes.
    fn block_length(self, nodes: usize) -> usize {
        let wanted = (CACHED_VALUES / self.width.max(1)).max(USUAL_ROWS);
        let longest = wanted.min(BLOCK_VALUES / self.values()).max(ROW_MULTIPLE);
        let blocks = nodes.div_ceil(longest);
        nodes.div_ceil(blocks).next_multiple_of(ROW_MULTIPLE)
    }

    fn threads(self, nodes: usize, block_length: usize) -> usize {
        if self.cost * nodes as f64 <= PARALLEL_COST {
            return 1;
        }
        let room = CONCURRENT_VALUES / (block_length * self.values());
        rayon::current_num_threads().min(room.clamp(1, MAX_THREADS))
    }
}

/// Adds up `partial` over blocks of `nodes`, entry by entry with `add`. The order of the sums, and
/// so their rounding, does not depend on the number of threads.
pub(crate) fn sum_over_blocks<T: Send>(
    nodes: &[TimeNode],
    load: Load,
    partial: impl Fn(&[TimeNode]) -> Vec<T> + Sync,
    add: impl Fn(&mut T, T),
) -> Vec<T> {
    keep_freed_memory();
    let block_length = load.block_length(nodes.len());
    let threads = load.threads(nodes.len(), block_length);
    let mut totals = Vec::new();
    let mut accumulate = |parts: Vec<T>| {
        if totals.is_empty() {
            totals = parts;
            return;
        }
        for (total, part) in totals.iter_mut().zip(parts) {
            add(total, part);
        }
    };
    for concurrent in nodes.chunks(block_length * threads) {
        if threads == 1 {
            accumulate(partial(concurrent));
        } else {
            let blocks: Vec<_> = concurrent.par_chunks(block_length).map(&partial).collect();
            blocks.into_iter().for_each(&mut accumulate);
        }
    }
    totals
}

/// glibc hands freed matrices back to the system after every block, and faulting them in again
/// costs a quarter of the time. Freeing one large allocation, never touched, raises its threshold
/// for that, as freeing any vector of that size would. No setting of the allocator is changed.
fn keep_freed_memory() {
    const BYTES: usize = 4 << 20;
    static ONCE: Once = Once::new();
    ONCE.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(BYTES))));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_pairs_together_and_stay_within_the_bound_on_memory() {
        for width in [1, 150, 3_000, 12_000] {
            for nodes in [1, 2, 26, 144, 5_000] {
                let load = Load {
                    width,
                    variations: 5,
                    cost: 1.0,
                };
                let length = load.block_length(nodes);
                assert_eq!(length % 2, 0);
                assert!((length - ROW_MULTIPLE) * load.values() <= BLOCK_VALUES);
            }
        }
    }

    #[test]
    fn every_node_is_summed_once_in_order_on_any_number_of_threads() {
        let nodes: Vec<_> = (0..500).map(|s| TimeNode::real(s.into(), None)).collect();
        let load = Load {
            width: 300,
            variations: 0,
            cost: PARALLEL_COST,
        };
        let abscissas = |block: &[TimeNode]| block.iter().map(|node| node.s.re).collect::<Vec<_>>();
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            let found = pool.install(|| {
                sum_over_blocks(&nodes, load, |block| vec![abscissas(block)], Vec::extend)
            });
            assert_eq!(found, [abscissas(&nodes)]);
        }
    }
}
