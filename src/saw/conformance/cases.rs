//! The cases that a PLC is put through. Each relies only on behaviour that an earlier case has
//! checked, so the first one that fails points to the fault.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::jobs::{self, RealJob, with_blades};
use super::tester::{MOST_QUEUED, Payload, Tester};
use super::{Breach, Failure, Halt, Passed, require};
use crate::model::job::{Job, JobId, JobKind, Outcome, Verdict};
use crate::model::limits;
use crate::saw::Connection;
use crate::saw::map::Unsendable;

/// How long a report is left unacknowledged, to catch a PLC that drops it by a timer.
const ACK_WITHHELD: Duration = Duration::from_secs(2);
/// A daemon may leave this long between heartbeats, so a PLC must not give up sooner.
const LEAST_SILENCE: Duration = Duration::from_millis(2500);
/// A PLC must give up after 3 s without a heartbeat. This allows it a little more.
const MOST_SILENCE: Duration = Duration::from_millis(3500);
/// Time for a server to notice that a connection has closed.
const DISCONNECTED: Duration = Duration::from_millis(300);
/// A job may time out for want of its piece just before the next one supersedes it. That is no
/// fault, so the case is tried up to this many times.
const MOST_EXPIRED: usize = 3;

pub async fn sound_job(plc: &mut Tester<'_>) -> Passed {
    plc.read().await?;
    plc.take_shown_reports().await?;
    plc.send_sound_job().await.map(drop)
}

pub async fn repeated_number(plc: &mut Tester<'_>) -> Passed {
    let (latest, boot) = (plc.last_id, plc.status.boot);
    let older = JobId { number: latest.number.wrapping_sub(1), ..latest };
    for (id, what) in [(latest, "the same job twice"), (older, "a job with an older number")] {
        let payload = plc.encode(id, boot, jobs::reject())?;
        plc.send(&payload).await?;
        plc.wait_for_scans().await?;
        // A report that an earlier test left behind would hide the one that this case looks for.
        if plc.shown_report().is_some_and(|shown| shown != latest) {
            plc.take_report().await?;
        }
        // A PLC that takes the same job twice reports the first copy as superseded.
        let report = plc.status.report.as_ref();
        let is_repeat = report.is_some_and(|it| it.outcome == Outcome::Superseded);
        require(plc.echo() == Some(latest) && !is_repeat, Breach::Took(what))?;
    }
    Ok(())
}

pub async fn second_job(plc: &mut Tester<'_>) -> Passed {
    let mut breach = Breach::NotReady;
    for _ in 0..MOST_EXPIRED {
        plc.take_shown_reports().await?;
        let id = plc.make_report().await?;
        match plc.status.report.as_ref().map(|report| report.outcome) {
            Some(Outcome::Superseded) | None => return Ok(()),
            Some(outcome) => breach = Breach::Outcome(id.number, outcome),
        }
    }
    Err(breach.into())
}

pub async fn lost_acknowledgement(plc: &mut Tester<'_>) -> Passed {
    plc.take_all_reports().await?;
    let id = plc.make_report().await?;
    let until = Instant::now() + ACK_WITHHELD;
    while Instant::now() < until {
        plc.wait_for_scans().await?;
        require(plc.shown_report() == Some(id), Breach::Dropped(id.number, "with no ack"))?;
    }
    let other_epoch = JobId { epoch: !id.epoch, ..id };
    for other in [other_epoch, JobId { number: id.number.wrapping_add(1000), ..id }] {
        plc.acknowledge(other).await?;
        plc.wait_for_scans().await?;
        let dropped = Breach::Dropped(id.number, "at the ack of another job");
        require(plc.shown_report() == Some(id), dropped)?;
    }
    plc.take_all_reports().await
}

