//! The order book: its part of the `memory` row, and the `orders`, `items` and `bin_tickets` tables.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Stores, fields, stores, words};
use crate::control::SizeKey;
use crate::line::book::{
    Bin, BinTicket, BookState, Infeed, Numbering, OrderKind, Pace, Paces, Quantity, Share, Sorter,
    Standing, SurveyRecord,
};
use crate::model::{LinealUnit, LumberKind, Make, OrderLine, Size};

words!(OrderKindV1 for OrderKind { "lumber" => Lumber, "stock" => Stock, "panel" => Panel });
words!(StandingV1 for Standing { "open" => Open, "held" => Held, "cancelled" => Cancelled });
fields!(OrderLineV1 for OrderLine {
    "size" => size: SizeV1,
    /// Nanometres of width or length, for a size that has a `make`.
    "demand" => demand: u64,
    "value" => value: f64,
});
fields!(SizeV1 for Size {
    "id" => id: String,
    "length" => length: i64,
    "width" => width: i64,
    "thickness" => thickness: Option<i64>,
    "species" => species: Option<String>,
    "grade" => grade: Option<String>,
    /// Since version 2. A solid size has none.
    #[serde(default, skip_serializing_if = "is_default")]
    "make" => make: MakeV2,
});
words!(#[derive(Default)] MakeV2 for Make {
    #[default]
    "solid" => Solid,
    "glued" => Glued,
    "lineal" => Lineal { "max_length" => max_length: i64, "per" => per: LinealUnitV2 },
});
words!(LinealUnitV2 for LinealUnit { "foot" => Foot, "metre" => Metre });

/// The fields with a default came with version 2.
#[derive(Serialize, Deserialize)]
pub struct BookV2 {
    last_order: u32,
    last_size: u32,
    closed: Vec<u32>,
    /// The bin of each size.
    bins: BTreeMap<u32, u16>,
    pace: PaceV1,
    watches: BTreeMap<u32, WatchV1>,
    #[serde(default, skip_serializing_if = "is_default")]
    sorter: SorterV2,
    #[serde(default, skip_serializing_if = "is_default")]
    lot: KindV2,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    infeed: Vec<KindV2>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paces: Vec<(KindV2, PaceV1)>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct SorterV2 {
    /// For each bin that is filling, the parts of each order.
    parts: BTreeMap<u16, BTreeMap<u32, QuantityV2>>,
    /// The ticket of each bin that is finished.
    finished: BTreeMap<u16, u64>,
    last_ticket: u64,
}

/// A count of parts, and their amount.
#[derive(PartialEq, Serialize, Deserialize)]
struct QuantityV2(u32, u64);

/// A species and a thickness.
#[derive(Default, PartialEq, Serialize, Deserialize)]
struct KindV2(Option<String>, Option<i64>);

stores!(impl QuantityV2, for Quantity:
    |it| Self(it.parts, it.amount),
    |Self(parts, amount)| Quantity { parts, amount }
);
stores!(impl KindV2, for LumberKind:
    |it| Self(it.species.clone(), Stores::store(&it.thickness)),
    |Self(species, thickness)| LumberKind { species, thickness: thickness.load() }
);
fields!(PaceV1 for Pace {
    "lately" => lately: [f64; 2],
    "boards" => boards: u32,
    "foreseen" => forecast: Option<[f64; 2]>,
});
fields!(WatchV1 for SurveyRecord {
    "unwatched" => unsearched: u32,
    "dry" => misses: u32,
    "gap" => gap: Option<f32>,
});

/// What went with a bin's parts.
#[derive(Serialize, Deserialize)]
pub struct BinTicketV2 {
    number: u64,
    bin: u16,
    size: SizeV1,
    parts: Vec<(String, QuantityV2)>,
    /// For each of `parts`, the order's number and the size's key. The oldest tickets have none.
    #[serde(default)]
    rows: Vec<Option<(u32, u32)>>,
    #[serde(default, skip_serializing_if = "is_default")]
    void: bool,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Stores<BookState> for BookV2 {
    fn store(BookState { numbering, sorter, infeed, surveys, paces }: &BookState) -> Self {
        let Numbering { last_order, last_size, closed } = numbering.clone();
        let mut stored = SorterV2 { last_ticket: sorter.last_ticket, ..SorterV2::default() };
        for (&number, bin) in &sorter.bins {
            match bin {
                Bin::Filling { parts, .. } if parts.is_empty() => {}
                Bin::Filling { parts, .. } => _ = stored.parts.insert(number, Stores::store(parts)),
                Bin::Finished { ticket } => _ = stored.finished.insert(number, *ticket),
            }
        }
        Self {
            last_order,
            last_size,
            closed,
            bins: sorter.by_size().into_iter().map(|(key, bin)| (key.0, bin)).collect(),
            pace: Stores::store(&paces.overall),
            watches: Stores::store(surveys),
            sorter: stored,
            lot: Stores::store(&infeed.lot),
            infeed: infeed.boards.iter().map(Stores::store).collect(),
            paces: Stores::store(&paces.by_kind),
        }
    }

    fn load(self) -> BookState {
        let Self { last_order, last_size, closed, .. } = self;
        let SorterV2 { mut parts, finished, last_ticket } = self.sorter;
        let filling = self.bins.into_iter().map(|(key, bin)| {
            let parts = parts.remove(&bin).unwrap_or_default().load();
            (bin, Bin::Filling { size: SizeKey(key), parts })
        });
        let finished = finished.into_iter().map(|(bin, ticket)| (bin, Bin::Finished { ticket }));
        let boards: Vec<LumberKind> = self.infeed.load();
        BookState {
            numbering: Numbering { last_order, last_size, closed },
            sorter: Sorter { bins: filling.chain(finished).collect(), last_ticket },
            infeed: Infeed { lot: self.lot.load(), boards: boards.into() },
            paces: Paces { overall: self.pace.load(), by_kind: self.paces.load() },
            surveys: self.watches.load(),
        }
    }
}

impl Stores<BinTicket> for BinTicketV2 {
    fn store(ticket: &BinTicket) -> Self {
        let BinTicket { number, bin, size, shares, is_void } = ticket.clone();
        let rows = shares.iter().map(|share| Stores::store(&share.row)).collect();
        let parts = shares.into_iter().map(|it| (it.label, Stores::store(&it.quantity))).collect();
        Self { number, bin, size: Stores::store(&size), parts, rows, void: is_void }
    }

    fn load(self) -> BinTicket {
        let Self { number, bin, size, parts, rows, void } = self;
        let mut rows = rows.into_iter();
        let share = |(label, quantity): (String, QuantityV2)| {
            let row = rows.next().flatten().load();
            Share { label, row, quantity: quantity.load() }
        };
        let shares = parts.into_iter().map(share).collect();
        BinTicket { number, bin, size: size.load(), shares, is_void: void }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ledger::stored::from_json;

    #[test]
    fn a_ticket_that_names_its_orders_only_by_label_is_read_and_is_not_void() {
        let text = r#"{"number":3,"bin":1,"parts":[["doors",[12,12]]],"size":{"id":"rail",
            "length":762000000,"width":50800000,"thickness":null,"species":null,"grade":null}}"#;
        let ticket: BinTicket = from_json::<BinTicketV2, _>(text).unwrap();
        let quantity = Quantity { parts: 12, amount: 12 };
        assert_eq!(ticket.shares, [Share { label: "doors".into(), row: None, quantity }]);
        assert!(!ticket.is_void);
    }
}
