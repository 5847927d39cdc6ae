//! Calibration, on quotes generated from known models.

mod black;
mod cleaning;
mod fitting;
mod parity;
mod quotes;
