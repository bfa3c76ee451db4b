//! Writes each kind of record, and drops the oldest of each.

use rusqlite::{Connection, Params, Result, params};

use super::stored::{
    self, BinTicketV2, KerfsV1, MemoryV1, OrderKindV1, OrderLineV1, StandingV1, Stores, TicketV2,
    TriedV1, to_json, to_word,
};
use crate::files::{self, plan::PlanJson};
use crate::line::book::{Change, Credit, Order};
use crate::line::health::{Flow, Stage};
use crate::line::{
    Activity, Batch, BoardRecord, JobState, Planned, Record, Reject, SavedState, Ticket,
};
use crate::model::waste::Waste;
use crate::model::{Board, Decimal, Length, Unit, Want};
use crate::settings::service;

pub fn batch(
    connection: &Connection,
    batch: &Batch,
    at: i64,
    keep: &service::Ledger,
) -> Result<()> {
    let writer = Writer { connection, at };
    batch.records.iter().try_for_each(|record| writer.record(record))?;
    let meta = [("memory", to_json(&MemoryV1::store(&batch.state))), ("at", at.to_string())];
    let controller = batch.controller.as_ref().map(|state| ("controller", to_json(state)));
    let sql = "INSERT INTO meta VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2";
    meta.into_iter().chain(controller).try_for_each(|row| writer.run(sql, row))?;
    let is_due = batch.records.iter().any(calls_for_pruning);
    if is_due { prune(connection, &batch.state, keep) } else { Ok(()) }
}

/// The square inches that a plan gives to ordered parts, to salvage and to waste.
fn areas(scan: &Board, planned: &Planned) -> (f64, f64, Waste) {
    let mut waste = Waste::of(scan, &planned.board, &planned.plan, planned.kerfs);
    let (ordered, salvage) = (planned.ordered_area, planned.plan.salvage_area());
    let sawn: f64 = planned.plan.parts.iter().map(|part| part.rect.area(Unit::In)).sum();
    // A part counts as it does in the tally, so its rounding and its jointing are waste.
    waste.offcuts += (sawn - salvage - ordered).max(0.0);
    (ordered, salvage, waste)
}

struct Writer<'a> {
    connection: &'a Connection,
    at: i64,
}

