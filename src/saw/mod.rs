//! Talking to the saws' PLCs over Modbus. `docs/plc.md` is the other side's manual.
//!
//! [`map`] says where things lie in the registers, a [`Session`] knows what one saw needs, the
//! [`Schedule`] decides whose request comes next, [`Connection`] carries it,
//! and [`serve`] is the task that runs one bus.

pub mod conformance;
mod connection;
mod exchange;
mod gate;
mod link;
mod map;
mod probe;
mod problem;
mod schedule;
mod sending;
mod session;
mod speed;
#[cfg(test)]
mod tests;

use self::connection::Connection;
pub use self::exchange::Exchange;
pub use self::link::{Event, PostedCommands, by_bus, serve};
#[cfg(any(test, feature = "fuzzing"))]
pub use self::map::{checksum, status as read_status};
pub use self::probe::{Probed, probe};
pub use self::problem::Problem;
pub use self::schedule::{Schedule, Turn};
pub use self::session::SawEvent;
use self::session::Session;
pub use self::speed::{Speed, boards_a_minute};
