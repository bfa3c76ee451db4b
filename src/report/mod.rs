//! Production reports: the ledger added up by shift, day, order, grade or lot.

pub mod clock;

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use jiff::{SignedDuration, Timestamp};
use rusqlite::Connection;

use self::clock::{Clock, Period};
use crate::ledger::events::{self, BoardRow, Count};
use crate::ledger::history;
use crate::line::health::Flows;
use crate::line::{Activity, Hold};
use crate::model::waste::Waste;
use crate::model::words::numbered;
use crate::model::{Length, LumberClasses, LumberKind, Unit};

/// What each row of a report stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum By {
    Shift,
    Day,
    Order,
    Grade,
    Lot,
}

impl By {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Shift => "shift",
            Self::Day => "day",
            Self::Order => "order",
            Self::Grade => "grade",
            Self::Lot => "lot",
        }
    }

    pub const fn is_time(self) -> bool {
        matches!(self, Self::Shift | Self::Day)
    }
}

/// Which report is wanted.
pub struct Question {
    pub by: By,
    pub time: Range<Timestamp>,
    pub now: Timestamp,
    /// A daemon that was killed has yet to record that it stopped.
    pub daemon_is_running: bool,
}

/// Production over a stretch of time, in rows and in total.
pub struct Report {
    pub by: By,
    pub rows: Vec<Row>,
    pub total: Figures,
    /// By reason, the greatest first.
    pub holds: Vec<(String, SignedDuration)>,
    pub rejects: Vec<(String, i64)>,
    /// The boards that suited no order, by their kind. They are in no other figure but `boards`.
    pub unsuited: Vec<(LumberKind, i64)>,
    pub flows: Flows,
}

/// The figures of one shift, day, order, grade or lot.
pub struct Row {
    /// `None` for the boards that have no order, grade or lot.
    pub name: Option<String>,
    /// Of an order that shares its name with another in the ledger.
    pub number: Option<u32>,
    /// Of a shift or a day.
    pub time: Option<Range<Timestamp>>,
    pub figures: Figures,
}

impl Row {
    /// The name, with the number where that is needed to tell two orders apart.
    pub fn label(&self) -> Option<String> {
        let name = self.name.as_deref()?;
        Some(self.number.map_or_else(|| name.to_owned(), |number| numbered(name, number)))
    }
}

/// Rows come in this order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Start(Timestamp),
    Order(u32),
    Name(String),
    Nothing,
}

struct Adder<'a> {
    by: By,
    clock: &'a Clock,
    orders: BTreeMap<u32, String>,
    /// The latest ones that were looked up, which are nearly always the next ones needed.
    period: Option<Period>,
    shift: Option<Period>,
    classes: &'a LumberClasses,
    sums: Sums,
}

#[derive(Default)]
struct Sums {
    unsuited: Vec<(LumberKind, i64)>,
    rows: BTreeMap<Key, Row>,
    total: Figures,
    holds: BTreeMap<String, SignedDuration>,
    rejects: BTreeMap<String, i64>,
}

impl Report {
    /// Reads one moment of the ledger, so the figures agree with each other while the line runs.
    pub fn new(
        ledger: &Connection,
        clock: &Clock,
        classes: &LumberClasses,
        question: &Question,
    ) -> Result<Self> {
        let (ledger, time, by) = (&ledger.unchecked_transaction()?, &question.time, question.by);
        let orders = events::order_names(ledger)?;
        let mut adder =
            Adder { by, clock, classes, orders, period: None, shift: None, sums: Sums::default() };
        events::boards(ledger, time, |board| adder.board(&board))?;
        for sheet in events::sheets(ledger, time)? {
            adder.count(&sheet, |sum| {
                sum.sheets += 1;
                sum.panel_parts += sheet.parts;
            })?;
        }
        for correction in events::corrections(ledger, time)? {
            adder.count(&correction, |sum| sum.corrected += correction.parts)?;
        }
        let mut activities = events::activities(ledger)?;
        if !question.daemon_is_running {
            let stopped = Activity::Held(Hold::Stopping);
            activities.extend(history::last_stored(ledger)?.map(|at| (at, stopped)));
        }
        // Going backward, no hold outlasts the next. So a clock that was set back counts no time twice.
        let mut end = question.now.min(time.end);
        for (start, activity) in activities.into_iter().rev() {
            if activity != Activity::Running {
                adder.stand_still(activity, start.max(time.start)..end)?;
            }
            end = end.min(start);
        }
        let Sums { rows, total, holds, rejects, mut unsuited } = adder.sums;
        unsuited.sort_by_key(|&(_, boards)| std::cmp::Reverse(boards));
        let (holds, rejects) = (greatest_first(holds), greatest_first(rejects));
        let (rows, flows) = (rows.into_values().collect(), events::flows(ledger, time)?);
        Ok(Self { by, rows, total, holds, rejects, unsuited, flows })
    }
}

