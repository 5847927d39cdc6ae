//! Expectations over the paths that leave a corridor. docs/theory/passage.md derives them.
//!
//! | file | step |
//! |---|---|
//! | `definition`, `corridor` | what is asked |
//! | `solve`, `far_levels`, `late_arrival` | which queries share contours, and which levels and terms matter |
//! | `run` | one run: for each block of time nodes and each corridor, the steps below |
//! | `exit` | the law at the exit, from the factors |
//! | `moment` | its transform at the payoffs' poles |
//! | `rewards` | what each reward collects from those |

mod corridor;
mod definition;
mod exit;
mod far_levels;
mod late_arrival;
mod moment;
mod rewards;
mod run;
mod solve;

pub use definition::{Passage, Reward};
