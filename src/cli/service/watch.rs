//! `roughmill watch`

use anyhow::bail;
use serde_json::json;
use tokio::sync::mpsc;

use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::files::{self, InputError};
use crate::model::job::Piece;
use crate::model::words::{count, printable};
use crate::model::{Decimal, Feed, Scan, Unit};
use crate::scanner::{self, Advice, Event, FalseMarks, LEAST_SQUARE_FEET, LinkState};
use crate::wire::block_on;

/// The arguments of `roughmill watch`.
#[derive(clap::Args)]
#[command(after_help = "Stop the daemon first: a feed has one reader. --json prints a board file.")]
pub struct Watch {
    feed: Feed,
    /// Stop after this many scans
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// The boards are known to be clear: count the ultrasonic scanner's false marks, and advise
    /// `least_defect`. --json then prints the figures so far after each board
    #[arg(long)]
    clear: bool,
    #[command(flatten)]
    config: ConfigArg,
}

impl Watch {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let mut settings = self.config.settings()?;
        if self.clear {
            if self.feed != Feed::Ultrasonic {
                let problem = "only the ultrasonic scanner's marks can be filtered";
                let error = InputError::new(problem, "Watch `ultrasonic`, or leave the flag out.");
                return Err(error.in_field("--clear").into());
            }
            // A filter that is already set would hide what is to be measured.
            settings.scanners.iter_mut().for_each(|scanner| scanner.least_defect = None);
        }
        let mut false_marks = FalseMarks::default();
        let scanner = self.config.scanner(&settings, self.feed)?;
        block_on(async {
            let (sender, mut events) = mpsc::channel(16);
            // An array's raw frames become boards only with the laser's.
            let needs_laser = self.feed == Feed::Ultrasonic && scanner.raw.is_some();
            let mut scanners = settings.scanners.clone();
            scanners.retain(|it| it.feed == self.feed || needs_laser && it.feed == Feed::Laser);
            tokio::spawn(scanner::serve(scanners, sender));
            let mut unannounced = true;
            let mut left = self.count.unwrap_or(u64::MAX);
            while left > 0
                && let Some(event) = events.recv().await
            {
                match event {
                    Event::Link(_, LinkState::Down(alarm)) => {
                        bail!("{}. Check it, and that no daemon has it open.", alarm.problem)
                    }
                    Event::Link(..) if std::mem::take(&mut unannounced) => {
                        eprintln!("Watching the {} ({}).", self.feed, scanner.link.source);
                    }
                    Event::Dropped(_, text) => eprintln!("{}", printable(&text)),
                    Event::Alarms(alarms) => {
                        alarms.iter().for_each(|it| eprintln!("{}. {}", it.problem, it.remedy));
                    }
                    Event::Link(..) | Event::Count(_) | Event::UnderSensors(_) => {}
                    Event::Scan(scan) => {
                        match &scan.board {
                            Ok(board) if self.clear => {
                                false_marks.add(board);
                                advise(&false_marks, settings.unit, output)?;
                            }
                            _ => show(&scan, settings.unit, output)?,
                        }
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
    let defects = board.defects.iter().map(|defect| ("defect", defect.rect));
    let dropped = board.dropped_marks.iter().map(|&mark| ("dropped mark", mark));
    defects.chain(dropped).try_for_each(|(what, rect)| {
        let [x0, y0, x1, y1] = [rect.x0, rect.y0, rect.x1, rect.y1].map(|at| at.without_unit(unit));
        output.line(format!("  {what} {x0} to {x1} along, {y0} to {y1} from the fence"))
    })
}

/// Prints what the clear boards so far have shown.
fn advise(marks: &FalseMarks, unit: Unit, output: &mut Output) -> std::io::Result<()> {
    let area = |square_feet: f64| match unit {
        Unit::In => format!("{square_feet:.1} sq ft"),
        Unit::Mm => format!("{:.2} m²", square_feet * 0.3048 * 0.3048),
    };
    let (advice, least_defect, text) = match marks.advice(unit) {
        Advice::ScanMore => {
            let text = format!("Run more clear wood: advice takes {}.", area(LEAST_SQUARE_FEET));
            ("scan_more", None, text)
        }
        Advice::KeepEveryMark => {
            ("keep_every_mark", None, "Leave least_defect unset: so few cost little yield.".into())
        }
        Advice::Filter(least) => {
            let text = format!(
                "So many cost yield. Check the scanner's coupling and threshold first. Failing that, \
                 least_defect = {} in [scanners.ultrasonic] drops most of them, but real pin knots \
                 and worm holes under that size will then end up in parts.",
                least.decimal(unit)
            );
            ("filter", Some(least), text)
        }
        Advice::MendScanner => {
            let text = "They are too large to filter. Check the scanner's channels, coupling and \
                        threshold, and that the wood is clear.";
            ("mend_scanner", None, text.into())
        }
    };
    let number = |length| Decimal::length(length, unit);
    let record = json!({
        "unit": unit, "boards": marks.boards, "square_feet": Decimal::rounded(marks.square_feet),
        "false_marks": marks.count(), "largest": marks.largest().map(number),
        "advice": advice, "least_defect": least_defect.map(number),
    });
    output.print(&record, || {
        let largest = marks.largest().map(|it| format!(", the largest {}", it.with_unit(unit)));
        format!(
            "{}, {}: {}{}. {text}",
            count(marks.boards, "clear board"),
            area(marks.square_feet),
            count(marks.count(), "false mark"),
            largest.unwrap_or_default(),
        )
    })
}
