//! The watched folder. Each order file is booked once and filed in `taken`, or moved to `refused`
//! with a note of the reason.
//!
//! Half an order can look whole, and its writer may pause for any time. So there are three guards:
//!
//! 1. A file is left alone while a program that has written to it has it open: see [`writers`].
//! 2. It must then stay the same for a while, and for longer if it may end in the middle of a line.
//! 3. If it changes even so, after it was booked, that is an alarm: see [`taken`].

mod shelf;
mod taken;
#[cfg(test)]
mod tests;
mod writers;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io, panic, thread};

use tokio::sync::{mpsc, oneshot};

use self::shelf::Stamp;
use self::taken::Taken;
use self::writers::{Writer, Writers};
use super::orders::{logged, order_name};
use super::protocol::Reply;
use super::{Event, Question};
use crate::files::{self, InputError, List, ListFormat, describe_io};
use crate::line::book::OrderKind;
use crate::line::{Alarm, Command};
use crate::model::{Machine, OrderLine, crc32};
use crate::settings::Settings;

const BETWEEN_LOOKS: Duration = Duration::from_millis(500);
/// How long a file must stay the same if it ends as a whole one does.
const SETTLED: Duration = Duration::from_secs(2);
/// The same for one that may be cut short. Many whole lists lack the last line end too.
const SETTLED_IN_DOUBT: Duration = Duration::from_secs(10);
/// The same again, if its writer was not seen to close it either.
const SETTLED_UNSEEN: Duration = Duration::from_secs(30);
/// An unfinished file that stays the same for this long is an alarm, since someone awaits its order.
const STALLED: Duration = Duration::from_secs(60);

/// Puts a question to the supervisor. There is no reply if the daemon is stopping.
type Ask<'a> = &'a mut dyn FnMut(Question) -> Option<Reply>;

struct Watcher {
    folder: PathBuf,
    lists: ListFormat,
    machine: Machine,
    writers: Writers,
    taken: Taken,
    /// Each file in the folder as it last was, and since when it has been so.
    files: BTreeMap<PathBuf, (Stamp, Instant)>,
}

pub fn watch(folder: PathBuf, settings: &Settings, events: mpsc::Sender<Event>) {
    let mut watcher = Watcher::new(folder, settings);
    thread::spawn(move || {
        let mut ask = |question| {
            let (asker, answer) = oneshot::channel();
            events.blocking_send(Event::Asked(question, asker)).ok()?;
            answer.blocking_recv().ok()
        };
        let mut told = Vec::new();
        while !events.is_closed() {
            let alarms = watcher.look(Instant::now(), &mut ask);
            if alarms != told {
                let _ = events.blocking_send(Event::FolderAlarms(alarms.clone()));
            }
            told = alarms;
            thread::sleep(BETWEEN_LOOKS);
        }
    });
}

impl Watcher {
    fn new(folder: PathBuf, settings: &Settings) -> Self {
        let mut watcher = Self {
            lists: settings.lists.clone(),
            machine: settings.machine.clone(),
            writers: Writers::new(&folder),
            taken: Taken::new(&folder),
            files: BTreeMap::new(),
            folder,
        };
        // A copy may begin as soon as the daemon answers. The first look reports any failure.
        let _ = watcher.list(Instant::now());
        watcher
    }

    /// Deals with each file that is ready. Returns all that is wrong in the folder.
    fn look(&mut self, now: Instant, ask: Ask<'_>) -> Vec<Alarm> {
        let (mut alarms, mut stalled) = (Vec::new(), Vec::new());
        if let Err(error) = self.list(now) {
            alarms.push(unusable(&self.folder, "cannot be read", &error));
        }
        for (path, &(stamp, since)) in &self.files {
            let (name, unchanged) = (path.file_name().unwrap_or_default(), now - since);
            let writer = self.writers.of(name);
            if writer == Writer::Writing || shelf::is_unfinished(name) {
                stalled.extend((unchanged >= STALLED).then(|| path.clone()));
            } else if unchanged >= SETTLED {
                let patience =
                    if writer == Writer::Done { SETTLED_IN_DOUBT } else { SETTLED_UNSEEN };
                if let Err(error) = self.take(path, stamp, unchanged >= patience, ask) {
                    alarms.push(unusable(path, "cannot be moved aside", &error));
                }
            }
        }
        if let Err(error) = self.taken.review() {
            alarms.push(unusable(&self.folder, "has a booked file that cannot be filed", &error));
        }
        alarms.extend(shelf::alarms("unfinished", stalled, |_| {
            "Its copy has stalled, or it has a temporary name. Copy it in again under its own name, \
             or else delete it."
                .into()
        }));
        [alarms, shelf::refused_alarms(&self.folder), self.taken.alarms()].concat()
    }

