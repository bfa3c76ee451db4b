//! Takes a PLC through the hard cases of the handshake and the limits of the config's machine, in
//! the daemon's place.
//!
//! Every job names a piece that no line has, and the infeed is held throughout, so nothing is cut.
//! Reports are had without wood as well: a second job for that piece supersedes the first.

mod agreement;
mod cases;
mod check;
mod failure;
mod jobs;
mod real_jobs;
mod steps;
mod tester;

pub use self::check::Check;
pub use self::failure::{Breach, Halt};
pub use self::real_jobs::ConfiguredSaw;
pub use self::tester::Tester;
