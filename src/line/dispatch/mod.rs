//! The line's half of the handshake in `docs/plc.md`: what each saw is offered, and what its
//! answers mean.

mod answers;
mod recall;

use std::collections::BTreeMap;
use std::time::Duration;

use self::recall::Recall;
use crate::line::jobs::{JobState, JobTable, Ticket};
use crate::line::journal::Journal;
use crate::line::station::{Station, Stations};
use crate::model::job::{JobId, Offer, Outcome, Saw, SawCommand, SawState, SawStatus, Verdict};

/// The epoch of the line's job ids, and where it stands with each saw.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Handshake {
    /// 0 until the line has drawn one. A backup has 0 too, so that a line draws a new one when it
    /// starts from a restored ledger.
    pub epoch: u32,
    pub saws: BTreeMap<Saw, SawHandshake>,
}

/// The last things that the line and one PLC said to each other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SawHandshake {
    pub last_offer: u32,
    /// The PLC's boot counter and echo, as last seen.
    pub boot: u16,
    pub echo: Option<JobId>,
    pub ack: Option<JobId>,
    /// The latest jobs that operators settled, in case the PLC reports on them after all.
    pub settled: Vec<Settled>,
}

/// What an operator said that a job made.
#[derive(Clone, Debug, PartialEq)]
pub struct Settled {
    pub id: JobId,
    pub job: u64,
    pub made: Vec<usize>,
}

/// How many settled jobs are remembered for each saw. If a PLC still reports on such a job, it does
/// so soon after.
const SETTLED_REMEMBERED: usize = 16;

/// The ledger has turned out to be an older copy, so its tallies may be behind the bins.
pub struct OldLedger;

/// The line's side of the handshake with every saw.
pub struct Dispatcher {
    handshake: Handshake,
    /// The epoch to take if the present one cannot be trusted. Never 0.
    spare_epoch: u32,
    saws: BTreeMap<Saw, KnownSaw>,
    recall: Recall,
}

/// What the line knows of one saw just now.
struct KnownSaw {
    station: Station,
    /// `None` while there is no link.
    state: Option<SawState>,
    /// When `state` last changed.
    since: Duration,
    /// The PLC has lost track of our jobs, and is still handing in the reports that it kept.
    recovering: bool,
}

impl Dispatcher {
    pub fn new(handshake: Handshake, stations: &Stations, fresh_epoch: u32) -> Self {
        let unlinked =
            |station| KnownSaw { station, state: None, since: Duration::ZERO, recovering: false };
        let saws = stations.iter().map(|&station| (station.name, unlinked(station))).collect();
        Self { handshake, spare_epoch: fresh_epoch.max(1), saws, recall: Recall::default() }
    }

    /// Draws an epoch if the ledger has none, and ends the jobs of saws that the config no longer
    /// has, which would otherwise wait for ever.
    pub fn start(&mut self, jobs: &mut JobTable, journal: &mut Journal) {
        if self.handshake.epoch == 0 {
            self.renew_epoch(jobs, journal);
        }
        let is_absent = |ticket: &Ticket| !self.saws.contains_key(&ticket.saw);
        jobs.mark_unknown(|ticket| is_absent(ticket) && ticket.is_at_saw());
        jobs.withdraw(is_absent);
    }

    pub const fn handshake(&self) -> &Handshake {
        &self.handshake
    }

    /// Each station with its state, or `None` while it has no link, and since when that has held.
    pub fn states(&self) -> impl Iterator<Item = (&Station, Option<SawState>, Duration)> {
        self.saws.values().map(|known| (&known.station, known.state, known.since))
    }

    pub fn is_linked(&self, saw: Saw) -> bool {
        self.saws.get(&saw).is_some_and(|known| known.state.is_some())
    }

    pub fn command(&self, saw: Saw, jobs: &JobTable, hold: bool) -> SawCommand {
        let listening = self.is_linked(saw) && !self.saws[&saw].recovering;
        let offer = jobs.at(saw).find_map(|ticket| match ticket.state {
            JobState::Offered { id, boot } if listening && !jobs.is_for_another_machine(ticket) => {
                Some(Offer { id, boot, job: ticket.job.clone() })
            }
            _ => None,
        });
        let ack = self.handshake.saws.get(&saw).and_then(|known| known.ack);
        let is_on_conveyor =
            self.saws.get(&saw).is_some_and(|known| known.station.is_on_conveyor());
        let no_heartbeat = is_on_conveyor && self.recall.withholds_heartbeat(saw, jobs);
        SawCommand { offer, ack, hold: hold && is_on_conveyor, no_heartbeat }
    }

