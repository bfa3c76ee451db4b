//! The line's state as operators, programs and the live page see it.

mod bins;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};

pub use self::bins::{BinState, BinStatus, BinTicketStatus};
use crate::control::Strategy;
use crate::line::book::{Book, Item, Order, OrderKind, kinds_wanted_by};
use crate::line::health::Flows;
use crate::line::{Alarm, BoardRecord, Line, Ticket};
use crate::model::job::{Route, Saw};
use crate::model::words::{count, figure};
use crate::model::{CountedIn, Decimal, Length, LumberKind, Unit};

/// A [`Status`] that is finished by whoever first reads it. Listing the sizes of a large book takes
/// a while, so the supervisor's thread only copies the book.
pub type LazyStatus = LazyLock<Status, Box<dyn FnOnce() -> Status + Send>>;

/// What the live page is drawn from.
pub struct View {
    pub status: LazyStatus,
    /// The latest boards, oldest first.
    pub boards: Vec<Arc<BoardRecord>>,
    /// Those of them that were used and have left the line.
    pub yields: Vec<BoardYield>,
    /// The latest tickets since the daemon started, oldest first.
    pub bin_tickets: Vec<Arc<BinTicketStatus>>,
}

impl Default for View {
    fn default() -> Self {
        let (boards, yields, bin_tickets) = Default::default();
        Self { status: LazyLock::new(Box::new(Status::default)), boards, yields, bin_tickets }
    }
}

/// One board's area, and how much of that was planned and confirmed as ordered parts. All are in
/// square inches.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BoardYield {
    pub area: f64,
    pub planned: f64,
    pub confirmed: f64,
}

impl BoardYield {
    /// The planned and the confirmed yield of these boards together, if there are any.
    pub fn shares(boards: &[Self]) -> Option<(f64, f64)> {
        let sum = |of: fn(&Self) -> f64| boards.iter().map(of).sum::<f64>();
        let area = sum(|it| it.area);
        (area > 0.0).then(|| (sum(|it| it.planned) / area, sum(|it| it.confirmed) / area))
    }
}

/// One moment of the line: the output of `roughmill status --json`.
///
/// Fields have defaults, so that a command still reads a daemon that has not restarted since an
/// upgrade.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Status {
    pub at: jiff::Timestamp,
    pub uptime_seconds: u64,
    pub unit: Unit,
    pub shadow: bool,
    pub controller: Strategy,
    pub lot: Option<String>,
    /// Why the infeed is held, unless it is only that the line is full.
    pub hold: Option<String>,
    /// Whether no board comes, though there is work and the infeed is free.
    pub waiting: bool,
    /// The address of a saw's link that has lately held the infeed, to keep up with its jobs.
    pub limited_by_link: Option<String>,
    pub links: Vec<Link>,
    pub boards_in_flight: usize,
    pub open_jobs: usize,
    pub unknown_jobs: usize,
    pub boards_per_minute: f64,
    /// As the saws confirmed it, over those of the latest 200 boards that have left the line.
    #[serde(rename = "yield")]
    pub recent_yield: Option<f64>,
    /// As planned, over the same boards.
    pub planned_yield: Option<f64>,
    /// Over the ledger's whole life. The area is in square inches.
    pub boards_used: u64,
    pub area_used: f64,
    pub totals: Totals,
    /// Since the daemon started.
    pub stages: Vec<StageStatus>,
    pub orders: Vec<OrderStatus>,
    pub bins: Vec<BinStatus>,
    /// Whether a finished bin waits for `roughmill bins empty`.
    pub confirm_empty_bins: bool,
    pub alarms: Vec<Alarm>,
    pub config: ConfigStatus,
}

/// How the config file differs from the one in force. Only the `status` command is told.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ConfigStatus {
    pub path: Option<PathBuf>,
    /// Why the file, as it now stands, would be refused.
    pub fault: Option<String>,
    /// The dotted keys that have changed.
    pub wait_for_reload: Vec<String>,
    pub wait_for_restart: Vec<String>,
}

/// Since the daemon started.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Totals {
    pub boards: u64,
    pub rejected: u64,
    /// Each board's slowest solver, added up.
    pub solve_seconds: f64,
    pub stores: u64,
    pub store_seconds: f64,
}

