//! Contracts and markets: what is refused, which engine runs, and what needs no engine for paths.

mod one_variable;
mod past;
mod refusals;
mod routing;
#[cfg(feature = "serde")]
mod stored;
mod support;
