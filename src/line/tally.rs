//! Carries the changes in the jobs over to the order book and the journal.

use super::book::{BinChange, Book};
use super::jobs::{JobEvent, JobTable, Ticket};
use super::journal::{Journal, Note, Record};
use crate::model::job::Saw;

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
            JobEvent::Changed(ticket) => journal.record(Record::Job(ticket)),
            JobEvent::PartPlanned(part) => book.add_in_flight(part),
            JobEvent::PartEnded { part, made_by } => {
                book.remove_in_flight(part);
                let Some((credit, filled)) = made_by.and_then(|_| book.credit(part)) else {
                    continue;
                };
                journal.record(Record::Credit(credit, made_by));
                if let Some(name) = filled {
                    journal.note(Note::Info(format!("order {name} is filled")));
                }
            }
        }
    }
    if parts_changed {
        debug_assert_eq!(
            book.all_in_flight(),
            jobs.iter().flat_map(Ticket::parts).map(|part| part.amount).sum::<u64>()
        );
        book.assign_bins();
    }
    for change in book.take_bin_changes() {
        if let BinChange::Finished(ticket) | BinChange::Voided(ticket) = &change {
            journal.record(Record::BinTicket(ticket.clone()));
        }
        journal.mark_unsaved();
        journal.note(Note::Bin(change));
    }
}
