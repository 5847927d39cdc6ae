//! Prices through the public API: identities, limits, and one method against another.

mod grid_methods;
mod samples;
mod simulation;
