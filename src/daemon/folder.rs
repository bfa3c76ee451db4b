//! The watched folder. Each order file is taken once and moved to `taken`, or moved to `refused`
//! with a note of the reason. A refused file is an alarm for as long as it lies there.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io, panic, thread};

use tokio::sync::{mpsc, oneshot};

use super::event::{Event, Question};
use super::orders::{logged, order_name};
use super::protocol::Reply;
use super::refused::{self, move_to};
use crate::files::describe_io;
use crate::files::{self, InputError, ListFormat};
use crate::line::book::OrderKind;
use crate::line::{Alarm, Command};
use crate::model::Machine;
use crate::model::crc32;
use crate::settings::Settings;

/// A file is taken once it has stayed the same for this long, since half an order can look whole.
const SETTLED: Duration = Duration::from_secs(2);
/// The endings of files that their writers have yet to rename.
const UNFINISHED: [&str; 5] = ["tmp", "part", "partial", "crdownload", "swp"];

/// A file's length, and when its inode last changed. Unlike the time of modification, that is new
/// for every copy, so the same order can be placed again.
type Stamp = (u64, i64, i64);

struct Watcher {
    folder: PathBuf,
    lists: ListFormat,
    machine: Machine,
    events: mpsc::Sender<Event>,
}

pub fn watch(folder: PathBuf, settings: &Settings, events: mpsc::Sender<Event>) {
    let watcher = Watcher {
        folder,
        lists: settings.lists.clone(),
        machine: settings.machine.clone(),
        events,
    };
    thread::spawn(move || {
        let (mut earlier, mut told) = (BTreeMap::new(), Vec::new());
        while !watcher.events.is_closed() {
            let mut alarms = Vec::new();
            let present = watcher.list().unwrap_or_else(|error| {
                alarms.push(unusable(&watcher.folder, "cannot be read", &error));
                BTreeMap::new()
            });
            for (path, &stamp) in present.iter().filter(|&(p, now)| earlier.get(p) == Some(now)) {
                if let Err(error) = watcher.take(path, stamp) {
                    alarms.push(unusable(path, "cannot be moved aside", &error));
                }
            }
            alarms.extend(refused::alarms(&watcher.folder));
            if alarms != told {
                let _ = watcher.events.blocking_send(Event::FolderAlarms(alarms.clone()));
            }
            (earlier, told) = (present, alarms);
            thread::sleep(SETTLED);
        }
    });
}

impl Watcher {
    fn list(&self) -> io::Result<BTreeMap<PathBuf, Stamp>> {
        fs::create_dir_all(&self.folder)?;
        let order_file = |entry: fs::DirEntry| {
            let (path, facts) = (entry.path(), entry.metadata().ok()?);
            let hidden = entry.file_name().to_string_lossy().starts_with(['.', '~']);
            let unfinished =
                path.extension().is_some_and(|end| UNFINISHED.iter().any(|u| end == *u));
            let stamp = (facts.len(), facts.ctime(), facts.ctime_nsec());
            (facts.is_file() && !hidden && !unfinished).then_some((path, stamp))
        };
        Ok(fs::read_dir(&self.folder)?.flatten().filter_map(order_file).collect())
    }

    fn take(&self, path: &Path, stamp: Stamp) -> io::Result<()> {
        let reply = self.question(path, stamp).map(|question| {
            let (asker, answer) = oneshot::channel();
            self.events.blocking_send(Event::Asked(question, asker)).ok()?;
            answer.blocking_recv().ok()
        });
        let why = match reply {
            Ok(Some(Reply::Done(_))) => {
                move_to(&self.folder.join("taken"), path)?;
                return refused::put_away(&self.folder, path);
            }
            Ok(Some(Reply::Refused(why))) => why,
            // The ledger cannot take it just now, so it stays for the next look.
            Ok(_) => return Ok(()),
            Err(error) => InputError { file: None, ..error }.to_string(),
        };
        refused::refuse(&self.folder, path, &why)
    }

    fn question(&self, path: &Path, (_, seconds, nanos): Stamp) -> Result<Question, InputError> {
        let bytes = files::text::read_bytes(path)?;
        // A panic would end this thread, and no later file would be taken.
        let parsed =
            panic::catch_unwind(|| files::order::parse_in_full(&bytes, &self.lists, &self.machine));
        let remedy = "Save it as CSV, and report the file.";
        let order = parsed.map_err(|_| InputError::new("its reader panicked", remedy))??;
        let lines = logged(path, order);
        let name = order_name(path);
        let key = format!("{name} {seconds}.{nanos:09} {:08x}", crc32(&bytes));
        let command = Command::Add { name, kind: OrderKind::Lumber, priority: 0, lines };
        Ok(Question::File { key, command })
    }
}

fn unusable(path: &Path, what: &str, error: &io::Error) -> Alarm {
    let problem = format!("{} {what}: {}", path.display(), describe_io(error));
    let remedy = "Check orders.folder, and that the service may write in it.";
    Alarm::new(format!("folder {}", path.display()), problem, remedy)
}
