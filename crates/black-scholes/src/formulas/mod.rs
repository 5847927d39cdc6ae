//! The closed forms. Each file adds its contracts to [`BlackScholes`](crate::BlackScholes).
//!
//! Throughout, `S` is the spot, `K` the strike, `r` the rate, `q` the dividend yield, `T` the
//! maturity, `μ = r − q − σ²/2` the drift of the log price, and `s = σ√T` its deviation.

mod asian;
mod barrier;
mod european;
mod evaluate;
mod images;
mod lookback;
mod motion;
mod passage;
mod perpetual;
