//! The line's state as operators, programs and the live page see it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Options;
use super::meter::Meter;
use crate::control::Strategy;
use crate::files::Decimal;
use crate::line::book::{Book, Item, Order, OrderKind};
use crate::line::{Alarm, BoardRecord, Hold, Line, Ticket};
use crate::model::job::{Route, Saw, SawState};
use crate::model::words::count;
use crate::model::{Feed, Length, Unit};
use crate::settings::links::FeedSource;

/// What the live page is drawn from.
#[derive(Default)]
pub struct View {
    pub status: Status,
    /// The latest boards, oldest first.
    pub boards: Vec<Arc<BoardRecord>>,
}

/// What each link last said. One that has yet to say anything is absent.
#[derive(Default)]
pub struct Links {
    pub scanners: BTreeMap<Feed, Option<Alarm>>,
    pub saws: BTreeMap<Saw, Result<SawState, Alarm>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Status {
    pub at: jiff::Timestamp,
    pub uptime_seconds: u64,
    pub unit: Unit,
    pub shadow: bool,
    pub controller: Strategy,
    pub lot: Option<String>,
    /// Why the infeed is held, unless it is only that the line is full.
    pub hold: Option<String>,
    pub links: Vec<Link>,
    pub boards_in_flight: usize,
    pub open_jobs: usize,
    pub unknown_jobs: usize,
    pub boards_per_minute: f64,
    /// As planned, over the latest 200 boards.
    #[serde(rename = "yield")]
    pub recent_yield: Option<f64>,
    /// Over the ledger's whole life. The area is in square inches.
    pub boards_used: u64,
    pub area_used: f64,
    pub totals: Totals,
    pub orders: Vec<OrderStatus>,
    pub alarms: Vec<Alarm>,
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Link {
    pub name: String,
    pub address: String,
    pub up: bool,
    pub state: String,
    /// The length of one count in a saw's registers, in nanometres.
    pub scale: Option<Length>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OrderStatus {
    pub number: u32,
    pub name: String,
    pub kind: OrderKind,
    pub priority: i32,
    pub state: String,
    /// The share of its area that is made.
    pub done: f64,
    pub boards_left: Option<u32>,
    pub sizes: Vec<SizeStatus>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SizeStatus {
    pub id: String,
    pub length: Decimal,
    pub width: Decimal,
    /// As the mill reads it.
    pub size: String,
    pub demand: u32,
    pub made: u32,
    pub in_flight: u32,
    pub bin: Option<u16>,
}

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
    pub fn new(
        options: &Options,
        line: &Line,
        links: &Links,
        meter: &Meter,
        now: Duration,
    ) -> Self {
        let (settings, book, memory) = (&options.settings, line.book(), line.memory());
        let saws_down = links.saws.values().filter_map(|link| link.as_ref().err());
        let down = saws_down.chain(links.scanners.values().flatten());
        Self {
            at: jiff::Timestamp::now(),
            uptime_seconds: now.as_secs(),
            unit: settings.unit,
            shadow: options.shadow,
            controller: line.strategy(),
            lot: memory.lot(&settings.rules.lot).name.clone(),
            hold: line.hold().filter(|&hold| hold != Hold::Full).map(|hold| hold.to_string()),
            links: links.list(options),
            boards_in_flight: line.boards_in_flight(),
            open_jobs: line.tickets().count(),
            unknown_jobs: line.tickets().filter(|ticket| ticket.is_unknown()).count(),
            boards_per_minute: meter.boards_per_minute(now),
            recent_yield: meter.recent_yield(),
            boards_used: memory.boards_used,
            area_used: memory.area_used,
            totals: meter.totals,
            orders: book.orders().iter().map(|it| order(book, it, settings.unit)).collect(),
            alarms: down.cloned().chain(line.alarms()).collect(),
        }
    }

    /// `running, 12 boards a minute, yield 71%`
    pub fn headline(&self) -> String {
        let held = self.hold.as_ref().map(|why| format!("infeed held: {why}"));
        let mut facts = vec![held.unwrap_or_else(|| "running".into())];
        facts.extend(self.shadow.then(|| "shadow mode".into()));
        facts.push(format!("{:.0} boards a minute", self.boards_per_minute));
        facts.extend(self.recent_yield.map(|share| format!("yield {:.0}%", 100.0 * share)));
        facts.extend((!self.alarms.is_empty()).then(|| count(self.alarms.len(), "alarm")));
        facts.join(", ")
    }
}

impl Links {
    fn list(&self, Options { settings, shadow, .. }: &Options) -> Vec<Link> {
        let scanners = settings.scanners.iter().map(|link| {
            let (up, state) = match self.scanners.get(&link.feed) {
                None => (false, "opening"),
                Some(None) if matches!(link.source, FeedSource::Listen { .. }) => {
                    (true, "listening")
                }
                Some(None) => (true, "up"),
                Some(Some(_)) => (false, "down"),
            };
            let (name, address) = (link.feed.to_string(), link.source.to_string());
            Link { name, address, up, state: state.into(), scale: None }
        });
        let saws = settings.saws.iter().filter(|_| !shadow).map(|link| {
            let (up, state) = match self.saws.get(&link.saw) {
                None => (false, "opening".into()),
                Some(Ok(SawState::Ready)) => (true, "ready".into()),
                Some(Ok(SawState::Busy)) => (true, "busy".into()),
                Some(Ok(SawState::Faulted(code))) => (true, format!("fault {code}")),
                Some(Err(_)) => (false, "down".into()),
            };
            let (name, address) = (link.saw.to_string(), link.bus.to_string());
            Link { name, address, up, state, scale: Some(link.scale) }
        });
        scanners.chain(saws).collect()
    }
}

fn order(book: &Book, order: &Order, unit: Unit) -> OrderStatus {
    let size = |Item { key, line, made }: &Item| SizeStatus {
        id: line.size.id.clone(),
        length: Decimal::length(line.size.length, unit),
        width: Decimal::length(line.size.width, unit),
        size: line.size.spoken(unit),
        demand: line.demand,
        made: *made,
        in_flight: if order.is_filled() { 0 } else { book.in_flight(*key) },
        bin: book.bin(*key).filter(|_| !order.is_closed()),
    };
    let progress = book.progress_of(order);
    OrderStatus {
        number: order.number,
        name: order.name.clone(),
        kind: order.kind,
        priority: order.priority,
        state: order.state_name().into(),
        done: progress.done,
        boards_left: progress.boards_left,
        sizes: order.items.iter().map(size).collect(),
    }
}

pub fn jobs(line: &Line, unit: Unit) -> Vec<JobStatus> {
    line.tickets().map(|ticket| job(ticket, unit)).collect()
}

pub fn job(ticket: &Ticket, unit: Unit) -> JobStatus {
    let outputs = ticket.job.outputs.iter().map(|output| {
        let size = output.rect.spoken(unit);
        match output.route {
            Route::Saw { saw, .. } => format!("{size} to the {saw}"),
            Route::Bin { bin, .. } => format!("{size} to bin {bin}"),
        }
    });
    JobStatus {
        job: ticket.number,
        saw: ticket.saw,
        board: ticket.name.clone(),
        piece: ticket.job.piece.number,
        state: ticket.state.name().into(),
        outputs: outputs.collect(),
    }
}
