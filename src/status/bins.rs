//! The sorter's bins and their tickets, as the person at the sorter sees them.

use serde::{Deserialize, Serialize};

use crate::line::MOST_BINS;
use crate::line::book::{Bin, BinTicket, Book, Share};
use crate::model::words::count;
use crate::model::{CountedIn, Decimal, LumberClasses, Unit};

/// One row of `roughmill bins`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BinStatus {
    pub bin: u16,
    pub state: BinState,
    /// Of its size, unless it is empty or finished.
    pub id: Option<String>,
    pub size: Option<String>,
    pub lumber: Option<String>,
    /// The orders that want its size.
    pub orders: Vec<String>,
    pub parts: u32,
    /// The unit of the next two figures.
    pub counted_in: CountedIn,
    pub in_flight: Decimal,
    /// What those orders are still short of.
    pub short: Decimal,
    /// Of a finished bin.
    pub ticket: Option<u64>,
}

/// What a bin is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BinState {
    #[default]
    Empty,
    Filling,
    /// It has a size that is not being cut just now.
    Waiting,
    Finished,
}

/// A bin's ticket, with its size in words.
#[derive(Clone, Debug, Serialize)]
pub struct BinTicketStatus {
    pub ticket: u64,
    pub at: jiff::Timestamp,
    pub bin: u16,
    pub id: String,
    pub length: Decimal,
    pub width: Decimal,
    pub size: String,
    pub lumber: String,
    pub grade: Option<String>,
    pub parts: u32,
    /// What those parts come to, and its unit.
    pub total: Decimal,
    pub counted_in: CountedIn,
    pub orders: Vec<OrderParts>,
    pub void: bool,
}

/// One order's share of a bin.
#[derive(Clone, Debug, Serialize)]
pub struct OrderParts {
    pub order: String,
    pub parts: u32,
}

impl BinState {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Filling => "filling",
            Self::Waiting => "waiting",
            Self::Finished => "finished",
        }
    }
}

impl BinTicketStatus {
    pub fn new(
        ticket: &BinTicket,
        at: jiff::Timestamp,
        classes: &LumberClasses,
        unit: Unit,
    ) -> Self {
        let size = &ticket.size;
        let share =
            |share: &Share| OrderParts { order: share.label.clone(), parts: share.quantity.parts };
        Self {
            ticket: ticket.number,
            at,
            bin: ticket.bin,
            id: size.id.clone(),
            length: Decimal::length(size.length, unit),
            width: Decimal::length(size.width, unit),
            size: size.with_unit(unit),
            lumber: classes.describe(&classes.wanted_by(size), unit),
            grade: size.grade.clone(),
            parts: ticket.contents().parts,
            total: size.decimal(ticket.contents().amount),
            counted_in: size.make.counted_in(),
            orders: ticket.shares.iter().map(share).collect(),
            void: ticket.is_void,
        }
    }

    /// `40 parts of sill (36 x 3 in, red oak 4/4)`
    pub fn contents(&self) -> String {
        let parts = count(self.parts, self.counted_in.part_name());
        let total = self.total_words().map(|total| format!(", {total} in all")).unwrap_or_default();
        format!("{parts} of {} ({}, {}){total}", self.id, self.size, self.lumber)
    }

    /// `5.2 panels` or `412 ft`. Solid parts are their own total.
    pub fn total_words(&self) -> Option<String> {
        (self.counted_in != CountedIn::Parts).then(|| self.counted_in.words(self.total.0))
    }
}

/// Every bin of a sorter whose bins the config counts, and otherwise those in use.
pub fn bins(book: &Book, count: u16, unit: Unit) -> Vec<BinStatus> {
    let in_use = &book.bins().sorter().bins;
    let all = 1..=if count == MOST_BINS { 0 } else { count };
    let empty = all.filter(|bin| !in_use.contains_key(bin));
    let mut bins = Vec::from_iter(empty.map(|bin| BinStatus { bin, ..BinStatus::default() }));
    bins.extend(in_use.iter().map(|(&number, bin)| self::bin(book, number, bin, unit)));
    bins.sort_by_key(|status| status.bin);
    bins
}

fn bin(book: &Book, number: u16, bin: &Bin, unit: Unit) -> BinStatus {
    let blank = BinStatus { bin: number, ..BinStatus::default() };
    let key = match *bin {
        Bin::Filling { size, .. } => size,
        Bin::Finished { ticket } => {
            return BinStatus { state: BinState::Finished, ticket: Some(ticket), ..blank };
        }
    };
    let orders = book.orders();
    let (size, in_flight, classes) = (orders.size(key), orders.in_flight(key), book.classes());
    let in_units = |amount| size.map(|size| size.decimal(amount)).unwrap_or_default();
    let is_filling = book.bins().is_active(key) || in_flight > 0;
    BinStatus {
        state: if is_filling { BinState::Filling } else { BinState::Waiting },
        id: size.map(|size| size.id.clone()),
        size: size.map(|size| size.with_unit(unit)),
        lumber: size.map(|size| classes.describe(&classes.wanted_by(size), unit)),
        orders: orders.open_rows(key).map(|(order, _)| orders.label(order)).collect(),
        parts: bin.count(),
        counted_in: size.map(|size| size.make.counted_in()).unwrap_or_default(),
        in_flight: in_units(in_flight),
        short: in_units(orders.open_rows(key).map(|(_, item)| item.short()).sum()),
        ..blank
    }
}
