//! The PC's side of the test. It keeps up a heartbeat, keeps count of the jobs that the PLC has, and
//! has the steps that the cases are made of.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::{Breach, ConfiguredSaw, Failure, Halt, Passed, jobs, require};
use crate::model::job::{Job, JobId, Offer, Outcome, Report, SawState, SawStatus, Verdict};
use crate::saw::{Connection, Exchange, Problem, map};

/// A daemon's heartbeat changes within this, however slow its link. So a heartbeat register that
/// stays the same for this long shows that no daemon is running.
const LONGEST_BEAT: Duration = Duration::from_secs(3);
/// The time between the test's own heartbeats.
const BEAT: Duration = Duration::from_millis(250);
/// To show that a PLC does not react to a write, the test waits at least this long, in case the
/// PLC's program takes several scans to react.
const LEAST_WAIT: Duration = Duration::from_millis(200);
/// It also waits for this many changes of the PLC's heartbeat. The first may come from a scan that
/// began before the write, but the second cannot.
const BEATS_AWAITED: u32 = 2;
/// A status may be read in the middle of a scan now and then, but not this often in a row.
const MOST_TORN: u32 = 4;
/// The test stops filling a PLC's queue at this many reports. A PLC with more room never shows that
/// it is full, but must still give every report back.
pub const MOST_QUEUED: usize = 300;

/// A job as it lies in the registers.
pub struct Payload {
    pub id: JobId,
    pub words: Vec<u16>,
}

/// A connection to one PLC that no daemon is using.
pub struct Tester<'a> {
    pub(super) saw: ConfiguredSaw<'a>,
    pub(super) connection: Connection,
    /// The status as it was last read.
    pub(super) status: SawStatus,
    /// The PLC's heartbeat, and when it last moved.
    plc_heartbeat: (u16, Instant),
    heartbeat: u16,
    /// When our last write of the heartbeat began, if there has been one.
    beat_at: Option<Instant>,
    pub(super) is_beating: bool,
    ack: Option<JobId>,
    pub(super) last_id: JobId,
    /// The jobs that the PLC has accepted and whose reports are not acknowledged, oldest first.
    open_jobs: VecDeque<JobId>,
    /// Every job that has been triggered.
    sent: Vec<JobId>,
}

impl<'a> Tester<'a> {
    /// Connects, and only reads. It fails if another PC is writing to the PLC, or if the PLC has a
    /// report on a real job.
    pub async fn connect(saw: ConfiguredSaw<'a>) -> Result<Self, Halt> {
        let mut tester = Self {
            saw,
            connection: Connection::new(),
            status: SawStatus::default(),
            plc_heartbeat: (0, Instant::now()),
            heartbeat: 0,
            beat_at: None,
            is_beating: false,
            ack: None,
            last_id: JobId { epoch: 0, number: 0 },
            open_jobs: VecDeque::new(),
            sent: Vec::new(),
        };
        tester.status = tester.read_status().await?;
        tester.ask(Exchange::last_register(saw.link)).await?;
        tester.last_id.epoch = jobs::epoch_after(tester.echo());
        tester.heartbeat = tester.read_heartbeat().await?;
        let until = Instant::now() + LONGEST_BEAT;
        while Instant::now() < until {
            sleep(BEAT).await;
            tester.require_only_writer().await?;
        }
        tester.wait_for_scans().await?;
        tester.is_beating = true;
        Ok(tester)
    }

    pub(super) fn echo(&self) -> Option<JobId> {
        self.status.echo.map(|(id, _)| id)
    }

    pub(super) fn shown_report(&self) -> Option<JobId> {
        self.status.report.as_ref().map(|report| report.id)
    }

    pub(super) fn is_ready(&self) -> bool {
        self.status.state == SawState::Ready
    }

    /// Encodes a job under the next id.
    pub(super) fn payload(&mut self, job: Job) -> Result<Payload, Halt> {
        self.last_id.number += 1;
        self.encode(self.last_id, self.status.boot, job)
    }

    pub(super) fn encode(&self, id: JobId, boot: u16, job: Job) -> Result<Payload, Halt> {
        let offer = Offer { id, boot, job: Arc::new(job) };
        Ok(Payload { id, words: map::payload(self.saw.link, self.status.knows_positions, &offer)? })
    }

