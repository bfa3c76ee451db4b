//! Supervises a lumber rough mill's line: board scans in, saw setpoints out, orders filled.
//!
//! The product is the `roughmill` command. Its flags, files, scanner protocol and registers are
//! the interfaces that stay; this library exports only the command's entry point.

mod cli;
mod control;
mod daemon;
mod edge;
mod files;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzz;
mod ledger;
mod line;
mod model;
mod panel;
mod report;
mod saw;
mod scanner;
mod settings;
mod sim;
mod solve;
mod solving;
mod status;
mod study;
mod web;
mod wire;

pub use cli::main;
