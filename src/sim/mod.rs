//! A mill in software, for the demo and the tests.
//!
//! The [`mill`] moves [`wood`] past simulated PLCs, which know a job only from their registers and
//! share no code with the daemon's register map. The [`rig`] puts it behind real sockets and
//! pseudo-terminals, and [`faults`] runs it against the line in simulated time.

pub mod faults;
pub mod frames;
pub mod lumber;
pub mod mill;
pub mod modbus;
pub mod plc;
mod ports;
mod registers;
pub mod rig;
mod sawing;
pub mod sensors;
pub mod tally;
pub mod wire;
mod wood;

/// A cutting order for the synthetic lumber, in inches.
pub const SAMPLE_ORDER: &str = include_str!("../../config/sample-order.csv");
