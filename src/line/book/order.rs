//! One order in the book, with its tally.

use serde::{Deserialize, Serialize};

use crate::control::SizeKey;
use crate::model::{Amount, OrderLine};

/// A customer's order, or the stock list: its sizes, each with its demand and its tally.
#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    /// Rises with each order added, and is never used again.
    pub number: u32,
    pub name: String,
    pub kind: OrderKind,
    /// Higher goes first. Among equals, the older order does.
    pub priority: i32,
    pub standing: Standing,
    pub items: Vec<Item>,
}

/// What an order is cut from, and when.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OrderKind {
    Lumber,
    /// Cut without limit, but only while no lumber order is owed anything that the lumber yields.
    Stock,
    /// Planned beforehand and queued on the panel saw.
    Panel,
}

/// What an operator has said of an order. Whether it is filled follows from its tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Open,
    Held,
    Cancelled,
}

/// One row of an order, with its tally.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub key: SizeKey,
    pub line: OrderLine,
    /// Confirmed by a saw, less what was rejected at the sorter.
    pub made: Amount,
}

impl Item {
    pub const fn short(&self) -> Amount {
        self.line.demand.saturating_sub(self.made)
    }

    /// A correction that takes the tally past this is more likely a slip of the hand than a count.
    /// Mills cut up to a tenth over an order. Stock is cut with no regard to its demand, so it may double.
    pub fn likely_at_most(&self, kind: OrderKind) -> Amount {
        let (demand, one) = (self.line.demand, self.line.size.one_unit());
        match kind {
            OrderKind::Stock => demand.max(self.made).saturating_mul(2),
            OrderKind::Lumber | OrderKind::Panel => demand + (demand / 10).max(one),
        }
    }
}

impl Order {
    pub fn is_filled(&self) -> bool {
        self.kind != OrderKind::Stock && self.items.iter().all(|item| item.short() == 0)
    }

    /// Filled or cancelled: nothing more will be planned for it.
    pub fn is_closed(&self) -> bool {
        self.standing == Standing::Cancelled || self.is_filled()
    }

    pub fn is_running(&self) -> bool {
        self.standing == Standing::Open && !self.is_filled()
    }

    /// The share of its area that the saws have confirmed, from 0 to 1.
    pub fn done(&self) -> f64 {
        let area = |amount: fn(&Item) -> Amount| {
            self.items.iter().map(|item| item.line.size.area_of(amount(item))).sum::<f64>()
        };
        let ordered = area(|item| item.line.demand);
        if ordered > 0.0 { 1.0 - area(Item::short) / ordered } else { 1.0 }
    }

    pub fn state_name(&self) -> &'static str {
        match self.standing {
            Standing::Cancelled => "cancelled",
            _ if self.is_filled() => "filled",
            Standing::Held => "held",
            Standing::Open => "open",
        }
    }
}
