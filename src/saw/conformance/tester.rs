//! The PC's side of the test: its requests, its heartbeat, and its account of the PLC's jobs.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::failure::{Breach, Failure, Halt};
use super::jobs;
use crate::model::job::{Job, JobId, Offer, Outcome, Report, SawState, SawStatus, Verdict};
use crate::saw::probe::ask;
use crate::saw::{Connection, Exchange, Problem, map};
use crate::settings::links::SawLink;

/// A daemon's heartbeat changes within this, however slow its link.
const LONGEST_BEAT: Duration = Duration::from_secs(3);
const BEAT: Duration = Duration::from_millis(250);
/// The least time that a PLC gets to do something wrong, in case its program takes several scans.
const LEAST_WATCH: Duration = Duration::from_millis(200);
/// The heartbeat's first change may be from a scan that began before a write. The second is not.
const BEATS_WATCHED: u32 = 2;
/// A status may be read in the middle of a scan now and then, but not this often in a row.
const MOST_TORN: u32 = 4;

/// A job as it lies in the registers.
pub struct Payload {
    pub id: JobId,
    pub words: Vec<u16>,
}

/// A connection to one PLC that no daemon is using.
pub struct Tester<'a> {
    pub(super) link: &'a SawLink,
    connection: Connection,
    pub(super) version: map::Version,
    /// As last read.
    pub(super) status: SawStatus,
    /// The PLC's heartbeat, and when it last moved.
    plc_heartbeat: (u16, Instant),
    heartbeat: u16,
    /// When the last write of the heartbeat began, unless there has been none.
    beat_at: Option<Instant>,
    pub(super) is_beating: bool,
    ack: Option<JobId>,
    pub(super) last_id: JobId,
    /// The jobs that the PLC has accepted and whose reports are not acknowledged, oldest first.
    pub(super) open: VecDeque<JobId>,
    /// Every job that has been triggered.
    sent: Vec<JobId>,
}

impl<'a> Tester<'a> {
    /// Writes nothing. It fails if another PC is talking to the PLC, or real work is left in it.
    pub async fn connect(link: &'a SawLink) -> Result<Self, Halt> {
        let mut tester = Self {
            link,
            connection: Connection::new(),
            version: map::Version::default(),
            status: SawStatus::default(),
            plc_heartbeat: (0, Instant::now()),
            heartbeat: 0,
            beat_at: None,
            is_beating: false,
            ack: None,
            last_id: JobId { epoch: 0, number: 0 },
            open: VecDeque::new(),
            sent: Vec::new(),
        };
        tester.status = tester.read_status().await?;
        tester.ask(Exchange::last_register(link)).await?;
        tester.last_id.epoch = jobs::epoch_after(tester.echo());
        tester.heartbeat = tester.read_heartbeat().await?;
        let until = Instant::now() + LONGEST_BEAT;
        while Instant::now() < until {
            sleep(BEAT).await;
            tester.require_only_writer().await?;
        }
        tester.watch().await?;
        tester.is_beating = true;
        Ok(tester)
    }

    pub(super) fn echo(&self) -> Option<JobId> {
        self.status.echo.map(|(id, _)| id)
    }

    pub(super) fn shown(&self) -> Option<JobId> {
        self.status.report.as_ref().map(|report| report.id)
    }

    pub(super) fn is_ready(&self) -> bool {
        self.status.state == SawState::Ready
    }

    /// The job under the next id.
    pub(super) fn payload(&mut self, job: Job) -> Result<Payload, Halt> {
        self.last_id.number += 1;
        self.encode(self.last_id, self.status.boot, job)
    }

    pub(super) fn encode(&self, id: JobId, boot: u16, job: Job) -> Result<Payload, Halt> {
        let offer = Offer { id, boot, job: Arc::new(job) };
        Ok(Payload { id, words: map::payload(self.link, self.version, &offer)? })
    }

    /// Writes `words` from this offset of the payload on, in writes that every PLC takes.
    pub(super) async fn write_payload(&mut self, from: u16, words: &[u16]) -> Result<(), Halt> {
        let offsets = (map::PAYLOAD + from..).step_by(map::CONTROL_WORDS.into());
        for (offset, words) in offsets.zip(words.chunks(map::CONTROL_WORDS.into())) {
            self.keep_beating().await?;
            self.write(offset, words.to_vec()).await?;
        }
        Ok(())
    }

    pub(super) async fn trigger(&mut self, id: JobId) -> Result<(), Halt> {
        self.sent.push(id);
        self.write(map::TRIGGER, map::trigger(self.link, id)).await
    }

    pub(super) async fn send(&mut self, payload: &Payload) -> Result<(), Halt> {
        self.write_payload(0, &payload.words).await?;
        self.trigger(payload.id).await
    }

    pub(super) async fn acknowledge(&mut self, id: JobId) -> Result<(), Halt> {
        self.ack = Some(id);
        self.keep_beating().await?;
        self.write_control().await
    }

    /// Changes the heartbeat one last time, and says when that began.
    pub(super) async fn stop_beating(&mut self) -> Result<Instant, Halt> {
        let began = Instant::now();
        self.is_beating = false;
        self.beat().await.map(|()| began)
    }

    /// Takes the PLC as it now is, even if it has restarted.
    pub(super) async fn resume(&mut self) -> Result<(), Halt> {
        let status = self.read_status().await?;
        if status.boot != self.status.boot {
            self.open.clear();
            (self.heartbeat, self.status) = (self.read_heartbeat().await?, status);
        }
        self.is_beating = true;
        Ok(())
    }

