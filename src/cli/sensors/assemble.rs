//! `roughmill assemble`

use std::path::PathBuf;
use std::time::Duration;

use super::{Files, Frames};
use crate::cli::inputs::ConfigArg;
use crate::cli::output::{Output, save, unwritable};
use crate::files::{self, InputError, drawing};
use crate::line::Alarm;
use crate::model::words::{count, printable};
use crate::model::{Board, Feed, Scan, Warp};
use crate::scanner::{Assembler, Finding, Readings};
use crate::settings::links::Scanner;

/// The arguments of `assemble`.
#[derive(clap::Args)]
#[command(after_help = "--json prints a board file. Warnings and alarms go to standard error.")]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Draw each board in this folder, with its readings under the defects that were found
    #[arg(long, value_name = "FOLDER")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    config: ConfigArg,
}

impl Args {
    /// Prints each board as soon as it is whole.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let files = self.files.with_scanners(&settings, &self.config)?;
        let scanners: Vec<Scanner> = files.iter().map(|(scanner, _)| scanner.clone()).collect();
        // Half of a raw board would pass for a clear one.
        let is_named = |scanner: &&Scanner| scanners.contains(scanner);
        if let Some(scanner) = settings.scanners.iter().find(|it| it.raw.is_some() && !is_named(it))
        {
            let problem = format!("the config's {} has no recording", scanner.feed);
            return Err(InputError::new(problem, format!("Give --{}.", scanner.feed.key())).into());
        }
        if let Some(folder) = &self.svg {
            std::fs::create_dir_all(folder).map_err(|error| unwritable(&error, folder))?;
        }
        let open = files.into_iter().map(|(scanner, path)| Frames::open(scanner, path));
        let mut unread = open.collect::<Result<Vec<_>, _>>()?;
        let (mut assembler, mut alarms) = (Assembler::new(&scanners), Vec::new());
        while !unread.is_empty() {
            let lagging = unread.iter().position(|it| it.scanner.feed == assembler.lagging());
            let at = lagging.unwrap_or(0);
            let Some(frame) = unread[at].next()? else {
                unread.remove(at);
                continue;
            };
            // A recording has no clock, so no sensor in it is ever given up as silent.
            let findings = assembler.take(frame, Duration::ZERO);
            for finding in findings.map_err(|error| unread[at].refusal(&error))? {
                self.show(finding, output)?;
                warn(&assembler, &mut alarms);
            }
        }
        assembler.finish().into_iter().try_for_each(|finding| self.show(finding, output))?;
        warn(&assembler, &mut alarms);
        Ok(())
    }

    fn show(&self, finding: Finding, output: &mut Output) -> anyhow::Result<()> {
        let (Scan { id, board, warp, .. }, readings) = match finding {
            Finding::Scan(scan, readings) => (scan, readings),
            Finding::Unread(scan) => {
                eprintln!("the {} read none of board {}.", Feed::Ultrasonic, scan.id);
                (scan, None)
            }
            Finding::Unnamed(why) => {
                eprintln!("{why}. {}", why.remedy());
                return Ok(());
            }
        };
        if let (Some(folder), Ok(board)) = (&self.svg, &board) {
            let cells = readings.as_ref().map(Readings::cells).unwrap_or_default();
            // A finished scan's id may be any text.
            let name: String =
                id.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
            save(&folder.join(name + ".svg"), drawing::readings::draw(board, &cells), &[])?;
        }
        match board {
            Ok(board) if output.json => output.line(files::boards::to_line(&board))?,
            Ok(board) => output.line(summary(&board, warp))?,
            Err(why) => {
                eprintln!("{}", printable(&format!("board {id} would be rejected: {why}.")))
            }
        }
        Ok(())
    }
}

/// Prints the alarms that are not among those `told` of last.
fn warn(assembler: &Assembler, told: &mut Vec<Alarm>) {
    let before = std::mem::replace(told, assembler.alarms(Duration::ZERO));
    for alarm in told.iter().filter(|alarm| !before.contains(alarm)) {
        eprintln!("{}. {}", alarm.problem, alarm.remedy);
    }
}

fn summary(board: &Board, warp: Option<Warp>) -> String {
    let (id, size) = (printable(&board.id), board.rect().with_unit(board.unit));
    let thickness = board.thickness.map(|it| format!("  {} thick", it.with_unit(board.unit)));
    let defects = count(board.defects.len(), "defect");
    let kinds = warp.into_iter().flat_map(Warp::kinds);
    let warp: String =
        kinds.map(|(kind, size)| format!("  {kind} {}", size.with_unit(board.unit))).collect();
    format!("board {id}  {size}{}  {defects}{warp}", thickness.unwrap_or_default())
}
