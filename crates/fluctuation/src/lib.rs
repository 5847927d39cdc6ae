//! Fluctuation identities of Lévy processes.

pub mod grid;

/// The rank, counted from 0, of the α-quantile among `dates + 1` values: `α·dates` rounded half up.
pub fn quantile_rank(alpha: f64, dates: u32) -> u32 {
    // A decimal α such as 0.35 is stored a little low; its tie must still round up.
    let rank = alpha * f64::from(dates) * (1.0 + 4.0 * f64::EPSILON) + 0.5;
    (rank as u32).min(dates)
}
