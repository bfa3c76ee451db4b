//! From the frames of all feeds to scans. It has no I/O, and is told the time.

use std::time::Duration;

use super::decode::{Frame, FrameError, RawFrame};
use super::defects::{DefectFinder, Readings, within_limit};
use super::raw::RawBoards;
use crate::line::Alarm;
use crate::model::{BadScan, Board, Defect, Feed, Scan, ScanFlaw};
use crate::settings::links::{RawSensors, Scanner};

/// Makes whole boards of raw frames, and finds the defects in finished ones.
///
/// Each feed's frames must come in order, but one feed may lag behind the other.
pub struct Assembler {
    /// `None` if the config has no encoder.
    raw: Option<RawBoards>,
    finder: DefectFinder,
    /// The latest time that it was told.
    now: Duration,
}

impl Assembler {
    /// Raw boards wait for readings only if `scanners` has the ultrasonic feed.
    pub fn new(scanners: &[Scanner]) -> Self {
        let array = scanners.iter().find(|scanner| scanner.feed == Feed::Ultrasonic);
        let sensors = scanners.iter().find_map(|scanner| scanner.raw).map(|sensors| RawSensors {
            ultrasonic: sensors.ultrasonic.filter(|_| array.is_some()),
            ..sensors
        });
        Self {
            raw: sensors.map(RawBoards::new),
            finder: array.map(DefectFinder::new).unwrap_or_default(),
            now: Duration::ZERO,
        }
    }

    /// Returns the boards that this frame completes, in the order that they passed.
    pub fn take(&mut self, frame: Frame, now: Duration) -> Result<Vec<Finding>, FrameError> {
        let finding = match frame {
            Frame::Raw(frame) => return self.take_raw(frame, now),
            Frame::Scan(scan) => Finding::Scan(scan, None),
            Frame::Marks { mut board, marks, cell } => {
                let defects = self.finder.in_marks(&mut board, marks, cell);
                Finding::Scan(ultrasonic_scan(board, defects), None)
            }
            Frame::Readings(mut board, mut readings) => {
                let defects = self.finder.in_readings(&mut board, &mut readings);
                Finding::Scan(ultrasonic_scan(board, defects), Some(readings))
            }
        };
        Ok(vec![finding])
    }

    /// Returns the boards that have waited long enough for a silent array. Call it a few times a
    /// second.
    pub fn tick(&mut self, now: Duration) -> Vec<Finding> {
        let Some(raw) = &mut self.raw else { return Vec::new() };
        self.now = now;
        raw.look_for_strays(now);
        let next = || raw.has_ready(now).then(|| raw.pop(&mut self.finder, now))?;
        let findings = std::iter::from_fn(next).collect();
        raw.tidy();
        findings
    }

    /// Returns every board that is left, as at the end of a recording.
    pub fn finish(&mut self) -> Vec<Finding> {
        let Some(raw) = &mut self.raw else { return Vec::new() };
        raw.finish();
        std::iter::from_fn(|| raw.pop(&mut self.finder, self.now)).collect()
    }

    /// The feed to read next, for a caller that can choose and wants to keep memory small.
    pub fn lagging(&self) -> Feed {
        self.raw.as_ref().map_or(Feed::Laser, RawBoards::lagging)
    }

    /// The boards that have reached the first raw sensor, and have yet to come out as findings. An
    /// offcut counts until it has shown itself to be one.
    pub fn boards_under_way(&self) -> usize {
        self.raw.as_ref().map_or(0, RawBoards::under_way)
    }

    /// What is wrong with the sensors and their channels. Each alarm ends when its cause does.
    pub fn alarms(&self, now: Duration) -> Vec<Alarm> {
        let raw = self.raw.iter().flat_map(|raw| raw.alarms(now));
        raw.chain(self.finder.alarms()).collect()
    }

    fn take_raw(&mut self, frame: RawFrame, now: Duration) -> Result<Vec<Finding>, FrameError> {
        let raw = self.raw.as_mut().ok_or(FrameError::Unconfigured("scanners.encoder"))?;
        if frame.feed == Feed::Ultrasonic && self.finder.threshold.is_none() {
            return Err(FrameError::Unconfigured("scanners.ultrasonic.threshold"));
        }
        raw.take(frame, now);
        Ok(self.tick(now))
    }
}

fn ultrasonic_scan(mut board: Board, defects: Vec<Defect>) -> Scan {
    board.defects = within_limit(defects, &board);
    Scan::finished(Feed::Ultrasonic, board)
}

/// One board that passed the scanners.
#[derive(Debug)]
pub enum Finding {
    /// Its scan, and the readings that the defects were found in, if they were kept.
    Scan(Scan, Option<Readings>),
    /// The laser measured it, but the array read none of it. One defect covers it all.
    Unread(Scan),
    /// Wood went by that has no id. So it gets no job, and the saw rejects it.
    Unnamed(Unnamed),
}

/// Why wood that went by has no id. It reads as a clause, which is also the reason that the loss is
/// counted under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unnamed {
    #[error("the laser scanner missed the leading end of a board")]
    LeadingEndUnseen,
    #[error("a board passed the laser scanner while its count stood still")]
    CountStands,
    #[error("the ultrasonic scanner saw a board that the laser scanner did not")]
    LaserMissed,
}

impl Unnamed {
    /// What to check, as one or more sentences.
    pub const fn remedy(self) -> &'static str {
        match self {
            Self::LeadingEndUnseen => {
                "It is not cut. That follows a start, a reset of the encoder or lost frames."
            }
            Self::CountStands => {
                "It is not cut. Check the encoder, its wheel and its cable to the laser."
            }
            Self::LaserMissed => {
                "It is not cut. Check the laser, its window, its trigger and its encoder cable."
            }
        }
    }
}

impl Finding {
    /// The scan for the line. A board that is unread is rejected, so that it can be sent round again.
    pub fn into_scan(self) -> Result<Scan, Unnamed> {
        match self {
            Self::Scan(scan, _) => Ok(scan),
            Self::Unread(scan) => {
                let why = BadScan { feed: Feed::Ultrasonic, flaw: ScanFlaw::Unread };
                Ok(Scan { board: Err(why), ..scan })
            }
            Self::Unnamed(why) => Err(why),
        }
    }
}
