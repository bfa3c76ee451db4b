//! Reads back single boards and tickets, and stretches of boards for a board file or a study.

use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, Row, named_params};
use serde::de::DeserializeOwned;

use super::error::unreadable;
use super::file::read_only;
use super::schema;
use super::stored::{BinTicketV2, KerfsV1, Stores, TicketV2, TriedV1, from_json};
use crate::files;
use crate::files::plan::PlanJson;
use crate::line::book::BinTicket;
use crate::line::{SolverRun, Ticket};
use crate::model::{Board, Kerfs, Size, Want};

/// Scans that are read at a time. A reader that dawdles between reads holds up no checkpoint.
const SCANS_A_READ: u32 = 64;

/// All that the ledger has on one board.
pub struct StoredBoard {
    pub serial: i64,
    pub at: Timestamp,
    pub id: String,
    pub used: bool,
    pub rejected: Option<String>,
    pub solver: Option<String>,
    /// `None` once retention has dropped it.
    pub detail: Option<Detail>,
    pub jobs: Vec<Ticket>,
}

/// A board's scan and planning, which are kept for fewer boards than its figures are.
pub struct Detail {
    pub scanned: Option<Board>,
    pub edged: Option<Board>,
    /// Of their sizes, only the ids are kept.
    pub wants: Vec<Want>,
    pub tried: Vec<SolverRun>,
    pub plan: Option<PlanJson>,
    pub kerfs: Option<Kerfs>,
}

/// The serials of the latest boards with this id, newest first.
pub fn serials(connection: &Connection, id: &str, most: u32) -> Result<Vec<i64>> {
    let sql = "SELECT serial FROM boards WHERE id = ?1 ORDER BY serial DESC LIMIT ?2";
    let mut query = connection.prepare(sql)?;
    Ok(query.query_map((id, most), |row| row.get(0))?.collect::<Result<_, _>>()?)
}

pub fn board(connection: &Connection, serial: i64) -> Result<Option<StoredBoard>> {
    let moment = connection.unchecked_transaction()?;
    let mut jobs = moment.prepare("SELECT ticket FROM jobs WHERE board = ?1 ORDER BY number")?;
    let mut details = moment.prepare("SELECT * FROM scans WHERE serial = ?1")?;
    let ticket = |row: &Row<'_>| {
        json::<TicketV2>(row, "ticket")?.map(Stores::load).context("a job has no ticket")
    };
    let board = |row: &Row<'_>| {
        Ok(StoredBoard {
            serial,
            at: Timestamp::from_millisecond(row.get("at")?)?,
            id: row.get("id")?,
            used: row.get("used")?,
            rejected: row.get("rejected")?,
            solver: row.get("solver")?,
            detail: details.query_and_then([serial], detail)?.next().transpose()?,
            jobs: jobs.query_and_then([serial], ticket)?.collect::<Result<_>>()?,
        })
    };
    let mut boards = moment.prepare("SELECT * FROM boards WHERE serial = ?1")?;
    boards.query_and_then([serial], board)?.next().transpose()
}

fn detail(row: &Row<'_>) -> Result<Detail> {
    let board = |column: &str| -> Result<Option<Board>> {
        let line: Option<String> = row.get(column)?;
        // A board that cannot be read back is the ledger's fault, not the caller's bad input.
        let parse =
            |line: String| files::boards::parse(&line).map_err(|why| anyhow::anyhow!("{why}"));
        line.map(parse).transpose()
    };
    let want =
        |(id, value, limit)| Want { size: Arc::new(Size { id, ..Size::default() }), value, limit };
    let wants: Vec<_> = json(row, "wants")?.unwrap_or_default();
    let tried: Vec<TriedV1> = json(row, "tried")?.unwrap_or_default();
    Ok(Detail {
        scanned: board("scanned")?,
        edged: board("edged")?,
        wants: wants.into_iter().map(want).collect(),
        tried: tried.load(),
        plan: json(row, "plan")?,
        kerfs: json::<KerfsV1>(row, "kerfs")?.map(Stores::load),
    })
}

fn json<T: DeserializeOwned>(row: &Row<'_>, column: &str) -> Result<Option<T>> {
    let text: Option<String> = row.get(column)?;
    Ok(text.map(|text| serde_json::from_str(&text)).transpose()?)
}

/// Which stored boards to take.
pub struct Stretch<'a> {
    pub time: Range<Timestamp>,
    pub serials: RangeInclusive<i64>,
    pub lot: Option<&'a str>,
    pub grade: Option<&'a str>,
    /// Also those that were turned away through no fault of their own.
    pub unused: bool,
    /// Only this many, from the end.
    pub last: Option<u32>,
}

