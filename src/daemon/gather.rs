//! Gathers the line's [`Status`] from the line, the links and the meter.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Options;
use super::feeds::Feeds;
use super::meter::Meter;
use crate::line::health::Stage;
use crate::line::{Activity, Alarm, Line};
use crate::model::job::{Saw, SawState, SawStatus};
use crate::saw::Problem;
use crate::settings::Settings;
use crate::status::{BoardYield, ConfigStatus, Link, StageStatus, Status};

/// What each link last said. One that has yet to say anything is absent.
#[derive(Default)]
pub struct Links {
    pub scanners: Feeds,
    pub saws: BTreeMap<Saw, Result<SawStatus, Alarm>>,
    /// What is wrong in the watched folder.
    pub folder: Vec<Alarm>,
}

impl Status {
    /// All but the orders and the bins, which [`Status::with_book`] adds.
    pub(super) fn gather(
        options: &Options,
        line: &Line,
        links: &Links,
        meter: &Meter,
        now: Duration,
    ) -> Self {
        let (settings, book, boards) = (&options.settings, line.book(), line.board_counts());
        let saws_down = links.saws.values().filter_map(|link| link.as_ref().err());
        let has_work = book.orders().has_work();
        let feed_alarm = |link| links.scanners.alarm(link, has_work, now);
        let down = saws_down.cloned().chain(settings.scanners.iter().filter_map(feed_alarm));
        let down = down.chain(links.scanners.sensor_alarms.iter().cloned());
        let down = down.chain(links.first_saw_is_blind(settings, line));
        let (planned_yield, recent_yield) = BoardYield::shares(&meter.yields(line)).unzip();
        let activity = line.activity();
        Self {
            at: jiff::Timestamp::now(),
            uptime_seconds: now.as_secs(),
            unit: settings.unit,
            shadow: options.shadow,
            controller: line.strategy(),
            lot: line.lot().name.clone(),
            hold: if let Activity::Held(why) = activity { Some(why.to_string()) } else { None },
            waiting: activity == Activity::Waiting,
            limited_by_link: (settings.saws.iter())
                .find(|link| Some(link.station.name) == line.limiting_link())
                .map(|link| link.bus.to_string()),
            links: links.list(options, has_work, now),
            boards_in_flight: line.boards_in_flight(),
            open_jobs: line.tickets().count(),
            unknown_jobs: line.tickets().filter(|ticket| ticket.is_unknown()).count(),
            boards_per_minute: meter.boards_per_minute(now),
            recent_yield,
            planned_yield,
            boards_used: boards.used,
            area_used: boards.area_used,
            totals: meter.totals,
            stages: StageStatus::list(line.flows()),
            orders: Vec::new(),
            bins: Vec::new(),
            confirm_empty_bins: line.rules().confirm_empty_bins,
            alarms: down.chain(line.alarms()).chain(links.folder.iter().cloned()).collect(),
            config: ConfigStatus::default(),
        }
    }
}

impl Links {
    /// Raw sensors give a board no id, so the first saw must know it by its place on the belt. A
    /// PLC that has cut a board has shown that it can, in whatever way.
    fn first_saw_is_blind(&self, settings: &Settings, line: &Line) -> Option<Alarm> {
        let link = settings.saws.iter().find(|link| settings.needs_positions(link.station.name))?;
        let status = self.saws.get(&link.station.name)?.as_ref().ok()?;
        let has_cut =
            line.flows().get(&Stage::Jobs(link.station.name)).is_some_and(|it| it.passed > 0);
        (!status.knows_positions && !has_cut).then(|| Problem::NoPositions.alarm(link))
    }

    fn list(
        &self,
        Options { settings, shadow, .. }: &Options,
        has_work: bool,
        now: Duration,
    ) -> Vec<Link> {
        let scanners =
            settings.scanners.iter().map(|link| self.scanners.status(link, has_work, now));
        let saws = settings.saws.iter().filter(|_| !shadow).map(|link| {
            let (up, state) =
                match self.saws.get(&link.station.name).map(|it| it.as_ref().map(|it| it.state)) {
                    None => (false, "opening".into()),
                    Some(Ok(SawState::Ready)) => (true, "ready".into()),
                    Some(Ok(SawState::Busy)) => (true, "busy".into()),
                    Some(Ok(SawState::Faulted(code))) => (true, format!("fault {code}")),
                    Some(Err(_)) => (false, "down".into()),
                };
            let (name, address) = (link.station.name.to_string(), link.bus.to_string());
            Link { name, address, up, state, scale: Some(link.scale) }
        });
        scanners.chain(saws).collect()
    }
}
