//! The flags that name recordings, and the reading of their frames.

use std::path::{Path, PathBuf};

use crate::files::InputError;
use crate::model::Feed;
use crate::model::words::{count, printable};
use crate::scanner::{Frame, FrameError, Recording, decode};
use crate::settings::links::Scanner;

/// Damaged frames past this many in one file are only counted.
const LISTED: usize = 5;

/// One file for each feed.
#[derive(clap::Args)]
#[group(required = true)]
pub struct Files {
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
    pub fn with_scanners(
        &self,
        scanners: &[Scanner],
        config: &Path,
    ) -> Result<Vec<(Scanner, &Path)>, InputError> {
        let files = [
            (Feed::Laser, &self.laser),
            (Feed::Ultrasonic, &self.ultrasonic),
            (Feed::Boards, &self.boards),
        ];
        let named = files.into_iter().filter_map(|(feed, path)| Some((feed, path.as_deref()?)));
        let linked =
            |(feed, path): (Feed, _)| match scanners.iter().find(|scanner| scanner.feed == feed) {
                Some(scanner) => Ok((scanner.clone(), path)),
                None => {
                    let problem = format!("there is no [scanners.{}]", feed.key());
                    Err(InputError::new(problem, "Add it first.").in_file(config))
                }
            };
        named.map(linked).collect()
    }
}

/// A recording that is being decoded.
pub struct Frames {
    pub scanner: Scanner,
    recording: Recording,
    sound: usize,
    damaged: usize,
}

impl Frames {
    /// Opens a recording of this scanner.
    pub fn open(scanner: Scanner, path: &Path) -> Result<Self, InputError> {
        Ok(Self { recording: Recording::open(path, scanner.feed)?, scanner, sound: 0, damaged: 0 })
    }

    /// The next sound frame. Damaged ones are passed over with a warning, as on a live feed.
    pub fn next(&mut self) -> Result<Option<Frame>, InputError> {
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
                        eprintln!(
                            "{}",
                            printable(&format!("{path}, line {line}: skipped {error}."))
                        );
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
            eprintln!(
                "{}: skipped {} in all.",
                path.display(),
                count(self.damaged, "damaged frame")
            );
        }
        Ok(None)
    }

    /// The error for a frame that shows the whole file to be of no use.
    pub fn refusal(&self, error: &FrameError) -> InputError {
        let remedy = match error {
            FrameError::Swapped(_) => "Check --laser and --ultrasonic.",
            _ => "Add it to the config. See docs/sensors.md.",
        };
        let error = InputError::new(format!("this is {error}"), remedy);
        error.in_file(&self.recording.path).at_line(self.recording.line)
    }
}
