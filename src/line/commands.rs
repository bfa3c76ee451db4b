//! What operators can tell the line to do.

use serde::{Deserialize, Serialize};

use super::book::{
    BinTicket, Book, BookError, Change, Item, Order, OrderKind, Readiness, Standing,
};
use super::dispatch::Dispatcher;
use super::jobs::sheets::{self, SheetError};
use super::jobs::{JobState, JobTable, SheetRun};
use super::journal::{Journal, Record};
use super::operator::OperatorState;
use super::rules::{Lot, Rules};
use super::station::PieceKind;
use super::steering::Steering;
use crate::control::Strategy;
use crate::model::words::count;
use crate::model::{
    CountedIn, Decimal, Length, Machine, Make, OrderLine, Rect, Size, Unit, limits,
};

/// A change that an operator, the config or the watched folder asks for.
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
        #[serde(default)]
        drop_tallies: bool,
    },
    SetStanding {
        name: String,
        standing: Standing,
    },
    Correct {
        order: String,
        size: String,
        #[serde(flatten)]
        by: Correction,
    },
    /// `made` counts the job's outputs from 1, and `None` is all of them.
    Settle {
        job: u64,
        made: Option<Vec<usize>>,
    },
    /// A person has taken the parts out of these bins.
    EmptyBins(Vec<u16>),
    /// The ticket as the ledger has it, since the line keeps none.
    Void {
        ticket: BinTicket,
        keep_tallies: bool,
    },
    Pause(bool),
    Controller(Strategy),
    Lot(Lot),
    /// Only logs and stores a change that was made elsewhere.
    Remark(String),
}

