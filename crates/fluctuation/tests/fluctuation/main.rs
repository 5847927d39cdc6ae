//! The fluctuation identities, against closed forms and each other.

mod grid;
mod solver;
