//! `roughmill bins`

use super::DaemonArgs;
use crate::cli::output::{Output, table};
use crate::daemon::protocol::Request;
use crate::line::Command;
use crate::status::{BinState, BinStatus, Status};

/// The arguments of `roughmill bins`.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    verb: Option<Verb>,
    #[command(flatten)]
    daemon: DaemonArgs,
}

#[derive(clap::Subcommand)]
enum Verb {
    /// Say that the parts have been taken out of these bins. One that is still filling gets a
    /// ticket, and carries on
    Empty {
        #[arg(required = true, value_name = "BIN", value_delimiter = ',')]
        bins: Vec<u16>,
    },
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        if let Some(Verb::Empty { bins }) = self.verb {
            return self.daemon.change(&Request::Command(Command::EmptyBins(bins)), output);
        }
        let status = self.daemon.client()?.status()?;
        Ok(match output.json {
            true => status.bins.iter().try_for_each(|bin| output.print(bin, String::new)),
            false => output.line(describe(&status)),
        }?)
    }
}

/// What the person at the sorter must do, if anything.
pub fn to_do(status: &Status) -> Option<String> {
    let finished = status.bins.iter().filter(|bin| bin.state == BinState::Finished);
    let finished = Vec::from_iter(finished.map(|bin| bin.bin.to_string())).join(" ");
    (status.confirm_empty_bins && !finished.is_empty())
        .then(|| format!("Empty the finished bins, then run `roughmill bins empty {finished}`."))
}

fn describe(status: &Status) -> String {
    if status.bins.is_empty() {
        return "No bin is in use.".into();
    }
    let row = |bin: &BinStatus| {
        let state = match bin.ticket {
            Some(ticket) => format!("{}, ticket {ticket}", bin.state.name()),
            None => bin.state.name().into(),
        };
        let words = [&bin.id, &bin.size, &bin.lumber].map(|it| it.clone().unwrap_or_default());
        let counts = [bin.parts.to_string(), bin.counted_in.brief(bin.short.0)]
            .map(|figure| if bin.id.is_some() { figure } else { String::new() });
        [&[bin.bin.to_string(), state][..], &words, &[bin.orders.join(", ")], &counts].concat()
    };
    let header = ["bin", "state", "id", "size", "lumber", "orders", "in the bin", "to come"];
    let table = table(&header, 6, status.bins.iter().map(row));
    Vec::from_iter([table].into_iter().chain(to_do(status))).join("\n\n")
}
