use rusqlite::Connection;
use serde_json::Value;

use super::*;
use crate::line::{RejectKind, SavedState, SolverRun, Ticket};
use crate::model::Kerfs;
use crate::model::{Feed, OrderLine};

/// Reads each text that `query` finds in the version 1 fixture, and writes it again.
fn rewritten(query: &str, again: impl Fn(&str) -> String) -> Vec<[Value; 2]> {
    let ledger = Connection::open_in_memory().unwrap();
    ledger.execute_batch(include_str!("../../../tests/ledgers/v1.sql")).unwrap();
    let mut query = ledger.prepare(query).unwrap();
    let texts = query.query_map([], |row| row.get::<_, String>(0)).unwrap().map(Result::unwrap);
    let both = |text: String| [again(&text), text].map(|it| serde_json::from_str(&it).unwrap());
    let rows: Vec<_> = texts.map(both).collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
fn what_version_1_stored_passes_through_the_lines_own_types_unchanged() {
    let memory = rewritten("SELECT value FROM meta WHERE key = 'memory'", |text| {
        to_json(&MemoryV1::from(from_json::<MemoryV1, SavedState>(text).unwrap()))
    });
    let lines = rewritten("SELECT line FROM items", |text| {
        to_json(&OrderLineV1::from(&from_json::<OrderLineV1, OrderLine>(text).unwrap()))
    });
    let kerfs = rewritten("SELECT kerfs FROM scans", |text| {
        to_json(&KerfsV1::from(from_json::<KerfsV1, Kerfs>(text).unwrap()))
    });
    let tried = rewritten("SELECT value FROM scans, json_each(tried)", |text| {
        to_json(&TriedV1::from(from_json::<TriedV1, SolverRun>(text).unwrap()))
    });
    let mut tickets = rewritten("SELECT ticket FROM jobs", |text| {
        to_json(&TicketV2::from(&from_json::<TicketV2, Ticket>(text).unwrap()))
    });
    for [new, old] in &mut tickets {
        let (new, old) = (new.as_object_mut().unwrap(), old.as_object_mut().unwrap());
        assert!(old.remove("fingerprint").is_some());
        assert_eq!(
            [new.remove("scan_crc"), new.remove("setup_crc")],
            [0.into(), Value::Null].map(Some)
        );
    }
    for [new, old] in [memory, lines, kerfs, tried, tickets].concat() {
        assert_eq!(new, old);
    }
}

#[test]
fn a_reject_is_read_by_its_code_and_only_a_version_1_row_by_its_words() {
    let message = "it edges to 3 1/2 in, under the minimum width. Check it";
    let code = reject_code(RejectKind::HalfMissing(Feed::Laser));
    let read = |code| RejectReason::new(code, message).to_string();
    assert_eq!(read(Some(code)), "nothing came from the laser scanner");
    assert_eq!(read(None), "it edges to N in, under the minimum width");
}
