//! Joins the laser's outlines to the array's sweeps, by their places on the belt.

use std::collections::VecDeque;
use std::time::Duration;

use super::belt::Belt;
use super::outline::{Outline, Unmeasured};
use super::passages::{Passage, Passages};
use super::sweeps::Sweeps;
use crate::model::{BadScan, Board, Feed, Length, Scan, ScanFlaw, Unit};
use crate::scanner::defects::{DefectFinder, Readings, unseen, within_limit};
use crate::scanner::finding::{Finding, Unnamed};
use crate::scanner::frame::RawFrame;
use crate::settings::links::RawSensors;

/// The most stations and defects that wait for an array that lags: some 50 MB, or 5,000 boards.
const KEPT_STATIONS: usize = 1 << 20;
/// What a waiting board takes besides those, in stations.
const OVERHEAD: usize = 100;

/// The boards between their first raw frame and their last.
pub struct RawBoards {
    sensors: RawSensors,
    belt: Belt,
    passages: Passages,
    sweeps: Sweeps,
    /// What has passed the laser, in order.
    waiting: VecDeque<Result<Outline, Unmeasured>>,
    /// The unit of the laser's frames.
    unit: Unit,
}

impl RawBoards {
    /// Starts with no knowledge of what is on the belt.
    pub fn new(sensors: RawSensors) -> Self {
        Self {
            belt: Belt::new(sensors.encoder, sensors.patience),
            sensors,
            passages: Passages::default(),
            sweeps: Sweeps::default(),
            waiting: VecDeque::new(),
            unit: Unit::default(),
        }
    }

    /// Takes a profile or a sweep.
    pub fn take(&mut self, mut frame: RawFrame, now: Duration) {
        let Some(mounting) = self.sensors.mounting(frame.feed) else { return };
        if let Some(travel) = self.belt.advance(frame.feed, frame.count, now) {
            let place = self.place(travel, mounting.position);
            frame.first += mounting.y_offset;
            if frame.feed == Feed::Laser {
                self.unit = frame.unit;
                let ended = self.passages.take(place, &frame, self.shortest());
                self.measure(ended);
            } else {
                self.sweeps.take(place, frame);
            }
        }
    }

    /// Ends whatever is under the laser, as at the end of a recording.
    pub fn end_piece(&mut self) {
        let ended = self.passages.end(None, self.shortest());
        self.measure(ended);
    }

    /// Whether the oldest board has all the readings that it will get.
    pub fn has_ready(&self, now: Duration) -> bool {
        let (Some(Ok(outline)), Some(array)) = (self.waiting.front(), self.sensors.ultrasonic)
        else {
            return !self.waiting.is_empty();
        };
        let tail = outline.lead + outline.board.length.to_f64(Unit::Mm);
        let has_passed = |feed| {
            self.belt.travel(feed).is_some_and(|travel| self.place(travel, array.position) >= tail)
        };
        let size = |it: &Outline| it.board.outline.len() + it.board.defects.len();
        let sizes = self.waiting.iter().map(|it| OVERHEAD + it.as_ref().map_or(0, size));
        has_passed(Feed::Ultrasonic)
            || has_passed(Feed::Laser) && self.is_silent(Feed::Ultrasonic, now)
            || sizes.sum::<usize>() > KEPT_STATIONS
    }

    /// Finishes the oldest board with the readings that there are.
    pub fn pop(&mut self, finder: &mut DefectFinder) -> Option<Finding> {
        let (lead, read) = match self.waiting.pop_front()? {
            Ok(outline) => (outline.lead, self.read(outline, finder)),
            Err(Unmeasured::Flawed(lead, flaw)) => (lead, Err(BadScan { feed: Feed::Laser, flaw })),
            Err(_) => return Some(Finding::Unnamed(Unnamed::LeadingEndUnseen)),
        };
        let belt_position = Some(self.count(lead));
        let (board, readings) = match read {
            Ok((board, readings)) => (Ok(board), readings),
            Err(why) => (Err(why), None),
        };
        let is_unread = board.is_ok() && readings.is_none() && self.sensors.ultrasonic.is_some();
        let id = self.count(lead).to_string();
        let scan = Scan { feed: Feed::Boards, id, board, belt_position, age: Duration::ZERO };
        Some(if is_unread { Finding::Unread(scan) } else { Finding::Scan(scan, readings) })
    }

    /// Frees the sweeps that no board can need.
    pub fn tidy(&mut self) {
        let oldest = self.waiting.iter().flatten().next().map(|outline| outline.lead);
        if let Some(place) = oldest.or(self.passages.earliest()) {
            self.sweeps.forget_before(place);
        }
    }

    /// Whether one sensor has stopped while the other sees the belt move.
    pub fn is_silent(&self, feed: Feed, now: Duration) -> bool {
        self.sensors.ultrasonic.is_some() && self.belt.is_silent(feed, now)
    }

    /// The sensor that has told of less travel.
    pub fn lagging(&self) -> Feed {
        let is_array = self.belt.travel(Feed::Ultrasonic) < self.belt.travel(Feed::Laser);
        if is_array { Feed::Ultrasonic } else { Feed::Laser }
    }

    fn measure(&mut self, passages: Vec<Passage>) {
        let measured = passages.iter().map(|passage| Outline::measure(passage, self.unit));
        self.waiting.extend(measured.filter(|it| !matches!(it, Err(Unmeasured::Edging))));
    }

    fn read(
        &self,
        mut outline: Outline,
        finder: &mut DefectFinder,
    ) -> Result<(Board, Option<Readings>), BadScan> {
        outline.board.id = self.count(outline.lead).to_string();
        let by = |feed| move |flaw| BadScan { feed, flaw };
        let laser_defects = std::mem::take(&mut outline.board.defects);
        crate::files::boards::validate(&outline.board)
            .map_err(ScanFlaw::from)
            .map_err(by(Feed::Laser))?;
        let mut readings = self.sweeps.lay_on(&outline).map_err(|flaw| match flaw {
            ScanFlaw::EndUnseen => by(Feed::Laser)(flaw),
            _ => by(Feed::Ultrasonic)(flaw),
        })?;
        let Outline { mut board, doubt, .. } = outline;
        let mut defects = match (&mut readings, self.sensors.ultrasonic) {
            (Some(readings), _) => finder.in_sweeps(&mut board, readings),
            (None, Some(_)) => vec![unseen(board.rect())],
            (None, None) => Vec::new(),
        };
        defects.extend(laser_defects);
        for defect in &mut defects {
            defect.rect.x0 -= doubt;
            defect.rect.x1 += doubt;
        }
        board.defects = within_limit(defects, &board);
        Ok((board, readings))
    }

    fn place(&self, travel: i64, position: Length) -> f64 {
        travel as f64 * self.sensors.encoder.to_f64(Unit::Mm) - position.to_f64(Unit::Mm)
    }

    /// The encoder's count as this place passed position 0.
    fn count(&self, place: f64) -> u32 {
        (place / self.sensors.encoder.to_f64(Unit::Mm)).round() as i64 as u32
    }

    fn shortest(&self) -> f64 {
        self.sensors.shortest_board.to_f64(Unit::Mm)
    }
}
