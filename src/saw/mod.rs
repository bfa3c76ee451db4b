//! Talking to the saws' PLCs over Modbus. `docs/plc.md` is the other side's manual.
//!
//! [`map`] says where things lie in the registers, [`Session`] decides which request comes next,
//! [`Connection`] carries it, and [`serve`] is the task that runs one bus.

mod connection;
mod link;
mod map;
mod probe;
mod problem;
mod session;
#[cfg(test)]
mod tests;

use self::connection::Connection;
pub use self::link::{Event, Posted, serve};
pub use self::probe::probe;
pub use self::problem::Problem;
pub use self::session::{Exchange, Heard, Session};
