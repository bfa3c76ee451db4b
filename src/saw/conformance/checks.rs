//! The hard cases. Each relies only on what those before it have shown, so the first that fails
//! names the fault.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::failure::{Breach, Failure, Halt};
use super::jobs;
use super::tester::{Payload, Tester};
use crate::model::Machine;
use crate::model::job::{JobId, Outcome, Verdict};

/// A PLC with room for more reports than this is not filled, but must still give them all back.
const MOST_QUEUED: usize = 300;
/// How long a report is left unacknowledged, to catch a PLC that drops it by a timer.
const ACK_WITHHELD: Duration = Duration::from_secs(2);
/// The longest that a daemon leaves between heartbeats, and the PLC's 3 s with some to spare.
const LEAST_SILENCE: Duration = Duration::from_millis(2500);
const MOST_SILENCE: Duration = Duration::from_millis(3500);
/// Time for a server to notice that a connection has closed.
const DISCONNECTED: Duration = Duration::from_millis(300);
/// A job may expire just before the next supersedes it, but not this often in a row.
const MOST_EXPIRED: usize = 3;

/// One hard case of the handshake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    SoundJob,
    RepeatedNumber,
    SecondJob,
    LostAcknowledgement,
    BadChecksum,
    WrongBoot,
    OutOfRange,
    HalfWrittenJob,
    FullQueue,
    StoppedHeartbeat,
    Reconnect,
    NewEpoch,
}

impl Check {
    /// In the order that they must run.
    pub const ALL: [Self; 12] = [
        Self::SoundJob,
        Self::RepeatedNumber,
        Self::SecondJob,
        Self::LostAcknowledgement,
        Self::BadChecksum,
        Self::WrongBoot,
        Self::OutOfRange,
        Self::HalfWrittenJob,
        Self::FullQueue,
        Self::StoppedHeartbeat,
        Self::Reconnect,
        Self::NewEpoch,
    ];

    /// Its name, its step under "The program" in `docs/plc.md`, and what that step asks.
    pub const fn rule(self) -> (&'static str, u8, &'static str) {
        match self {
            Self::SoundJob => ("sound job", 2, "echo a sound job as accepted"),
            Self::RepeatedNumber => ("repeated number", 2, "take only a number above the echo's"),
            Self::SecondJob => ("second job for a piece", 3, "report the older as superseded"),
            Self::LostAcknowledgement => (
                "lost acknowledgement",
                6,
                "drop a report when the ack equals its id, and no sooner",
            ),
            Self::BadChecksum => ("bad checksum", 2, "check the payload's checksum"),
            Self::WrongBoot => ("wrong boot", 2, "check the payload's boot"),
            Self::OutOfRange => ("setpoint out of range", 2, "check the payload's ranges"),
            Self::HalfWrittenJob => {
                ("half-written job", 2, "take a job only when the trigger equals its id")
            }
            Self::FullQueue => {
                ("full result queue", 6, "show busy when full, and report each job exactly once")
            }
            Self::StoppedHeartbeat => {
                ("stopped heartbeat", 1, "show busy, and take no job, after 3 s of silence")
            }
            Self::Reconnect => ("reconnect", 7, "clear the echo and the queues only on start-up"),
            Self::NewEpoch => ("new epoch", 2, "take any number under another epoch, in 32 bits"),
        }
    }

    /// What the PLC did wrong, if anything.
    pub async fn run(
        self,
        plc: &mut Tester<'_>,
        machine: &Machine,
    ) -> Result<Option<Breach>, Halt> {
        let result = match self {
            Self::SoundJob => sound_job(plc).await,
            Self::RepeatedNumber => repeated_number(plc).await,
            Self::SecondJob => second_job(plc).await,
            Self::LostAcknowledgement => lost_acknowledgement(plc).await,
            Self::BadChecksum => bad_checksum(plc).await,
            Self::WrongBoot => wrong_boot(plc).await,
            Self::OutOfRange => out_of_range(plc, machine).await,
            Self::HalfWrittenJob => half_written_job(plc).await,
            Self::FullQueue => full_queue(plc).await,
            Self::StoppedHeartbeat => stopped_heartbeat(plc).await,
            Self::Reconnect => reconnect(plc).await,
            Self::NewEpoch => new_epoch(plc).await,
        };
        match result {
            Ok(()) => Ok(None),
            Err(Failure::Halt(halt)) => Err(halt),
            Err(Failure::Breach(breach)) => start_afresh(plc).await.map(|()| Some(breach)),
        }
    }
}

