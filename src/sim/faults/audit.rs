//! Holds the line to its promises, against what really happened to the wood. It also plays the
//! operator who looks in the bins and settles unknown jobs.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{anyhow, bail, ensure};
use rand::RngExt;

use super::Storm;
use crate::line::{Command, Line, Note, State, Stored};
use crate::model::Size;
use crate::model::job::{JobId, Saw};
use crate::sim::mill::{Happening, Mill};
use crate::sim::tally::{Tally, shape};

#[derive(Default)]
pub struct Audit {
    pub unknown_jobs: u64,
    /// The true name of the board behind each serial.
    boards: BTreeMap<u64, Option<String>>,
    offers: BTreeMap<(Saw, JobId), Offer>,
    /// The outputs that each offer really made.
    made: BTreeMap<(Saw, JobId), Vec<usize>>,
    jobs_run: BTreeSet<u64>,
}

struct Offer {
    job: u64,
    board: Option<String>,
    boot: u16,
}

impl Audit {
    /// Looks at the line before its saws hear anything new.
    pub fn inspect(
        &mut self,
        line: &mut Line,
        mill: &Mill,
        storm: &mut Storm,
    ) -> anyhow::Result<()> {
        for note in line.take_notes() {
            match note {
                Note::Board(record, _) => {
                    let verdict = record.planned.as_ref().err().map_or("planned", String::as_str);
                    storm.trace(format_args!("board {}: {verdict}", record.id));
                    let name = record.scan.as_ref().and_then(|scan| scan.lot.clone());
                    self.boards.insert(record.serial, name);
                }
                Note::Info(text) | Note::Warning { text, .. } => storm.trace(text),
            }
        }
        let mut settled = None;
        for ticket in line.tickets() {
            match ticket.state {
                State::Offered { id, boot } => {
                    let board = self.boards.get(&ticket.board).cloned().flatten();
                    self.offers.insert((ticket.saw, id), Offer { job: ticket.number, board, boot });
                }
                State::Unknown { id } => {
                    let boot = mill.stations[&ticket.saw].plc.boot;
                    let key = id.map(|id| (ticket.saw, id));
                    let offer = key.and_then(|key| self.offers.get(&key));
                    let rebooted = offer.is_some_and(|offer| offer.boot != boot);
                    ensure!(
                        rebooted,
                        "{} is unknown, though its PLC never rebooted",
                        ticket.spoken()
                    );
                    let made = key.and_then(|key| self.made.get(&key)).into_iter().flatten();
                    settled = Some((ticket.number, made.map(|at| at + 1).collect()));
                }
                _ => {}
            }
        }
        if let Some((job, made)) = settled.filter(|_| storm.random.random_bool(0.05)) {
            self.unknown_jobs += 1;
            let settle = Command::Settle { job, made: Some(made) };
            line.command("an operator", settle).map_err(|why| anyhow!(why))?;
        }
        Ok(())
    }

    /// Checks every job that a saw has run.
    pub fn watch(&mut self, mill: &mut Mill) -> anyhow::Result<()> {
        for happening in mill.happenings.drain(..) {
            let Happening::Ran { saw, id, board, made } = happening else { continue };
            let Some(Offer { job, board: planned, .. }) = self.offers.get(&(saw, id)) else {
                bail!("the {saw} ran a job that the line never offered");
            };
            ensure!(*planned == board.lot, "job {job} ran on the wrong board");
            ensure!(self.jobs_run.insert(*job), "job {job} ran twice");
            self.made.insert((saw, id), made);
        }
        Ok(())
    }
}

pub fn reconcile(stored: &Stored, tally: &Tally) -> anyhow::Result<()> {
    let items = stored.orders.iter().flat_map(|order| &order.items);
    let counted = items.clone().map(|item| (&*item.line.size, item.made));
    if let Some(difference) =
        tally.disagreement(counted, |size: &Size| shape(size.length, size.width))
    {
        bail!(difference);
    }
    ensure!(
        items.clone().all(|item| item.made <= item.line.demand),
        "it cut more than was ordered"
    );
    Ok(())
}