impl Writer<'_> {
    fn run(&self, sql: &str, params: impl Params) -> Result<()> {
        self.connection.prepare_cached(sql)?.execute(params).map(drop)
    }

    fn record(&self, record: &Record) -> Result<()> {
        match record {
            Record::Board(board) => self.board(board),
            Record::Job(ticket) => self.job(ticket),
            Record::Order(order) => self.order(order),
            Record::Archived(number) => {
                self.run("UPDATE orders SET shelved = 1 WHERE number = ?1", [number])
            }
            Record::Credit(credit, job) => self.credit(*credit, *job),
            Record::Change { who, what } => {
                self.run("INSERT INTO changes VALUES (?1, ?2, ?3)", (self.at, who, what))
            }
            Record::BinTicket(ticket) => self.run(
                "INSERT INTO bin_tickets VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET ticket = ?4",
                (ticket.number as i64, self.at, ticket.bin, to_json(&BinTicketV2::store(ticket))),
            ),
            Record::Activity(activity) => {
                let code = stored::activity_code(*activity);
                self.run("INSERT INTO holds VALUES (?1, ?2)", (self.at, code))
            }
            Record::Flows(flows) => flows.iter().try_for_each(|(stage, it)| self.flow(*stage, it)),
        }
    }

    fn flow(&self, stage: Stage, Flow { passed, lost }: &Flow) -> Result<()> {
        let minute = self.at - self.at.rem_euclid(60_000);
        let sql = "INSERT INTO flows VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET count = count + ?4";
        let counts =
            lost.iter().map(|(reason, count)| (reason.as_str(), count)).chain([("", passed)]);
        counts.filter(|&(_, &count)| count > 0).try_for_each(|(reason, count)| {
            self.run(sql, (minute, stage.key(), reason, count.cast_signed()))
        })
    }

    fn board(&self, record: &BoardRecord) -> Result<()> {
        let (serial, scan, planned) =
            (record.serial as i64, record.scan.as_deref(), record.planned.as_ref().ok());
        let (ordered, salvage, waste) =
            scan.zip(planned).map(|(scan, it)| areas(scan, it)).unwrap_or_default();
        self.run(
            "INSERT INTO boards (serial, at, id, used, rejected, solver, area, thickness, species, grade, lot,
                                 planned, salvage, defects, kerf, edging, offcuts, reject_code)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18)",
            params![
                serial,
                self.at,
                record.id,
                record.is_used(),
                record.planned.as_ref().err().map(Reject::to_string),
                planned.map(|planned| planned.solver.name()),
                scan.map_or(0.0, |scan| scan.rect().area(Unit::In)),
                scan.and_then(|scan| scan.thickness).map(Length::as_nanometres),
                scan.map(|scan| &scan.species),
                scan.map(|scan| &scan.grade),
                scan.map(|scan| &scan.lot),
                ordered,
                salvage,
                waste.defects,
                waste.kerf,
                waste.edging,
                waste.offcuts,
                record.planned.as_ref().err().map(|why| stored::reject_code(why.kind())),
            ],
        )?;
        let edged = planned.map(|planned| &*planned.board).filter(|&board| Some(board) != scan);
        let wants = record.wants.iter().filter(|want| want.value > 0.0);
        let units = |want: &Want| want.limit.map(|limit| limit.div_ceil(want.size.one_unit()));
        let wants: Vec<_> =
            wants.map(|want| (&want.size.id, Decimal::rounded(want.value), units(want))).collect();
        let micros = record.solve_micros();
        let plan =
            planned.map(|it| to_json(&PlanJson::new(&it.board, &record.wants, &it.plan, micros)));
        let [scanned, edged] = [scan, edged].map(|board| board.map(files::boards::to_line));
        let kerfs = planned.map(|planned| to_json(&KerfsV1::store(&planned.kerfs)));
        let tried: Vec<TriedV1> = Stores::store(&record.runs);
        self.run(
            "INSERT INTO scans VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            (serial, scanned, edged, to_json(&wants), to_json(&tried), plan, kerfs),
        )
    }

    fn job(&self, ticket: &Ticket) -> Result<()> {
        let open = !matches!(ticket.state, JobState::Closed { .. });
        self.run(
            "INSERT INTO jobs VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET at = ?2, open = ?4, ticket = ?5",
            (ticket.number as i64, self.at, ticket.board().unwrap_or(stored::NO_BOARD) as i64, open, to_json(&TicketV2::store(ticket))),
        )
    }

    fn order(&self, order: &Order) -> Result<()> {
        let kind = to_word(&OrderKindV1::store(&order.kind));
        let standing = to_word(&StandingV1::store(&order.standing));
        self.run(
            "INSERT INTO orders (number, at, name, kind, priority, standing) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
             ON CONFLICT DO UPDATE SET priority = ?5, standing = ?6",
            (order.number, self.at, &order.name, kind, order.priority, standing),
        )?;
        self.run("DELETE FROM items WHERE order_number = ?1", [order.number])?;
        order.items.iter().zip(0u32..).try_for_each(|(item, place)| {
            let (line, made) = (to_json(&OrderLineV1::store(&item.line)), item.made.cast_signed());
            let row = (order.number, item.key.0, place, line, item.line.size.area_of(1), made);
            self.run("INSERT INTO items VALUES (?1, ?2, ?3, ?4, ?5, ?6)", row)
        })
    }

    fn credit(&self, Credit { order, size, change }: Credit, job: Option<u64>) -> Result<()> {
        let Change { parts, amount } = change;
        self.run(
            "UPDATE items SET made = made + ?3 WHERE order_number = ?1 AND size_key = ?2",
            (order, size.0, amount),
        )?;
        let Some(job) = job else {
            let sql = "INSERT INTO corrections SELECT ?4, ?1, ?2, ?3, area * ?5 FROM items WHERE order_number = ?1 AND size_key = ?2";
            return self.run(sql, (order, size.0, parts, self.at, amount));
        };
        self.run(
            "INSERT INTO sheets SELECT number, ?4, ?1, ?2 FROM jobs WHERE number = ?3 AND board = 0
             ON CONFLICT DO UPDATE SET parts = parts + excluded.parts",
            (order, parts, job as i64, self.at),
        )?;
        self.run(
            "INSERT INTO yields SELECT board, ?1, ?3, area * ?5 FROM jobs, items
             WHERE number = ?4 AND board > 0 AND order_number = ?1 AND size_key = ?2
             ON CONFLICT DO UPDATE SET parts = parts + excluded.parts, area = area + excluded.area",
            (order, size.0, parts, job as i64, amount),
        )
    }
}

const BOARDS_BETWEEN: u64 = 16;
/// Rows of changes, holds, corrections, bins' tickets, sheets and sheets' jobs that are kept.
const EVENTS_KEPT: u64 = 200_000;
/// A running line adds about ten a minute, so this is over a year of single shifts.
const FLOWS_KEPT: u64 = 2_000_000;
const ORDERS_KEPT: u64 = 20_000;

fn calls_for_pruning(record: &Record) -> bool {
    match record {
        Record::Board(board) => board.serial % BOARDS_BETWEEN == 0,
        Record::Archived(_) | Record::Activity(Activity::Held(_)) => true,
        _ => false,
    }
}

/// Retention goes by count and not by age, so that a wrong clock cannot empty the ledger. SQLite
/// reuses the freed pages, so the file stops growing. Open jobs and the book always stay.
///
/// Each table loses only so much at a time, so that lowering a limit never stalls the line.
fn prune(connection: &Connection, state: &SavedState, keep: &service::Ledger) -> Result<()> {
    let scans = state.boards.last_serial as i64 - i64::from(keep.keep_scans);
    let boards = state.boards.last_serial as i64 - i64::from(keep.keep_boards);
    let sheets = state.last_job as i64 - EVENTS_KEPT as i64;
    let newest = |table: &str, kept| format!("rowid <= (SELECT max(rowid) FROM {table}) - {kept}");
    let old_orders = format!("shelved AND {}", newest("orders", ORDERS_KEPT));
    let old_items = format!("order_number IN (SELECT number FROM orders WHERE {old_orders})");
    let emptied = format!("{old_orders} AND number NOT IN (SELECT order_number FROM items)");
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
        ("items", "order_number", old_items, 1),
        ("orders", "number", emptied, 16),
    ];
    rules.into_iter().try_for_each(|(table, key, old, most)| {
        connection.execute_batch(&format!("DELETE FROM {table} WHERE {key} IN (SELECT {key} FROM {table} WHERE {old} LIMIT {most})"))
    })
}
