//! What a PLC's verdict or report does to a job, and what people are told of it.

use super::Settled;
use crate::line::health::{Count, Harm, Loss, Stage};
use crate::line::jobs::{JobState, JobTable, Ticket};
use crate::line::journal::Journal;
use crate::model::job::{JobId, JobKind, Outcome, Report, Saw, Verdict};

/// How many offers of one job may arrive damaged before the line gives up on the job. One can be
/// noise on the link. Three in a row mean that something else writes to the saw's registers.
const MOST_GARBLED: u8 = 3;

/// What went wrong with a job, as words that follow its name, and a sentence on what to check.
type Trouble<'a> = (&'a str, &'a str);

pub fn take_verdict(
    ticket: &Ticket,
    (id, verdict): (JobId, Verdict),
    jobs: &mut JobTable,
    journal: &mut Journal,
) {
    let why = match verdict {
        Verdict::Accepted => return jobs.advance(ticket.number, JobState::Accepted { id }),
        Verdict::OutOfRange => (
            "was refused as out of range",
            "Check that [machine] in the config matches the saw, in its number of blades and their travel above all.",
        ),
        // We sent the boot counter that the PLC still shows. So if it calls that wrong, the offer
        // was damaged on its way, just as with a bad checksum.
        Verdict::BadChecksum | Verdict::WrongBoot if ticket.garbled + 1 < MOST_GARBLED => {
            let saw = ticket.saw;
            let text = format!(
                "{saw}: {ticket} arrived damaged, and is sent again. If that recurs, check that \
                 nothing else writes to the saw's registers."
            );
            journal.warn(format!("{saw} garbled"), text);
            return jobs.requeue_garbled(ticket.number);
        }
        Verdict::BadChecksum | Verdict::WrongBoot => {
            ("kept arriving damaged", "Check that nothing else writes to the saw's registers.")
        }
    };
    refuse(ticket, why, jobs, journal);
}

/// Ends a job that the saw will not run, and has its piece taken off the line.
pub fn refuse(ticket: &Ticket, trouble: Trouble<'_>, jobs: &mut JobTable, journal: &mut Journal) {
    let (saw, (what, remedy)) = (ticket.saw, trouble);
    journal.warn(format!("{saw} refusal"), format!("{saw}: {ticket} {what}. {remedy}"));
    count_job(ticket, Outcome::Refused, Some(trouble), journal);
    jobs.close(ticket.number, Outcome::Refused, &[]);
    if ticket.job.kind != JobKind::Reject && ticket.board().is_some() {
        jobs.reject_piece_of(ticket);
    }
}

pub fn take_report(ticket: &Ticket, report: &Report, jobs: &mut JobTable, journal: &mut Journal) {
    let (saw, outputs) = (ticket.saw, ticket.job.outputs.len());
    let made: Vec<usize> = report.made.iter().copied().filter(|&at| at < outputs).collect();
    let is_recalled = report.outcome == Outcome::Superseded && jobs.is_for_another_machine(ticket);
    if ticket.job.kind != JobKind::Reject && !is_recalled {
        let trouble = trouble(report.outcome, ticket);
        let lost_outputs =
            ("lost some of its outputs", "Check the saw and the scanner's defect map.");
        if let Some((what, remedy)) = trouble.or((made.len() < outputs).then_some(lost_outputs)) {
            let text =
                format!("{saw}: {ticket} {what}. {remedy} What it did not make is owed again.");
            journal.warn(format!("{saw} {:?}", report.outcome), text);
        }
        count_job(ticket, report.outcome, trouble, journal);
    }
    jobs.close(ticket.number, report.outcome, &made);
}

fn trouble(outcome: Outcome, ticket: &Ticket) -> Option<Trouble<'static>> {
    Some(match outcome {
        Outcome::Cut => return None,
        Outcome::Missing if ticket.job.piece.belt_position.is_some() => (
            "never met its piece",
            "Check for wood taken off the line, and that the PLC speaks register map 2 and has the \
             same encoder count as the sensors.",
        ),
        Outcome::Missing => {
            ("never met its piece", "Check the tracking, and for wood taken off the line.")
        }
        Outcome::WrongSize => {
            ("met a piece of another size", "Check the tracking and the scanners.")
        }
        Outcome::Superseded => {
            ("gave way to a board with the same id", "Check the scanners' numbering.")
        }
        _ => ("was not finished", "Check the saw."),
    })
}

/// Counts a job toward its saw's health. A lost job ruins wood if its piece has been sawn already.
/// A board that no saw has touched can simply be fed again.
fn count_job(
    ticket: &Ticket,
    outcome: Outcome,
    trouble: Option<Trouble<'_>>,
    journal: &mut Journal,
) {
    if ticket.job.kind == JobKind::Reject {
        return;
    }
    let is_sawn = ticket.job.piece.number > 0 || outcome == Outcome::Aborted;
    let harm = if is_sawn && ticket.board().is_some() { Harm::Ruin } else { Harm::Uncut };
    let loss =
        trouble.map(|(what, remedy)| Loss::new(harm, what.trim_start_matches("was "), remedy));
    journal.count(Count::one(Stage::Jobs(ticket.saw), loss));
}

/// Takes a report on a job that is not open. Its parts may have been counted already, so they are
/// not counted now, and a person is told what to check.
pub fn take_stray_report(saw: Saw, report: &Report, settled: &[Settled], journal: &mut Journal) {
    let Report { id, made, .. } = report;
    let listed = |made: &[usize]| made.iter().map(|at| at + 1).collect::<Vec<_>>();
    let what = match settled.iter().find(|settled| settled.id == *id) {
        Some(settled) if settled.made == *made => return,
        Some(settled) => format!(
            "{saw} now reports outputs {:?} of job {}, which was settled as {:?}. Count the \
             bins, and enter only the difference with `roughmill correct`.",
            listed(made),
            settled.job,
            listed(&settled.made)
        ),
        None => format!(
            "{saw} reported {} outputs under id {}, which is no open job, so none is counted. \
             Count the bins, and mend the tallies with `roughmill correct`.",
            made.len(),
            id.number
        ),
    };
    journal.warn_and_record(saw.to_string(), format!("{saw} stray report"), what);
}
