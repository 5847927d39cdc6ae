//! Small changes of a process or a rate, in which results are differentiated.

/// A change of the process or of a rate. Each holds its size, which the derivative is multiplied
/// by. Sizes that would move the law by about its width keep the results near 1, as tolerances
/// assume.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Variation {
    /// The drift rises.
    Drift(f64),
    /// The rate of a killed clock, or of [`Reward::Compounded`](crate::Reward::Compounded), rises.
    Rate(f64),
    /// The process and those rates run faster by this share: the same as a longer time with as many
    /// dates.
    Speed(f64),
    /// The model's parameter of this index rises, and the drift keeps `E e^X` as it was.
    Parameter(usize, f64),
}
