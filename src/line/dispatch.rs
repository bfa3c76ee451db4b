//! The line's half of the handshake: what each saw is offered, and what its answers mean.

use std::collections::BTreeSet;
use std::time::Duration;

use super::record::SawMemory;
use super::ticket::Origin;
use super::{Line, Record, State, Ticket, jobs, setup};
use crate::model::job::{
    JobId, JobKind, Offer, Outcome, Report, Saw, SawOrders, SawState, SawStatus, Verdict,
};

/// Offers of one job that may arrive damaged before the line gives up on it.
const MOST_GARBLED: u8 = 3;

/// What the line knows of one saw just now.
#[derive(Default)]
pub struct Desk {
    /// `None` while there is no link.
    pub state: Option<SawState>,
    /// When `state` last changed.
    pub since: Duration,
    /// The PLC has lost track of our jobs, and is still handing in the reports that it kept.
    recovering: bool,
    /// The jobs for another machine that it had accepted, and that a reject job now follows.
    recalled: BTreeSet<u64>,
}

impl Line {
    /// What `saw` should hear, once the last batch is stored.
    pub fn orders(&self, saw: Saw) -> SawOrders {
        let listening = self.desks.get(&saw).is_some_and(|d| d.state.is_some() && !d.recovering);
        let offer = self.at(saw).find_map(|ticket| match ticket.state {
            State::Offered { id, boot } if listening && !self.is_for_another_machine(ticket) => {
                Some(Offer { id, boot, job: ticket.job.clone() })
            }
            _ => None,
        });
        let ack = self.memory.saws.get(&saw).and_then(|memory| memory.ack);
        SawOrders { offer, ack, hold: saw != Saw::Panel && self.hold().is_some() }
    }

    pub fn saw_lost(&mut self, saw: Saw) {
        self.note_state(saw, None);
    }

    pub fn saw_status(&mut self, saw: Saw, status: &SawStatus) {
        self.note_state(saw, Some(status.state));
        let known = self.saw_memory(saw).clone();
        let echo = status.echo.map(|(id, _)| id);
        let offered = self.at(saw).find(|ticket| matches!(ticket.state, State::Offered { .. }));
        let answered = offered.filter(|ticket| ticket.state.id() == echo).map(|t| t.number);
        // An echo moves only to our latest offer. Any other means that one side has lost its memory.
        let in_step = status.boot == known.boot && (echo == known.echo || answered.is_some());
        if let (true, Some(number), Some((id, verdict))) = (in_step, answered, status.echo) {
            self.take_verdict(number, id, verdict);
        }
        if let Some(report) = status.report.as_ref().filter(|report| Some(report.id) != known.ack) {
            self.take_report(saw, report);
        }
        let recovering = !in_step && status.report.is_some();
        self.desks.entry(saw).or_default().recovering = recovering;
        if recovering {
            return;
        }
        if echo.is_some_and(|id| id.epoch == self.memory.epoch && id.number > known.last_offer) {
            self.renew_epoch();
        } else if !in_step {
            self.lose_track(saw);
        }
        let memory = self.saw_memory(saw);
        (memory.boot, memory.echo) = (status.boot, echo);
        self.unsaved |= (status.boot, echo) != (known.boot, known.echo);
        self.offer_jobs();
    }

    /// The link cannot put this offer into the saw's registers, so it never sent it.
    pub fn unsendable(&mut self, saw: Saw, id: JobId, why: &str) {
        let offered =
            self.at(saw).find(|t| matches!(t.state, State::Offered { id: own, .. } if own == id));
        if let Some(number) = offered.map(|ticket| ticket.number) {
            self.refuse(
                number,
                &format!("cannot be sent: {why}. Check [saws.{}] in the config", saw.key()),
            );
            self.offer_jobs();
        }
    }

    /// Gives each ready saw its oldest queued job, unless it has yet to answer an offer.
    pub(super) fn offer_jobs(&mut self) {
        let ready = |desk: &Desk| desk.state == Some(SawState::Ready) && !desk.recovering;
        for saw in Saw::ALL {
            // Sheets carry no tag, so the panel saw could not tell two jobs apart.
            let engaged = |ticket: &Ticket| match saw {
                Saw::Panel => ticket.is_at_saw(),
                _ => matches!(ticket.state, State::Offered { .. }),
            };
            if !self.desks.get(&saw).is_some_and(ready) {
                continue;
            }
            self.recall_jobs_for_another_machine(saw);
            if self.at(saw).any(engaged) {
                continue;
            }
            let next = self.at(saw).find(|t| t.state == State::Queued && !self.is_held(t));
            let Some(number) = next.map(|ticket| ticket.number) else { continue };
            let epoch = self.memory.epoch;
            let memory = self.saw_memory(saw);
            memory.last_offer += 1;
            let (id, boot) = (JobId { epoch, number: memory.last_offer }, memory.boot);
            self.advance(number, State::Offered { id, boot });
        }
    }

