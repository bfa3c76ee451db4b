//! `roughmill watch`

use std::sync::Once;

use anyhow::bail;
use tokio::sync::mpsc;

use super::{block_on, unconfigured};
use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::files;
use crate::model::job::Piece;
use crate::model::words::{count, printable};
use crate::model::{Feed, Scan, Unit};
use crate::scanner::{self, Event, LinkState};

/// The arguments of `roughmill watch`.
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

impl Watch {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let link = settings.scanners.iter().find(|link| link.feed == self.feed);
        let link = link
            .ok_or_else(|| unconfigured(format!("scanners.{}", self.feed.key()), &self.config))?;
        block_on(async {
            let (sender, mut events) = mpsc::channel(16);
            // An array's raw frames become boards only with the laser's.
            let needs_laser = self.feed == Feed::Ultrasonic && link.raw.is_some();
            let mut links = settings.scanners.clone();
            links.retain(|it| it.feed == self.feed || needs_laser && it.feed == Feed::Laser);
            tokio::spawn(scanner::serve(links, sender));
            let announced = Once::new();
            let mut left = self.count.unwrap_or(u64::MAX);
            while left > 0
                && let Some(event) = events.recv().await
            {
                match event {
                    Event::Link(_, LinkState::Down(alarm)) => {
                        bail!("{}. Check it, and that no daemon has it open.", alarm.problem)
                    }
                    Event::Link(..) => {
                        let feed = self.feed;
                        announced.call_once(|| eprintln!("Watching the {feed} ({}).", link.source));
                    }
                    Event::Dropped(_, text) => eprintln!("{}", printable(&text)),
                    Event::Alarms(alarms) => {
                        alarms.iter().for_each(|it| eprintln!("{}. {}", it.problem, it.remedy));
                    }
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
    let size = board.rect().with_unit(unit);
    let (defects, stations) =
        (count(board.defects.len(), "defect"), count(board.outline.len(), "station"));
    output.line(format!("{name}  {size}  {defects}  {stations}"))?;
    board.defects.iter().try_for_each(|defect| {
        let rect = defect.rect;
        let [x0, y0, x1, y1] = [rect.x0, rect.y0, rect.x1, rect.y1].map(|at| at.without_unit(unit));
        output.line(format!("  defect {x0} to {x1} along, {y0} to {y1} from the fence"))
    })
}
