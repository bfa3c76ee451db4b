//! Reads back what a starting line needs.

use std::sync::Arc;

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};
use serde::de::DeserializeOwned;

use super::history::latest_column;
use super::stored::{
    MemoryV1, OrderKindV1, OrderLineV1, StandingV1, Stores, TicketV2, from_json, from_word,
};
use crate::control::SizeKey;
use crate::files;
use crate::line::book::{Change, Item, Order, Sorter};
use crate::line::{EARLIER_BOARDS, SavedState, Stored};
use crate::model::Make;

pub fn stored(connection: &Connection) -> Result<Stored> {
    let mut open = connection.prepare("SELECT ticket FROM jobs WHERE open ORDER BY number")?;
    let tickets: Vec<String> = open.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let tickets = tickets.iter().map(|text| from_json::<TicketV2, _>(text));
    let boards = latest_column(connection, "coalesce(edged, scanned)", EARLIER_BOARDS as u32)?;
    // These are only a controller's head start, so one that today's limits refuse is no loss.
    let boards = boards.iter().rev().filter_map(|line| files::boards::parse(line).ok());
    let saved: Option<SavedState> = meta::<MemoryV1, _>(connection, "memory")?;
    // A line draws its epoch before it stores anything, and only a backup clears that.
    let is_restored = saved.as_ref().is_some_and(|state| state.handshake.epoch == 0);
    let mut state = saved.unwrap_or_default();
    let orders = orders(connection)?;
    count_into_bins(&orders, &mut state.book.sorter);
    Ok(Stored {
        state,
        is_restored,
        controller: meta::<serde_json::Value, _>(connection, "controller")?.unwrap_or_default(),
        orders,
        tickets: tickets.collect::<Result<_, _>>()?,
        earlier_boards: boards.map(Arc::new).collect(),
    })
}

/// Version 1 did not count what was in the bins. Each is taken to hold all of its size that the
/// open orders have, so that none is mistaken for empty.
fn count_into_bins(orders: &[Order], sorter: &mut Sorter) {
    if sorter.last_ticket > 0 || sorter.bins.values().any(|bin| bin.count() > 0) {
        return;
    }
    let bins = sorter.by_size();
    for order in orders.iter().filter(|order| !order.is_closed()) {
        let solid = order.items.iter().filter(|item| item.line.size.make == Make::Solid);
        for Item { key, made, .. } in solid {
            let all = Change { parts: made.cast_signed(), amount: made.cast_signed() };
            bins.get(key).into_iter().for_each(|&bin| sorter.add(bin, order.number, all));
        }
    }
}

fn meta<Stored: DeserializeOwned + Stores<Live>, Live>(
    connection: &Connection,
    key: &str,
) -> Result<Option<Live>> {
    let text: Option<String> = connection
        .query_row("SELECT value FROM meta WHERE key = ?1", [key], |row| row.get(0))
        .optional()?;
    Ok(text.map(|text| from_json::<Stored, _>(&text)).transpose()?)
}

fn orders(connection: &Connection) -> Result<Vec<Order>> {
    let mut items = connection
        .prepare("SELECT size_key, line, made FROM items WHERE order_number = ?1 ORDER BY place")?;
    let item = |row: &rusqlite::Row<'_>| -> Result<Item> {
        Ok(Item {
            key: SizeKey(row.get(0)?),
            line: from_json::<OrderLineV1, _>(&row.get::<_, String>(1)?)?,
            made: row.get::<_, i64>(2)?.try_into()?,
        })
    };
    let order = |row: &rusqlite::Row<'_>| -> Result<Order> {
        let number: u32 = row.get("number")?;
        Ok(Order {
            number,
            name: row.get("name")?,
            kind: from_word::<OrderKindV1, _>(row.get("kind")?)?,
            priority: row.get("priority")?,
            standing: from_word::<StandingV1, _>(row.get("standing")?)?,
            items: items.query_and_then([number], item)?.collect::<Result<_>>()?,
        })
    };
    let mut orders = connection.prepare("SELECT * FROM orders WHERE NOT shelved")?;
    orders.query_and_then([], order)?.collect()
}
