//! Carries the changes in the jobs over to the order book and the journal.

use super::book::Book;
use super::health::{Count, Harm, Loss, Stage};
use super::jobs::{JobEvent, JobState, JobTable, Ticket};
use super::journal::{Journal, Note, Record};
use crate::model::job::{JobKind, Outcome, Route, Saw};

/// Afterwards the book's parts in flight are exactly those of the open jobs. `opened` is told the
/// saw of each new job.
pub fn follow(
    jobs: &mut JobTable,
    book: &mut Book,
    journal: &mut Journal,
    mut opened: impl FnMut(Saw),
) {
    let mut parts_changed = false;
    for event in jobs.take_events() {
        parts_changed |= matches!(event, JobEvent::PartPlanned(_) | JobEvent::PartEnded { .. });
        match event {
            JobEvent::Opened(saw) => opened(saw),
            JobEvent::Changed(ticket) => {
                count_outcome(&ticket, journal);
                journal.record(Record::Job(ticket));
            }
            JobEvent::PartPlanned(part) => book.add_in_flight(part),
            JobEvent::PartEnded { part, board, made_by } => {
                book.remove_in_flight(part);
                let Some((credit, is_filled)) = made_by.and_then(|_| book.credit(part)) else {
                    continue;
                };
                journal.record(Record::Credit(credit, made_by));
                let orders = book.orders();
                if let Some((board, item)) = board.zip(orders.item(credit.order, part.key)) {
                    journal
                        .note(Note::Confirmed { board, area: item.line.size.area_of(part.amount) });
                }
                if let Some(order) = orders.numbered(credit.order).filter(|_| is_filled) {
                    journal.note(Note::Info(format!("order {} is filled", orders.label(order))));
                }
            }
        }
    }
    if parts_changed {
        let in_jobs: u64 = jobs.iter().flat_map(Ticket::parts).map(|part| part.amount).sum();
        assert_eq!(book.orders().all_in_flight(), in_jobs);
    }
}

/// Counts the pieces and the ordered parts of a job that has ended, and a job that its PLC has lost.
fn count_outcome(ticket: &Ticket, journal: &mut Journal) {
    let saw = ticket.saw;
    let (outcome, made) = match &ticket.state {
        JobState::Closed { outcome, made } => (*outcome, made),
        JobState::Unknown { .. } if ticket.job.kind != JobKind::Reject => {
            let loss = Loss::excused("unknown after a restart");
            return journal.count(Count::one(Stage::Jobs(saw), Some(loss)));
        }
        _ => return,
    };
    let loss = || match outcome {
        // A spoiled sheet is no reason to hold the infeed. A person loads each sheet, and sees what
        // came of the last one.
        Outcome::Cut => Loss::new(
            if ticket.board().is_some() { Harm::Ruin } else { Harm::Uncut },
            "reported as not made",
            "Look at what the saw throws out. Check its blades, the scanners' calibration, and \
             fence_offset and the kerfs in the config.",
        ),
        Outcome::Withdrawn => Loss::excused("their job was withdrawn"),
        Outcome::Settled => Loss::excused("not found by the operator"),
        _ => Loss::excused("their job was lost"),
    };
    let mut counts = [Stage::Pieces(saw), Stage::Parts(saw)].map(|stage| Count {
        stage,
        passed: 0,
        losses: Vec::new(),
    });
    for (place, (output, credit)) in ticket.job.outputs.iter().zip(&ticket.credits).enumerate() {
        let count = match (output.route, credit) {
            (Route::Saw { .. }, _) => &mut counts[0],
            (Route::Bin { .. }, Some(_)) => &mut counts[1],
            // No order counts salvage.
            (Route::Bin { .. }, None) => continue,
        };
        if made.contains(&place) { count.passed += 1 } else { count.losses.push(loss()) }
    }
    for count in counts.into_iter().filter(|it| it.passed > 0 || !it.losses.is_empty()) {
        journal.count(count);
    }
}
