//! The hard cases. Each relies only on what those before it have shown, so the first that fails
//! names the fault.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::failure::{Breach, Failure, Halt};
use super::jobs;
use super::steps::{
    MOST_QUEUED, Passed, accept, expect_verdict, make_report, offer, require, require_not_taken,
    supersede_and_collect, take_all_reports, take_shown_reports, wait_until_ready,
};
use super::tester::{Payload, Tester};
use crate::model::Machine;
use crate::model::job::{JobId, Outcome, Verdict};

/// How long a report is left unacknowledged, to catch a PLC that drops it by a timer.
const ACK_WITHHELD: Duration = Duration::from_secs(2);
/// The longest that a daemon leaves between heartbeats, and the PLC's 3 s with some to spare.
const LEAST_SILENCE: Duration = Duration::from_millis(2500);
const MOST_SILENCE: Duration = Duration::from_millis(3500);
/// Time for a server to notice that a connection has closed.
const DISCONNECTED: Duration = Duration::from_millis(300);
/// A job may expire just before the next supersedes it, but not this often in a row.
const MOST_EXPIRED: usize = 3;

pub async fn sound_job(plc: &mut Tester<'_>) -> Passed {
    plc.read().await?;
    take_shown_reports(plc).await?;
    accept(plc).await.map(drop)
}

pub async fn repeated_number(plc: &mut Tester<'_>) -> Passed {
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

pub async fn second_job(plc: &mut Tester<'_>) -> Passed {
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

pub async fn lost_acknowledgement(plc: &mut Tester<'_>) -> Passed {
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

pub async fn bad_checksum(plc: &mut Tester<'_>) -> Passed {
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

pub async fn wrong_boot(plc: &mut Tester<'_>) -> Passed {
    plc.last_id.number += 1;
    let stale = plc.encode(plc.last_id, plc.status.boot.wrapping_sub(1), jobs::reject())?;
    offer(plc, &stale, "a job from before its last start", Verdict::WrongBoot).await?;
    supersede_and_collect(plc).await
}

pub async fn out_of_range(plc: &mut Tester<'_>, machine: &Machine) -> Passed {
    let payload = plc.payload(jobs::out_of_range(plc.link, machine))?;
    offer(plc, &payload, "a cut far out of its reach", Verdict::OutOfRange).await?;
    supersede_and_collect(plc).await
}

pub async fn half_written_job(plc: &mut Tester<'_>) -> Passed {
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

pub async fn full_queue(plc: &mut Tester<'_>) -> Passed {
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

pub async fn stopped_heartbeat(plc: &mut Tester<'_>) -> Passed {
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

pub async fn reconnect(plc: &mut Tester<'_>) -> Passed {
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

pub async fn new_epoch(plc: &mut Tester<'_>) -> Passed {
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
