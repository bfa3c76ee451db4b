//! `roughmill ticket`

use std::path::PathBuf;

use maud::{PreEscaped, html};

use super::LedgerArgs;
use crate::cli::output::Output;
use crate::daemon::client::Client;
use crate::daemon::protocol::Request;
use crate::files::{InputError, bin_ticket};
use crate::ledger::history;
use crate::line::Command;
use crate::model::words::{count, printable};
use crate::status::BinTicketStatus;

/// The arguments of `roughmill ticket`.
#[derive(clap::Args)]
pub struct Args {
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

impl Args {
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
            let heading = format!(
                "{}Ticket {}, bin {}, {}",
                if ticket.void { "VOID: " } else { "" },
                ticket.ticket,
                ticket.bin,
                line.clock.local_time(at)
            );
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