/// One scanner's or saw's connection.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Link {
    pub name: String,
    pub address: String,
    pub up: bool,
    pub state: String,
    /// The length of one count in a saw's registers, in nanometres.
    pub scale: Option<Length>,
}

/// One order in the book, with its progress.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OrderStatus {
    pub number: u32,
    pub name: String,
    /// The name, with the number if another order in the book has that name.
    #[serde(default)]
    pub label: String,
    pub kind: OrderKind,
    pub priority: i32,
    pub state: String,
    /// The share of its area that is made.
    pub done: f64,
    /// Of lumber that suits it.
    pub boards_left: Option<u32>,
    /// Each species and thickness that it wants, as the mill reads them.
    #[serde(default)]
    pub lumber: Vec<String>,
    /// Whether it is open, and the lumber being fed suits nothing that it is short of.
    #[serde(default)]
    pub waits_for_lumber: bool,
    pub sizes: Vec<SizeStatus>,
}

/// One size of an order, with its tally and its bin.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SizeStatus {
    pub id: String,
    pub length: Decimal,
    pub width: Decimal,
    /// As the mill reads it.
    pub size: String,
    pub species: Option<String>,
    pub thickness: Option<Decimal>,
    /// Those two, as the mill reads them.
    #[serde(default)]
    pub lumber: String,
    /// The unit of the three figures that follow.
    #[serde(default)]
    pub counted_in: CountedIn,
    pub demand: Decimal,
    pub made: Decimal,
    pub in_flight: Decimal,
    pub bin: Option<u16>,
}

/// One open job: a row of `roughmill jobs`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct JobStatus {
    pub job: u64,
    pub saw: Saw,
    pub board: String,
    pub piece: u16,
    pub state: String,
    /// In the order that `settle` counts them.
    pub outputs: Vec<String>,
}

impl Status {
    /// Adds the orders and the bins, as they are on this line now.
    pub fn with_book(self, line: &Line) -> LazyStatus {
        let (book, bin_count, unit) = (line.book().clone(), line.rules().bins, self.unit);
        LazyLock::new(Box::new(move || Self {
            orders: orders(&book, unit),
            bins: bins::bins(&book, bin_count, unit),
            ..self
        }))
    }

    /// What the line is doing, in a few words.
    pub fn activity(&self) -> String {
        match &self.hold {
            Some(why) => format!("infeed held: {why}"),
            None if self.waiting => "waiting for boards".into(),
            None => "running".into(),
        }
    }

    /// `running, 12 boards a minute, yield 71%`
    pub fn headline(&self) -> String {
        let mut facts = vec![self.activity()];
        facts.extend(self.shadow.then(|| "shadow mode".into()));
        facts.push(format!("{:.0} boards a minute", self.boards_per_minute));
        facts.extend(self.limited_by_link.as_ref().map(|link| format!("limited by link {link}")));
        facts.extend(self.recent_yield.map(|share| format!("yield {:.0}%", 100.0 * share)));
        let shortfall = self.planned_yield.filter(|&it| Some(it - 0.01) > self.recent_yield);
        facts.extend(shortfall.map(|share| format!("planned {:.0}%", 100.0 * share)));
        facts.extend((!self.alarms.is_empty()).then(|| count(self.alarms.len(), "alarm")));
        facts.join(", ")
    }
}

impl OrderStatus {
    /// `12 of 242`, or `12 of 242, 3.1 of 164 panels, 80 of 900 ft`.
    pub fn tally(&self) -> String {
        let mut sums: BTreeMap<CountedIn, (f64, f64)> = BTreeMap::new();
        for size in &self.sizes {
            let (made, demand) = sums.entry(size.counted_in).or_default();
            (*made, *demand) = (*made + size.made.0, *demand + size.demand.0);
        }
        let each =
            sums.iter().map(|(unit, sum)| format!("{} of {}", figure(sum.0), unit.brief(sum.1)));
        Vec::from_iter(each).join(", ")
    }

    pub fn label(&self) -> &str {
        if self.label.is_empty() { &self.name } else { &self.label }
    }
}

fn orders(book: &Book, unit: Unit) -> Vec<OrderStatus> {
    let boards_left = book.boards_left();
    let status = |it: &Order| order(book, it, boards_left.get(&it.number).copied(), unit);
    book.orders().iter().map(status).collect()
}