/// Hands over each scan as a line of a board file, oldest first. Returns how many more boards
/// the stretch had, whose scans retention has dropped.
pub fn scans(
    connection: &Connection,
    stretch: &Stretch<'_>,
    mut take: impl FnMut(&str) -> Result<()>,
) -> Result<i64> {
    const CHOSEN: &str = "FROM boards NOT INDEXED LEFT JOIN scans USING (serial)
        WHERE boards.serial BETWEEN :first AND :last AND at >= :from AND at < :to AND area > 0
        AND (used OR :unused) AND (:lot IS NULL OR lot = :lot) AND (:grade IS NULL OR grade = :grade)";
    let Stretch { time, serials, lot, grade, unused, last } = stretch;
    let (from, to) = (time.start.as_millisecond(), time.end.as_millisecond());
    let newest: Option<i64> =
        connection.query_row("SELECT max(serial) FROM boards", [], |row| row.get(0))?;
    let end = newest.unwrap_or(0).min(*serials.end());
    let read = |columns: &str, rest: &str, first: i64| -> Result<Vec<(i64, Option<String>)>> {
        let values = named_params! {
            ":first": first, ":last": end, ":from": from, ":to": to, ":unused": unused, ":lot": lot, ":grade": grade,
        };
        let mut query = connection.prepare_cached(&format!("SELECT {columns} {CHOSEN} {rest}"))?;
        Ok(query.query_map(values, |row| row.try_into())?.collect::<Result<_, _>>()?)
    };
    let mut first = *serials.start();
    if let Some(count) = last {
        let rest =
            format!("ORDER BY boards.serial DESC LIMIT 1 OFFSET {}", count.saturating_sub(1));
        first = read("serial, NULL", &rest, first)?.first().map_or(first, |&(serial, _)| serial);
    }
    let dropped = read("count(*), NULL", "AND scans.serial IS NULL", first)?[0].0;
    let rest = format!("AND scanned IS NOT NULL ORDER BY boards.serial LIMIT {SCANS_A_READ}");
    while let lines @ [.., (serial, _)] = &read("serial, scanned", &rest, first)?[..] {
        lines.iter().filter_map(|(_, line)| line.as_deref()).try_for_each(&mut take)?;
        let Some(next) = serial.checked_add(1) else { break };
        first = next;
    }
    Ok(dropped)
}

/// Who changed what in this time, oldest first.
pub fn changes(
    connection: &Connection,
    time: &Range<Timestamp>,
) -> Result<Vec<(Timestamp, String, String)>> {
    let sql = "SELECT at, who, what FROM changes WHERE at >= ?1 AND at < ?2 ORDER BY rowid";
    let change =
        |row: &Row<'_>| Ok((Timestamp::from_millisecond(row.get(0)?)?, row.get(1)?, row.get(2)?));
    let ends = [time.start, time.end].map(Timestamp::as_millisecond);
    connection.prepare(sql)?.query_and_then(ends, change)?.collect()
}

/// When the daemon last stored anything.
pub fn last_stored(connection: &Connection) -> Result<Option<Timestamp>> {
    let sql = "SELECT CAST(value AS INTEGER) FROM meta WHERE key = 'at'";
    let at = connection.query_row(sql, [], |row| row.get(0)).optional()?;
    Ok(at.map(Timestamp::from_millisecond).transpose()?)
}

/// The latest bin's ticket that has this number and this bin, where they are given, and its time.
pub fn bin_ticket(
    connection: &Connection,
    number: Option<u32>,
    bin: Option<u16>,
) -> Result<Option<(Timestamp, BinTicket)>> {
    if schema::version(connection)? < 2 {
        return Ok(None);
    }
    let sql = "SELECT at, ticket FROM bin_tickets WHERE number = coalesce(?1, number) AND bin = coalesce(?2, bin)
               ORDER BY number DESC LIMIT 1";
    let row: Option<(i64, String)> =
        connection.query_row(sql, (number, bin), |row| row.try_into()).optional()?;
    let read = |(at, text): (i64, String)| {
        Ok((Timestamp::from_millisecond(at)?, from_json::<BinTicketV2, _>(&text)?))
    };
    row.map(read).transpose()
}

/// Up to `most` of the latest boards that were used, as scanned, newest first.
pub fn latest_scans(path: &Path, most: u32) -> anyhow::Result<Vec<Board>> {
    let lines = latest_column(&read_only(path)?, "scanned", most);
    let lines = lines.map_err(|error| unreadable(path, error.into()))?;
    let parse = |line: &String| files::boards::parse(line).map_err(|it| it.in_file(path).into());
    lines.iter().map(parse).collect()
}

/// One `column` of the latest boards that were used, newest first.
pub fn latest_column(
    connection: &Connection,
    column: &str,
    most: u32,
) -> rusqlite::Result<Vec<String>> {
    let sql = format!(
        "SELECT {column} FROM scans JOIN boards USING (serial)
         WHERE used AND scanned IS NOT NULL ORDER BY serial DESC LIMIT ?1"
    );
    connection.prepare(&sql)?.query_map([most], |row| row.get(0))?.collect()
}