/// Why a command changed nothing. It reads as a sentence for the operator.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CommandError {
    #[error(transparent)]
    Book(#[from] BookError),
    #[error(transparent)]
    Correction(#[from] CorrectionError),
    #[error(transparent)]
    Sheets(#[from] SheetError),
    #[error("A panel order needs its sheets.")]
    NoSheets,
    #[error("This line has no panel saw. Add [saws.panel] to the config.")]
    NoPanelSaw,
    #[error("Job {0} is not open. `roughmill jobs` lists those that are.")]
    JobNotOpen(u64),
    #[error("Job {job} is {state}, so its saw will report on it.")]
    JobNotStuck { job: u64, state: &'static str },
    #[error("Job {job} has {}, numbered from 1.", count(.outputs, "output"))]
    NoSuchOutput { job: u64, outputs: usize },
}

/// The parts of the line that a command may change.
pub struct Commands<'a> {
    pub rules: &'a Rules,
    pub book: &'a mut Book,
    pub jobs: &'a mut JobTable,
    pub dispatcher: &'a mut Dispatcher,
    pub steering: &'a mut Steering,
    pub operator: &'a mut OperatorState,
    pub journal: &'a mut Journal,
}

impl Commands<'_> {
    /// Returns what was done, in words for the operator.
    pub fn carry_out(&mut self, command: Command) -> Result<String, CommandError> {
        match command {
            Command::Add { kind: OrderKind::Panel, .. } => Err(CommandError::NoSheets),
            Command::Add { name, kind, priority, lines } => {
                let order = self.book.add(&name, kind, priority, lines)?.clone();
                Ok(self.record_order(order, "added"))
            }
            Command::AddPanels { name, lines, runs } => {
                let station = self.rules.stations.taking(PieceKind::Sheet);
                let saw = station.ok_or(CommandError::NoPanelSaw)?.name;
                let runs = sheets::check(runs, &lines, self.jobs)?;
                let order = self.book.add(&name, OrderKind::Panel, 0, lines)?.clone();
                sheets::queue(runs, &order, saw, self.jobs);
                Ok(self.record_order(order, "queued on the panel saw"))
            }
            Command::Change { name, priority, lines, drop_tallies } => {
                let before = self.book.orders().named(&name).map(|order| order.items.clone());
                let order = self.book.change(&name, priority, lines, drop_tallies)?.clone();
                let moved = moved_tallies(&before.unwrap_or_default(), &order.items);
                Ok(self.record_order(order, "changed") + &moved)
            }
            Command::SetStanding { name, standing } => {
                let order = self.book.set_standing(&name, standing)?.clone();
                if standing == Standing::Cancelled {
                    self.jobs.withdraw(|ticket| ticket.order() == Some(order.number));
                }
                let done = if standing == Standing::Open { "released" } else { order.state_name() };
                Ok(self.record_order(order, done))
            }
            Command::Correct { order, size, by } => self.correct(&order, &size, by),
            Command::Void { ticket, keep_tallies } => self.void(ticket, keep_tallies),
            Command::Settle { job, made } => self.settle(job, made),
            Command::Remark(what) => Ok(what),
            Command::EmptyBins(bins) => self.empty_bins(&bins),
            Command::Pause(paused) => {
                self.operator.paused = paused;
                if !paused && self.book.readiness_for_infeed() == Readiness::Unsuited {
                    self.book.forget_infeed();
                }
                Ok(if paused { "infeed paused" } else { "infeed resumed" }.into())
            }
            Command::Controller(chosen) => {
                self.steering.choose(chosen, self.rules);
                Ok(format!("controller set to {}", chosen.name()))
            }
            Command::Lot(lot) => {
                let lot = self.operator.choose_lot(lot, &self.rules.lot);
                self.book.reconfigure(self.rules, lot);
                self.book.forget_infeed();
                let thickness = lot.thickness.map(|length| length.with_unit(self.rules.unit));
                let facts = [&lot.name, &lot.species, &lot.grade, &thickness];
                let facts: Vec<&str> = facts.into_iter().flatten().map(String::as_str).collect();
                Ok(format!("lot set to {}", facts.join(", ")))
            }
        }
    }

    fn record_order(&mut self, order: Order, done: &str) -> String {
        let total = OrderLine::total(order.items.iter().map(|item| &item.line));
        let what = format!("order {} {done}: {total}", self.book.orders().label(&order));
        self.journal.record(Record::Order(order));
        what
    }

    fn correct(&mut self, name: &str, id: &str, by: Correction) -> Result<String, CommandError> {
        let (order, item) = self.book.orders().size_named(name, id)?;
        let (order, size) = (self.book.orders().label(order), item.line.size.clone());
        let change = by.change(&size, &self.rules.machine)?;
        let credit = self.book.correct(name, id, change, by.assurances)?;
        self.journal.record(Record::Credit(credit, None));
        let in_bin = self.book.bins().of(credit.size).map(|bin| {
            let parts = self.book.bins().sorter().bins[&bin].count();
            let parts = count(parts, size.make.counted_in().part_name());
            let verb = if by.assurances.in_bin { "now counts" } else { "still counts" };
            format!("; bin {bin} {verb} {parts}")
        });
        let by = by.describe(size.make.counted_in(), self.rules.unit);
        Ok(format!(
            "tally of {id} in order {order} corrected by {by}{}",
            in_bin.unwrap_or_default()
        ))
    }

    fn empty_bins(&mut self, bins: &[u16]) -> Result<String, CommandError> {
        let earlier = self.book.bins().sorter().last_ticket;
        self.book.empty_bins(bins)?;
        let listed = |noun: &str, numbers: Vec<String>| {
            format!("{noun}{} {}", if numbers.len() == 1 { "" } else { "s" }, numbers.join(", "))
        };
        let emptied = listed("bin", bins.iter().map(u16::to_string).collect()) + " emptied";
        let tickets = earlier + 1..=self.book.bins().sorter().last_ticket;
        Ok(match tickets.is_empty() {
            true => emptied,
            false => format!(
                "{emptied}, with {}",
                listed("ticket", tickets.map(|it| it.to_string()).collect())
            ),
        })
    }

    fn void(&mut self, ticket: BinTicket, keep_tallies: bool) -> Result<String, CommandError> {
        let parts = count(ticket.contents().parts, ticket.size.make.counted_in().part_name());
        let tallies = if keep_tallies { "left on" } else { "taken off" };
        let what = format!(
            "ticket {} voided: {parts} of {} {tallies} the tally",
            ticket.number, ticket.size.id
        );
        for credit in self.book.void(ticket, keep_tallies)? {
            self.journal.record(Record::Credit(credit, None));
        }
        Ok(what)
    }

    fn settle(&mut self, job: u64, made: Option<Vec<usize>>) -> Result<String, CommandError> {
        let ticket = self.jobs.get(job).ok_or(CommandError::JobNotOpen(job))?.clone();
        let is_stuck = matches!(ticket.state, JobState::Accepted { .. })
            && self.jobs.has_waited(&ticket, self.rules.overdue);
        if !ticket.is_unknown() && !is_stuck {
            return Err(CommandError::JobNotStuck { job, state: ticket.state.name() });
        }
        let outputs = ticket.job.outputs.len();
        let mut made = made.unwrap_or_else(|| (1..=outputs).collect());
        made.sort_unstable();
        made.dedup();
        if made.iter().any(|place| !(1..=outputs).contains(place)) {
            return Err(CommandError::NoSuchOutput { job, outputs });
        }
        let what = format!("{ticket} settled: {} of {} made", made.len(), count(outputs, "output"));
        let places = made.into_iter().map(|place| place - 1).collect();
        self.dispatcher.settle(&ticket, places, self.jobs);
        Ok(what)
    }
}

/// Tells of the tallies that a change has put under another id, if there are any.
fn moved_tallies(before: &[Item], after: &[Item]) -> String {
    const NAMED: usize = 5;
    let moved = before.iter().filter(|old| old.made > 0).filter_map(|old| {
        let new = after.iter().find(|new| new.key == old.key)?;
        let [old, new] = [old, new].map(|item| &item.line.size.id);
        (old != new).then(|| format!("; the tally of {old} now counts for {new}"))
    });
    let mut moved = Vec::from_iter(moved);
    if let more @ 1.. = moved.split_off(moved.len().min(NAMED)).len() {
        moved.push(format!(", and {more} more moved likewise"));
    }
    moved.concat()
}

/// How much an operator adds to a size's tally, or takes off it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Correction {
    /// Parts, panels, feet or metres. With `each`, it is staves or lineal pieces.
    pub count: Decimal,
    /// The sawn width of each stave, or the length of each lineal piece.
    #[serde(default)]
    pub each: Option<Length>,
    #[serde(default)]
    pub assurances: Assurances,
}