    /// Writes `words` from this offset of the payload on, in writes so short that any PLC takes them.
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
        self.write(map::TRIGGER, map::trigger(self.saw.link, id)).await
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

    /// Writes one last heartbeat. Returns the time at which that write began.
    pub(super) async fn stop_beating(&mut self) -> Result<Instant, Halt> {
        let began = Instant::now();
        self.is_beating = false;
        self.beat().await.map(|()| began)
    }

    /// Reads the status until `holds` is true. Returns false if `heartbeat_ms` passes first.
    pub(super) async fn wait_until(&mut self, holds: impl Fn(&Self) -> bool) -> Result<bool, Halt> {
        let give_up = Instant::now() + self.saw.link.heartbeat;
        loop {
            let is_last = Instant::now() > give_up;
            self.read().await?;
            if holds(self) || is_last {
                return Ok(holds(self));
            }
            sleep(self.saw.link.poll).await;
        }
    }

    /// Reads the status until the PLC's program has certainly seen all that was written.
    pub(super) async fn wait_for_scans(&mut self) -> Result<(), Halt> {
        let until = Instant::now() + LEAST_WAIT;
        self.read().await?;
        let mut beats = 0;
        while beats < BEATS_AWAITED || Instant::now() < until {
            let before = self.plc_heartbeat.0;
            sleep(self.saw.link.poll).await;
            self.read().await?;
            beats += u32::from(self.plc_heartbeat.0 != before);
        }
        Ok(())
    }

    pub(super) async fn wait_until_ready(&mut self) -> Passed {
        require(self.wait_until(Self::is_ready).await?, Breach::NotReady)
    }

    pub(super) async fn offer(
        &mut self,
        payload: &Payload,
        what: &'static str,
        wanted: Verdict,
    ) -> Passed {
        self.wait_until_ready().await?;
        self.send(payload).await?;
        self.expect_verdict(payload.id, what, wanted).await
    }

    pub(super) async fn expect_verdict(
        &mut self,
        id: JobId,
        what: &'static str,
        wanted: Verdict,
    ) -> Passed {
        self.wait_until(|it| it.echo() == Some(id)).await?;
        let (_, found) =
            self.status.echo.filter(|&(echo, _)| echo == id).ok_or(Breach::NoEcho(what))?;
        require(found == wanted, Breach::Verdict { what, found, wanted })
    }

    /// Sends a sound reject job, and requires the PLC to accept it.
    pub(super) async fn send_sound_job(&mut self) -> Result<JobId, Failure> {
        let payload = self.payload(jobs::reject())?;
        self.offer(&payload, "a sound job", Verdict::Accepted).await.map(|()| payload.id)
    }

    /// Gets a report out of the PLC with no wood: a second job for the same piece supersedes the
    /// oldest open job. Returns the id of that older job, once its report shows.
    pub(super) async fn make_report(&mut self) -> Result<JobId, Failure> {
        let id = match self.open_jobs.front() {
            Some(&id) => id,
            None => self.send_sound_job().await?,
        };
        self.send_sound_job().await?;
        let is_shown = self.wait_until(|it| it.shown_report() == Some(id)).await?;
        require(is_shown, Breach::NoReport(id.number)).map(|()| id)
    }

    pub(super) async fn take_shown_reports(&mut self) -> Passed {
        for _ in 0..2 * MOST_QUEUED {
            if self.shown_report().is_none() {
                break;
            }
            self.take_report().await?;
        }
        Ok(())
    }

    /// Takes the report of every job but the latest, which has none since nothing has superseded it.
    pub(super) async fn take_all_reports(&mut self) -> Passed {
        while self.open_jobs.len() > 1 {
            let is_shown = self.wait_until(|it| it.shown_report().is_some()).await?;
            require(is_shown, Breach::NoReport(self.open_jobs[0].number))?;
            self.take_report().await?;
        }
        self.take_shown_reports().await
    }

    /// Requires the echo to stay as it was last read, whatever has been written since.
    pub(super) async fn require_not_taken(&mut self, what: &'static str) -> Passed {
        let echo = self.status.echo;
        self.wait_for_scans().await?;
        require(self.status.echo == echo, Breach::Took(what))
    }