impl Adder<'_> {
    fn board(&mut self, board: &BoardRow) -> Result<()> {
        let parts = board.yields.iter().map(|given| given.parts).sum();
        self.sums.total.add_board(board, 1.0, parts);
        if board.is_unsuited() {
            let (classes, unsuited) = (self.classes, &mut self.sums.unsuited);
            let kind = classes.classed(&classes.kind(board.species.as_deref(), board.thickness));
            match unsuited.iter_mut().find(|(known, _)| classes.are_alike(known, &kind)) {
                Some((_, boards)) => *boards += 1,
                None => unsuited.push((kind, 1)),
            }
        } else if let Some(why) = &board.rejected {
            *self.sums.rejects.entry(why.to_string()).or_default() += 1;
        }
        let named = |name: &Option<String>| name.clone().map_or(Key::Nothing, Key::Name);
        let key = match self.by {
            By::Shift | By::Day => Key::Start(self.period_at(board.at)?.start),
            By::Grade => named(&board.grade),
            By::Lot => named(&board.lot),
            By::Order if board.yields.is_empty() => Key::Nothing,
            By::Order => {
                let confirmed: f64 = board.yields.iter().map(|given| given.area).sum();
                for given in &board.yields {
                    let share = given.area / confirmed;
                    self.row(Key::Order(given.order)).add_board(board, share, given.parts);
                }
                return Ok(());
            }
        };
        self.row(key).add_board(board, 1.0, parts);
        Ok(())
    }

    /// What came from no board has no grade and no lot.
    fn count(&mut self, count: &Count, add: impl Fn(&mut Figures)) -> Result<()> {
        let key = match self.by {
            By::Shift | By::Day => Key::Start(self.period_at(count.at)?.start),
            By::Order => Key::Order(count.order),
            By::Grade | By::Lot => Key::Nothing,
        };
        add(self.row(key));
        add(&mut self.sums.total);
        Ok(())
    }

    /// Time outside the shifts does not count.
    fn stand_still(&mut self, activity: Activity, mut time: Range<Timestamp>) -> Result<()> {
        let add = |sum: &mut Figures, span| match activity {
            Activity::Running => {}
            Activity::Waiting => sum.waiting += span,
            Activity::Held(Hold::NothingOwed) => sum.idle += span,
            Activity::Held(_) => sum.downtime += span,
        };
        while !time.is_empty() {
            let latest = self.shift.take().filter(|shift| shift.time.contains(&time.start));
            let shift = latest.map_or_else(|| self.clock.shift_at(time.start), Ok)?;
            let span = shift.time.end.min(time.end).duration_since(time.start);
            if shift.is_worked {
                add(&mut self.sums.total, span);
                if let Activity::Held(reason) = activity {
                    *self.sums.holds.entry(reason.to_string()).or_default() += span;
                }
                if self.by.is_time() {
                    let start = self.period_at(time.start)?.start;
                    add(self.row(Key::Start(start)), span);
                }
            }
            time.start = self.shift.insert(shift).time.end;
        }
        Ok(())
    }

    fn period_at(&mut self, at: Timestamp) -> Result<Range<Timestamp>> {
        let period = match self.period.take().filter(|period| period.time.contains(&at)) {
            Some(period) => period,
            None if self.by == By::Shift => self.clock.shift_at(at)?,
            None => self.clock.day(self.clock.date_at(at)?)?,
        };
        Ok(self.period.insert(period).time.clone())
    }

    /// A [`Key::Start`] is that of the period last looked up.
    fn row(&mut self, key: Key) -> &mut Figures {
        let new = |key: &Key| {
            let (name, time) = match key {
                Key::Start(_) => self.period.clone().map(|it| (it.name, it.time)).unzip(),
                Key::Order(number) => {
                    let name = self.orders.get(number).cloned();
                    (name.or_else(|| Some(format!("number {number}"))), None)
                }
                Key::Name(name) => (Some(name.clone()), None),
                Key::Nothing => (None, None),
            };
            let is_shared =
                || self.orders.values().filter(|&it| Some(it) == name.as_ref()).count() > 1;
            let number = match *key {
                Key::Order(number) if is_shared() => Some(number),
                _ => None,
            };
            Row { name, number, time, figures: Figures::default() }
        };
        &mut self.sums.rows.entry(key).or_insert_with_key(new).figures
    }
}

