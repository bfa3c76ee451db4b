//! The commands that read the ledger, and the flags that they share. They never write to the ledger.

pub mod board;
pub mod records;
pub mod report;

use std::ops::Range;
use std::path::Path;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use rusqlite::Connection;

use super::inputs::ConfigArg;
use super::output::save;
use crate::files::InputError;
use crate::ledger;
use crate::report::clock::Clock;
use crate::settings::Settings;

/// The flags that choose a ledger.
#[derive(clap::Args)]
pub struct LedgerArgs {
    /// Read the ledger of `run --shadow`
    #[arg(long)]
    shadow: bool,
    #[command(flatten)]
    config: ConfigArg,
}

/// A line's ledger, open for reading.
pub struct History<'a> {
    pub config: &'a Path,
    pub settings: Settings,
    pub clock: Clock,
    pub ledger: Connection,
}

impl LedgerArgs {
    pub fn open(&self) -> anyhow::Result<History<'_>> {
        let mut settings = self.config.settings()?;
        if self.shadow {
            settings.use_shadow();
        }
        let ledger = ledger::read_only(&settings.service.ledger.path)?;
        let clock = Clock::new(&settings.service.calendar);
        Ok(History { config: &self.config.config, settings, clock, ledger })
    }
}

impl History<'_> {
    /// Writes a file, but never over the ledger, the config or one that was `just_written`.
    pub fn save(
        &self,
        path: &Path,
        contents: impl AsRef<[u8]>,
        just_written: Option<&Path>,
    ) -> anyhow::Result<()> {
        let ledger = &ledger::behind_links(&self.settings.service.ledger.path)?;
        let [log, index] = ["-wal", "-shm"].map(|suffix| ledger::beside(ledger, suffix));
        let kept = [self.config, ledger, &log, &index].into_iter().chain(just_written);
        save(path, contents, &Vec::from_iter(kept))
    }
}

pub const WHEN_HELP: &str = "WHEN is today, yesterday, a date such as 2026-03-09, or a local time such as \
    2026-03-09T14:30. A date is a working day, which starts with the earliest shift.";

/// The flags that choose a stretch of time.
#[derive(clap::Args)]
pub struct TimeArgs {
    /// Start here [default: the oldest that is kept]
    #[arg(long, value_name = "WHEN")]
    from: Option<When>,
    /// End here. A date includes its whole day [default: now]
    #[arg(long, value_name = "WHEN")]
    to: Option<When>,
    /// One working day
    #[arg(long, value_name = "WHEN", conflicts_with_all = ["from", "to"])]
    on: Option<When>,
}

#[derive(Clone, Copy)]
enum When {
    Today,
    Yesterday,
    Day(Date),
    Local(DateTime),
    Exact(Timestamp),
}

/// A flag's value is no day and no time.
#[derive(Debug, thiserror::Error)]
#[error("give today, yesterday, a date such as 2026-03-09, or 2026-03-09T14:30")]
struct NotAWhen;

impl FromStr for When {
    type Err = NotAWhen;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let when = match text.trim().to_lowercase().as_str() {
            "today" => Ok(Self::Today),
            "yesterday" => Ok(Self::Yesterday),
            text if text.contains(['t', ' ']) => {
                text.parse().map(Self::Exact).or_else(|_| text.parse().map(Self::Local))
            }
            text => text.parse().map(Self::Day),
        };
        when.map_err(|_| NotAWhen)
    }
}

impl When {
    /// A moment starts and ends at once.
    fn time(self, clock: &Clock, now: Timestamp) -> Result<Range<Timestamp>, jiff::Error> {
        let date = match self {
            Self::Today => clock.date_at(now)?,
            Self::Yesterday => clock.date_at(now)?.yesterday()?,
            Self::Day(date) => date,
            Self::Local(at) => return clock.when(at.date(), at.time()).map(|at| at..at),
            Self::Exact(at) => return Ok(at..at),
        };
        Ok(clock.day(date)?.time)
    }
}

impl TimeArgs {
    pub fn resolve(&self, clock: &Clock, now: Timestamp) -> Result<Range<Timestamp>, InputError> {
        let time = |when: Option<When>| {
            let time = when.or(self.on).map(|when| when.time(clock, now)).transpose();
            time.map_err(|_| InputError::new("that date is out of range", "Check the year."))
        };
        let start = time(self.from)?.map_or(Timestamp::MIN, |time| time.start);
        let end = time(self.to)?.map_or(Timestamp::MAX, |time| time.end);
        match (start < end, self.on) {
            (true, _) => Ok(start..end),
            (false, Some(_)) => {
                Err(InputError::new("--on takes a day", "Use --from and --to for times of day."))
            }
            (false, None) => Err(InputError::new("--from is not before --to", "Check both.")),
        }
    }
}