    fn list(&mut self, now: Instant) -> io::Result<()> {
        let earlier = std::mem::take(&mut self.files);
        fs::create_dir_all(&self.folder)?;
        for path in shelf::files_in(&self.folder)? {
            let stamp = Stamp::of(&path).filter(|_| !shelf::is_link_to_folder(&path));
            let Some(stamp) = stamp else { continue };
            let same = earlier.get(&path).filter(|(was, _)| *was == stamp);
            self.files.insert(path, same.copied().unwrap_or((stamp, now)));
        }
        // This comes last, so that it has heard of every write that the stamps show.
        self.writers.catch_up();
        Ok(())
    }

    /// Books a file or refuses it. One that may be cut short is left, unless it `has_waited`.
    fn take(&self, path: &Path, stamp: Stamp, has_waited: bool, ask: Ask<'_>) -> io::Result<()> {
        let refuse = |why: &str| match stamp.still_fits(path) {
            true => shelf::refuse(&self.folder, path, why),
            false => Ok(()),
        };
        let words = |error| InputError { file: None, ..error }.to_string();
        // A link could lead to the ledger, which only SQLite may open, and a pipe need never end.
        if !stamp.is_plain_file {
            return refuse(
                "It is a link or a special file, which is never read. Copy the order itself.",
            );
        }
        let bytes = match files::text::read_bytes(path) {
            Ok(bytes) => bytes,
            Err(error) => return refuse(&words(error)),
        };
        let order = self.parse(&bytes);
        let text = files::text::decode_spreadsheet(&bytes);
        // What is not text is a workbook, which cannot be read at all without its end.
        let ends_well = text.map_or(order.is_ok(), |text| text.ends_with('\n'));
        if !(ends_well || has_waited) || !stamp.still_fits(path) {
            return Ok(());
        }
        let refuse = |why: &str| refuse(&format!("{why}{}", self.taken.warning_for(path)));
        let lines = match order {
            Ok(order) => logged(path, order),
            Err(error) => return refuse(&words(error)),
        };
        let name = order_name(path);
        let key = format!("{name} {} {:08x}", stamp.changed_at(), crc32(&bytes));
        let command = Command::Add { name, kind: OrderKind::Lumber, priority: 0, lines };
        match ask(Question::File { key, command }) {
            Some(Reply::Done(_)) => {
                self.taken.file(path, stamp, &bytes)?;
                shelf::put_away_refused(&self.folder, path)
            }
            Some(Reply::Refused(why)) => refuse(&why),
            // The ledger cannot take it just now, so it stays for the next look.
            _ => Ok(()),
        }
    }

    fn parse(&self, bytes: &[u8]) -> Result<List<OrderLine>, InputError> {
        // A panic would end this thread, and no later file would be taken.
        let (lists, machine) = (&self.lists, &self.machine);
        let parsed = panic::catch_unwind(|| files::order::parse_in_full(bytes, lists, machine));
        let remedy = "Save it as CSV, and report the file.";
        parsed.map_err(|_| InputError::new("its reader panicked", remedy))?
    }
}

fn unusable(path: &Path, what: &str, error: &io::Error) -> Alarm {
    let problem = format!("{} {what}: {}", path.display(), describe_io(error));
    let remedy = "Check orders.folder, and that the service may write in it.";
    Alarm::new(format!("folder {}", path.display()), problem, remedy)
}
