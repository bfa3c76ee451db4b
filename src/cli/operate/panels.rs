//! Turns a panel job into the sheets that the daemon queues. The search runs here, in the
//! operator's process, so it never delays a board.

use std::sync::Arc;

use crate::cli::panel::panel_error;
use crate::files::InputError;
use crate::line::{Command, SheetRun};
use crate::model::job::Role;
use crate::model::{Length, OrderLine, Size, Unit};
use crate::panel::{self, Request};
use crate::status::Status;

/// One count of the panel saw's registers.
pub fn step(status: &Status) -> Result<Length, InputError> {
    let link = status.links.iter().find(|link| link.name == Role::Panel.to_string());
    link.and_then(|link| link.scale).ok_or_else(|| {
        InputError::new("this line has no panel saw", "Add [saws.panel] to the config.")
    })
}

pub fn lay_out(name: String, job: &Request, unit: Unit) -> anyhow::Result<Command> {
    let line = |size: &panel::Size| {
        let (id, length, width) = (size.id.clone(), size.length, size.width);
        let part = Size { id, length, width, ..Size::default() };
        OrderLine { demand: size.demand.into(), value: part.area(Unit::In), size: Arc::new(part) }
    };
    let run = |pattern| SheetRun::new(pattern, job, unit);
    let runs = job.plan().map_err(panel_error)?.patterns.into_iter().map(run).collect();
    Ok(Command::AddPanels { name, lines: job.order.iter().map(line).collect(), runs })
}
