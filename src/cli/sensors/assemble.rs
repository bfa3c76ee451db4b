//! `roughmill assemble`

use std::time::Duration;

use super::recordings::{Files, Frames};
use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::files;
use crate::model::words::{count, printable};
use crate::model::{Board, Feed, Scan};
use crate::scanner::{Assembler, Finding};
use crate::settings::links::ScannerLink;

/// The arguments of `assemble`.
#[derive(clap::Args)]
#[command(after_help = "--json prints a board file. Warnings and alarms go to standard error.")]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    config: ConfigArg,
}

impl Args {
    /// Prints each board as soon as it is whole.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let files = self.files.with_links(&settings.scanners, &self.config.config)?;
        let links: Vec<ScannerLink> = files.iter().map(|(link, _)| link.clone()).collect();
        let open = files.into_iter().map(|(link, path)| Frames::open(link, path));
        let mut unread = open.collect::<Result<Vec<_>, _>>()?;
        let (mut assembler, mut alarms) = (Assembler::new(&links), Vec::new());
        while !unread.is_empty() {
            let lagging = unread.iter().position(|it| it.link.feed == assembler.lagging());
            let at = lagging.unwrap_or(0);
            let Some(frame) = unread[at].next()? else {
                unread.remove(at);
                continue;
            };
            // A recording has no clock, so no sensor in it is ever given up as silent.
            let findings = assembler.take(frame, Duration::ZERO);
            for finding in findings.map_err(|error| unread[at].refusal(&error))? {
                self.show(finding, output)?;
                let before = std::mem::replace(&mut alarms, assembler.alarms(Duration::ZERO));
                for alarm in alarms.iter().filter(|alarm| !before.contains(alarm)) {
                    eprintln!("{}. {}", alarm.problem, alarm.remedy);
                }
            }
        }
        assembler.finish().into_iter().try_for_each(|finding| self.show(finding, output))
    }

    fn show(&self, finding: Finding, output: &mut Output) -> anyhow::Result<()> {
        let Scan { id, board, .. } = match finding {
            Finding::Scan(scan, _) => scan,
            Finding::Unread(scan) => {
                eprintln!("the {} read none of board {}.", Feed::Ultrasonic, scan.id);
                scan
            }
            Finding::LeadingEndUnseen => {
                eprintln!("{}", Finding::NO_LEADING_END);
                return Ok(());
            }
        };
        match board {
            Ok(board) if output.json => output.line(files::boards::to_line(&board))?,
            Ok(board) => output.line(summary(&board))?,
            Err(why) => {
                eprintln!("{}", printable(&format!("board {id} would be rejected: {why}.")))
            }
        }
        Ok(())
    }
}

fn summary(board: &Board) -> String {
    let (id, size) = (printable(&board.id), board.rect().with_unit(board.unit));
    let thickness = board.thickness.map(|it| format!("  {} thick", it.with_unit(board.unit)));
    let defects = count(board.defects.len(), "defect");
    format!("board {id}  {size}{}  {defects}", thickness.unwrap_or_default())
}
