//! The saws' jobs: how they come from plans and sheets, their checker, and the table of those that
//! are open.

mod check;
pub mod from_plan;
mod setup;
mod sheet_run;
pub mod sheets;
mod table;
mod ticket;

pub use self::check::JobFault;
pub use self::setup::Setup;
pub use self::sheet_run::SheetRun;
pub use self::table::{JobEvent, JobTable};
pub use self::ticket::{JobState, Origin, Source, Ticket};
