//! From the frames of all feeds to scans. It has no I/O, and is told the time.

use std::time::Duration;

use super::decode::{Frame, RawFrame};
use super::defects::{DefectFinder, within_limit};
use super::error::FrameError;
use super::finding::Finding;
use super::raw::RawBoards;
use crate::line::Alarm;
use crate::model::{Board, Defect, Feed, Scan};
use crate::settings::links::{RawSensors, Scanner};

/// Makes whole boards of raw frames, and finds the defects in finished ones.
///
/// Each feed's frames must come in order, but one feed may lag behind the other.
pub struct Assembler {
    /// `None` if the config has no encoder.
    raw: Option<RawBoards>,
    finder: DefectFinder,
    has_threshold: bool,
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
            has_threshold: array.is_some_and(|scanner| scanner.threshold.is_some()),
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
        if frame.feed == Feed::Ultrasonic && !self.has_threshold {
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
