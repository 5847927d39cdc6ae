//! What users ask for: a priced book, a fitted chain, a distribution.

pub(crate) mod book;
pub(crate) mod chain;
pub(crate) mod distribution;
pub(crate) mod stream;
