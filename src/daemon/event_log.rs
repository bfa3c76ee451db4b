//! What the log says: a line for each board, and one for each change that a person should know of.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tracing::{info, warn};

use super::Options;
use crate::line::book::{BinChange, BinTicket, Progress};
use crate::line::{Alarm, BoardRecord, Line, Note, Planned};
use crate::model::words::count;
use crate::model::{Layout, Length, LumberClasses, Size, Unit};
use crate::settings::Settings;
use crate::settings::links::SawLink;
use crate::status::Status;

/// A link may go down and come back twice before its news is summarised.
const CHANGES_TOLD: u32 = 4;
/// Links get this long to open before a hold is worth a word.
const GRACE: Duration = Duration::from_secs(1);

/// What the log has said so far, so that it tells only what has changed.
pub struct EventLog {
    unit: Unit,
    classes: LumberClasses,
    repeats: Repeats,
    alarms: BTreeMap<String, Alarm>,
    links_seen: BTreeSet<String>,
    activity: String,
    limited_by_link: Option<String>,
}

impl EventLog {
    pub fn new(settings: &Settings) -> Self {
        let (unit, classes) = (settings.unit, settings.machine.lumber.clone());
        let (repeats, alarms, links_seen) = Default::default();
        let activity = Status::default().activity();
        Self { unit, classes, repeats, alarms, links_seen, activity, limited_by_link: None }
    }

    pub fn started(&self, Options { settings, shadow, .. }: &Options, line: &Line) {
        let solvers: Vec<&str> = settings.rules.solvers.iter().map(|it| it.name()).collect();
        info!(
            "roughmill {} started{}: solvers {}; controller {}; orders running {}; jobs carried over {}",
            env!("CARGO_PKG_VERSION"),
            if *shadow { " in shadow mode, writing to no saw" } else { "" },
            solvers.join(", "),
            line.strategy().name(),
            line.book().orders().iter().filter(|order| order.is_running()).count(),
            line.tickets().count(),
        );
        settings.saws.iter().filter_map(SawLink::warning).for_each(|text| warn!("{text}"));
    }

    pub fn stopped(&mut self, line: &Line) {
        self.repeats.summaries(Duration::MAX).into_iter().for_each(log);
        match line.tickets().count() {
            0 => info!("stopped with the infeed held"),
            jobs => info!(
                "stopped with the infeed held, and {} for the next start",
                count(jobs, "open job")
            ),
        }
    }

    pub fn note(&mut self, note: Note, now: Duration) {
        match note {
            Note::Board(record, progress) => self.board(&record, progress),
            Note::Bin(change) => self.bin(&change),
            Note::Confirmed { .. } => {}
            Note::Info(text) => info!("{text}"),
            Note::Warning { topic, text } => self.say(&topic, 1, true, text, now),
        }
    }

    /// Tells what has changed since the last round.
    pub fn round(&mut self, status: &Status, now: Duration) {
        self.repeats.summaries(now).into_iter().for_each(log);
        for link in status.links.iter().filter(|link| link.up) {
            if self.links_seen.insert(link.name.clone()) {
                info!("{} ({}): {}", link.name, link.address, link.state);
            }
        }
        let mut before = std::mem::take(&mut self.alarms);
        for alarm in &status.alarms {
            let Alarm { key, problem, remedy } = alarm;
            if before.remove(key).is_none_or(|old| old.remedy != *remedy) {
                self.say(key, CHANGES_TOLD, true, format!("{problem}. {remedy}"), now);
            }
            self.alarms.insert(key.clone(), alarm.clone());
        }
        for (key, Alarm { problem, .. }) in before {
            self.say(&key, CHANGES_TOLD, false, format!("alarm over: {problem}"), now);
        }
        if status.limited_by_link != self.limited_by_link {
            self.limited_by_link.clone_from(&status.limited_by_link);
            let text = match &status.limited_by_link {
                Some(link) => format!("link {link} limits the line: the infeed waits for its jobs"),
                None => "no link limits the line now".into(),
            };
            self.say("link limit", CHANGES_TOLD, false, text, now);
        }
        if status.activity() != self.activity && now >= GRACE {
            self.activity = status.activity();
            let is_running = status.hold.is_none() && !status.waiting;
            let text = if is_running { "infeed running".into() } else { status.activity() };
            self.say("infeed", 2 * CHANGES_TOLD, false, text, now);
        }
    }

    fn say(&mut self, topic: &str, burst: u32, warning: bool, text: String, now: Duration) {
        self.repeats.admit(topic, burst, Message { warning, text }, now).into_iter().for_each(log);
    }

    fn bin(&self, change: &BinChange) {
        let described = |size: &Size| {
            let lumber = self.classes.describe(&self.classes.wanted_by(size), self.unit);
            format!("{} ({}, {lumber})", size.id, size.with_unit(self.unit))
        };
        match change {
            BinChange::Given { bin, size } => info!(bin, "bin {bin} now takes {}", described(size)),
            BinChange::Finished(ticket @ BinTicket { number, bin, size, .. }) => info!(
                bin,
                ticket = number,
                "bin {bin} is finished: take its {} of {} away, with ticket {number}",
                count(ticket.contents().parts, size.make.counted_in().part_name()),
                described(size)
            ),
            // The command that voided it has a line of its own.
            BinChange::Voided(_) => {}
        }
    }

