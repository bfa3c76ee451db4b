//! The line's decisions, as a state machine. It does no I/O, reads no clock and runs no solver.
//!
//! Each part has its own state, and only [`Line`] holds them all:
//!
//! | Part | Its state |
//! |---|---|
//! | [`intake`] | Half scans that wait for their other half, and the lots that boards entered in |
//! | [`planner`] | Boards that wait for a plan, and the one in hand |
//! | [`steering`] | The controller, which values the sizes |
//! | [`jobs`] | Every open job |
//! | [`dispatch`] | The handshake with each PLC |
//! | [`throttle`] | The load on each saw's link |
//! | [`book`] | Orders, tallies and bins |
//! | [`health`] | What each stage has passed on and lost |
//! | [`journal`] | What is still to be worked out, stored or told |
//!
//! Whoever drives a [`Line`] keeps two rules:
//! 1. Answer each [`Request`] from [`Line::take_request`]. `solving::answer` does the work.
//! 2. Store what [`Line::take_batch`] returns before any saw hears the [`Line::saw_command`] that
//!    follows from it. An [`Outbox`] sees to that.
//!
//! Time is monotonic, and starts anywhere.

mod alarm;
mod batch;
mod board_record;
pub mod book;
mod commands;
mod coordinator;
mod dispatch;
pub mod health;
mod ideal;
mod intake;
mod jobs;
mod journal;
mod operator;
mod planner;
mod request;
mod rules;
mod station;
mod steering;
mod tally;
#[cfg(test)]
pub mod tests;
mod throttle;
mod valuation;

pub use self::alarm::{Activity, Alarm, Hold};
pub use self::batch::{Batch, Outbox, SavedState, Stored};
pub use self::board_record::{BoardRecord, Planned, Reject, RejectKind, SolverRun};
pub use self::commands::{Assurances, Command, CommandError, Correction};
pub use self::coordinator::Line;
pub use self::dispatch::{Handshake, SawHandshake, Settled};
pub use self::ideal::cut_ideally;
pub use self::intake::Arrival;
pub use self::jobs::from_plan::MOST_BINS;
pub use self::jobs::{JobState, Origin, Setup, SheetRun, Source, Ticket};
pub use self::journal::{Note, Record};
pub use self::operator::{Choice, OperatorState};
pub use self::planner::BoardCounts;
pub use self::request::{Answer, Found, Request, SolveRequest, SolverFailure, Work, WorkKind};
pub use self::rules::{BadLot, Edger, Lot, Pairing, Rules};
pub use self::station::{PieceKind, Station, Stations};
pub use self::steering::{EARLIER_BOARDS, SteeringState};
pub use self::throttle::LinkLoad;