    /// Starts job numbers afresh, for a ledger that is new, restored or behind the saws. Any job
    /// that it holds may have been run by the ledger's lost future.
    pub(super) fn renew_epoch(&mut self) {
        let memory = &mut self.memory;
        memory.epoch = memory.spare_epoch;
        memory.spare_epoch = memory.spare_epoch.checked_add(1).unwrap_or(1);
        memory.saws.values_mut().for_each(|saw| saw.last_offer = 0);
        self.unsaved = true;
        self.doubt_all(|ticket| ticket.state == State::Queued || ticket.is_at_saw());
        if self.memory.last_job > 0 {
            self.memory.paused = true;
            let what = "the ledger is an older copy, so the infeed is paused. Check the orders, \
                count the bins, mend the tallies with `roughmill correct`, then `roughmill resume`.";
            self.records.push(Record::Change { who: "roughmill".into(), what: what.into() });
            self.warn("old ledger", what.into());
        }
    }

    /// Ends the jobs of saws that the config no longer has, which would otherwise wait for ever.
    pub(super) fn abandon_absent_saws(&mut self) {
        let saws = self.rules.saws.clone();
        self.doubt_all(|ticket| !saws.contains(&ticket.saw) && ticket.is_at_saw());
        self.withdraw(|ticket| !saws.contains(&ticket.saw));
    }

    /// Closes the chosen jobs that no saw has heard of.
    pub(super) fn withdraw(&mut self, chosen: impl Fn(&Ticket) -> bool) {
        let unsent = |ticket: &Ticket| matches!(ticket.state, State::Waiting | State::Queued);
        for number in self.numbers(|ticket| unsent(ticket) && chosen(ticket)) {
            self.close(number, Outcome::Withdrawn, &[]);
        }
    }

    fn lose_track(&mut self, saw: Saw) {
        let lost = self.doubt_all(|ticket| ticket.saw == saw && ticket.is_at_saw());
        if lost > 0 {
            let text = format!(
                "{saw} restarted and lost {lost} of its jobs. They will not be sent again; \
                 `roughmill status` lists them to be settled."
            );
            self.warn(format!("{saw} restarted"), text);
        }
    }

    fn take_verdict(&mut self, number: u64, id: JobId, verdict: Verdict) {
        let ticket = self.tickets.get_mut(&number).expect("found by the caller");
        match verdict {
            Verdict::Accepted => self.advance(number, State::Accepted { id }),
            Verdict::OutOfRange => self.refuse(
                number,
                "was refused as out of range. Check that [machine] in the config matches the saw",
            ),
            // The boot counter that we sent is the one that it shows, so that too was damaged.
            Verdict::BadChecksum | Verdict::WrongBoot if ticket.garbled + 1 < MOST_GARBLED => {
                ticket.garbled += 1;
                let (saw, job) = (ticket.saw, ticket.spoken());
                let text = format!(
                    "{saw}: {job} arrived damaged, and is sent again. If that recurs, check that \
                     nothing else writes to the saw's registers."
                );
                self.warn(format!("{saw} garbled"), text);
                self.advance(number, State::Queued);
            }
            Verdict::BadChecksum | Verdict::WrongBoot => self.refuse(
                number,
                "keeps arriving damaged. Check that nothing else writes to the saw's registers",
            ),
        }
    }

    /// Ends a job that the saw will not run, and has its piece taken off the line.
    fn refuse(&mut self, number: u64, why: &str) {
        let ticket = self.tickets[&number].clone();
        let saw = ticket.saw;
        self.warn(format!("{saw} refusal"), format!("{saw}: {} {why}.", ticket.spoken()));
        self.close(number, Outcome::Refused, &[]);
        if ticket.job.kind != JobKind::Reject && saw != Saw::Panel {
            self.reject_piece_of(ticket);
        }
    }

    fn reject_piece_of(&mut self, ticket: Ticket) {
        let Ticket { saw, board, name, fingerprint, order, job, .. } = ticket;
        self.open(&Origin { board, name, fingerprint, order }, vec![jobs::reject(saw, job.piece)]);
    }