    pub(super) fn reconnect(&mut self) {
        self.connection = Connection::new();
    }

    /// Reads the status until `holds`. False if it has not done so in the time that the config allows.
    pub(super) async fn wait_until(&mut self, holds: impl Fn(&Self) -> bool) -> Result<bool, Halt> {
        let give_up = Instant::now() + self.link.heartbeat;
        loop {
            let is_last = Instant::now() > give_up;
            self.read().await?;
            if holds(self) || is_last {
                return Ok(holds(self));
            }
            sleep(self.link.poll).await;
        }
    }

    /// Reads the status until the PLC's program has certainly seen all that was written.
    pub(super) async fn watch(&mut self) -> Result<(), Halt> {
        let until = Instant::now() + LEAST_WATCH;
        self.read().await?;
        let mut beats = 0;
        while beats < BEATS_WATCHED || Instant::now() < until {
            let before = self.plc_heartbeat.0;
            sleep(self.link.poll).await;
            self.read().await?;
            beats += u32::from(self.plc_heartbeat.0 != before);
        }
        Ok(())
    }

    /// Acknowledges the report that is shown, and waits for it to go. It must be that of the oldest
    /// open job, or of a job that an earlier test left behind.
    pub(super) async fn take_report(&mut self) -> Result<(), Failure> {
        let Some(Report { id, outcome, made }) = self.status.report.clone() else { return Ok(()) };
        let place = self.open.iter().position(|&open| open == id);
        let earlier = self.open.front().copied();
        self.open.retain(|&open| open != id);
        self.acknowledge(id).await?;
        let is_gone = self.wait_until(|it| it.shown() != Some(id)).await?;
        Err(match (place, earlier) {
            _ if !is_gone => Breach::Kept(id.number),
            (None, _) if self.sent.contains(&id) => Breach::StrayReport(id.number),
            (Some(1..), Some(earlier)) => {
                Breach::OutOfOrder { earlier: earlier.number, later: id.number }
            }
            _ if !made.is_empty() => Breach::Made(id.number),
            _ if matches!(outcome, Outcome::Superseded | Outcome::Missing) => return Ok(()),
            _ => Breach::Outcome(id.number, outcome),
        }
        .into())
    }

    /// Reads the status, and stops the test if the PLC is in no state for it.
    pub(super) async fn read(&mut self) -> Result<(), Halt> {
        self.keep_beating().await?;
        let status = self.read_status().await?;
        if status.boot != self.status.boot {
            return Err(Halt::Restarted);
        }
        if let SawState::Faulted(code) = status.state {
            return Err(Halt::Faulted(code));
        }
        if status.report.as_ref().is_some_and(|report| !jobs::is_test(report.id)) {
            return Err(Halt::RealReport);
        }
        if let Some((id, Verdict::Accepted)) = status.echo
            && self.echo() != Some(id)
        {
            self.open.push_back(id);
        }
        self.status = status;
        Ok(())
    }

    async fn read_status(&mut self) -> Result<SawStatus, Halt> {
        for _ in 0..MOST_TORN {
            let asked = Instant::now();
            let words = self.ask(Exchange::status(self.link)).await?;
            let (status, heartbeat) = match map::status(self.link, &words) {
                Err(Problem::Torn) => continue,
                read => read.map_err(Halt::Link)?,
            };
            self.version = map::Version::of(&words).unwrap_or_default();
            if heartbeat != self.plc_heartbeat.0 {
                self.plc_heartbeat = (heartbeat, Instant::now());
            } else if asked > self.plc_heartbeat.1 + self.link.heartbeat + LONGEST_BEAT {
                return Err(Halt::Link(Problem::Stopped));
            }
            return Ok(status);
        }
        Err(Halt::Link(Problem::Torn))
    }

    async fn keep_beating(&mut self) -> Result<(), Halt> {
        if self.is_beating && self.beat_at.is_none_or(|at| at.elapsed() >= BEAT) {
            self.require_only_writer().await?;
            self.beat().await?;
        }
        Ok(())
    }

    async fn beat(&mut self) -> Result<(), Halt> {
        (self.heartbeat, self.beat_at) = (self.heartbeat.wrapping_add(1), Some(Instant::now()));
        self.write_control().await
    }

    async fn write_control(&mut self) -> Result<(), Halt> {
        self.write(map::CONTROL, map::control(self.link, self.heartbeat, true, self.ack)).await
    }

    /// A daemon that starts during the test shows in the heartbeat register too.
    async fn require_only_writer(&mut self) -> Result<(), Halt> {
        let found = self.read_heartbeat().await?;
        if found == self.heartbeat {
            return Ok(());
        }
        Err(match self.read_status().await?.boot == self.status.boot {
            false => Halt::Restarted,
            true if self.beat_at.is_some() && found == self.heartbeat.wrapping_sub(1) => {
                Halt::Link(Problem::Deaf)
            }
            true => Halt::OtherWriter,
        })
    }

    async fn read_heartbeat(&mut self) -> Result<u16, Halt> {
        Ok(self.ask(Exchange::Read { address: self.link.base + map::CONTROL, count: 1 }).await?[0])
    }

    async fn write(&mut self, offset: u16, words: Vec<u16>) -> Result<(), Halt> {
        self.ask(Exchange::Write { address: self.link.base + offset, words }).await.map(drop)
    }

    async fn ask(&mut self, exchange: Exchange) -> Result<Vec<u16>, Halt> {
        let reply = ask(&mut self.connection, self.link, &exchange).await;
        reply.map(|(words, _)| words).map_err(Halt::Link)
    }
}
