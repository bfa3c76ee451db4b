//! What each event means for the line.

use std::time::Duration;

use super::Supervisor;
use crate::daemon::event::{Event, Question};
use crate::daemon::protocol::Reply;
use crate::line::{Alarm, Hold, Note};
use crate::saw::{self, Problem, SawEvent};
use crate::scanner;
use crate::status;

const FOLDER: &str = "the order folder";

impl Supervisor {
    pub(super) fn take(&mut self, event: Event, now: Duration) -> anyhow::Result<()> {
        match event {
            Event::Scanner(event) => self.take_scanner_event(event, now),
            Event::Saw(event) => self.take_saw_event(event, now),
            Event::Answered(answer) => self.line.answer(answer),
            Event::Asked(question, asker) => {
                let reply = self.answer(question);
                self.replies.push((asker, reply));
            }
            Event::StatusAsked(asker) => self.status_askers.push(asker),
            Event::FolderAlarms(alarms) => self.links.folder = alarms,
            Event::Damaged(damage) => return Err(damage.into()),
            Event::Reloading => self.systemd.reloading(),
            Event::Reloaded(reload) => {
                if let Some(reload) = reload {
                    self.options.settings =
                        reload.apply(&mut self.line, &mut self.ledger, &self.channels.keys);
                }
                self.systemd.ready();
            }
            Event::Stop => {
                self.stopping = true;
                self.line.set_hold(Hold::Stopping, true);
            }
        }
        Ok(())
    }

    fn take_scanner_event(&mut self, event: scanner::Event, now: Duration) {
        match event {
            scanner::Event::Scan(scan) => self.line.scan(*scan),
            scanner::Event::Count(count) => self.line.count(count),
            scanner::Event::UnderSensors(boards) => self.line.set_under_sensors(boards),
            scanner::Event::Dropped(feed, text) => {
                self.log.note(Note::warning(format!("{feed} dropped"), text), now);
            }
            scanner::Event::Alarms(alarms) => self.links.scanners.sensor_alarms = alarms,
            scanner::Event::Link(feed, state) => {
                self.links.scanners.set_state(feed, state, now);
                let ready = self.links.scanners.are_ready(&self.options.settings.scanners);
                self.line.set_hold(Hold::Scanner, !ready);
            }
        }
    }

    fn take_saw_event(&mut self, saw::Event(saw, event): saw::Event, now: Duration) {
        let Some(link) = self.options.settings.saws.iter().find(|link| link.station.name == saw)
        else {
            return;
        };
        match event {
            SawEvent::Status(status) => {
                self.line.saw_status(saw, &status);
                self.links.saws.insert(saw, Ok(status));
            }
            SawEvent::Lost(problem) => {
                self.links.saws.insert(saw, Err(problem.alarm(link)));
                self.line.saw_lost(saw);
            }
            SawEvent::Ignored => {
                let Alarm { problem, remedy, .. } = Problem::IgnoresWrites.alarm(link);
                let note = Note::warning(format!("{saw} deaf"), format!("{problem}. {remedy}"));
                self.log.note(note, now);
            }
            SawEvent::Load(load) => self.line.link_load(saw, load),
            SawEvent::Unsendable(id, why) => self.line.unsendable(saw, id, why),
        }
    }

    fn answer(&mut self, question: Question) -> Reply {
        let result = match (question, &self.ledger_alarm) {
            (Question::Jobs, _) => {
                return Reply::Jobs(status::jobs(&self.line, self.options.settings.unit));
            }
            (_, Some(alarm)) => {
                return Reply::Unable(format!("{}. {}", alarm.problem, alarm.remedy));
            }
            (Question::Command { who, command }, _) => self.line.command(&who, command),
            (Question::File { key, .. }, _) if self.line.files_taken(FOLDER).contains(&key) => {
                Ok("already taken".into())
            }
            (Question::File { key, command }, _) => self.line.take_file(FOLDER, key, command),
        };
        result.map_or_else(|why| Reply::Refused(why.to_string()), Reply::Done)
    }
}
