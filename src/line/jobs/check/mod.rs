//! The last gate before the ledger: do these jobs, run as a saw runs them, give the plan's parts?
//!
//! It shares no code with what builds the jobs. It knows a job only by `docs/plc.md`, follows the
//! wood from saw to saw, and compares what lands in the bins with the plan.
//!
//! Every cut must equal one of the plan's, and the plan's checker has put those on the saws' steps.
//! The config allows only a register scale that divides the steps, so no setpoint is ever rounded.

mod board;
mod fault;
mod saws;
mod sheet;
#[cfg(test)]
mod tests;

pub use self::board::{BoardPlan, board};
pub use self::fault::JobFault;
pub use self::sheet::sheet;