fn greatest_first<T: Ord + Copy>(sums: BTreeMap<String, T>) -> Vec<(String, T)> {
    let mut sums: Vec<_> = sums.into_iter().collect();
    sums.sort_by_key(|&(_, sum)| std::cmp::Reverse(sum));
    sums
}

/// What a board of unknown thickness counts as. Its board feet are then its surface measure.
pub const ASSUMED_THICKNESS: Length = Length::inches(1.0);

/// Areas are in square inches, and volumes in cubic inches.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    pub boards: i64,
    pub used: i64,
    pub rejects: i64,
    /// Boards of a species or a thickness that no open order wanted. They are not among `rejects`.
    pub unsuited: i64,
    pub of_unknown_thickness: i64,
    pub parts: i64,
    pub corrected: i64,
    pub sheets: i64,
    pub panel_parts: i64,
    pub lumber_volume: f64,
    pub parts_volume: f64,
    pub lumber_area: f64,
    pub parts_area: f64,
    pub salvage: f64,
    pub waste: Waste,
    /// Boards that were used up without a cut.
    pub rejected_area: f64,
    /// Planned parts that no saw has confirmed.
    pub unconfirmed: f64,
    pub downtime: SignedDuration,
    pub idle: SignedDuration,
    /// Time with work to do and the infeed free, in which no board came.
    pub waiting: SignedDuration,
}

impl Figures {
    /// Counts the board, `share` of its wood, and that share of its confirmed area in `parts` parts.
    pub fn add_board(&mut self, board: &BoardRow, share: f64, parts: i64) {
        self.boards += 1;
        self.unsuited += i64::from(board.is_unsuited());
        self.rejects += i64::from(board.rejected.is_some() && !board.is_unsuited());
        if !board.used {
            return;
        }
        self.used += 1;
        self.of_unknown_thickness += i64::from(board.thickness.is_none());
        self.parts += parts;
        let thickness = board.thickness.unwrap_or(ASSUMED_THICKNESS).to_f64(Unit::In);
        let confirmed: f64 = board.yields.iter().map(|given| given.area).sum();
        let sums = [
            (&mut self.lumber_volume, board.area * thickness),
            (&mut self.parts_volume, confirmed * thickness),
            (&mut self.lumber_area, board.area),
            (&mut self.parts_area, confirmed),
            (&mut self.salvage, board.salvage),
            (&mut self.waste.defects, board.waste.defects),
            (&mut self.waste.kerf, board.waste.kerf),
            (&mut self.waste.edging, board.waste.edging),
            (&mut self.waste.offcuts, board.waste.offcuts),
            (&mut self.rejected_area, if board.rejected.is_some() { board.area } else { 0.0 }),
            (&mut self.unconfirmed, (board.planned - confirmed).max(0.0)),
        ];
        for (sum, whole) in sums {
            *sum += share * whole;
        }
    }

    /// An area as a share of the lumber used, if any was.
    pub fn share(&self, area: f64) -> Option<f64> {
        (self.lumber_area > 0.0).then(|| area / self.lumber_area)
    }
}
