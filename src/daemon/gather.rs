//! Gathers the line's [`Status`] from the line, the links and the meter.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Options;
use super::feeds::Feeds;
use super::meter::Meter;
use crate::line::{Alarm, Hold, Line};
use crate::model::job::{Saw, SawState};
use crate::status::{self, ConfigStatus, Link, Status};

/// What each link last said. One that has yet to say anything is absent.
#[derive(Default)]
pub struct Links {
    pub scanners: Feeds,
    pub saws: BTreeMap<Saw, Result<SawState, Alarm>>,
    /// What is wrong in the watched folder.
    pub folder: Vec<Alarm>,
}

impl Status {
    pub(super) fn gather(
        options: &Options,
        line: &Line,
        links: &Links,
        meter: &Meter,
        now: Duration,
    ) -> Self {
        let (settings, book, boards) = (&options.settings, line.book(), line.board_counts());
        let saws_down = links.saws.values().filter_map(|link| link.as_ref().err());
        let has_work = book.has_work();
        let feed_alarm = |link| links.scanners.alarm(link, has_work, now);
        let down = saws_down.cloned().chain(settings.scanners.iter().filter_map(feed_alarm));
        let down = down.chain(links.scanners.sensor_alarms.iter().cloned());
        Self {
            at: jiff::Timestamp::now(),
            uptime_seconds: now.as_secs(),
            unit: settings.unit,
            shadow: options.shadow,
            controller: line.strategy(),
            lot: line.lot().name.clone(),
            hold: line.hold().filter(|&hold| hold != Hold::Full).map(|hold| hold.to_string()),
            limited_by_link: (settings.saws.iter())
                .find(|link| Some(link.saw) == line.limiting_link())
                .map(|link| link.bus.to_string()),
            links: links.list(options, has_work, now),
            boards_in_flight: line.boards_in_flight(),
            open_jobs: line.tickets().count(),
            unknown_jobs: line.tickets().filter(|ticket| ticket.is_unknown()).count(),
            boards_per_minute: meter.boards_per_minute(now),
            recent_yield: meter.recent_yield(),
            boards_used: boards.used,
            area_used: boards.area_used,
            totals: meter.totals,
            orders: book.orders().iter().map(|it| status::order(book, it, settings.unit)).collect(),
            bins: status::bins(book, line.rules()),
            confirm_empty_bins: line.rules().confirm_empty_bins,
            alarms: down.chain(line.alarms()).chain(links.folder.iter().cloned()).collect(),
            config: ConfigStatus::default(),
        }
    }
}

impl Links {
    fn list(
        &self,
        Options { settings, shadow, .. }: &Options,
        has_work: bool,
        now: Duration,
    ) -> Vec<Link> {
        let scanners =
            settings.scanners.iter().map(|link| self.scanners.status(link, has_work, now));
        let saws = settings.saws.iter().filter(|_| !shadow).map(|link| {
            let (up, state) = match self.saws.get(&link.saw) {
                None => (false, "opening".into()),
                Some(Ok(SawState::Ready)) => (true, "ready".into()),
                Some(Ok(SawState::Busy)) => (true, "busy".into()),
                Some(Ok(SawState::Faulted(code))) => (true, format!("fault {code}")),
                Some(Err(_)) => (false, "down".into()),
            };
            let (name, address) = (link.saw.to_string(), link.bus.to_string());
            Link { name, address, up, state, scale: Some(link.scale) }
        });
        scanners.chain(saws).collect()
    }
}
