//! Controllers: each turns the tallies of the open orders into the values that a solver maximises.
//! There is no I/O here.
//!
//! A controller implements [`Controller`], has a variant of [`Strategy`] for its name, and is built
//! in [`Tuning::start`]. [`baseline`] holds the three simplest.

mod baseline;
mod controller;
mod floor;
mod fuzzy;
mod master;
mod need;
mod pattern;
mod price;
mod prior;
mod strategy;

pub use self::controller::{Controller, Start};
pub use self::floor::floor;
pub use self::need::{CutPart, Need, SizeKey};
pub use self::price::Repricing;
pub use self::prior::prior_price;
pub use self::strategy::{Strategy, Tuning};