/// What an operator says of a correction, besides its amount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assurances {
    /// The parts were taken out of the size's bin, or put into it.
    pub in_bin: bool,
    /// The count is right, however far past the demand it takes the tally.
    pub force: bool,
}

/// Why a correction does not suit its size. It reads as a sentence for the operator.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum CorrectionError {
    #[error("Parts are counted in whole numbers.")]
    NotWhole,
    #[error("That count is past the limit of {}.", limits::DEMAND)]
    TooLarge,
    #[error("That size is solid, so its parts are all alike. Leave out --each.")]
    Solid,
    #[error("No part of that size measures that. Give a stave's width or a lineal piece's length.")]
    NoSuchPart,
    #[error(
        "A bin counts staves and lineal pieces. With --in-bin, give their measure with --each."
    )]
    BinCountsParts,
}

impl Correction {
    pub fn change(self, size: &Size, machine: &Machine) -> Result<Change, CorrectionError> {
        let Decimal(count) = self.count;
        if count.is_nan() || count.abs() > limits::DEMAND.into() {
            return Err(CorrectionError::TooLarge);
        }
        let (lengths, widths) = (machine.sawn_lengths(size), machine.sawn_widths(size));
        let part = match (size.make, self.each) {
            (Make::Solid, Some(_)) => return Err(CorrectionError::Solid),
            (Make::Solid, None) => size.usual_part(),
            (Make::Glued, Some(width)) if widths.holds(width) => Rect::sized(size.length, width),
            (Make::Lineal { .. }, Some(it)) if lengths.holds(it) => Rect::sized(it, size.width),
            (_, Some(_)) => return Err(CorrectionError::NoSuchPart),
            (_, None) if self.assurances.in_bin => return Err(CorrectionError::BinCountsParts),
            (_, None) => {
                return Ok(Change {
                    parts: 0,
                    amount: (count * size.one_unit() as f64).round() as i64,
                });
            }
        };
        let parts =
            (count.fract() == 0.0).then_some(count as i64).ok_or(CorrectionError::NotWhole)?;
        Ok(Change { parts, amount: parts * machine.tally_basis(size).of(part).cast_signed() })
    }

    /// `-3`, `+1.5 panels`, or `-2 staves of 3 in`.
    pub fn describe(self, counted_in: CountedIn, unit: Unit) -> String {
        let Decimal(count) = self.count;
        let plural = if count.abs() == 1.0 { "" } else { "s" };
        match (counted_in, self.each) {
            (_, Some(each)) => {
                format!("{count:+} {}{plural} of {}", counted_in.part_name(), each.with_unit(unit))
            }
            (CountedIn::Parts, None) => format!("{count:+}"),
            (CountedIn::Panels, None) => format!("{count:+} panel{plural}"),
            (CountedIn::Feet, None) => format!("{count:+} ft"),
            (CountedIn::Metres, None) => format!("{count:+} m"),
        }
    }
}

impl From<i32> for Correction {
    fn from(count: i32) -> Self {
        Self { count: Decimal(count.into()), each: None, assurances: Assurances::default() }
    }
}
