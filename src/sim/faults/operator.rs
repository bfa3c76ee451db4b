//! The people who run the line, keep its orders and empty its bins.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{bail, ensure};
use rand::RngExt;

use super::audit::Audit;
use super::injector::{Fault, Injector};
use crate::control::Strategy;
use crate::line::book::{Bin, BinTicket, Order, OrderKind, Quantity, Standing};
use crate::line::{Batch, Command, Correction, Hold, Line, Record};
use crate::model::{Machine, Make, OrderLine, Size};
use crate::sim::mill::{Landing, amount_as};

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

/// The chance in each step that the person gets to a finished bin: about once a second.
const PROMPTNESS: f64 = 0.025;

/// The physical bins, as the person who empties them knows them. No bin may ever hold two sizes, and
/// each ticket must say what its bin really holds.
#[derive(Default)]
pub struct Sorter {
    /// Every size that was ordered.
    pub sizes: Vec<Arc<Size>>,
    /// The parts that lie in each bin.
    bins: BTreeMap<u16, Vec<Landing>>,
}

impl Sorter {
    pub fn land(&mut self, part: Landing, machine: &Machine) -> anyhow::Result<()> {
        let bin = self.bins.entry(part.bin).or_default();
        let are_of_one_size = |first: &Landing| {
            let has_both = |size: &Arc<Size>| {
                [first, &part].iter().all(|it| amount_as(size, it.shape, machine).is_some())
            };
            self.sizes.iter().any(has_both)
        };
        ensure!(bin.first().is_none_or(are_of_one_size), "bin {} is mixed", part.bin);
        bin.push(part);
        Ok(())
    }

    /// Holds each ticket that the ledger has taken against its bin. Unless the line waits for them,
    /// the person takes the parts away at once.
    pub fn read_tickets(
        &mut self,
        batch: &Batch,
        machine: &Machine,
        waits: bool,
    ) -> anyhow::Result<()> {
        for record in &batch.records {
            let Record::BinTicket(ticket @ BinTicket { bin, size, .. }) = record else { continue };
            let parts = self.bins.entry(*bin).or_default();
            let amount = |part: &Landing| {
                amount_as(size, part.shape, machine)
                    .filter(|_| machine.lumber.suits(size, &part.board))
            };
            let Some(amount) = parts.iter().map(amount).sum() else {
                bail!("bin {bin} holds parts that are not {}", size.id);
            };
            let (real, said) = (Quantity { parts: parts.len() as u32, amount }, ticket.contents());
            ensure!(real == said, "bin {bin} holds {real:?}, and its ticket says {said:?}");
            if !waits {
                parts.clear();
            }
        }
        Ok(())
    }

    /// Now and then empties a bin that the line waits for, and says so.
    pub fn confirm(&mut self, line: &mut Line, injector: &mut Injector) -> anyhow::Result<()> {
        let mut bins = line.book().bins().sorter().bins.iter();
        let finished = bins.find(|(_, bin)| matches!(bin, Bin::Finished { .. })).map(|it| *it.0);
        let waiting = finished.filter(|_| line.rules().confirm_empty_bins);
        if let Some(bin) = waiting.filter(|_| injector.random.random_bool(PROMPTNESS)) {
            self.bins.remove(&bin);
            line.command("the sorter", Command::EmptyBins(vec![bin]))?;
        }
        Ok(())
    }
}
