//! `roughmill test-saw` and `roughmill watch`: one link at a time, with no wood at stake.

use std::time::{Duration, Instant};

use anyhow::{anyhow, bail};
use serde_json::json;
use tokio::sync::mpsc;

use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::files::text::printable;
use crate::files::{self, InputError};
use crate::line::Alarm;
use crate::model::job::{Piece, Saw, SawState, SawStatus};
use crate::model::words::count;
use crate::model::{Feed, Scan, Unit};
use crate::saw::{Connection, Exchange, Problem, map};
use crate::scanner::{self, Event};
use crate::settings::links::SawLink;

#[derive(clap::Args)]
pub struct TestSaw {
    saw: Saw,
    #[command(flatten)]
    config: ConfigArg,
}

#[derive(clap::Args)]
#[command(after_help = "Stop the daemon first: a feed has one reader. --json prints a board file.")]
pub struct Watch {
    feed: Feed,
    /// Stop after this many scans
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    #[command(flatten)]
    config: ConfigArg,
}

fn block_on<T>(work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work)
}

fn unconfigured(table: String, config: &ConfigArg) -> InputError {
    InputError::new(format!("there is no [{table}]"), "Add it first.").in_file(&config.config)
}

impl TestSaw {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let link = self.config.settings()?.saws.into_iter().find(|link| link.saw == self.saw);
        let link =
            link.ok_or_else(|| unconfigured(format!("saws.{}", self.saw.key()), &self.config))?;
        let (status, took) = block_on(async {
            probe(&link).await.map_err(|problem| {
                let Alarm { problem, remedy, .. } = problem.alarm(&link);
                anyhow!("{problem}. {remedy}")
            })
        })?;
        let state = match status.state {
            SawState::Ready => "ready".into(),
            SawState::Busy => "busy, as it is while no daemon runs".into(),
            SawState::Faulted(code) => format!("showing fault {code}"),
        };
        let (saw, boot, millis) = (link.saw, status.boot, took.as_secs_f64() * 1e3);
        let record = json!({ "saw": saw, "state": state, "boot": boot, "round_trip_ms": millis });
        Ok(output.print(&record, || {
            format!(
                "The {saw} ({}) answers in {millis:.1} ms. Its address, word order, scale, window \
                 and heartbeat are right.\nIt is {state}, and its boot counter is {boot}.",
                link.bus
            )
        })?)
    }
}

/// Reads the window's last register, and then the status until the heartbeat moves.
async fn probe(link: &SawLink) -> Result<(SawStatus, Duration), Problem> {
    let mut connection = Connection::new();
    let read = Exchange::Read { address: link.base + map::STATUS, count: map::STATUS_WORDS };
    let (_, first) = map::status(link, &connection.exchange(link, &read).await?)?;
    let last = Exchange::Read { address: link.base + (link.window - 1), count: 1 };
    connection.exchange(link, &last).await?;
    let give_up = Instant::now() + link.heartbeat;
    while Instant::now() < give_up {
        tokio::time::sleep(link.poll).await;
        let asked = Instant::now();
        let (status, heartbeat) = map::status(link, &connection.exchange(link, &read).await?)?;
        if heartbeat != first {
            return Ok((status, asked.elapsed()));
        }
    }
    Err(Problem::Stopped)
}

impl Watch {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let link = settings.scanners.into_iter().find(|link| link.feed == self.feed);
        let link = link
            .ok_or_else(|| unconfigured(format!("scanners.{}", self.feed.key()), &self.config))?;
        block_on(async {
            let (sender, mut events) = mpsc::channel(16);
            tokio::spawn(scanner::serve(link.clone(), sender));
            let mut left = self.count.unwrap_or(u64::MAX);
            while left > 0
                && let Some(event) = events.recv().await
            {
                match event {
                    Event::Link(feed, None) => eprintln!("Watching the {feed} ({}).", link.source),
                    Event::Link(_, Some(alarm)) => {
                        bail!("{}. Check it, and that no daemon has it open.", alarm.problem)
                    }
                    Event::Dropped(_, text) => eprintln!("{}", printable(&text)),
                    Event::Scan(scan) => {
                        show(&scan, settings.unit, output)?;
                        left -= 1;
                    }
                }
            }
            Ok(())
        })
    }
}

fn show(Scan { id, board, .. }: &Scan, unit: Unit, output: &mut Output) -> std::io::Result<()> {
    let board = match board {
        Ok(board) if output.json => return output.line(files::boards::to_line(board)),
        Ok(board) => board,
        Err(why) => {
            eprintln!("{}", printable(&format!("board {id} would be rejected: {why}.")));
            return Ok(());
        }
    };
    let name = format!("board {} (tag {})", printable(id), Piece::tag_of(id));
    let size = board.rect().spoken(unit);
    let (defects, stations) =
        (count(board.defects.len(), "defect"), count(board.outline.len(), "station"));
    output.line(format!("{name}  {size}  {defects}  {stations}"))?;
    board.defects.iter().try_for_each(|defect| {
        let rect = defect.rect;
        let [x0, y0, x1, y1] = [rect.x0, rect.y0, rect.x1, rect.y1].map(|at| at.spoken(unit));
        output.line(format!("  defect {x0} to {x1} along, {y0} to {y1} from the fence"))
    })
}
