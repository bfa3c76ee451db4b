//! The saws' jobs: how they come from plans and sheets, and the table of those that are open.

pub mod from_plan;
mod setup;
pub mod sheets;
mod table;
mod ticket;

pub use self::setup::Setup;
pub use self::table::{JobEvent, JobTable};
pub use self::ticket::{JobState, Origin, Ticket};
