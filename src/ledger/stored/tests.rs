use rusqlite::Connection;
use serde_json::Value;

use super::*;
use crate::line::{RejectKind, SavedState, SolverRun, Ticket};
use crate::model::{Feed, Kerfs, OrderLine};

/// Reads each text that `query` finds in the version 1 fixture, and writes it again.
fn rewritten<S: Stores<Live> + Serialize + DeserializeOwned, Live>(query: &str) -> Vec<[Value; 2]> {
    let again = |text: &str| to_json(&S::store(&from_json::<S, Live>(text).unwrap()));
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
    let memory = rewritten::<MemoryV1, SavedState>("SELECT value FROM meta WHERE key = 'memory'");
    let lines = rewritten::<OrderLineV1, OrderLine>("SELECT line FROM items");
    let kerfs = rewritten::<KerfsV1, Kerfs>("SELECT kerfs FROM scans");
    let tried = rewritten::<TriedV1, SolverRun>("SELECT value FROM scans, json_each(tried)");
    let mut tickets = rewritten::<TicketV2, Ticket>("SELECT ticket FROM jobs");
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