    /// Whether a PLC may still have a job that was planned for another machine.
    pub fn is_recalling(jobs: &JobTable) -> bool {
        recall::outdated(jobs).next().is_some()
    }

    pub fn set_state(&mut self, saw: Saw, state: Option<SawState>, now: Duration) {
        if let Some(known) = self.saws.get_mut(&saw).filter(|known| known.state != state) {
            (known.state, known.since) = (state, now);
        }
    }

    /// Takes a status's verdict and report, and notices if either side has lost its memory.
    pub fn take_status(
        &mut self,
        saw: Saw,
        status: &SawStatus,
        jobs: &mut JobTable,
        journal: &mut Journal,
    ) -> Option<OldLedger> {
        let known = self.handshake_with(saw).clone();
        let echo = status.echo.map(|(id, _)| id);
        let answered = offered(jobs, saw).filter(|ticket| ticket.state.id() == echo).cloned();
        // An offer may be on the wire while the PLC reboots. The line gives that job up, but the PLC
        // still gets the offer, and refuses it because it names the earlier boot.
        let is_late_refusal = status.echo.is_some_and(|(id, verdict)| {
            verdict != Verdict::Accepted
                && known.echo.is_none()
                && id.epoch == self.handshake.epoch
                && id.number <= known.last_offer
        });
        // Apart from that, the echo changes only to answer our latest offer. Any other change means
        // that the PLC or the ledger has lost its memory.
        let in_step = status.boot == known.boot
            && (echo == known.echo || answered.is_some() || is_late_refusal);
        if let (true, Some(ticket), Some(verdict)) = (in_step, answered, status.echo) {
            answers::take_verdict(&ticket, verdict, jobs, journal);
        }
        if let Some(report) = status.report.as_ref().filter(|report| Some(report.id) != known.ack) {
            self.handshake_with(saw).ack = Some(report.id);
            journal.mark_unsaved();
            let ticket = jobs.at(saw).find(|ticket| ticket.state.id() == Some(report.id)).cloned();
            match ticket {
                Some(ticket) => answers::take_report(&ticket, report, jobs, journal),
                None => answers::take_stray_report(saw, report, &known.settled, journal),
            }
        }
        let recovering = !in_step && status.report.is_some();
        self.saws.entry(saw).and_modify(|known| known.recovering = recovering);
        if recovering {
            return None;
        }
        if (status.boot, echo) != (known.boot, known.echo) {
            (self.handshake_with(saw).boot, self.handshake_with(saw).echo) = (status.boot, echo);
            journal.mark_unsaved();
        }
        if echo.is_some_and(|id| id.epoch == self.handshake.epoch && id.number > known.last_offer) {
            self.renew_epoch(jobs, journal);
            return Some(OldLedger);
        }
        if !in_step {
            lose_track(saw, jobs, journal);
        }
        None
    }

    /// The link cannot put this offer into the saw's registers, so it never sent it.
    pub fn take_unsendable(
        (saw, id): (Saw, JobId),
        why: impl std::fmt::Display,
        jobs: &mut JobTable,
        journal: &mut Journal,
    ) {
        if let Some(ticket) = offered(jobs, saw).filter(|it| it.state.id() == Some(id)).cloned() {
            let remedy =
                format!("It cannot be sent: {why}. Check [saws.{}] in the config.", saw.key());
            answers::refuse(&ticket, ("did not fit the PLC's registers", &remedy), jobs, journal);
        }
    }

    /// Closes a job with the outputs that an operator found.
    pub fn settle(&mut self, ticket: &Ticket, made: Vec<usize>, jobs: &mut JobTable) {
        jobs.close(ticket.number, Outcome::Settled, &made);
        if let Some(id) = ticket.state.id() {
            let settled = &mut self.handshake_with(ticket.saw).settled;
            settled.insert(0, Settled { id, job: ticket.number, made });
            settled.truncate(SETTLED_REMEMBERED);
        }
    }