type Passed = Result<(), Failure>;

async fn sound_job(plc: &mut Tester<'_>) -> Passed {
    plc.read().await?;
    take_shown_reports(plc).await?;
    accept(plc).await.map(drop)
}

async fn repeated_number(plc: &mut Tester<'_>) -> Passed {
    let (latest, boot) = (plc.last_id, plc.status.boot);
    let older = JobId { number: latest.number - 1, ..latest };
    for (id, what) in [(latest, "the same job twice"), (older, "a job with an older number")] {
        let payload = plc.encode(id, boot, jobs::reject())?;
        plc.send(&payload).await?;
        plc.watch().await?;
        // What an earlier test left behind may hide the report that matters.
        if plc.shown().is_some_and(|shown| shown != latest) {
            plc.take_report().await?;
        }
        // A job that is taken twice supersedes itself.
        let report = plc.status.report.as_ref();
        let is_repeat = report.is_some_and(|it| it.outcome == Outcome::Superseded);
        require(plc.echo() == Some(latest) && !is_repeat, Breach::Took(what))?;
    }
    Ok(())
}

async fn second_job(plc: &mut Tester<'_>) -> Passed {
    let mut breach = Breach::NotReady;
    for _ in 0..MOST_EXPIRED {
        take_shown_reports(plc).await?;
        let id = make_report(plc).await?;
        match plc.status.report.as_ref().map(|report| report.outcome) {
            Some(Outcome::Superseded) | None => return Ok(()),
            Some(outcome) => breach = Breach::Outcome(id.number, outcome),
        }
    }
    Err(breach.into())
}

async fn lost_acknowledgement(plc: &mut Tester<'_>) -> Passed {
    take_all_reports(plc).await?;
    let id = make_report(plc).await?;
    let until = Instant::now() + ACK_WITHHELD;
    while Instant::now() < until {
        plc.watch().await?;
        require(plc.shown() == Some(id), Breach::Dropped(id.number, "with no ack"))?;
    }
    let other_epoch = JobId { epoch: !id.epoch, ..id };
    for other in [other_epoch, JobId { number: id.number + 1000, ..id }] {
        plc.acknowledge(other).await?;
        plc.watch().await?;
        require(plc.shown() == Some(id), Breach::Dropped(id.number, "at the ack of another job"))?;
    }
    take_all_reports(plc).await
}

async fn bad_checksum(plc: &mut Tester<'_>) -> Passed {
    // The last register, and then a length that reaches far past the window.
    let mut damaged = plc.payload(jobs::reject())?;
    let last = damaged.words.len() - 1;
    damaged.words[last] ^= 1;
    offer(plc, &damaged, "a damaged job", Verdict::BadChecksum).await?;
    let mut endless = plc.payload(jobs::reject())?;
    endless.words[1] = u16::MAX;
    match offer(plc, &endless, "a job with a damaged length", Verdict::BadChecksum).await {
        Err(Failure::Breach(Breach::Verdict { found: Verdict::OutOfRange, .. })) => {}
        answer => answer?,
    }
    supersede_and_collect(plc).await
}

async fn wrong_boot(plc: &mut Tester<'_>) -> Passed {
    plc.last_id.number += 1;
    let stale = plc.encode(plc.last_id, plc.status.boot.wrapping_sub(1), jobs::reject())?;
    offer(plc, &stale, "a job from before its last start", Verdict::WrongBoot).await?;
    supersede_and_collect(plc).await
}

