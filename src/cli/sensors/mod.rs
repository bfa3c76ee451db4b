//! The commands that work on recordings of the scanners' feeds, and what they share.

mod assemble;
mod calibrate;
mod record;

use std::path::{Path, PathBuf};

use super::inputs::ConfigArg;
use super::output::Output;
use crate::files::InputError;
use crate::model::Feed;
use crate::model::words::{count, printable};
use crate::scanner::{Frame, FrameError, Recording, decode};
use crate::settings::Settings;
use crate::settings::links::Scanner;

/// Damaged frames past this many in one file are only counted.
const LISTED: usize = 5;

/// One of these commands, with its arguments.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Write what the scanners send to files, and cut nothing
    Record(record::Record),
    /// Send recordings to a config's feeds, as their scanners would
    Replay(record::Replay),
    /// Find the encoder's scale and the sensors' offsets from a recording of a test board
    Calibrate(calibrate::Args),
    /// Make boards of recorded laser and ultrasonic frames
    Assemble(assemble::Args),
}

impl Command {
    /// Runs it to its end.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        match self {
            Self::Record(args) => args.run(output),
            Self::Replay(args) => args.run(output),
            Self::Calibrate(args) => args.run(output),
            Self::Assemble(args) => args.run(output),
        }
    }
}

/// One file for each feed.
#[derive(clap::Args)]
#[group(required = true)]
struct Files {
    /// The laser's frames
    #[arg(long, value_name = "FILE")]
    laser: Option<PathBuf>,
    /// The ultrasonic scanner's frames
    #[arg(long, value_name = "FILE")]
    ultrasonic: Option<PathBuf>,
    /// The board feed's lines
    #[arg(long, value_name = "FILE")]
    boards: Option<PathBuf>,
}

impl Files {
    /// Each file that was named, with its feed in the config.
    fn with_scanners(
        &self,
        settings: &Settings,
        config: &ConfigArg,
    ) -> Result<Vec<(Scanner, &Path)>, InputError> {
        let files = [
            (Feed::Laser, &self.laser),
            (Feed::Ultrasonic, &self.ultrasonic),
            (Feed::Boards, &self.boards),
        ];
        let named = files.into_iter().filter_map(|(feed, path)| Some((feed, path.as_deref()?)));
        named.map(|(feed, path)| Ok((config.scanner(settings, feed)?, path))).collect()
    }
}

/// A recording that is being decoded.
struct Frames {
    scanner: Scanner,
    recording: Recording,
    sound: usize,
    damaged: usize,
}

impl Frames {
    /// Opens a recording of this scanner.
    fn open(scanner: Scanner, path: &Path) -> Result<Self, InputError> {
        Ok(Self { recording: Recording::open(path, scanner.feed)?, scanner, sound: 0, damaged: 0 })
    }

    /// The next sound frame. Damaged ones are passed over with a warning, as on a live feed.
    fn next(&mut self) -> Result<Option<Frame>, InputError> {
        while let Some(framed) = self.recording.next_frame()? {
            match framed.and_then(|frame| decode(&self.scanner, &frame)) {
                Ok(frame) => {
                    self.sound += 1;
                    return Ok(Some(frame));
                }
                Err(error @ FrameError::Swapped(_)) => return Err(self.refusal(&error)),
                Err(error) => {
                    self.damaged += 1;
                    if self.damaged <= LISTED {
                        let (path, line) = (self.recording.path.display(), self.recording.line);
                        let warning = format!("{path}, line {line}: skipped {error}.");
                        eprintln!("{}", printable(&warning));
                    }
                }
            }
        }
        let path = &self.recording.path;
        if self.sound == 0 {
            let remedy = "Give a file that `roughmill record` made. See docs/sensors.md.";
            return Err(InputError::new("it has no sound frame", remedy).in_file(path));
        }
        if self.damaged > LISTED {
            let skipped = count(self.damaged, "damaged frame");
            eprintln!("{}: skipped {skipped} in all.", path.display());
        }
        Ok(None)
    }

    /// The error for a frame that shows the whole file to be of no use.
    fn refusal(&self, error: &FrameError) -> InputError {
        let remedy = match error {
            FrameError::Swapped(_) => "Check --laser and --ultrasonic.",
            _ => "Add it to the config. See docs/sensors.md.",
        };
        let error = InputError::new(format!("this is {error}"), remedy);
        error.in_file(&self.recording.path).at_line(self.recording.line)
    }
}
