//! Reads back what reports add up.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result};
use jiff::Timestamp;
use rusqlite::{Connection, Row};

use super::schema;
use super::stored::{self, RejectReason};
use crate::line::health::{Flows, Stage};
use crate::line::{Activity, RejectKind};
use crate::model::Length;
use crate::model::waste::Waste;

/// Areas are in square inches.
pub struct BoardRow {
    pub at: Timestamp,
    pub used: bool,
    pub rejected: Option<RejectReason>,
    pub area: f64,
    pub thickness: Option<Length>,
    pub species: Option<String>,
    pub grade: Option<String>,
    pub lot: Option<String>,
    pub planned: f64,
    pub salvage: f64,
    pub waste: Waste,
    pub yields: Vec<Yield>,
}

impl BoardRow {
    pub fn is_unsuited(&self) -> bool {
        self.rejected == Some(RejectReason::Kind(RejectKind::Unsuited))
    }
}

/// The confirmed parts that a board gave one order.
pub struct Yield {
    pub order: u32,
    pub parts: i64,
    pub area: f64,
}

/// A sheet's parts, or a correction.
pub struct Count {
    pub at: Timestamp,
    pub order: u32,
    pub parts: i64,
}

fn bounds(time: &Range<Timestamp>) -> [i64; 2] {
    [time.start, time.end].map(Timestamp::as_millisecond)
}

fn at(row: &Row<'_>) -> Result<Timestamp> {
    Ok(Timestamp::from_millisecond(row.get(0)?)?)
}

pub fn boards(
    connection: &Connection,
    time: &Range<Timestamp>,
    mut take: impl FnMut(BoardRow) -> Result<()>,
) -> Result<()> {
    let mut yields =
        connection.prepare("SELECT order_number, parts, area FROM yields WHERE board = ?1")?;
    let given =
        |row: &Row<'_>| Ok(Yield { order: row.get(0)?, parts: row.get(1)?, area: row.get(2)? });
    let board = |row: &Row<'_>| -> Result<BoardRow> {
        let (message, code): (Option<String>, Option<String>) = (row.get(3)?, row.get(14)?);
        Ok(BoardRow {
            at: at(row)?,
            yields: yields.query_map([row.get::<_, i64>(1)?], given)?.collect::<Result<_, _>>()?,
            used: row.get(2)?,
            rejected: message.map(|message| RejectReason::new(code.as_deref(), &message)),
            area: row.get(4)?,
            thickness: row.get::<_, Option<i64>>(5)?.map(Length::nanometres),
            species: row.get(15)?,
            grade: row.get(6)?,
            lot: row.get(7)?,
            planned: row.get(8)?,
            salvage: row.get(9)?,
            waste: Waste {
                defects: row.get(10)?,
                kerf: row.get(11)?,
                edging: row.get(12)?,
                offcuts: row.get(13)?,
            },
        })
    };
    // Only the daemon migrates a ledger, so a report may meet one of version 1.
    let code = if schema::version(connection)? < 2 { "NULL" } else { "reject_code" };
    let sql = format!(
        "SELECT at, serial, used, rejected, area, thickness, grade, lot, planned, salvage,
                defects, kerf, edging, offcuts, {code}, species
         FROM boards WHERE at >= ?1 AND at < ?2 ORDER BY at"
    );
    let mut boards = connection.prepare(&sql)?;
    boards.query_and_then(bounds(time), board)?.try_for_each(|board| take(board?))
}

pub fn sheets(connection: &Connection, time: &Range<Timestamp>) -> Result<Vec<Count>> {
    counts(connection, "sheets", time)
}

pub fn corrections(connection: &Connection, time: &Range<Timestamp>) -> Result<Vec<Count>> {
    counts(connection, "corrections", time)
}

fn counts(connection: &Connection, table: &str, time: &Range<Timestamp>) -> Result<Vec<Count>> {
    let sql = format!("SELECT at, order_number, parts FROM {table} WHERE at >= ?1 AND at < ?2");
    let count = |row: &Row<'_>| Ok(Count { at: at(row)?, order: row.get(1)?, parts: row.get(2)? });
    connection.prepare(&sql)?.query_and_then(bounds(time), count)?.collect()
}

/// Each change in what the line was doing, in the order that it happened.
pub fn activities(connection: &Connection) -> Result<Vec<(Timestamp, Activity)>> {
    let mut query = connection.prepare("SELECT at, reason FROM holds ORDER BY rowid")?;
    let change = |row: &Row<'_>| {
        let code: Option<String> = row.get(1)?;
        let unknown = || format!("the ledger has an unknown hold: {code:?}");
        Ok((at(row)?, stored::activity_from(code.as_deref()).with_context(unknown)?))
    };
    query.query_and_then([], change)?.collect()
}

/// What each stage passed on and lost in the minutes that overlap this time.
pub fn flows(connection: &Connection, time: &Range<Timestamp>) -> Result<Flows> {
    let mut flows = Flows::new();
    if schema::version(connection)? < 3 {
        return Ok(flows);
    }
    let mut query = connection.prepare(
        "SELECT stage, reason, sum(count) FROM flows WHERE at > ?1 - 60000 AND at < ?2 GROUP BY 1, 2",
    )?;
    for row in query.query_map(bounds(time), |row| row.try_into())? {
        let (key, reason, count): (String, String, i64) = row?;
        let stage = Stage::from_key(&key);
        let stage = stage.with_context(|| format!("the ledger has an unknown stage: {key}"))?;
        let flow = flows.entry(stage).or_default();
        *if reason.is_empty() { &mut flow.passed } else { flow.lost.entry(reason).or_default() } =
            count.try_into()?;
    }
    Ok(flows)
}

pub fn order_names(connection: &Connection) -> Result<BTreeMap<u32, String>> {
    let mut query = connection.prepare("SELECT number, name FROM orders")?;
    Ok(query.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?)
}
