//! The line's half of the handshake in `docs/plc.md`: what each saw is offered, and what its
//! answers mean.

mod answers;
mod dispatcher;
mod handshake;
mod recall;

pub use self::dispatcher::{Dispatcher, OldLedger};
pub use self::handshake::{Handshake, SawHandshake, Settled};
