//! Takes a PLC through the hard cases of the handshake, in the daemon's place.
//!
//! Every job names a piece that no line has, and the infeed is held throughout, so nothing is cut.
//! Reports are had without wood as well: a second job for that piece supersedes the first.

mod cases;
mod check;
mod failure;
mod jobs;
mod steps;
mod tester;

pub use self::check::Check;
pub use self::failure::{Breach, Halt};
pub use self::tester::Tester;
