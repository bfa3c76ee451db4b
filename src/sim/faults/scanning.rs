//! The infeed and the scanners, with everything that can go wrong between them and the PC.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;

use super::injector::{Fault, Injector, Random};
use super::plant::Packs;
use super::raw_sensors::RawSensors;
use crate::model::{Board, Defect, Feed, Length, Rect};
use crate::settings::Settings;
use crate::settings::links::Scanner;
use crate::sim::frames::frame;
use crate::sim::lumber::{Grade, Lumber, against_the_fence, warp};
use crate::sim::mill::{Mill, SIZE_TOLERANCE};

const BETWEEN_BOARDS: Duration = Duration::from_millis(500);
/// Longer than any board stays on the line.
const ID_REST: Duration = Duration::from_secs(40);

/// The side of a scanner's cell.
const CELL: Length = Length::inches(0.25);

/// Some bytes, and the feed that they were sent on.
type Sent = (Feed, Vec<u8>);

/// The boards that have been fed, and the bytes that are on their way to the PC.
pub struct Scanning {
    scanners: Vec<Scanner>,
    lumber: Lumber,
    /// In a mixed shift, these give the boards their species and thicknesses.
    pub packs: Option<Packs>,
    /// On a line that has them, these take the place of the scanners.
    sensors: Option<RawSensors>,
    /// Ids count up to `last_id`, and start again.
    id: u32,
    last_id: u32,
    /// The id, length and time of each board fed.
    fed: Vec<(u32, Length, Duration)>,
    /// Bytes on their way, by when they arrive.
    under_way: BTreeMap<(Duration, usize), Sent>,
    sent: usize,
}

impl Scanning {
    pub fn new(settings: &Settings, injector: &mut Injector) -> Self {
        let sensors = RawSensors::new(settings, injector);
        let random = &mut injector.random;
        Self {
            sensors,
            scanners: settings.scanners.clone(),
            lumber: Lumber::new(random.random(), Grade::Shop, settings.rules.edger.is_some()),
            packs: None,
            id: 0,
            last_id: [6, 20, 9_999][random.random_range(0..3)],
            fed: Vec::new(),
            under_way: BTreeMap::new(),
            sent: 0,
        }
    }

    /// The bytes that reach the PC in this step.
    pub fn step(&mut self, mill: &mut Mill, injector: &mut Injector, now: Duration) -> Vec<Sent> {
        if self.fed.last().is_none_or(|&(.., at)| at + BETWEEN_BOARDS <= now) && mill.wants_board(4)
        {
            self.id =
                if injector.strikes(Fault::IdsRestart) { 1 } else { self.id % self.last_id + 1 };
            let mut board = self.next_board(injector, now);
            let mut position = None;
            if let Some(sensors) = &mut self.sensors {
                let passage = sensors.pass(&mut board, mill, injector);
                self.send_raw(passage.frames, injector, now);
                position = passage.position;
                board.id = position.map_or(board.id, |count| count.to_string());
            } else {
                self.scanners.clone().iter().for_each(|it| self.scan(it, &board, injector, now));
            }
            mill.feed(Arc::new(board), position);
        }
        let later = self.under_way.split_off(&(now, usize::MAX));
        let arrived = std::mem::replace(&mut self.under_way, later).into_values();
        let unplugged =
            injector.lasts(Fault::ScannerUnplugged, None).then_some(self.scanners[0].feed);
        let mut arrived = Vec::from_iter(arrived.filter(|(feed, _)| Some(*feed) != unplugged));
        if injector.lasts(Fault::WrongBaud, None) {
            let garbled = arrived.iter_mut().filter(|(feed, _)| *feed == self.scanners[0].feed);
            garbled.for_each(|(_, bytes)| injector.random.fill(&mut bytes[..]));
        }
        arrived
    }