async fn out_of_range(plc: &mut Tester<'_>, machine: &Machine) -> Passed {
    let payload = plc.payload(jobs::out_of_range(plc.link, machine))?;
    offer(plc, &payload, "a cut far out of its reach", Verdict::OutOfRange).await?;
    supersede_and_collect(plc).await
}

async fn half_written_job(plc: &mut Tester<'_>) -> Passed {
    wait_until_ready(plc).await?;
    let (echo, Payload { id, words }) = (plc.status.echo, plc.payload(jobs::reject())?);
    let (head, tail) = words.split_at(words.len() / 2);
    plc.write_payload(0, head).await?;
    require_not_taken(plc, echo, "half of a job, with no trigger").await?;
    plc.write_payload(head.len() as u16, tail).await?;
    require_not_taken(plc, echo, "a job with no trigger").await?;
    // As if the next job's trigger had overtaken its payload.
    let next = plc.payload(jobs::reject())?;
    plc.trigger(next.id).await?;
    require_not_taken(plc, echo, "a job under another job's trigger").await?;
    plc.trigger(id).await?;
    expect_verdict(plc, id, "the job once it was whole", Verdict::Accepted).await?;
    take_all_reports(plc).await
}

async fn full_queue(plc: &mut Tester<'_>) -> Passed {
    wait_until_ready(plc).await?;
    let mut id = plc.last_id;
    for _ in 0..MOST_QUEUED {
        let payload = plc.payload(jobs::reject())?;
        id = payload.id;
        plc.send(&payload).await?;
        plc.wait_until(|it| it.echo() == Some(id) || !it.is_ready()).await?;
        if plc.echo() != Some(id) {
            plc.watch().await?;
        }
        if plc.echo() != Some(id) {
            require(!plc.is_ready(), Breach::NoEcho("a job, though it showed ready"))?;
            break;
        }
    }
    take_all_reports(plc).await?;
    expect_verdict(plc, id, "the job that had waited for room", Verdict::Accepted).await?;
    take_all_reports(plc).await
}

async fn stopped_heartbeat(plc: &mut Tester<'_>) -> Passed {
    wait_until_ready(plc).await?;
    let last_beat = plc.stop_beating().await?;
    let stopped = Instant::now();
    while stopped.elapsed() < MOST_SILENCE {
        sleep(plc.link.poll).await;
        plc.read().await?;
        require(plc.is_ready() || last_beat.elapsed() >= LEAST_SILENCE, Breach::GaveUpEarly)?;
    }
    plc.watch().await?;
    require(!plc.is_ready(), Breach::StayedReady)?;
    let (echo, payload) = (plc.status.echo, plc.payload(jobs::reject())?);
    plc.send(&payload).await?;
    require_not_taken(plc, echo, "a job while it had no heartbeat").await?;
    plc.is_beating = true;
    expect_verdict(plc, payload.id, "a job once the heartbeat was back", Verdict::Accepted).await?;
    take_all_reports(plc).await
}

async fn reconnect(plc: &mut Tester<'_>) -> Passed {
    take_all_reports(plc).await?;
    make_report(plc).await?;
    let before = plc.status.clone();
    plc.reconnect();
    sleep(DISCONNECTED).await;
    match plc.watch().await {
        Err(Halt::Restarted) => return Err(Breach::Forgot("boot counter").into()),
        watched => watched?,
    }
    require(plc.status.echo == before.echo, Breach::Forgot("echo"))?;
    require(plc.status.report == before.report, Breach::Forgot("report"))?;
    // The job that was waiting must still be there to be superseded.
    take_all_reports(plc).await?;
    supersede_and_collect(plc).await
}

async fn new_epoch(plc: &mut Tester<'_>) -> Passed {
    // Below the echo's number, then across the low register's end, and then across the sign bit.
    let epoch = jobs::epoch_after(Some(plc.last_id));
    for number in [1, 0xFFFF, 0x1_0000, 0x7FFF_FFFF, 0x8000_0000] {
        plc.last_id = JobId { epoch, number };
        let payload = plc.encode(plc.last_id, plc.status.boot, jobs::reject())?;
        let what = if number == 1 { "job 1 of a new epoch" } else { "a job with a large number" };
        offer(plc, &payload, what, Verdict::Accepted).await?;
        take_all_reports(plc).await?;
    }
    Ok(())
}

