//! The last case, which checks that the PLC's setup agrees with the machine in the config.

use super::failure::{Breach, Failure, Halt, Passed, require};
use super::real_jobs::{RealJob, with_blades};
use super::tester::Tester;
use crate::model::job::{Job, JobKind, Verdict};
use crate::model::limits;
use crate::saw::map::Unsendable;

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
