//! Reads back what a starting line needs.

use std::sync::Arc;

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};
use serde::de::DeserializeOwned;

use crate::control::SizeKey;
use crate::files;
use crate::line::book::{Item, Order};
use crate::line::{EARLIER_BOARDS, Stored};

pub fn stored(connection: &Connection) -> Result<Stored> {
    let mut open = connection.prepare("SELECT ticket FROM jobs WHERE open ORDER BY number")?;
    let tickets: Vec<String> = open.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let boards =
        super::scans::latest(connection, "coalesce(edged, scanned)", EARLIER_BOARDS as u32)?;
    Ok(Stored {
        memory: meta(connection, "memory")?,
        controller: meta(connection, "controller")?,
        orders: orders(connection)?,
        tickets: tickets.iter().map(|text| serde_json::from_str(text)).collect::<Result<_, _>>()?,
        // These are only a controller's head start, so one that today's limits refuse is no loss.
        earlier_boards: boards
            .iter()
            .rev()
            .filter_map(|line| files::boards::parse(line).ok().map(Arc::new))
            .collect(),
    })
}

fn meta<T: DeserializeOwned + Default>(connection: &Connection, key: &str) -> Result<T> {
    let text: Option<String> = connection
        .query_row("SELECT value FROM meta WHERE key = ?1", [key], |row| row.get(0))
        .optional()?;
    Ok(text.map(|text| serde_json::from_str(&text)).transpose()?.unwrap_or_default())
}

fn orders(connection: &Connection) -> Result<Vec<Order>> {
    let mut items = connection
        .prepare("SELECT size_key, line, made FROM items WHERE order_number = ?1 ORDER BY place")?;
    let item = |row: &rusqlite::Row<'_>| -> Result<Item> {
        Ok(Item {
            key: SizeKey(row.get(0)?),
            line: serde_json::from_str(&row.get::<_, String>(1)?)?,
            made: row.get(2)?,
        })
    };
    let order = |row: &rusqlite::Row<'_>| -> Result<Order> {
        let number: u32 = row.get("number")?;
        Ok(Order {
            number,
            name: row.get("name")?,
            kind: serde_json::from_value(row.get::<_, String>("kind")?.into())?,
            priority: row.get("priority")?,
            standing: serde_json::from_value(row.get::<_, String>("standing")?.into())?,
            items: items.query_and_then([number], item)?.collect::<Result<_>>()?,
        })
    };
    connection
        .prepare("SELECT * FROM orders WHERE NOT shelved")?
        .query_and_then([], order)?
        .collect()
}
