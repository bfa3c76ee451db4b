use std::fs;
use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;

use super::*;
use crate::files::InputError;
use crate::line::Line;
use crate::line::tests::{line, scan};
use crate::model::Feed;
use crate::settings::Settings;

fn settings(folder: &Path) -> service::Ledger {
    service::Ledger { path: folder.join("ledger.db"), keep_scans: 20, keep_boards: 40 }
}

/// Cuts this many boards, and leaves one more in flight.
fn work(line: &mut Line, ledger: &mut Ledger, boards: u32, clock: impl Fn(u32) -> Timestamp) {
    for id in 0..=boards {
        crate::line::cut_ideally(line);
        line.scan(scan(Feed::Boards, &id.to_string(), 96.0));
        crate::solving::answer_all(line);
        ledger.store(&line.take_batch().unwrap(), clock(id)).unwrap();
    }
}

fn worked(folder: &Path) -> (Line, Ledger) {
    let (mut line, (mut ledger, _)) = (line(9_000), Ledger::open(&settings(folder)).unwrap());
    work(&mut line, &mut ledger, 3, |_| Timestamp::UNIX_EPOCH);
    (line, ledger)
}

#[test]
fn what_was_stored_comes_back() {
    let folder = tempfile::tempdir().unwrap();
    let (line, _) = worked(folder.path());
    let (_, stored) = Ledger::open(&settings(folder.path())).unwrap();
    assert_eq!(stored.orders, **line.book().orders());
    assert!(stored.tickets.iter().eq(line.tickets()) && stored.tickets.len() == 2);
    assert_eq!((stored.state.handshake.epoch, stored.state.boards.used), (7, 4));
    assert!(!stored.controller.is_null() && stored.earlier_boards.len() == 4);
}

#[test]
fn retention_goes_by_count_whatever_the_clock_does() {
    let (mut line, mut ledger) = (line(9_000), Ledger::in_memory().unwrap());
    ledger.settings = settings(Path::new(""));
    let clock = |id| if id % 2 == 0 { Timestamp::MAX } else { Timestamp::MIN };
    work(&mut line, &mut ledger, 159, clock);
    let rows = |table| {
        ledger.connection.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0))
    };
    assert_eq!(["scans", "jobs", "boards"].map(rows), [Ok(20), Ok(40), Ok(40)]);
    assert_eq!(ledger.load().unwrap().orders[0].items[0].made, 3 * 159);
}

#[test]
fn a_full_disk_stores_none_of_a_batch_and_all_of_it_later() {
    let (mut line, mut ledger) = (line(9), Ledger::in_memory().unwrap());
    line.command("test", crate::line::Command::Remark("x".repeat(100_000))).unwrap();
    let batch = line.take_batch().unwrap();
    ledger.connection.pragma_update(None, "max_page_count", 1).unwrap();
    assert_eq!(ledger.store(&batch, Timestamp::UNIX_EPOCH).unwrap_err().cause, Cause::Full);
    assert_eq!(ledger.load().unwrap().orders, []);
    ledger.connection.pragma_update(None, "max_page_count", 10_000).unwrap();
    ledger.store(&batch, Timestamp::UNIX_EPOCH).unwrap();
    assert_eq!(ledger.load().unwrap().orders, **line.book().orders());
}

#[test]
fn damage_of_any_kind_is_refused_and_nothing_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    drop(worked(folder.path()));
    let (settings, copy) = (settings(folder.path()), folder.path().join("copy.db"));
    backup(&settings.path, &copy).unwrap();
    let sound = fs::read(&copy).unwrap();
    let scribbled = [&sound[..4096], &vec![0x5A; 8192], &sound[12_288..]].concat();
    for bytes in [Vec::new(), sound[..sound.len() / 2].to_vec(), scribbled, b"hello".to_vec()] {
        let _ = fs::remove_file(file::beside(&settings.path, "-wal"));
        fs::write(&settings.path, &bytes).unwrap();
        let error = Ledger::open(&settings).err().unwrap();
        assert!(error.is::<InputError>(), "{error}");
        assert!(error.to_string().contains("roughmill restore"), "{error}");
        assert_eq!(fs::read(&settings.path).unwrap(), bytes);
    }
}

#[test]
fn a_restored_ledger_draws_a_new_epoch_and_replays_no_job() {
    let folder = tempfile::tempdir().unwrap();
    let (settings, copy) = (settings(folder.path()), folder.path().join("copy.db"));
    let running = worked(folder.path());
    backup(&settings.path, &copy).unwrap();
    assert!(backup(&settings.path, &copy).is_err() && restore(&copy, &settings.path).is_err());
    drop(running);
    assert!(restore(&copy, &settings.path).unwrap().replaced.unwrap().exists());
    let (_, stored) = Ledger::open(&settings).unwrap();
    let line = Line::new(Arc::new(Settings::reference().rules), stored, 8);
    assert_eq!(line.handshake().epoch, 8);
    assert_eq!(line.tickets().map(|it| it.state.name()).collect::<Vec<_>>(), ["unknown"]);
}

