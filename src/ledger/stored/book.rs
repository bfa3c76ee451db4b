//! The order book's part of the `memory` row, and the rows of the `bin_tickets` table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::orders::SizeV1;
use crate::control::SizeKey;
use crate::line::book::{
    Bin, BinTicket, BookState, Infeed, Numbering, Pace, Paces, Quantity, Share, Sorter,
    SurveyRecord,
};
use crate::model::{Length, LumberKind};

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

#[derive(Serialize, Deserialize)]
struct PaceV1 {
    lately: [f64; 2],
    boards: u32,
    foreseen: Option<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
struct WatchV1 {
    unwatched: u32,
    dry: u32,
    gap: Option<f32>,
}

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

/// Converts the second of each pair.
fn converted<K, V: Into<W>, W, C: FromIterator<(K, W)>>(
    pairs: impl IntoIterator<Item = (K, V)>,
) -> C {
    pairs.into_iter().map(|(key, value)| (key, value.into())).collect()
}

impl From<Quantity> for QuantityV2 {
    fn from(Quantity { parts, amount }: Quantity) -> Self {
        Self(parts, amount)
    }
}

impl From<QuantityV2> for Quantity {
    fn from(QuantityV2(parts, amount): QuantityV2) -> Self {
        Self { parts, amount }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl From<BookState> for BookV2 {
    fn from(state: BookState) -> Self {
        let BookState { numbering, sorter, infeed, surveys, paces } = state;
        let (Numbering { last_order, last_size, closed }, Paces { overall, by_kind }) =
            (numbering, paces);
        let bins = sorter.by_size().into_iter().map(|(key, bin)| (key.0, bin)).collect();
        let mut stored = SorterV2 { last_ticket: sorter.last_ticket, ..SorterV2::default() };
        for (number, bin) in sorter.bins {
            match bin {
                Bin::Filling { parts, .. } if parts.is_empty() => {}
                Bin::Filling { parts, .. } => _ = stored.parts.insert(number, converted(parts)),
                Bin::Finished { ticket } => _ = stored.finished.insert(number, ticket),
            }
        }
        let watch = |SurveyRecord { unsearched, misses, gap }| WatchV1 {
            unwatched: unsearched,
            dry: misses,
            gap,
        };
        Self {
            last_order,
            last_size,
            closed,
            bins,
            pace: overall.into(),
            watches: surveys.into_iter().map(|(key, it)| (key.0, watch(it))).collect(),
            sorter: stored,
            lot: infeed.lot.into(),
            infeed: infeed.boards.into_iter().map(Into::into).collect(),
            paces: by_kind.into_iter().map(|(kind, pace)| (kind.into(), pace.into())).collect(),
        }
    }
}

impl From<BookV2> for BookState {
    fn from(stored: BookV2) -> Self {
        let BookV2 {
            last_order,
            last_size,
            closed,
            bins,
            pace,
            watches,
            sorter,
            lot,
            infeed,
            paces,
        } = stored;
        let SorterV2 { mut parts, finished, last_ticket } = sorter;
        let filling = bins.into_iter().map(|(key, bin)| {
            (
                bin,
                Bin::Filling {
                    size: SizeKey(key),
                    parts: converted(parts.remove(&bin).unwrap_or_default()),
                },
            )
        });
        let finished = finished.into_iter().map(|(bin, ticket)| (bin, Bin::Finished { ticket }));
        let watch = |WatchV1 { unwatched, dry, gap }| SurveyRecord {
            unsearched: unwatched,
            misses: dry,
            gap,
        };
        Self {
            numbering: Numbering { last_order, last_size, closed },
            sorter: Sorter { bins: filling.chain(finished).collect(), last_ticket },
            infeed: Infeed {
                lot: lot.into(),
                boards: infeed.into_iter().map(Into::into).collect(),
            },
            paces: Paces {
                overall: pace.into(),
                by_kind: paces.into_iter().map(|(kind, pace)| (kind.into(), pace.into())).collect(),
            },
            surveys: watches.into_iter().map(|(key, it)| (SizeKey(key), watch(it))).collect(),
        }
    }
}

impl From<LumberKind> for KindV2 {
    fn from(LumberKind { species, thickness }: LumberKind) -> Self {
        Self(species, thickness.map(Length::as_nanometres))
    }
}

impl From<KindV2> for LumberKind {
    fn from(KindV2(species, thickness): KindV2) -> Self {
        Self { species, thickness: thickness.map(Length::nanometres) }
    }
}

impl From<Pace> for PaceV1 {
    fn from(Pace { lately, boards, forecast }: Pace) -> Self {
        Self { lately, boards, foreseen: forecast }
    }
}

impl From<PaceV1> for Pace {
    fn from(PaceV1 { lately, boards, foreseen }: PaceV1) -> Self {
        Self { lately, boards, forecast: foreseen }
    }
}

impl From<BinTicket> for BinTicketV2 {
    fn from(BinTicket { number, bin, size, shares, is_void }: BinTicket) -> Self {
        let split = |Share { label, row, quantity }| {
            ((label, quantity.into()), row.map(|(order, key)| (order, key.0)))
        };
        let (parts, rows) = shares.into_iter().map(split).unzip();
        Self { number, bin, size: (&*size).into(), parts, rows, void: is_void }
    }
}

impl From<BinTicketV2> for BinTicket {
    fn from(BinTicketV2 { number, bin, size, parts, rows, void }: BinTicketV2) -> Self {
        let mut rows = rows.into_iter();
        let share = |(label, quantity): (String, QuantityV2)| {
            let row = rows.next().flatten().map(|(order, key)| (order, SizeKey(key)));
            Share { label, row, quantity: quantity.into() }
        };
        let shares = parts.into_iter().map(share).collect();
        Self { number, bin, size: size.into(), shares, is_void: void }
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
