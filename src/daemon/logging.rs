//! Where log lines go, and how they look. A thread of its own writes them, and drops them if the
//! reader is far behind, so a stuck terminal never delays a board.

use std::fmt;

use jiff::tz::TimeZone;
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::registry::LookupSpan;
use tracing_subscriber::util::SubscriberInitExt;

use super::workers;
use crate::model::words::printable;
use crate::settings::service::{Log, LogFormat, LogLevel};

const LINES_QUEUED: usize = 4_096;

/// Starts logging to standard error. Dropping the guard writes out what is queued.
pub fn start(Log { format, level }: Log) -> WorkerGuard {
    let (writer, guard) =
        NonBlockingBuilder::default().buffered_lines_limit(LINES_QUEUED).finish(std::io::stderr());
    let level = match level {
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Debug => Level::DEBUG,
    };
    // tokio-modbus writes a line for each byte of noise. The link's own alarm says it once.
    let wanted = Targets::new().with_default(level).with_target("tokio_modbus", LevelFilter::OFF);
    let log = tracing_subscriber::fmt().with_writer(writer).with_max_level(level);
    match format {
        LogFormat::Json => {
            log.json().flatten_event(true).with_target(false).finish().with(wanted).init()
        }
        LogFormat::Auto if stderr_is_the_journal() => {
            log.event_format(Style::Journal).finish().with(wanted).init()
        }
        LogFormat::Auto | LogFormat::Text => {
            log.event_format(Style::Terminal(TimeZone::system())).finish().with(wanted).init()
        }
    }
    std::panic::set_hook(Box::new(|panic| {
        // The line tells of a worker's panic, with the board that caused it.
        if std::thread::current().name() != Some(workers::THREAD_NAME) {
            tracing::error!("{panic}");
        }
    }));
    guard
}

/// systemd names the journal's stream by device and inode. A child process may inherit the name
/// without the stream.
fn stderr_is_the_journal() -> bool {
    let own = nix::sys::stat::fstat(std::io::stderr());
    let own = own.map(|stream| format!("{}:{}", stream.st_dev, stream.st_ino)).ok();
    own.is_some() && own == std::env::var("JOURNAL_STREAM").ok()
}

enum Style {
    /// The PC's time zone is read once, since looking it up for each line would now and then have
    /// the supervisor's thread parse its file.
    Terminal(TimeZone),
    /// The journal adds the time, and takes the priority from a prefix.
    Journal,
}

impl<S, N> FormatEvent<S, N> for Style
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        _: &FmtContext<'_, S, N>,
        mut line: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let level = *event.metadata().level();
        match (self, level) {
            (Self::Terminal(zone), _) => {
                write!(line, "{} ", zone.to_datetime(jiff::Timestamp::now()).strftime("%F %T"))?
            }
            (Self::Journal, Level::ERROR) => line.write_str("<3>")?,
            (Self::Journal, Level::WARN) => line.write_str("<4>")?,
            (Self::Journal, Level::INFO) => line.write_str("<6>")?,
            (Self::Journal, _) => line.write_str("<7>")?,
        }
        let mut message = String::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            if field.name() == "message" {
                message = format!("{value:?}");
            }
        });
        writeln!(line, "{level} {}", printable(&message))
    }
}
