//! The crate through its public interface.

mod american;
mod digits;
mod edges;