pub async fn bad_checksum(plc: &mut Tester<'_>) -> Passed {
    // One job has a wrong bit in its last register. The next has a length that reaches far past the
    // window, which a PLC may also call out of range.
    let mut damaged = plc.payload(jobs::reject())?;
    let last = damaged.words.len() - 1;
    damaged.words[last] ^= 1;
    plc.offer(&damaged, "a damaged job", Verdict::BadChecksum).await?;
    let mut endless = plc.payload(jobs::reject())?;
    endless.words[1] = u16::MAX;
    match plc.offer(&endless, "a job with a damaged length", Verdict::BadChecksum).await {
        Err(Failure::Breach(Breach::Verdict { found: Verdict::OutOfRange, .. })) => {}
        answer => answer?,
    }
    plc.supersede_and_collect().await
}

pub async fn wrong_boot(plc: &mut Tester<'_>) -> Passed {
    plc.last_id.number += 1;
    let stale = plc.encode(plc.last_id, plc.status.boot.wrapping_sub(1), jobs::reject())?;
    plc.offer(&stale, "a job from before its last start", Verdict::WrongBoot).await?;
    plc.supersede_and_collect().await
}

pub async fn out_of_range(plc: &mut Tester<'_>) -> Passed {
    let payload = plc.payload(jobs::out_of_range(plc.saw))?;
    plc.offer(&payload, "a cut far out of its reach", Verdict::OutOfRange).await?;
    plc.supersede_and_collect().await
}

pub async fn half_written_job(plc: &mut Tester<'_>) -> Passed {
    plc.wait_until_ready().await?;
    let Payload { id, words } = plc.payload(jobs::reject())?;
    let (head, tail) = words.split_at(words.len() / 2);
    plc.write_payload(0, head).await?;
    plc.require_not_taken("half of a job, with no trigger").await?;
    plc.write_payload(head.len() as u16, tail).await?;
    plc.require_not_taken("a job with no trigger").await?;
    // The trigger now names the next job, while the payload still holds the earlier one.
    let next = plc.payload(jobs::reject())?;
    plc.trigger(next.id).await?;
    plc.require_not_taken("a job under another job's trigger").await?;
    plc.trigger(id).await?;
    plc.expect_verdict(id, "the job once it was whole", Verdict::Accepted).await?;
    plc.take_all_reports().await
}

pub async fn full_queue(plc: &mut Tester<'_>) -> Passed {
    plc.wait_until_ready().await?;
    let mut id = plc.last_id;
    for _ in 0..MOST_QUEUED {
        let payload = plc.payload(jobs::reject())?;
        id = payload.id;
        plc.send(&payload).await?;
        plc.wait_until(|it| it.echo() == Some(id) || !it.is_ready()).await?;
        if plc.echo() != Some(id) {
            plc.wait_for_scans().await?;
        }
        if plc.echo() != Some(id) {
            require(!plc.is_ready(), Breach::NoEcho("a job, though it showed ready"))?;
            break;
        }
    }
    plc.take_all_reports().await?;
    plc.expect_verdict(id, "the job that had waited for room", Verdict::Accepted).await?;
    plc.take_all_reports().await
}

pub async fn stopped_heartbeat(plc: &mut Tester<'_>) -> Passed {
    plc.wait_until_ready().await?;
    let last_beat = plc.stop_beating().await?;
    let stopped = Instant::now();
    while stopped.elapsed() < MOST_SILENCE {
        sleep(plc.saw.link.poll).await;
        plc.read().await?;
        require(plc.is_ready() || last_beat.elapsed() >= LEAST_SILENCE, Breach::GaveUpEarly)?;
    }
    plc.wait_for_scans().await?;
    require(!plc.is_ready(), Breach::StayedReady)?;
    let payload = plc.payload(jobs::reject())?;
    plc.send(&payload).await?;
    plc.require_not_taken("a job while it had no heartbeat").await?;
    plc.is_beating = true;
    plc.expect_verdict(payload.id, "a job once the heartbeat was back", Verdict::Accepted).await?;
    plc.take_all_reports().await
}

pub async fn reconnect(plc: &mut Tester<'_>) -> Passed {
    plc.take_all_reports().await?;
    plc.make_report().await?;
    let before = plc.status.clone();
    plc.connection = Connection::new();
    sleep(DISCONNECTED).await;
    match plc.wait_for_scans().await {
        Err(Halt::Restarted) => return Err(Breach::Forgot("boot counter").into()),
        watched => watched?,
    }
    require(plc.status.echo == before.echo, Breach::Forgot("echo"))?;
    require(plc.status.report == before.report, Breach::Forgot("report"))?;
    // The job that was waiting must still be there to be superseded.
    plc.take_all_reports().await?;
    plc.supersede_and_collect().await
}