    /// Supersedes whatever job the PLC has queued, and takes the reports. If the PLC has queued a job
    /// that it said it had refused, that shows here as a stray report.
    pub(super) async fn supersede_and_collect(&mut self) -> Passed {
        self.send_sound_job().await?;
        self.wait_for_scans().await?;
        self.take_all_reports().await
    }

    /// After a failed check, empties the PLC's reports as far as it will let them go, so that the
    /// next check can run.
    pub(super) async fn start_afresh(&mut self) -> Result<(), Halt> {
        let status = self.read_status().await?;
        // A PLC that has restarted has forgotten its old jobs.
        if status.boot != self.status.boot {
            self.open_jobs.clear();
            (self.heartbeat, self.status) = (self.read_heartbeat().await?, status);
        }
        self.is_beating = true;
        // A faulty PLC may take the same job at every scan, and so never run out of reports. Clearing
        // the trigger stops that.
        self.trigger(JobId { epoch: 0, number: 0 }).await?;
        self.wait_for_scans().await?;
        for _ in 0..2 * MOST_QUEUED {
            match self.take_report().await {
                Err(Failure::Halt(halt)) => return Err(halt),
                Err(Failure::Breach(Breach::Kept(_))) => break,
                _ if self.shown_report().is_none() => break,
                _ => {}
            }
        }
        self.open_jobs.drain(..self.open_jobs.len().saturating_sub(1));
        Ok(())
    }

    /// Acknowledges the report that is shown, and waits for it to go. It must be that of the oldest
    /// open job, or of a job that an earlier test left behind.
    pub(super) async fn take_report(&mut self) -> Passed {
        let Some(Report { id, outcome, made }) = self.status.report.clone() else { return Ok(()) };
        let place = self.open_jobs.iter().position(|&open| open == id);
        let earlier = self.open_jobs.front().copied();
        self.open_jobs.retain(|&open| open != id);
        self.acknowledge(id).await?;
        let is_gone = self.wait_until(|it| it.shown_report() != Some(id)).await?;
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
            self.open_jobs.push_back(id);
        }
        self.status = status;
        Ok(())
    }

    async fn read_status(&mut self) -> Result<SawStatus, Halt> {
        for _ in 0..MOST_TORN {
            let asked = Instant::now();
            let words = self.ask(Exchange::status(self.saw.link)).await?;
            let (status, heartbeat) = match map::status(self.saw.link, &words) {
                Err(Problem::Torn) => continue,
                read => read.map_err(Halt::Link)?,
            };
            if heartbeat != self.plc_heartbeat.0 {
                self.plc_heartbeat = (heartbeat, Instant::now());
            } else if asked > self.plc_heartbeat.1 + self.saw.link.heartbeat + LONGEST_BEAT {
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
        self.write(map::CONTROL, map::control(self.saw.link, self.heartbeat, true, self.ack)).await
    }

    /// Checks that the heartbeat register has what we last wrote. This finds a daemon that starts
    /// during the test, as well as one that was running before it.
    async fn require_only_writer(&mut self) -> Result<(), Halt> {
        let found = self.read_heartbeat().await?;
        if found == self.heartbeat {
            return Ok(());
        }
        Err(match self.read_status().await?.boot == self.status.boot {
            false => Halt::Restarted,
            true if self.beat_at.is_some() && found == self.heartbeat.wrapping_sub(1) => {
                Halt::Link(Problem::IgnoresWrites)
            }
            true => Halt::OtherWriter,
        })
    }

    async fn read_heartbeat(&mut self) -> Result<u16, Halt> {
        let address = self.saw.link.base + map::CONTROL;
        Ok(self.ask(Exchange::Read { address, count: 1 }).await?[0])
    }

    async fn write(&mut self, offset: u16, words: Vec<u16>) -> Result<(), Halt> {
        self.ask(Exchange::Write { address: self.saw.link.base + offset, words }).await.map(drop)
    }

    async fn ask(&mut self, exchange: Exchange) -> Result<Vec<u16>, Halt> {
        let reply = self.connection.ask(self.saw.link, &exchange).await;
        reply.map(|(words, _)| words).map_err(Halt::Link)
    }
}