#[test]
fn a_link_to_the_ledger_is_followed_and_never_replaced() {
    let (near, far) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (link, real) = (settings(near.path()), settings(far.path()));
    std::os::unix::fs::symlink(&real.path, &link.path).unwrap();
    let unmounted = Ledger::open(&link).err().unwrap();
    assert!(unmounted.to_string().contains("Mount its disk") && !unmounted.is::<InputError>());
    let running = worked(far.path());
    assert!(Ledger::open(&link).is_err(), "both names have one lock");
    drop(running);
    let copy = near.path().join("copy.db");
    backup(&link.path, &copy).unwrap();
    restore(&copy, &link.path).unwrap();
    assert!(link.path.is_symlink());
    assert_eq!(Ledger::open(&real).unwrap().1.state.handshake.epoch, 0);
}

#[test]
fn a_migration_follows_a_copy_and_is_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let (line, mut ledger) = worked(folder.path());
    let (known, copies) = (schema::MIGRATIONS.len() as u32, std::cell::RefCell::new(Vec::new()));
    let mut migrate = |step| {
        let steps = [schema::MIGRATIONS, &[step]].concat();
        let copy = |version| {
            copies.borrow_mut().push(version);
            Ok(())
        };
        let result = schema::migrate(&mut ledger.connection, &steps, copy);
        (result.is_ok(), schema::version(&ledger.connection).unwrap())
    };
    assert_eq!(migrate("DELETE FROM items; nonsense"), (false, known));
    assert_eq!(migrate("ALTER TABLE orders ADD COLUMN due INTEGER"), (true, known + 1));
    assert_eq!(*copies.borrow(), [known; 2]);
    assert_eq!(ledger.load().unwrap().orders, **line.book().orders());
    drop(ledger);
    let later = Ledger::open(&settings(folder.path())).err().unwrap();
    assert!(later.to_string().contains("from a later roughmill"));
}

#[test]
fn a_write_that_fails_for_another_cause_is_not_called_a_full_disk() {
    let folder = tempfile::tempdir().unwrap();
    let (mut line, mut ledger) = worked(folder.path());
    line.command("test", crate::line::Command::Pause(true)).unwrap();
    let batch = line.take_batch().unwrap();
    let other = Connection::open(&ledger.settings.path).unwrap();
    let mut cause = || ledger.store(&batch, Timestamp::UNIX_EPOCH).unwrap_err().cause;
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert_eq!(cause(), Cause::Locked);
    other.execute_batch("DROP TABLE changes; COMMIT").unwrap();
    assert_eq!(cause(), Cause::Refused);
    ledger.connection.pragma_update(None, "query_only", true).unwrap();
    let error = ledger.store(&batch, Timestamp::UNIX_EPOCH).unwrap_err();
    assert!(!error.cause.remedy().contains("space"), "{error}");
}

#[test]
fn no_database_is_ever_put_beside_a_log_that_is_not_its_own() {
    for suffix in file::LOGS {
        let folder = tempfile::tempdir().unwrap();
        let (settings, copy) = (settings(folder.path()), folder.path().join("copy.db"));
        let logs = [&settings.path, &copy].map(|path| file::beside(path, suffix));
        fs::write(&logs[0], "stale").unwrap();
        assert!(Ledger::open(&settings).err().unwrap().to_string().contains(suffix));
        fs::rename(&logs[0], &logs[1]).unwrap();
        drop(worked(folder.path()));
        assert!(backup(&settings.path, &copy).unwrap_err().to_string().contains(suffix));
        fs::remove_file(&logs[1]).unwrap();
        backup(&settings.path, &copy).unwrap();
        fs::write(&logs[0], "stale").unwrap();
        restore(&copy, &settings.path).unwrap();
        assert!(!logs[0].exists());
    }
}

#[test]
fn a_second_name_for_the_ledger_is_a_hazard() {
    let folder = tempfile::tempdir().unwrap();
    let path = &worked(folder.path()).1.settings.path.clone();
    assert!(!hazards(path).contains(&file::Hazard::HardLink));
    fs::hard_link(path, folder.path().join("other.db")).unwrap();
    assert!(hazards(path).contains(&file::Hazard::HardLink));
}

#[test]
fn a_backup_from_before_the_first_board_pauses_the_line_and_a_new_ledger_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let settings = service::Ledger { path: folder.path().join("ledger.db"), ..Default::default() };
    let rules = std::sync::Arc::new(crate::line::tests::line(1).rules().clone());
    let starts_paused = || {
        let (mut ledger, stored) = Ledger::open(&settings).unwrap();
        let mut line = crate::line::Line::new(rules.clone(), stored, 1);
        ledger.store(&line.take_batch().unwrap(), jiff::Timestamp::UNIX_EPOCH).unwrap();
        line.hold() == Some(Hold::Paused)
    };
    assert!(!starts_paused() && !starts_paused());
    let copy = folder.path().join("copy.db");
    backup(&settings.path, &copy).unwrap();
    restore(&copy, &settings.path).unwrap();
    assert!(starts_paused());
}
