//! The people who run the line and keep its orders.

use std::sync::Arc;

use rand::RngExt;

use super::audit::Audit;
use super::injector::{Fault, Injector};
use crate::control::Strategy;
use crate::line::book::{Order, OrderKind, Standing};
use crate::line::{Command, Correction, Hold, Line};
use crate::model::{Make, OrderLine, Size};

/// The chances in each step that the operator looks at a held line, and at an unknown job.
const SEES_A_HOLD: f64 = 0.1;
const SEES_A_JOB: f64 = 0.05;
/// The id and the demand of the row that a change of order adds.
const NEW_ROW: (&str, u64) = ("spare", 2);

/// What the operator has had to do.
#[derive(Default)]
pub struct Operator {
    pub unknown_jobs: u64,
    pub ruin_holds: u64,
    /// Whether a line that is held is left as it is.
    pub is_away: bool,
}

impl Operator {
    /// Does what falls to people in one step.
    pub fn work(
        &mut self,
        line: &mut Line,
        audit: &Audit,
        injector: &mut Injector,
    ) -> anyhow::Result<()> {
        let mut commands = keep_the_order(&line.book().orders()[0], injector);
        if injector.random.random_bool(SEES_A_HOLD) && !self.is_away {
            commands.extend(self.resume(line));
            commands.extend(cancel_short_panel_order(line));
            commands.extend(end_the_surplus(line, injector));
        }
        if injector.random.random_bool(SEES_A_JOB) {
            commands.extend(self.settle(line, audit));
        }
        for command in commands {
            line.command("an operator", command)?;
        }
        Ok(())
    }

    /// Lets unsuited lumber go by, and starts again after ruin.
    fn resume(&mut self, line: &Line) -> Option<Command> {
        let hold = line.hold().filter(|hold| matches!(hold, Hold::Unsuited | Hold::Ruin))?;
        self.ruin_holds += u64::from(hold == Hold::Ruin);
        Some(Command::Pause(false))
    }

    /// Looks in the bins, and settles an unknown job by what its saw really made.
    fn settle(&mut self, line: &Line, audit: &Audit) -> Option<Command> {
        let ticket = line.tickets().find(|ticket| ticket.is_unknown())?;
        let made = ticket.state.id().map_or(&[][..], |id| audit.made_by(ticket.saw, id));
        self.unknown_jobs += 1;
        let made = Some(made.iter().map(|at| at + 1).collect());
        Some(Command::Settle { job: ticket.number, made })
    }
}

/// Holds and releases an order, takes a bad part off its tally, and adds a row to it.
fn keep_the_order(order: &Order, injector: &mut Injector) -> Vec<Command> {
    let is_held = injector.lasts(Fault::OrderHeld, None);
    let (mut commands, name) = (Vec::new(), || order.name.clone());
    if order.is_closed() {
        return commands;
    }
    let standing = if is_held { Standing::Held } else { Standing::Open };
    if order.standing != standing {
        commands.push(Command::SetStanding { name: name(), standing });
    }
    let made = order.items.iter().find(|it| it.made > 0 && it.line.size.make == Make::Solid);
    if let Some(item) = made.filter(|_| injector.strikes(Fault::PartRejected)) {
        let size = item.line.size.id.clone();
        commands.push(Command::Correct { order: name(), size, by: Correction::from(-1) });
    }
    let (id, demand) = NEW_ROW;
    let is_as_given = order.items.iter().all(|item| item.line.size.id != id);
    if let Some(item) = made.filter(|_| is_as_given && injector.strikes(Fault::OrderChanged)) {
        // The new row comes first, and has the measures of one that already has a tally.
        let size = Arc::new(Size { id: id.into(), ..Size::clone(&item.line.size) });
        let rows = order.items.iter().map(|item| item.line.clone());
        let lines = [OrderLine { size, demand, ..item.line }].into_iter().chain(rows).collect();
        let (lines, priority, drop_tallies) = (Some(lines), None, false);
        commands.push(Command::Change { name: name(), priority, lines, drop_tallies });
    }
    commands
}

/// The inventory controller need never fill an order, so another takes over once the faults end.
fn end_the_surplus(line: &Line, injector: &Injector) -> Option<Command> {
    let is_due = line.strategy() == Strategy::Inventory && !injector.is_on();
    is_due.then_some(Command::Controller(Strategy::Drop))
}

/// A panel order that has lost sheets can never fill, so it is cancelled.
fn cancel_short_panel_order(line: &Line) -> Option<Command> {
    let is_short = |order: &&Order| {
        let has_no_sheet = || line.tickets().all(|it| it.order() != Some(order.number));
        order.kind == OrderKind::Panel && order.is_running() && has_no_sheet()
    };
    let name = line.book().orders().iter().find(is_short)?.name.clone();
    Some(Command::SetStanding { name, standing: Standing::Cancelled })
}