    fn board(&self, record: &BoardRecord, Progress { done, boards_left }: Progress) {
        let BoardRecord { id, serial, .. } = record;
        let size =
            record.scan.as_ref().map(|scan| format!("  {}", scan.rect().with_unit(self.unit)));
        let board = format!("board {id}{}", size.unwrap_or_default());
        let planned = match &record.planned {
            Ok(planned) => planned,
            Err(why) => return warn!(board = id, serial, "{board}  rejected: {why}."),
        };
        let (parts, share) = (planned.plan.parts.len(), record.planned_yield());
        let forecast = match boards_left {
            Some(left @ 1..) => format!(", about {} left", count(left, "board")),
            Some(0) | None => String::new(),
        };
        info!(
            board = id,
            serial,
            parts,
            "yield" = share,
            solver = planned.solver.name(),
            "{board}  {}  {}  planned yield {:.0}%  order {}% done{forecast}",
            first_cuts(planned, self.unit),
            count(parts, "part"),
            100.0 * share,
            (100.0 * done).floor(),
        );
    }
}

fn log(Message { warning, text }: Message) {
    if warning { warn!("{text}") } else { info!("{text}") }
}

/// `rip 2 1/2|1 3/4`: the widest part of each strip from the fence, or the length of each section.
fn first_cuts(Planned { plan, .. }: &Planned, unit: Unit) -> String {
    let (verb, sizes): (_, Vec<Length>) = match &plan.layout {
        Layout::CrosscutFirst { sections } => {
            ("crosscut", sections.iter().map(|section| section.x.size()).collect())
        }
        Layout::RipFirst { blades } => {
            let mut strips = BTreeMap::new();
            for part in &plan.parts {
                let strip = strips.entry(blades.partition_point(|&y| y <= part.rect.y0));
                let widest = strip.or_insert(Length::ZERO);
                *widest = part.rect.width().max(*widest);
            }
            ("rip", strips.into_values().collect())
        }
    };
    let sizes: Vec<String> = sizes.into_iter().map(|size| size.without_unit(unit)).collect();
    format!("{verb} {}", sizes.join("|"))
}

const WINDOW: Duration = Duration::from_secs(30);

/// One line for the log.
#[derive(Clone, Debug, PartialEq)]
struct Message {
    warning: bool,
    text: String,
}

/// For each topic, how much has been logged lately and what is being held back.
#[derive(Default)]
struct Repeats(BTreeMap<String, Window>);

struct Window {
    opened: Duration,
    /// How many more messages pass at once.
    room: u32,
    held_back: u32,
    latest: Option<Message>,
}

impl Repeats {
    /// Lets the first `burst` messages on a topic through, and holds the rest back for a summary.
    fn admit(&mut self, topic: &str, burst: u32, news: Message, now: Duration) -> Option<Message> {
        let fresh = Window { opened: now, room: burst, held_back: 0, latest: None };
        let window = self.0.entry(topic.to_owned()).or_insert(fresh);
        if window.room > 0 {
            window.room -= 1;
            return Some(news);
        }
        (window.held_back, window.latest) = (window.held_back + 1, Some(news));
        None
    }

    /// One line for each window that has ended with messages held back. It gives the latest.
    fn summaries(&mut self, now: Duration) -> Vec<Message> {
        let mut summaries = Vec::new();
        self.0.retain(|_, window| {
            if now.saturating_sub(window.opened) < WINDOW {
                return true;
            }
            let Some(Message { warning, text }) = window.latest.take() else { return false };
            let text = match window.held_back {
                1 => text,
                count => format!("{text} [the last of {count} like it in {} s]", WINDOW.as_secs()),
            };
            summaries.push(Message { warning, text });
            (window.opened, window.held_back) = (now, 0);
            true
        });
        summaries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_that_recurs_is_told_once_then_summarised_then_forgotten() {
        let mut repeats = Repeats::default();
        let mut say = |second| {
            let (text, now) = (format!("noise {second}"), Duration::from_secs(second));
            let told = repeats.summaries(now).into_iter();
            let message = repeats.admit("noise", 1, Message { warning: true, text }, now);
            told.chain(message).map(|message| message.text).collect::<Vec<_>>()
        };
        let told: Vec<String> = (0..=30).chain([70, 100, 140]).flat_map(&mut say).collect();
        let summary = "noise 29 [the last of 29 like it in 30 s]";
        assert_eq!(told, ["noise 0", summary, "noise 30", "noise 70", "noise 100"]);
        assert_eq!(say(170), ["noise 140"]);
        assert_eq!(repeats.summaries(Duration::from_secs(200)).len(), 1);
        assert!(repeats.summaries(Duration::from_secs(230)).is_empty() && repeats.0.is_empty());
    }
}