fn order(book: &Book, order: &Order, boards_left: Option<u32>, unit: Unit) -> OrderStatus {
    let (is_filled, is_closed) = (order.is_filled(), order.is_closed());
    let describe = |kind: &LumberKind| book.classes().describe(kind, unit);
    let size = |Item { key, line, made }: &Item| SizeStatus {
        id: line.size.id.clone(),
        length: Decimal::length(line.size.length, unit),
        width: Decimal::length(line.size.width, unit),
        size: line.size.with_unit(unit),
        species: line.size.species.clone(),
        thickness: line.size.thickness.map(|thickness| Decimal::length(thickness, unit)),
        lumber: describe(&book.classes().wanted_by(&line.size)),
        counted_in: line.size.make.counted_in(),
        demand: line.size.decimal(line.demand),
        made: line.size.decimal(*made),
        in_flight: line.size.decimal(if is_filled { 0 } else { book.orders().in_flight(*key) }),
        bin: book.bins().of(*key).filter(|_| !is_closed),
    };
    let listed =
        order.items.iter().filter(|it| it.line.demand > 0 && order.kind != OrderKind::Panel);
    let kinds = kinds_wanted_by(listed.map(|item| &*item.line.size), book.classes());
    let mut short = order.items.iter().filter(|item| item.short() > 0);
    let is_open = order.kind == OrderKind::Lumber && order.is_running();
    OrderStatus {
        number: order.number,
        name: order.name.clone(),
        label: book.orders().label(order),
        lumber: kinds.iter().map(describe).collect(),
        waits_for_lumber: is_open && !short.any(|item| book.is_fed(&item.line.size)),
        kind: order.kind,
        priority: order.priority,
        state: order.state_name().into(),
        done: order.done(),
        boards_left,
        sizes: order.items.iter().map(size).collect(),
    }
}

pub fn jobs(line: &Line, unit: Unit) -> Vec<JobStatus> {
    line.tickets().map(|ticket| job(ticket, unit)).collect()
}

pub fn job(ticket: &Ticket, unit: Unit) -> JobStatus {
    let outputs = ticket.job.outputs.iter().map(|output| {
        let size = output.rect.with_unit(unit);
        match output.route {
            Route::Saw { role, .. } => format!("{size} to the {role}"),
            Route::Bin { bin, .. } => format!("{size} to bin {bin}"),
        }
    });
    JobStatus {
        job: ticket.number,
        saw: ticket.saw,
        board: ticket.origin.name.clone(),
        piece: ticket.job.piece.number,
        state: ticket.state.name().into(),
        outputs: outputs.collect(),
    }
}

/// One stage's counts. What entered it has either passed or been lost.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StageStatus {
    /// Its name for programs, such as `parts crosscut`.
    pub stage: String,
    /// The same as the mill reads it.
    pub name: String,
    pub entered: u64,
    pub passed: u64,
    /// The greatest first.
    pub losses: Vec<LossStatus>,
}

/// How many a stage lost for one reason.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LossStatus {
    pub reason: String,
    pub count: u64,
}

impl StageStatus {
    /// Of the table that [`StageStatus::rows`] fills.
    pub const HEADER: [&str; 4] = ["stage", "entered", "passed", "lost"];

    pub fn list(flows: &Flows) -> Vec<Self> {
        let stages = flows.iter().map(|(stage, flow)| {
            let lost = flow.lost.iter();
            let mut losses = Vec::from_iter(
                lost.map(|(reason, &count)| LossStatus { reason: reason.clone(), count }),
            );
            losses.sort_by_key(|loss| Reverse(loss.count));
            let (entered, passed) = (flow.entered(), flow.passed);
            Self { stage: stage.key(), name: stage.to_string(), entered, passed, losses }
        });
        stages.collect()
    }

    /// A row for the stage, and one under it for each reason.
    pub fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        let counts =
            [self.entered, self.passed, self.entered - self.passed].map(|it| it.to_string());
        let reasons = self.losses.iter().map(|LossStatus { reason, count }| {
            vec![format!("- {reason}"), String::new(), String::new(), count.to_string()]
        });
        [[self.name.clone()].into_iter().chain(counts).collect()].into_iter().chain(reasons)
    }
}
