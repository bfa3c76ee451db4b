//! Joins the laser's outlines to the array's sweeps, by their places on the belt.

use std::collections::VecDeque;
use std::time::Duration;

use super::belt::Belt;
use super::coverage::Coverage;
use super::ends::{self, Agreement};
use super::heads::Heads;
use super::outline::{Outline, Unmeasured};
use super::passages::{Passage, Passages};
use super::profile::Fixtures;
use super::rounded;
use super::strays::Strays;
use super::sweeps::{Sweeps, keep_to_what_was_read};
use crate::line::Alarm;
use crate::model::{BadScan, Board, Feed, Length, Scan, ScanFlaw, Unit};
use crate::scanner::assembler::{Finding, Unnamed};
use crate::scanner::decode::RawFrame;
use crate::scanner::defects::{DefectFinder, Readings, unseen, within_limit};
use crate::settings::links::RawSensors;

/// The most stations and defects that wait for an array that lags: some 50 MB, or 5,000 boards.
const KEPT_STATIONS: usize = 1 << 20;
/// What a waiting board takes besides those, in stations.
const OVERHEAD: usize = 100;
/// Each reset of a count adds up to 2³² to the belt's travel, so a count that jumps about adds that
/// at every frame. Far past this many counts, places would lose their precision, and in the end the
/// travel would overflow. A sound belt takes years to get here with the finest encoder.
const MOST_TRAVEL: i64 = 1 << 48;