    /// Nothing can tell apart two boards that are on the line together with one id and one length,
    /// so there are none. The lot is the board's true name, which only the audit reads.
    fn next_board(&mut self, injector: &mut Injector, now: Duration) -> Board {
        let namesakes = self.fed.iter().filter(|&&(id, _, at)| id == self.id && now < at + ID_REST);
        let taken: Vec<Length> = namesakes.map(|&(_, length, _)| length).collect();
        let mut board = self.lumber.next().expect("the stack is endless");
        while taken.iter().any(|&length| (length - board.length).abs() <= SIZE_TOLERANCE * 2) {
            board.length += Length::inches(0.25);
        }
        if self.sensors.is_none() && injector.strikes(Fault::PinKnots) {
            add_pin_knots(&mut board, &mut injector.random);
        }
        if injector.strikes(Fault::WarpedBoard) {
            board = warp(board, &mut injector.random);
        }
        if self.sensors.is_some() {
            board = against_the_fence(board);
        }
        if let Some(packs) = &mut self.packs {
            board = packs.draw(board, injector);
        }
        self.fed.push((self.id, board.length, now));
        Board { id: self.id.to_string(), lot: Some(self.fed.len().to_string()), ..board }
    }

    /// Sends one board's raw frames in turn, but for a run that goes missing and one with noise.
    fn send_raw(&mut self, mut frames: Vec<Sent>, injector: &mut Injector, now: Duration) {
        if injector.strikes(Fault::MissingFrame) {
            let first = injector.random.random_range(0..frames.len());
            frames.drain(first..frames.len().min(first + injector.pick(&[1, 8, 200])));
        }
        if injector.strikes(Fault::Noise) {
            let at = injector.random.random_range(0..frames.len());
            let bytes = &mut frames[at].1;
            let at = injector.random.random_range(0..bytes.len());
            bytes.splice(at..=at, injector.random.random::<[u8; 3]>());
        }
        let arrives = now + injector.up_to(200);
        for frame in frames {
            self.sent += 1;
            self.under_way.insert((arrives, self.sent), frame);
        }
    }

    fn scan(&mut self, scanner: &Scanner, board: &Board, injector: &mut Injector, now: Duration) {
        let mut seen = board.clone();
        // One of these is past the tolerance, and the other within it.
        match scanner.feed {
            Feed::Laser if injector.strikes(Fault::SizesDisagree) => {
                seen.width += Length::inches(2.0)
            }
            Feed::Ultrasonic if injector.strikes(Fault::SizesDisagree) => {
                seen.width -= Length::inches(0.25)
            }
            _ => {}
        }
        let mut bytes = frame(scanner, &seen);
        let at = injector.random.random_range(0..bytes.len());
        // JSON Lines have no checksum, and rely on TCP's.
        if scanner.feed != Feed::Boards && injector.strikes(Fault::Noise) {
            bytes.splice(at..=at, injector.random.random::<[u8; 3]>());
        } else if injector.strikes(Fault::CutOffFrame) {
            bytes.truncate(at);
        }
        let late = injector.strikes(Fault::LateFrame);
        let arrives = now + injector.up_to(if late { 4_000 } else { 200 });
        let again =
            injector.strikes(Fault::DuplicateFrame).then(|| arrives + injector.up_to(3_000));
        let first = Some(arrives).filter(|_| !injector.strikes(Fault::MissingFrame));
        for at in first.into_iter().chain(again) {
            self.sent += 1;
            self.under_way.insert((at, self.sent), (scanner.feed, bytes.clone()));
        }
    }
}

/// Scatters knots that each fill one cell, and so look just like a scanner's noise.
fn add_pin_knots(board: &mut Board, random: &mut Random) {
    for _ in 0..random.random_range(4..16) {
        let [x0, y0] =
            [board.length, board.width].map(|side| CELL * random.random_range(0..side / CELL));
        board.defects.push(Defect::plain(Rect { x0, y0, x1: x0 + CELL, y1: y0 + CELL }));
    }
}
