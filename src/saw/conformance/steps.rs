//! The steps that the cases share: offering a job, and making and taking reports.

use super::failure::{Breach, Failure, Halt};
use super::jobs;
use super::tester::{Payload, Tester};
use crate::model::job::{JobId, Verdict};

/// A PLC with room for more reports than this is not filled, but must still give them all back.
pub const MOST_QUEUED: usize = 300;

pub type Passed = Result<(), Failure>;

pub fn require(holds: bool, breach: Breach) -> Passed {
    if holds { Ok(()) } else { Err(breach.into()) }
}

pub async fn wait_until_ready(plc: &mut Tester<'_>) -> Passed {
    require(plc.wait_until(Tester::is_ready).await?, Breach::NotReady)
}

pub async fn offer(
    plc: &mut Tester<'_>,
    payload: &Payload,
    what: &'static str,
    wanted: Verdict,
) -> Passed {
    wait_until_ready(plc).await?;
    plc.send(payload).await?;
    expect_verdict(plc, payload.id, what, wanted).await
}

pub async fn expect_verdict(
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
pub async fn accept(plc: &mut Tester<'_>) -> Result<JobId, Failure> {
    let payload = plc.payload(jobs::reject())?;
    offer(plc, &payload, "a sound job", Verdict::Accepted).await.map(|()| payload.id)
}

/// Supersedes the oldest open job, and waits for its report to show.
pub async fn make_report(plc: &mut Tester<'_>) -> Result<JobId, Failure> {
    let id = match plc.open.front() {
        Some(&id) => id,
        None => accept(plc).await?,
    };
    accept(plc).await?;
    require(plc.wait_until(|it| it.shown() == Some(id)).await?, Breach::NoReport(id.number))?;
    Ok(id)
}

pub async fn take_shown_reports(plc: &mut Tester<'_>) -> Passed {
    for _ in 0..2 * MOST_QUEUED {
        if plc.shown().is_none() {
            break;
        }
        plc.take_report().await?;
    }
    Ok(())
}

/// Takes the report of every job but the latest, which nothing has superseded.
pub async fn take_all_reports(plc: &mut Tester<'_>) -> Passed {
    while plc.open.len() > 1 {
        let is_shown = plc.wait_until(|it| it.shown().is_some()).await?;
        require(is_shown, Breach::NoReport(plc.open[0].number))?;
        plc.take_report().await?;
    }
    take_shown_reports(plc).await
}

pub async fn require_not_taken(
    plc: &mut Tester<'_>,
    echo: Option<(JobId, Verdict)>,
    what: &'static str,
) -> Passed {
    plc.watch().await?;
    require(plc.status.echo == echo, Breach::Took(what))
}

/// Shows what the PLC has queued, by superseding it. A job that it had refused gets a stray report.
pub async fn supersede_and_collect(plc: &mut Tester<'_>) -> Passed {
    accept(plc).await?;
    plc.watch().await?;
    take_all_reports(plc).await
}

/// After a breach, brings the PLC as near to a clean state as it will come, for the next check.
pub async fn start_afresh(plc: &mut Tester<'_>) -> Result<(), Halt> {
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
