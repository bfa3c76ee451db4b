//! Holds the line to its promises, against what really happened to the wood.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{bail, ensure};

use super::injector::Injector;
use super::operator::Sorter;
use crate::control::{SizeKey, Strategy};
use crate::line::book::{Item, Order};
use crate::line::health::Stage;
use crate::line::{Batch, JobState, Line, Note, Record, Rules, Stored};
use crate::model::job::{JobId, Saw};
use crate::model::{Board, Machine, Rect};
use crate::sim::mill::{Mill, MillEvent, Tally};

/// The furthest that a leading end may be measured from where it is, in counts of 0.01 in.
const COUNTS_APART: u32 = 200;

/// What was offered to the saws and what they really did, to hold the line's word against.
#[derive(Default)]
pub struct Audit {
    /// The first boards, which a fault may have robbed of a job.
    pub excused_boards: u64,
    pub sorter: Sorter,
    /// The true name of the board behind each serial.
    boards: BTreeMap<u64, Option<Name>>,
    offers: BTreeMap<(Saw, JobId), Offered>,
    /// The outputs that each offer really made.
    made: BTreeMap<(Saw, JobId), Vec<usize>>,
    jobs_run: BTreeSet<u64>,
    /// By the stages' counts in the ledger.
    parts_passed: u64,
    /// The parts that the operator has taken off each order's tally of each size.
    rejected: BTreeMap<(u32, SizeKey), u64>,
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
    /// `None` for a sheet, and `Some(None)` for a board that could not be named.
    board: Option<Option<Name>>,
    boot: u16,
}

impl Audit {
    /// Notes which board each serial stands for, and traces the rest of the log.
    pub fn read_log(&mut self, line: &mut Line, injector: &mut Injector) {
        for note in line.take_notes() {
            match note {
                Note::Board(record, _) => {
                    let why = record.planned.as_ref().err();
                    let verdict = why.map_or("planned".into(), |why| why.to_string());
                    injector.trace(format_args!("board {}: {verdict}", record.id));
                    let lot = record.scan.as_ref().and_then(|scan| scan.lot.clone());
                    let name = lot.map(Name::Lot).or(record.id.parse().ok().map(Name::Count));
                    self.boards.insert(record.serial, name);
                }
                Note::Info(text) | Note::Warning { text, .. } => injector.trace(text),
                Note::Confirmed { .. } => {}
                Note::Bin(change) => injector.trace(format_args!("{change:?}")),
            }
        }
    }

    /// The places of the outputs that an offer of a job really made.
    pub fn made_by(&self, saw: Saw, id: JobId) -> &[usize] {
        self.made.get(&(saw, id)).map_or(&[], Vec::as_slice)
    }

    /// Looks at what the ledger has taken.
    pub fn read_stored(&mut self, batch: &Batch, rules: &Rules) -> anyhow::Result<()> {
        for record in &batch.records {
            match record {
                Record::Flows(flows) => {
                    let parts = flows.iter().filter(|(stage, _)| matches!(stage, Stage::Parts(_)));
                    self.parts_passed += parts.map(|(_, flow)| flow.passed).sum::<u64>();
                }
                Record::Credit(credit, None) => {
                    *self.rejected.entry((credit.order, credit.size)).or_default() += 1;
                }
                _ => {}
            }
        }
        self.sorter.read_tickets(batch, &rules.machine, rules.confirm_empty_bins)
    }

    /// Looks at what the line has decided, before its saws hear of it.
    pub fn inspect(&mut self, batch: &Batch, mill: &Mill) -> anyhow::Result<()> {
        for record in &batch.records {
            let Record::Job(ticket) = record else { continue };
            match ticket.state {
                JobState::Offered { id, boot } => {
                    let board = ticket.board().map(|it| self.boards.get(&it).cloned().flatten());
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

    /// Checks every job that a saw has run, and every piece that it gave up on. The line promises
    /// each piece its job in time, unless it `is_said_to_be_slow` on that saw's link.
    pub fn watch(
        &mut self,
        mill: &mut Mill,
        machine: &Machine,
        is_said_to_be_slow: impl Fn(Saw) -> bool,
    ) -> anyhow::Result<()> {
        for event in mill.events.drain(..) {
            if let MillEvent::GaveUp(saw, board) = &event {
                let place: u64 = board.lot.as_deref().unwrap_or_default().parse()?;
                ensure!(
                    place <= self.excused_boards || is_said_to_be_slow(*saw),
                    "the {saw} rejected good wood of board {}, whose job did not come in time",
                    board.id
                );
            }
            let (saw, id, board, made) = match event {
                MillEvent::Ran { saw, id, board, made } => (saw, id, board, made),
                // A sheet has no id, and the panel saw has stacks of its own. Bin 0 takes any surplus.
                MillEvent::Sorted(part) if part.board.id.is_empty() || part.bin == 0 => continue,
                MillEvent::Sorted(part) => {
                    self.sorter.land(part, machine)?;
                    continue;
                }
                MillEvent::Accepted(_) | MillEvent::GaveUp(..) => continue,
            };
            let Some(Offered { job, board: planned, .. }) = self.offers.get(&(saw, id)) else {
                bail!("the {saw} ran a job that the line never offered");
            };
            let is_right =
                planned.iter().all(|name| name.as_ref().is_some_and(|it| it.is_of(&board)));
            ensure!(is_right, "job {job} ran on the wrong board");
            ensure!(self.jobs_run.insert(*job), "job {job} ran twice");
            self.made.insert((saw, id), made);
        }
        Ok(())
    }

    /// Holds the ledger against the saws' own count.
    pub fn reconcile(&self, stored: &Stored, tally: &Tally, rules: &Rules) -> anyhow::Result<()> {
        let machine = &*rules.machine;
        let items = stored.orders.iter().flat_map(|order| &order.items);
        let sawn = |order: &Order, item: &Item| {
            item.made + self.rejected.get(&(order.number, item.key)).unwrap_or(&0)
        };
        let counted = stored.orders.iter().flat_map(|order| {
            order.items.iter().map(move |item| (&*item.line.size, sawn(order, item)))
        });
        if let Some(difference) = tally.disagreement(counted, machine) {
            bail!(difference);
        }
        let (made, passed) = (tally.parts.values().sum::<u64>(), self.parts_passed);
        ensure!(made == passed, "the saws made {made} parts, and the stages count {passed}");
        // Only the part that fills a size may run past its demand.
        let is_within = |Item { line, made, .. }: &Item| {
            let [lengths, widths] =
                [machine.sawn_lengths(&line.size), machine.sawn_widths(&line.size)];
            *made
                < line.demand
                    + machine.tally_basis(&line.size).of(Rect::sized(lengths.high, widths.high))
        };
        let cuts_surplus = rules.controller.strategy == Strategy::Inventory;
        ensure!(cuts_surplus || items.clone().all(is_within), "it cut more than was ordered");
        Ok(())
    }
}