/// The boards between their first raw frame and their last.
pub struct RawBoards {
    sensors: RawSensors,
    belt: Belt,
    /// The laser's and the array's.
    heads: [(Feed, Heads); 2],
    fixtures: Fixtures,
    passages: Passages,
    sweeps: Sweeps,
    coverage: Coverage,
    agreement: Agreement,
    strays: Strays,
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
            heads: [Feed::Laser, Feed::Ultrasonic].map(|feed| (feed, Heads::default())),
            fixtures: Fixtures::default(),
            passages: Passages::default(),
            sweeps: Sweeps::default(),
            coverage: Coverage::default(),
            agreement: Agreement::default(),
            strays: Strays::new(sensors.shortest_board.to_f64(Unit::Mm)),
            waiting: VecDeque::new(),
            unit: Unit::default(),
        }
    }

    /// Takes a profile or a sweep.
    pub fn take(&mut self, mut frame: RawFrame, now: Duration) {
        let Some(mounting) = self.sensors.mounting(frame.feed) else { return };
        if self.belt.travel(frame.feed).is_some_and(|travel| travel.abs() > MOST_TRAVEL) {
            self.start_afresh();
        }
        frame.first += mounting.y_offset;
        self.heads[usize::from(frame.feed != Feed::Laser)].1.take(&frame);
        if frame.feed == Feed::Laser {
            if self.passages.is_endless() {
                self.fixtures.look_again();
            }
            self.fixtures.hide(&mut frame);
        }
        let travel = self.belt.advance(frame.feed, frame.count, now);
        match (frame.feed, travel.map(|travel| self.place(travel, mounting.position))) {
            (Feed::Laser, Some(place)) => {
                self.unit = frame.unit;
                self.strays.count_moved();
                let ended = self.passages.take(place, &frame, self.shortest());
                self.measure(ended);
            }
            (Feed::Laser, None) => {
                if self.strays.take_standing(&frame) {
                    self.end_piece();
                }
            }
            (_, Some(place)) => {
                let wood = self.coverage.width(place, &frame);
                self.strays.take_sweep(place, wood);
                self.sweeps.take(place, frame, wood);
                // These places mean nothing, and a board may have them once the counts are zeroed.
                if self.belt.is_apart() {
                    self.sweeps.forget_before(f64::MAX);
                }
            }
            (_, None) => {}
        }
    }

    /// Ends whatever is under the sensors, as at the end of a recording.
    pub fn finish(&mut self) {
        self.end_piece();
        self.settle_strays(f64::MAX);
    }

    /// Gives up the wood that the laser will never tell of.
    pub fn look_for_strays(&mut self, now: Duration) {
        if self.is_silent(Feed::Laser, now) {
            self.end_piece();
            self.settle_strays(f64::MAX);
        } else if self.belt.is_apart() || !self.belt.is_in_a_jump(Feed::Ultrasonic) {
            self.settle_strays(self.reached(Feed::Laser));
        } else {
            // The array's boards must wait until its count has caught up. The laser's own need not.
            self.settle_strays(f64::MIN);
        }
    }

    /// Whether the oldest board has all the readings that it will get.
    pub fn has_ready(&self, now: Duration) -> bool {
        let (Some(Ok(outline)), Some(array)) = (self.waiting.front(), self.sensors.ultrasonic)
        else {
            return !self.waiting.is_empty();
        };
        let tail = outline.lead + outline.board.length.to_f64(Unit::Mm);
        let [by_laser, by_array] = [Feed::Laser, Feed::Ultrasonic].map(|feed| self.reached(feed));
        // Where the array should be, by the laser's count.
        let due = by_laser + (self.sensors.laser.position - array.position).to_f64(Unit::Mm);
        let size = |it: &Outline| it.board.outline.len() + it.board.defects.len();
        let sizes = self.waiting.iter().map(|it| OVERHEAD + it.as_ref().map_or(0, size));
        by_array >= tail && outline.ends.is_closed(&self.sweeps)
            || by_array.min(by_laser) >= tail + ends::REACH
            || due >= tail && (self.belt.is_apart() || self.is_silent(Feed::Ultrasonic, now))
            || sizes.sum::<usize>() > KEPT_STATIONS
    }

    /// Finishes the oldest board with the readings that there are.
    pub fn pop(&mut self, finder: &mut DefectFinder, now: Duration) -> Option<Finding> {
        let measured = self.waiting.pop_front()?;
        let warp = measured.as_ref().ok().map(|outline| outline.warp);
        let (lead, entered, read) = match measured {
            Ok(outline) => (outline.lead, outline.seen.start, self.read(outline, finder)),
            Err(Unmeasured::Flawed(lead, flaw)) => {
                (lead, lead, Err(BadScan { feed: Feed::Laser, flaw }))
            }
            Err(Unmeasured::Unnamed(why)) => return Some(Finding::Unnamed(why)),
        };
        let belt_position = Some(self.count(lead));
        let (board, readings) = match read {
            Ok((board, readings)) => (Ok(board), readings),
            Err(why) => (Err(why), None),
        };
        let is_unread = board.is_ok() && readings.is_none() && self.sensors.ultrasonic.is_some();
        let (id, age) = (self.count(lead).to_string(), self.age(entered, now));
        let scan = Scan { feed: Feed::Boards, id, board, belt_position, age, warp };
        Some(if is_unread { Finding::Unread(scan) } else { Finding::Scan(scan, readings) })
    }

    /// Frees the sweeps that no board can need.
    pub fn tidy(&mut self) {
        let oldest = self.waiting.iter().flatten().next().map(|outline| outline.lead);
        if let Some(place) = oldest.or(self.passages.earliest()) {
            self.sweeps.forget_before(place - ends::SEARCH);
        }
    }

    /// The boards that have reached a sensor, and have not been popped.
    pub fn under_way(&self) -> usize {
        let at_laser = self.passages.under_way();
        let before_laser = match self.is_out_of_step() {
            true => 0,
            false => self.strays.beyond(self.reached(Feed::Laser), at_laser.as_ref()),
        };
        self.waiting.len() + usize::from(at_laser.is_some()) + before_laser
    }

    /// What is wrong with the sensors.
    pub fn alarms(&self, now: Duration) -> Vec<Alarm> {
        let is_silent = |feed: &Feed| {
            self.is_silent(*feed, now) || *feed == Feed::Laser && self.strays.is_count_stuck()
        };
        let silent = [Feed::Laser, Feed::Ultrasonic].into_iter().filter(is_silent).map(|feed| {
            Alarm::new(
                format!("{feed} silent"),
                format!("{feed} is silent or its count stands still, though the belt moves"),
                "Check the sensor, its trigger and its encoder cable. Wood that it misses is not cut.",
            )
        });
        let out_of_step = match self.belt.is_apart() {
            true => Some(ends::counts_differ()),
            false => self.agreement.alarm(self.sensors.ultrasonic, self.unit),
        };
        let endless = self.passages.is_endless().then(|| {
            Alarm::new(
                "laser scanner blocked",
                "laser scanner has seen no bare belt for longer than any board".into(),
                "Check for a jam, and that boards are fed with a gap. If it sees the fence or a guide, \
                 run `roughmill calibrate` or narrow its view. No board is cut until then.",
            )
        });
        let heads = self.heads.iter().filter_map(|(feed, heads)| heads.alarm(*feed));
        silent.chain(out_of_step).chain(endless).chain(heads).collect()
    }

    /// The sensor that has told of less travel.
    pub fn lagging(&self) -> Feed {
        let is_array = self.belt.travel(Feed::Ultrasonic) < self.belt.travel(Feed::Laser);
        if is_array { Feed::Ultrasonic } else { Feed::Laser }
    }

    /// Whether one sensor has stopped while the other sees the belt move. Counts that are apart
    /// cannot tell that from a belt that stands.
    fn is_silent(&self, feed: Feed, now: Duration) -> bool {
        self.sensors.ultrasonic.is_some() && !self.belt.is_apart() && self.belt.is_silent(feed, now)
    }

    fn is_out_of_step(&self) -> bool {
        self.belt.is_apart() || self.agreement.is_lost()
    }

    /// Starts measuring the belt anew. The boards that are under way are counted as lost.
    fn start_afresh(&mut self) {
        let lost =
            (0..self.under_way()).map(|_| Err(Unmeasured::Unnamed(Unnamed::LeadingEndUnseen)));
        *self = Self { waiting: lost.collect(), ..Self::new(self.sensors) };
    }

    fn end_piece(&mut self) {
        let ended = self.passages.end(None, self.shortest());
        self.measure(ended);
    }

    fn measure(&mut self, passages: Vec<Passage>) {
        for passage in passages {
            self.strays.note_seen(passage.first()..passage.last());
            self.waiting.extend(Outline::measure(&passage, self.unit).transpose());
        }
    }

    /// Decides on the wood that the array saw before this place. Sensors that are out of step see
    /// each board in a place of their own, and then the laser's word for it is enough.
    fn settle_strays(&mut self, before: f64) {
        if self.is_out_of_step() {
            self.strays.forget_array_boards();
        }
        let lost = self.strays.settle(before, self.passages.under_way());
        self.waiting.extend(lost.into_iter().map(|why| Err(Unmeasured::Unnamed(why))));
    }

    fn read(
        &mut self,
        mut outline: Outline,
        finder: &mut DefectFinder,
    ) -> Result<(Board, Option<Readings>), BadScan> {
        outline.board.id = self.count(outline.lead).to_string();
        let by = |feed| move |flaw| BadScan { feed, flaw };
        if let Some((feed, _)) = self.heads.iter().find(|(_, heads)| heads.are_several()) {
            return Err(by(*feed)(ScanFlaw::SeveralHeads));
        }
        let laser_defects = std::mem::take(&mut outline.board.defects);
        crate::files::boards::validate(&outline.board)
            .map_err(ScanFlaw::from)
            .map_err(by(Feed::Laser))?;
        let mut readings = self.sweeps.lay_on(&outline).map_err(|flaw| match flaw {
            ScanFlaw::EndUnseen => by(Feed::Laser)(flaw),
            _ => by(Feed::Ultrasonic)(flaw),
        })?;
        let shift = match &readings {
            _ if self.belt.is_apart() => None,
            None => Some(0.0),
            Some(_) => {
                let is_crowded = |end: &_| self.strays.is_crowded(end, self.passages.under_way());
                self.agreement.judge(outline.ends.compare(&self.sweeps, is_crowded))
            }
        };
        let shift = shift.ok_or(ScanFlaw::OutOfStep).map_err(by(Feed::Ultrasonic))?;
        let Outline { mut board, doubt, warp, .. } = outline;
        warp.within(self.sensors.most_warp, board.unit).map_err(by(Feed::Laser))?;
        readings.iter().for_each(|it| keep_to_what_was_read(&mut board.outline, it));
        let mut defects = match (&mut readings, self.sensors.ultrasonic) {
            (Some(readings), _) => finder.in_sweeps(&mut board, readings),
            (None, Some(_)) => vec![unseen(board.rect())],
            (None, None) => Vec::new(),
        };
        // Either sensor may be the one that is right, so a defect covers both of its places.
        let shift = rounded(shift, board.unit);
        for defect in &mut defects {
            defect.rect.x0 -= shift.max(Length::ZERO);
            defect.rect.x1 -= shift.min(Length::ZERO);
        }
        defects.extend(laser_defects);
        for defect in &mut defects {
            defect.rect.x0 -= doubt;
            defect.rect.x1 += doubt;
        }
        board.defects = within_limit(defects, &board);
        Ok((board, readings))
    }

    /// How long ago this place reached the sensor that is furthest upstream.
    fn age(&self, place: f64, now: Duration) -> Duration {
        let RawSensors { laser, ultrasonic, encoder, .. } = self.sensors;
        let time = |position: Length| {
            let travel = (place + position.to_f64(Unit::Mm)) / encoder.to_f64(Unit::Mm);
            self.belt.time_at(travel.round() as i64)
        };
        let upstream = ultrasonic.unwrap_or(laser).position.min(laser.position);
        now.saturating_sub(time(upstream).or_else(|| time(laser.position)).unwrap_or(now))
    }

    /// The place of a sensor's latest frame.
    fn reached(&self, feed: Feed) -> f64 {
        let latest = self.belt.travel(feed).zip(self.sensors.mounting(feed));
        latest.map_or(f64::MIN, |(travel, mounting)| self.place(travel, mounting.position))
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