pub async fn new_epoch(plc: &mut Tester<'_>) -> Passed {
    // Number 1 is lower than the last echo's. The others catch a PLC that compares only 16 bits of
    // the number, or takes it as signed.
    let epoch = jobs::epoch_after(Some(plc.last_id));
    for number in [1, 0xFFFF, 0x1_0000, 0x7FFF_FFFF, 0x8000_0000] {
        plc.last_id = JobId { epoch, number };
        let payload = plc.encode(plc.last_id, plc.status.boot, jobs::reject())?;
        let what = if number == 1 { "job 1 of a new epoch" } else { "a job with a large number" };
        plc.offer(&payload, what, Verdict::Accepted).await?;
        plc.take_all_reports().await?;
    }
    Ok(())
}

/// The last case, which checks that the PLC's setup agrees with the machine in the config.
pub async fn real_jobs(plc: &mut Tester<'_>) -> Passed {
    let result = offer_each(plc).await;
    if let Err(Failure::Halt(_)) = result {
        return result;
    }
    // The last job stays in the PLC after the test, so it must be a reject job, which cuts nothing.
    let superseded = plc.supersede_and_collect().await;
    result.and(superseded)
}

async fn offer_each(plc: &mut Tester<'_>) -> Passed {
    let saw = plc.saw;
    require(!saw.needs_positions || plc.status.knows_positions, Breach::NoPositions)?;
    for (place, RealJob { job, what, keys }) in saw.real_jobs().into_iter().enumerate() {
        let is_accepted = match accepts(plc, job.clone()).await {
            Err(Failure::Halt(Halt::Unsendable(why @ Unsendable::TooLong { .. }))) => {
                return Err(Breach::NoRoom { what, why, saw: saw.link.station.name }.into());
            }
            answer => answer?,
        };
        if place == 0 && job.kind == JobKind::Rip {
            count_blades(plc, &job, is_accepted).await?;
        }
        require(is_accepted, Breach::Refused { what, keys })?;
    }
    Ok(())
}

/// Tries the `plain` rip job with other numbers of blades, the nearest first.
///
/// If the PLC has refused the job, a number that it takes explains why. If it has accepted the job,
/// it must refuse one blade more or fewer, or else a wrong number in the config would go unseen.
async fn count_blades(plc: &mut Tester<'_>, plain: &Job, is_accepted: bool) -> Passed {
    let (saw, configured) = (plc.saw, plain.setpoints.len());
    let mut counts = Vec::from_iter(1..=limits::BLADES);
    counts.sort_by_key(|count| count.abs_diff(configured));
    counts.retain(|count| !is_accepted || count.abs_diff(configured) == 1);
    for taken in counts {
        for job in with_blades(&saw, plain, taken) {
            match accepts(plc, job).await {
                Ok(false) | Err(Failure::Halt(Halt::Unsendable(_))) => {}
                Ok(true) if taken == configured => return Ok(()),
                Ok(true) if is_accepted => {
                    return Err(Breach::AnyBlades { taken, configured }.into());
                }
                Ok(true) => {
                    let is_arbor = saw.rules.machine.rip.arbor.is_some();
                    let key = if is_arbor { "machine.rip.pockets" } else { "machine.rip.blades" };
                    return Err(Breach::OtherBlades { taken, configured, key }.into());
                }
                Err(failure) => return Err(failure),
            }
        }
    }
    Ok(())
}

/// Whether the PLC accepts the job, rather than finding it out of range.
async fn accepts(plc: &mut Tester<'_>, job: Job) -> Result<bool, Failure> {
    plc.take_all_reports().await?;
    let payload = plc.payload(job)?;
    match plc.offer(&payload, "a real job", Verdict::Accepted).await {
        Err(Failure::Breach(Breach::Verdict { found: Verdict::OutOfRange, .. })) => Ok(false),
        answer => answer.map(|()| true),
    }
}