    /// Gives each ready saw its oldest queued job that is not `held`, unless the saw has yet to
    /// answer an offer.
    pub fn offer(
        &mut self,
        held: impl Fn(&Ticket) -> bool,
        jobs: &mut JobTable,
        journal: &mut Journal,
        now: Duration,
    ) {
        let on_conveyor = self.states().filter(|(station, ..)| station.is_on_conveyor());
        self.recall.advance(&Vec::from_iter(on_conveyor.map(|it| (it.0.name, it.1))), jobs, now);
        for station in Vec::from_iter(self.saws.values().map(|known| known.station)) {
            let saw = station.name;
            if !self.can_be_offered(saw, jobs) {
                continue;
            }
            self.recall_jobs_for_another_machine(saw, jobs, journal, now);
            // A piece that a person loads has no tag, so its saw could not tell two jobs apart.
            let engaged = match station.is_on_conveyor() {
                true => offered(jobs, saw).is_some(),
                false => jobs.at(saw).any(Ticket::is_at_saw),
            };
            let is_next = |ticket: &&Ticket| ticket.state == JobState::Queued && !held(ticket);
            let next = if engaged { None } else { jobs.at(saw).find(is_next) };
            let Some(number) = next.map(|ticket| ticket.number) else { continue };
            let epoch = self.handshake.epoch;
            assert_ne!(epoch, 0, "an id of all zeros means none");
            let known = self.handshake_with(saw);
            known.last_offer += 1;
            let id = JobId { epoch, number: known.last_offer };
            jobs.advance(number, JobState::Offered { id, boot: known.boot });
        }
    }

    /// A saw is offered a job when it is ready. During a [`Recall`] it is busy until it gets the
    /// heartbeat back, and is then offered its first reject job beforehand. The PLC thus takes that
    /// job as soon as it runs, before even a conveyor that is not interlocked can bring the piece.
    fn can_be_offered(&self, saw: Saw, jobs: &JobTable) -> bool {
        self.saws.get(&saw).filter(|known| !known.recovering).is_some_and(|known| {
            match known.state {
                Some(SawState::Ready) => true,
                Some(SawState::Busy) => self.recall.is_turn_of(saw) && offered(jobs, saw).is_none(),
                Some(SawState::Faulted(_)) | None => false,
            }
        })
    }

    /// Puts a reject job in the place of each job that was planned before the machine changed.
    ///
    /// A job that is still on offer is withdrawn: the saw is answering, so it would have echoed the
    /// job if it had taken it. A job that the PLC did accept stays open until the PLC reports that
    /// the reject job has superseded it.
    fn recall_jobs_for_another_machine(
        &mut self,
        saw: Saw,
        jobs: &mut JobTable,
        journal: &mut Journal,
        now: Duration,
    ) {
        let is_due = |ticket: &&Ticket| {
            (ticket.state == JobState::Queued || ticket.is_at_saw())
                && jobs.is_for_another_machine(ticket)
                && (!matches!(ticket.state, JobState::Accepted { .. })
                    || self.recall.needs_reject(ticket, jobs, now))
        };
        for ticket in jobs.at(saw).filter(is_due).cloned().collect::<Vec<_>>() {
            let text = format!(
                "{saw}: {ticket} was planned before [machine] or [edger] changed, so its wood is \
                 rejected uncut. Its parts are owed again."
            );
            journal.warn("another machine", text);
            if let JobState::Accepted { .. } = ticket.state {
                self.recall.note_reject(&ticket, now);
            } else {
                jobs.close(ticket.number, Outcome::Withdrawn, &[]);
            }
            jobs.reject_piece_of(&ticket);
        }
    }

    /// Starts job ids afresh, for a ledger that is new, restored, or found to be older than what the
    /// saws know. Its open jobs become unknown, since any of them may have been run in the meantime.
    fn renew_epoch(&mut self, jobs: &mut JobTable, journal: &mut Journal) {
        self.handshake.epoch = self.spare_epoch;
        self.spare_epoch = self.spare_epoch.checked_add(1).unwrap_or(1);
        self.handshake.saws.values_mut().for_each(|saw| saw.last_offer = 0);
        journal.mark_unsaved();
        jobs.mark_unknown(|ticket| ticket.state == JobState::Queued || ticket.is_at_saw());
    }

    fn handshake_with(&mut self, saw: Saw) -> &mut SawHandshake {
        self.handshake.saws.entry(saw).or_default()
    }
}

/// The job whose offer the saw has yet to answer.
fn offered(jobs: &JobTable, saw: Saw) -> Option<&Ticket> {
    let mut offered = jobs.at(saw).filter(|it| matches!(it.state, JobState::Offered { .. }));
    let only = offered.next();
    assert!(offered.next().is_none(), "a saw has one payload, and so one offer at a time");
    only
}

fn lose_track(saw: Saw, jobs: &mut JobTable, journal: &mut Journal) {
    if let lost @ 1.. = jobs.mark_unknown(|ticket| ticket.saw == saw && ticket.is_at_saw()) {
        let text = format!(
            "{saw} restarted and lost {lost} of its jobs. They will not be sent again; \
             `roughmill status` lists them to be settled."
        );
        journal.warn(format!("{saw} restarted"), text);
    }
}
