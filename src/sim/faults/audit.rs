//! Holds the line to its promises, against what really happened to the wood. It also plays the
//! operator who looks in the bins and settles unknown jobs.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{bail, ensure};
use rand::RngExt;

use super::injector::{Fault, Injector};
use super::sorter::Sorter;
use crate::line::book::{Item, Standing};
use crate::line::{Batch, Command, Hold, JobState, Line, Note, Record, Stored};
use crate::model::job::{JobId, Saw};
use crate::model::{Board, Machine, Rect};
use crate::sim::mill::{Mill, MillEvent};
use crate::sim::tally::Tally;

/// The furthest that a leading end may be measured from where it is, in counts of 0.01 in.
const COUNTS_APART: u32 = 200;

/// What was offered to the saws and what they really did, to hold the line's word against.
#[derive(Default)]
pub struct Audit {
    pub unknown_jobs: u64,
    /// The first boards, which a fault may have robbed of a job. Nothing excuses a later one.
    pub excused_boards: u64,
    pub sorter: Sorter,
    /// The true name of the board behind each serial.
    boards: BTreeMap<u64, Option<Name>>,
    offers: BTreeMap<(Saw, JobId), Offered>,
    /// The outputs that each offer really made.
    made: BTreeMap<(Saw, JobId), Vec<usize>>,
    jobs_run: BTreeSet<u64>,
}

/// How the audit knows which board a scan was of.
#[derive(Clone)]
enum Name {
    /// A finished scan carries the board's true name as its lot.
    Lot(String),
    /// Raw frames carry no name, but no two boards lie at one place on the belt.
    Count(u32),
}

impl Name {
    fn is_of(&self, board: &Board) -> bool {
        match self {
            Self::Lot(lot) => board.lot.as_ref() == Some(lot),
            Self::Count(count) => board.id.parse().is_ok_and(|true_count: u32| {
                count.wrapping_sub(true_count).cast_signed().unsigned_abs() <= COUNTS_APART
            }),
        }
    }
}

/// A job, as one offer of it was made.
struct Offered {
    job: u64,
    board: Option<Name>,
    boot: u16,
}

impl Audit {
    /// Reads the log, holds and releases an order, lets unsuited lumber go by, and now and then
    /// settles an unknown job by what its saw really made.
    pub fn operate(&mut self, line: &mut Line, injector: &mut Injector) -> anyhow::Result<()> {
        for note in line.take_notes() {
            match note {
                Note::Board(record, _) => {
                    let verdict = record
                        .planned
                        .as_ref()
                        .err()
                        .map_or("planned".into(), |why| why.to_string());
                    injector.trace(format_args!("board {}: {verdict}", record.id));
                    let lot = record.scan.as_ref().and_then(|scan| scan.lot.clone());
                    let name = lot.map(Name::Lot).or(record.id.parse().ok().map(Name::Count));
                    self.boards.insert(record.serial, name);
                }
                Note::Info(text) | Note::Warning { text, .. } => injector.trace(text),
                Note::Bin(change) => injector.trace(format_args!("{change:?}")),
            }
        }
        let (order, is_held) = (&line.book().orders()[0], injector.lasts(Fault::OrderHeld, None));
        let standing = if is_held { Standing::Held } else { Standing::Open };
        if order.standing != standing && !order.is_closed() {
            line.command(
                "an operator",
                Command::SetStanding { name: order.name.clone(), standing },
            )?;
        }
        if injector.random.random_bool(0.1) && line.hold() == Some(Hold::Unsuited) {
            line.command("an operator", Command::Pause(false))?;
        }
        let unknown = line.tickets().find(|ticket| ticket.is_unknown());
        let Some(ticket) = unknown.filter(|_| injector.random.random_bool(0.05)) else {
            return Ok(());
        };
        let made = ticket.state.id().and_then(|id| self.made.get(&(ticket.saw, id)));
        let made = Some(made.into_iter().flatten().map(|at| at + 1).collect());
        self.unknown_jobs += 1;
        let settle = Command::Settle { job: ticket.number, made };
        Ok(line.command("an operator", settle).map(drop)?)
    }

    /// Looks at what the line has decided, before its saws hear of it.
    pub fn inspect(&mut self, batch: &Batch, mill: &Mill) -> anyhow::Result<()> {
        for record in &batch.records {
            let Record::Job(ticket) = record else { continue };
            match ticket.state {
                JobState::Offered { id, boot } => {
                    let board = self.boards.get(&ticket.board).cloned().flatten();
                    self.offers
                        .insert((ticket.saw, id), Offered { job: ticket.number, board, boot });
                }
                JobState::Unknown { id } => {
                    let offer = id.and_then(|id| self.offers.get(&(ticket.saw, id)));
                    let boot = mill.stations[&ticket.saw].plc.boot;
                    let rebooted = offer.is_some_and(|offer| offer.boot != boot);
                    ensure!(rebooted, "{} is unknown, though its PLC never rebooted", ticket);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Checks every job that a saw has run, and every piece that it gave up on.
    pub fn watch(&mut self, mill: &mut Mill, machine: &Machine) -> anyhow::Result<()> {
        for event in mill.events.drain(..) {
            if let MillEvent::GaveUp(saw, board) = &event {
                let place: u64 = board.lot.as_deref().unwrap_or_default().parse()?;
                ensure!(
                    place <= self.excused_boards,
                    "the {saw} rejected good wood of board {}, whose job did not come in time",
                    board.id
                );
            }
            let (saw, id, board, made) = match event {
                MillEvent::Ran { saw, id, board, made } => (saw, id, board, made),
                MillEvent::Sorted(part) => {
                    self.sorter.land(part, machine)?;
                    continue;
                }
                MillEvent::Accepted(_) | MillEvent::GaveUp(..) => continue,
            };
            let Some(Offered { job, board: planned, .. }) = self.offers.get(&(saw, id)) else {
                bail!("the {saw} ran a job that the line never offered");
            };
            let is_right = planned.as_ref().is_some_and(|name| name.is_of(&board));
            ensure!(is_right, "job {job} ran on the wrong board");
            ensure!(self.jobs_run.insert(*job), "job {job} ran twice");
            self.made.insert((saw, id), made);
        }
        Ok(())
    }
}

pub fn reconcile(stored: &Stored, tally: &Tally, machine: &Machine) -> anyhow::Result<()> {
    let items = stored.orders.iter().flat_map(|order| &order.items);
    let counted = items.clone().map(|item| (&*item.line.size, item.made));
    if let Some(difference) = tally.disagreement(counted, machine) {
        bail!(difference);
    }
    // Only the part that fills a size may run past its demand.
    let is_within = |Item { line, made, .. }: &Item| {
        let [lengths, widths] = [machine.sawn_lengths(&line.size), machine.sawn_widths(&line.size)];
        *made
            < line.demand
                + machine.tally_basis(&line.size).of(Rect::sized(lengths.high, widths.high))
    };
    ensure!(items.clone().all(is_within), "it cut more than was ordered");
    Ok(())
}
