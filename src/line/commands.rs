//! What operators can tell the line to do.

use serde::{Deserialize, Serialize};

use super::book::{Order, OrderKind, Standing};
use super::record::{Choice, Settled};
use super::{Line, Lot, Note, Record, SheetRun};
use crate::control::Strategy;
use crate::model::OrderLine;
use crate::model::job::Outcome;
use crate::model::words::count;

/// How many order files are remembered as taken.
const FILES_REMEMBERED: usize = 64;
const SETTLED_REMEMBERED: usize = 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    Add {
        name: String,
        kind: OrderKind,
        priority: i32,
        lines: Vec<OrderLine>,
    },
    AddPanels {
        name: String,
        lines: Vec<OrderLine>,
        runs: Vec<SheetRun>,
    },
    Change {
        name: String,
        priority: Option<i32>,
        lines: Option<Vec<OrderLine>>,
    },
    Stand {
        name: String,
        standing: Standing,
    },
    Correct {
        order: String,
        size: String,
        count: i64,
    },
    /// `made` counts the job's outputs from 1, and `None` is all of them.
    Settle {
        job: u64,
        made: Option<Vec<usize>>,
    },
    Pause(bool),
    Controller(Strategy),
    Lot(Lot),
    /// Only logs and stores a change that was made elsewhere.
    Remark(String),
}

impl Line {
    /// Carries out a command in the name of `who`. Either result is a sentence for them to read.
    pub fn command(&mut self, who: &str, command: Command) -> Result<String, String> {
        let what = self.obey(command)?;
        let shelved = self.book.shelve();
        self.records.extend(shelved.into_iter().map(Record::Shelved));
        self.book.deal_bins(self.rules.bins);
        self.offer_jobs();
        self.notes.push(Note::Info(format!("{what} (by {who})")));
        self.records.push(Record::Change { who: who.to_owned(), what: what.clone() });
        Ok(what)
    }

    /// [`Line::command`] for an order file. That it was taken is stored together with the order.
    pub fn take_file(
        &mut self,
        who: &str,
        file: String,
        command: Command,
    ) -> Result<String, String> {
        let what = self.command(who, command)?;
        let taken = self.memory.files_taken.entry(who.to_owned()).or_default();
        taken.insert(0, file);
        taken.truncate(FILES_REMEMBERED);
        Ok(what)
    }

    fn obey(&mut self, command: Command) -> Result<String, String> {
        match command {
            Command::Add { kind: OrderKind::Panel, .. } => {
                Err("A panel order needs its sheets.".into())
            }
            Command::Add { name, kind, priority, lines } => {
                let order = self.book.add(&name, kind, priority, lines)?.clone();
                Ok(self.record_order(order, "added"))
            }
            Command::AddPanels { name, lines, runs } => {
                let order = self.queue_sheets(&name, lines, runs)?;
                Ok(self.record_order(order, "queued on the panel saw"))
            }
            Command::Change { name, priority, lines } => {
                let order = self.book.change(&name, priority, lines)?.clone();
                Ok(self.record_order(order, "changed"))
            }
            Command::Stand { name, standing } => {
                let order = self.book.set_standing(&name, standing)?.clone();
                if standing == Standing::Cancelled {
                    self.withdraw(|ticket| ticket.order == Some(order.number));
                }
                let done = if standing == Standing::Open { "released" } else { order.state_name() };
                Ok(self.record_order(order, done))
            }
            Command::Correct { order, size, count } => {
                let credit = self.book.correct(&order, &size, count)?;
                self.records.push(Record::Credit(credit, None));
                Ok(format!("tally of {size} in order {order} corrected by {count:+}"))
            }
            Command::Settle { job, made } => self.settle(job, made),
            Command::Remark(what) => Ok(what),
            Command::Pause(paused) => {
                self.memory.paused = paused;
                Ok(if paused { "infeed paused" } else { "infeed resumed" }.into())
            }
            Command::Controller(chosen) => {
                let previous = self.strategy();
                self.memory.chosen_strategy =
                    Some(Choice { configured: self.rules.controller.strategy, chosen });
                self.restart_controller(previous);
                Ok(format!("controller set to {}", chosen.name()))
            }
            Command::Lot(Lot { name, species, grade, thickness }) => {
                // Sizes may depend on these, so what is not said stays as it was.
                let was = self.memory.lot(&self.rules.lot).clone();
                let (species, grade) = (species.or(was.species), grade.or(was.grade));
                let chosen = Lot { name, species, grade, thickness: thickness.or(was.thickness) };
                let thickness = chosen.thickness.map(|length| length.with_unit(self.rules.unit));
                let facts = [&chosen.name, &chosen.species, &chosen.grade, &thickness];
                let facts: Vec<&str> = facts.into_iter().flatten().map(String::as_str).collect();
                let what = format!("lot set to {}", facts.join(", "));
                self.memory.chosen_lot =
                    Some(Choice { configured: self.rules.lot.clone(), chosen });
                Ok(what)
            }
        }
    }

    fn record_order(&mut self, order: Order, done: &str) -> String {
        let parts: u64 = order.items.iter().map(|item| u64::from(item.line.demand)).sum();
        let (parts, sizes) = (count(parts, "part"), count(order.items.len(), "size"));
        let what = format!("order {} {done}: {parts} in {sizes}", order.name);
        self.records.push(Record::Order(order));
        what
    }

    fn settle(&mut self, number: u64, made: Option<Vec<usize>>) -> Result<String, String> {
        let ticket = self.tickets.get(&number);
        let ticket = ticket.ok_or_else(|| {
            format!("Job {number} is not open. `roughmill jobs` lists those that are.")
        })?;
        let stuck =
            matches!(ticket.state, super::State::Accepted { .. }) && self.is_overdue(ticket.since);
        if !ticket.is_unknown() && !stuck {
            return Err(format!(
                "Job {number} is {}, so its saw will report on it.",
                ticket.state.name()
            ));
        }
        let outputs = ticket.job.outputs.len();
        let mut made = made.unwrap_or_else(|| (1..=outputs).collect());
        made.sort_unstable();
        made.dedup();
        let all = count(outputs, "output");
        if made.iter().any(|place| !(1..=outputs).contains(place)) {
            return Err(format!("Job {number} has {all}, numbered from 1."));
        }
        let what = format!("{} settled: {} of {all} made", ticket.spoken(), made.len());
        let made: Vec<usize> = made.into_iter().map(|place| place - 1).collect();
        if let (Some(id), saw) = (ticket.state.id(), ticket.saw) {
            let settled = &mut self.memory.saws.entry(saw).or_default().settled;
            settled.insert(0, Settled { id, job: number, made: made.clone() });
            settled.truncate(SETTLED_REMEMBERED);
        }
        self.close(number, Outcome::Settled, &made);
        Ok(what)
    }
}
