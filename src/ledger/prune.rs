//! Retention. It goes by count and not by age, so that a wrong clock cannot empty the ledger.
//!
//! SQLite reuses the freed pages, so the file stops growing. Open jobs and the book always stay.

use rusqlite::{Connection, Result};

use crate::line::{Activity, Record, SavedState};
use crate::settings::service;

const BOARDS_BETWEEN: u64 = 16;
/// Rows of changes, holds, corrections, bins' tickets, sheets and sheets' jobs that are kept.
const EVENTS_KEPT: u64 = 200_000;
/// A running line adds about ten a minute, so this is over a year of single shifts.
const FLOWS_KEPT: u64 = 2_000_000;
const ORDERS_KEPT: u64 = 20_000;

pub fn is_due(record: &Record) -> bool {
    match record {
        Record::Board(board) => board.serial % BOARDS_BETWEEN == 0,
        Record::Archived(_) | Record::Activity(Activity::Held(_)) => true,
        _ => false,
    }
}

/// Each table loses only so much at a time, so that lowering a limit never stalls the line.
pub fn oldest(connection: &Connection, state: &SavedState, keep: &service::Ledger) -> Result<()> {
    let scans = state.boards.last_serial as i64 - i64::from(keep.keep_scans);
    let boards = state.boards.last_serial as i64 - i64::from(keep.keep_boards);
    let sheets = state.last_job as i64 - EVENTS_KEPT as i64;
    let newest = |table: &str, kept| format!("rowid <= (SELECT max(rowid) FROM {table}) - {kept}");
    let old_orders = format!("shelved AND {}", newest("orders", ORDERS_KEPT));
    let rules = [
        ("scans", "serial", format!("serial <= {scans}"), 64),
        ("jobs", "number", format!("board BETWEEN 1 AND {scans} AND NOT open"), 512),
        ("jobs", "number", format!("board = 0 AND number <= {sheets} AND NOT open"), 512),
        ("boards", "serial", format!("serial <= {boards}"), 256),
        ("yields", "board", format!("board <= {boards}"), 256),
        ("sheets", "rowid", newest("sheets", EVENTS_KEPT), 256),
        ("changes", "rowid", newest("changes", EVENTS_KEPT), 256),
        ("bin_tickets", "rowid", newest("bin_tickets", EVENTS_KEPT), 256),
        ("holds", "rowid", newest("holds", EVENTS_KEPT), 256),
        ("flows", "rowid", newest("flows", FLOWS_KEPT), 4096),
        ("corrections", "rowid", newest("corrections", EVENTS_KEPT), 256),
        (
            "items",
            "order_number",
            format!("order_number IN (SELECT number FROM orders WHERE {old_orders})"),
            1,
        ),
        (
            "orders",
            "number",
            format!("{old_orders} AND number NOT IN (SELECT order_number FROM items)"),
            16,
        ),
    ];
    rules.into_iter().try_for_each(|(table, key, old, most)| {
        connection.execute_batch(&format!("DELETE FROM {table} WHERE {key} IN (SELECT {key} FROM {table} WHERE {old} LIMIT {most})"))
    })
}