    /// Sheets are laid out with a kerf of their own, and a reject job cuts nothing.
    fn is_for_another_machine(&self, Ticket { job, setup, .. }: &Ticket) -> bool {
        match (job.kind, setup) {
            (JobKind::Panel | JobKind::Reject, _) => false,
            (_, Some(setup)) => *setup != self.setup,
            (_, None) => !setup::gives_its_outputs(job, &self.rules.machine),
        }
    }

    /// Puts a reject job in the place of each job that was planned before the machine changed.
    ///
    /// The saw is ready, so it would have echoed an offer that it had. A job that it did accept
    /// stays open until the PLC reports that the reject job has superseded it.
    fn recall_jobs_for_another_machine(&mut self, saw: Saw) {
        let recalled = &self.desks[&saw].recalled;
        let is_due = |ticket: &&Ticket| {
            (ticket.state == State::Queued || ticket.is_at_saw())
                && self.is_for_another_machine(ticket)
                && !recalled.contains(&ticket.number)
        };
        for ticket in self.at(saw).filter(is_due).cloned().collect::<Vec<_>>() {
            let text = format!(
                "{saw}: {} was planned before [machine] or [edger] changed, so its wood is \
                 rejected uncut. Its parts are owed again.",
                ticket.spoken()
            );
            self.warn("another machine", text);
            if let State::Accepted { .. } = ticket.state {
                self.desks.entry(saw).or_default().recalled.insert(ticket.number);
            } else {
                self.close(ticket.number, Outcome::Withdrawn, &[]);
            }
            self.reject_piece_of(ticket);
        }
    }

    fn take_report(&mut self, saw: Saw, report: &Report) {
        self.saw_memory(saw).ack = Some(report.id);
        let Some(ticket) = self.at(saw).find(|ticket| ticket.state.id() == Some(report.id)) else {
            return self.take_stray_report(saw, report);
        };
        let (number, outputs) = (ticket.number, ticket.job.outputs.len());
        let made: Vec<usize> = report.made.iter().copied().filter(|&at| at < outputs).collect();
        let trouble = match report.outcome {
            _ if ticket.job.kind == JobKind::Reject => None,
            Outcome::Cut if made.len() == outputs => None,
            Outcome::Superseded if self.desks[&saw].recalled.contains(&number) => None,
            Outcome::Cut => {
                Some("lost some of its outputs. Check the saw and the scanner's defect map")
            }
            Outcome::Missing => Some("never met its piece. Check for wood taken off the line"),
            Outcome::WrongSize => {
                Some("met a piece of another size. Check the tracking and the scanners")
            }
            Outcome::Superseded => {
                Some("gave way to a board with the same id. Check the scanners' numbering")
            }
            _ => Some("was not finished. Check the saw"),
        };
        if let Some(trouble) = trouble {
            let text = format!(
                "{saw}: {} {trouble}; what it did not make is owed again.",
                ticket.spoken()
            );
            self.warn(format!("{saw} {:?}", report.outcome), text);
        }
        self.close(number, report.outcome, &made);
    }

    /// Nothing is counted twice, so a report on a closed job only tells a person what to check.
    fn take_stray_report(&mut self, saw: Saw, Report { id, made, .. }: &Report) {
        let listed = |made: &[usize]| made.iter().map(|at| at + 1).collect::<Vec<_>>();
        let what = match self.saw_memory(saw).settled.iter().find(|settled| settled.id == *id) {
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
        self.records.push(Record::Change { who: saw.to_string(), what: what.clone() });
        self.warn(format!("{saw} stray report"), what);
    }

    fn doubt_all(&mut self, chosen: impl Fn(&Ticket) -> bool) -> usize {
        let numbers = self.numbers(chosen);
        numbers.iter().for_each(|&number| self.doubt(number));
        numbers.len()
    }

    fn numbers(&self, chosen: impl Fn(&Ticket) -> bool) -> Vec<u64> {
        self.tickets().filter(|ticket| chosen(ticket)).map(|ticket| ticket.number).collect()
    }

    fn note_state(&mut self, saw: Saw, state: Option<SawState>) {
        let desk = self.desks.entry(saw).or_default();
        if desk.state != state {
            (desk.state, desk.since) = (state, self.now);
        }
    }

    fn at(&self, saw: Saw) -> impl Iterator<Item = &Ticket> {
        self.tickets().filter(move |ticket| ticket.saw == saw)
    }

    fn saw_memory(&mut self, saw: Saw) -> &mut SawMemory {
        self.memory.saws.entry(saw).or_default()
    }
}
