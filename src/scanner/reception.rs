//! Turns what the links receive into news for the line. It has no I/O and is told the time, so the
//! seeded simulation runs the very code that the daemon does.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::assembler::{Assembler, Finding};
use super::decode::{FrameError, decode};
use super::link::{LinkState, Received};
use crate::line::Alarm;
use crate::line::health::{Count, Harm, Loss, Stage};
use crate::model::{Feed, Scan};
use crate::settings::links::Scanner;

/// What the scanners have to tell the line.
#[derive(Debug)]
pub enum Event {
    Scan(Box<Scan>),
    /// A sentence about something that was thrown away.
    Dropped(Feed, String),
    /// Frames that were read or lost, or wood that gave no scan.
    Count(Count),
    /// Raw sensors have begun to see this many boards that have no scan yet.
    UnderSensors(usize),
    Link(Feed, LinkState),
    /// The sensors that are silent and the channels that are dead, in place of the last such list.
    Alarms(Vec<Alarm>),
}

/// The state of all feeds between their frames and their scans.
pub struct Reception {
    assembler: Assembler,
    /// Raw sensors send thousands of frames a second, and one burst of noise takes many. So each
    /// round's frames are told as one count.
    untold: BTreeMap<Feed, Count>,
    /// The feeds whose last frame was read.
    in_step: BTreeSet<Feed>,
    /// As the line last heard of them.
    alarms: Vec<Alarm>,
    under_sensors: usize,
}

impl Reception {
    /// How often [`Reception::round`] is to be called.
    pub const ROUND: Duration = Duration::from_millis(100);

    pub fn new(scanners: &[Scanner]) -> Self {
        let (untold, in_step, alarms, under_sensors) = Default::default();
        Self { assembler: Assembler::new(scanners), untold, in_step, alarms, under_sensors }
    }

    pub fn hear(&mut self, scanner: &Scanner, item: Received, now: Duration) -> Vec<Event> {
        let feed = scanner.feed;
        let findings = match item {
            Received::Link(state) => return vec![Event::Link(feed, state)],
            Received::Refused(text) => return vec![Event::Dropped(feed, text)],
            Received::Frame(framed) => framed
                .and_then(|frame| decode(scanner, &frame))
                .and_then(|frame| self.assembler.take(frame, now)),
        };
        let count = self.count_frame(scanner, findings.as_ref().err());
        let mut news = match findings {
            Ok(findings) => self.tell(findings),
            Err(what) => {
                vec![Event::Dropped(feed, format!("{feed} sent {what}. {}", what.remedy()))]
            }
        };
        news.extend(count.map(Event::Count));
        news
    }

    /// Looks for a silent sensor, and brings the counts and the alarms up to date.
    pub fn round(&mut self, now: Duration) -> Vec<Event> {
        let findings = self.assembler.tick(now);
        let mut news = self.tell(findings);
        news.extend(std::mem::take(&mut self.untold).into_values().map(Event::Count));
        let alarms = self.assembler.alarms(now);
        if alarms != self.alarms {
            self.alarms.clone_from(&alarms);
            news.push(Event::Alarms(alarms));
        }
        let boards = self.assembler.boards_under_way();
        if std::mem::replace(&mut self.under_sensors, boards) != boards {
            news.push(Event::UnderSensors(boards));
        }
        news
    }

    /// Returns the count if it is to be told at once.
    fn count_frame(&mut self, scanner: &Scanner, error: Option<&FrameError>) -> Option<Count> {
        let was_in_step = match error {
            None => !self.in_step.insert(scanner.feed),
            Some(_) => self.in_step.remove(&scanner.feed),
        };
        // Some scanners print a remark between their frames, which costs no board.
        let is_remark = |error: &FrameError| was_in_step && matches!(error, FrameError::Stray);
        let loss = error.map(|error| match is_remark(error) {
            true => Loss::excused("stray bytes"),
            false => Loss::new(Harm::Uncut, error.reason(), error.remedy()),
        });
        let mut count = Count::one(Stage::Frames(scanner.feed), loss);
        if scanner.raw.is_none() {
            return Some(count);
        }
        if let Some(mut earlier) = self.untold.remove(&scanner.feed) {
            earlier.losses.append(&mut count.losses);
            count = Count { passed: earlier.passed + count.passed, ..earlier };
        }
        self.untold.insert(scanner.feed, count);
        None
    }

    fn tell(&mut self, findings: Vec<Finding>) -> Vec<Event> {
        let mut news = Vec::new();
        if !findings.is_empty() && self.under_sensors > 0 {
            self.under_sensors = self.assembler.boards_under_way();
            news.push(Event::UnderSensors(self.under_sensors));
        }
        for finding in findings {
            match finding.into_scan() {
                Ok(scan) => news.push(Event::Scan(Box::new(scan))),
                Err(why) => {
                    let loss = Loss::new(Harm::Uncut, why.to_string(), why.remedy());
                    news.push(Event::Dropped(Feed::Laser, format!("{why}. {}", why.remedy())));
                    news.push(Event::Count(Count::one(Stage::Boards, Some(loss))));
                }
            }
        }
        news
    }
}
