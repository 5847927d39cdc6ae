//! Calibration, on quotes generated from known models.

mod american;
mod black;
mod cleaning;
mod fitting;
mod parity;
mod quotes;
mod surface;
