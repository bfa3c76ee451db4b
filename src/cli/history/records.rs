//! `roughmill export`, `roughmill changes` and `roughmill ticket`, which print the ledger's records
//! as they are.

use std::path::PathBuf;

use jiff::Timestamp;
use maud::{PreEscaped, html};
use serde_json::json;

use super::{LedgerArgs, TimeArgs, WHEN_HELP};
use crate::cli::output::Output;
use crate::daemon::client::Client;
use crate::daemon::protocol::Request;
use crate::files::{InputError, bin_ticket};
use crate::ledger::history::{self, Stretch};
use crate::line::Command;
use crate::model::words::{count, printable};
use crate::status::BinTicketStatus;

/// The arguments of `roughmill export`.
#[derive(clap::Args)]
#[command(after_help = WHEN_HELP)]
pub struct Export {
    #[command(flatten)]
    time: TimeArgs,
    /// Start at the board with this serial, which `board` shows
    #[arg(long, value_name = "N")]
    from_serial: Option<u32>,
    /// End with the board that has this serial
    #[arg(long, value_name = "N")]
    to_serial: Option<u32>,
    /// Only this supplier lot
    #[arg(long, value_name = "NAME")]
    lot: Option<String>,
    /// Only this lumber grade
    #[arg(long, value_name = "NAME")]
    grade: Option<String>,
    /// Only the last N of the chosen boards
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    last: Option<u32>,
    /// Also boards that were turned away through no fault of theirs, and may have been fed again
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Export {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let line = self.ledger.open()?;
        let stretch = Stretch {
            time: self.time.resolve(&line.clock, Timestamp::now())?,
            serials: self.from_serial.map_or(0, i64::from)
                ..=self.to_serial.map_or(i64::MAX, i64::from),
            lot: self.lot.as_deref(),
            grade: self.grade.as_deref(),
            unused: self.all,
            last: self.last,
        };
        let mut boards = 0;
        let dropped = history::scans(&line.ledger, &stretch, |scan| {
            boards += 1;
            Ok(output.line(scan)?)
        })?;
        if dropped > 0 {
            eprintln!("Left out: {} older than ledger.keep_scans.", count(dropped, "board"));
        }
        if boards == 0 {
            let remedy =
                "`roughmill report` shows when boards were cut, and of which lots and grades.";
            return Err(InputError::new("no stored board matches", remedy).into());
        }
        eprintln!("Exported {}.", count(boards, "board"));
        Ok(())
    }
}

/// The arguments of `roughmill changes`.
#[derive(clap::Args)]
#[command(after_help = WHEN_HELP)]
pub struct Changes {
    #[command(flatten)]
    time: TimeArgs,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Changes {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let line = self.ledger.open()?;
        let time = self.time.resolve(&line.clock, Timestamp::now())?;
        let changes = history::changes(&line.ledger, &time)?;
        if changes.is_empty() {
            eprintln!("Nothing was changed in that time.");
        }
        for (at, who, what) in changes {
            let record = json!({ "at": line.clock.stamped(at), "who": who, "what": what });
            let (at, what, who) = (line.clock.local_time(at), printable(&what), printable(&who));
            output.print(&record, || format!("{at}  {what} (by {who})"))?;
        }
        Ok(())
    }
}

/// The arguments of `roughmill ticket`.
#[derive(clap::Args)]
pub struct Ticket {
    /// The ticket's number [default: the latest]
    number: Option<u32>,
    /// The latest ticket of this bin
    #[arg(long, value_name = "N", conflicts_with = "number")]
    bin: Option<u16>,
    /// Also write it as a page to print
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Have the daemon void it. Its parts come off the tallies, and are owed again
    #[arg(long, requires = "number", conflicts_with_all = ["bin", "shadow"])]
    void: bool,
    /// Leave the tallies as they are, because they are right
    #[arg(long, requires = "void")]
    keep_tallies: bool,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Ticket {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let line = self.ledger.open()?;
        let (at, mut ticket) = history::bin_ticket(&line.ledger, self.number, self.bin)?
            .ok_or_else(|| {
                let remedy = "A bin gets one when it is finished or emptied. See `roughmill bins`.";
                InputError::new("there is no such ticket", remedy)
            })?;
        let mut done = None;
        if self.void {
            let command = Command::Void { ticket: ticket.clone(), keep_tallies: self.keep_tallies };
            let daemon = Client { socket: line.settings.service.socket.clone() };
            done = Some(daemon.change(&Request::Command(command))?);
            ticket.is_void = true;
        }
        let ticket =
            BinTicketStatus::new(&ticket, at, &line.settings.machine.lumber, line.settings.unit);
        if let Some(path) = &self.html {
            let style = html! { style { (PreEscaped(bin_ticket::STYLE)) } };
            line.save(path, bin_ticket::page(&ticket, &line.clock.zone, style), None)?;
        }
        Ok(output.print(&ticket, || {
            let (void, at) = (if ticket.void { "VOID: " } else { "" }, line.clock.local_time(at));
            let heading = format!("{void}Ticket {}, bin {}, {at}", ticket.ticket, ticket.bin);
            let grade = ticket.grade.iter().map(|grade| format!("Grade {grade}"));
            let orders = ticket.orders.iter().map(|it| {
                format!("Order {}: {}", it.order, count(it.parts, ticket.counted_in.part_name()))
            });
            let lines =
                [heading, ticket.contents()].into_iter().chain(grade).chain(orders).chain(done);
            Vec::from_iter(lines.map(|line| printable(&line).into_owned())).join("\n")
        })?)
    }
}