fn require(holds: bool, breach: Breach) -> Passed {
    if holds { Ok(()) } else { Err(breach.into()) }
}

async fn wait_until_ready(plc: &mut Tester<'_>) -> Passed {
    require(plc.wait_until(Tester::is_ready).await?, Breach::NotReady)
}

async fn offer(
    plc: &mut Tester<'_>,
    payload: &Payload,
    what: &'static str,
    wanted: Verdict,
) -> Passed {
    wait_until_ready(plc).await?;
    plc.send(payload).await?;
    expect_verdict(plc, payload.id, what, wanted).await
}

async fn expect_verdict(
    plc: &mut Tester<'_>,
    id: JobId,
    what: &'static str,
    wanted: Verdict,
) -> Passed {
    plc.wait_until(|it| it.echo() == Some(id)).await?;
    let (_, found) = plc.status.echo.filter(|&(echo, _)| echo == id).ok_or(Breach::NoEcho(what))?;
    require(found == wanted, Breach::Verdict { what, found, wanted })
}

/// Has the PLC accept a sound job.
async fn accept(plc: &mut Tester<'_>) -> Result<JobId, Failure> {
    let payload = plc.payload(jobs::reject())?;
    offer(plc, &payload, "a sound job", Verdict::Accepted).await.map(|()| payload.id)
}

/// Supersedes the oldest open job, and waits for its report to show.
async fn make_report(plc: &mut Tester<'_>) -> Result<JobId, Failure> {
    let id = match plc.open.front() {
        Some(&id) => id,
        None => accept(plc).await?,
    };
    accept(plc).await?;
    require(plc.wait_until(|it| it.shown() == Some(id)).await?, Breach::NoReport(id.number))?;
    Ok(id)
}

async fn take_shown_reports(plc: &mut Tester<'_>) -> Passed {
    for _ in 0..2 * MOST_QUEUED {
        if plc.shown().is_none() {
            break;
        }
        plc.take_report().await?;
    }
    Ok(())
}

/// Takes the report of every job but the latest, which nothing has superseded.
async fn take_all_reports(plc: &mut Tester<'_>) -> Passed {
    while plc.open.len() > 1 {
        let is_shown = plc.wait_until(|it| it.shown().is_some()).await?;
        require(is_shown, Breach::NoReport(plc.open[0].number))?;
        plc.take_report().await?;
    }
    take_shown_reports(plc).await
}

async fn require_not_taken(
    plc: &mut Tester<'_>,
    echo: Option<(JobId, Verdict)>,
    what: &'static str,
) -> Passed {
    plc.watch().await?;
    require(plc.status.echo == echo, Breach::Took(what))
}

/// Shows what the PLC has queued, by superseding it. A job that it had refused gets a stray report.
async fn supersede_and_collect(plc: &mut Tester<'_>) -> Passed {
    accept(plc).await?;
    plc.watch().await?;
    take_all_reports(plc).await
}

/// After a breach, brings the PLC as near to a clean state as it will come, for the next check.
async fn start_afresh(plc: &mut Tester<'_>) -> Result<(), Halt> {
    plc.resume().await?;
    // Without a trigger, a PLC that repeats jobs runs out of reports.
    plc.trigger(JobId { epoch: 0, number: 0 }).await?;
    plc.watch().await?;
    for _ in 0..2 * MOST_QUEUED {
        match plc.take_report().await {
            Err(Failure::Halt(halt)) => return Err(halt),
            Err(Failure::Breach(Breach::Kept(_))) => break,
            _ if plc.shown().is_none() => break,
            _ => {}
        }
    }
    plc.open.drain(..plc.open.len().saturating_sub(1));
    Ok(())
}
