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
pub mod rig;
mod sawing;
pub mod sensors;
mod wood;

/// A cutting order for the synthetic lumber, in inches.
pub const SAMPLE_ORDER: &str = include_str!("../../config/sample-order.csv");

/// The config keys of a line with raw sensors, whose trims and margin cover the sensors' pitch.
pub const RAW_SENSORS: &str = "machine.defect_margin = 0.25\nmachine.rip.edge_trim = 0.125\n\
    machine.crosscut.end_trim = 0.5\nscanners.encoder = 0.01\nscanners.laser.position = 0\n\
    scanners.ultrasonic.position = 12\nscanners.ultrasonic.threshold = 'auto'\n\
    scanners.ultrasonic.defect_when = 'above'\n";
