//! Jobs that outlast a restart, on a machine that has or has not changed.

use super::*;

/// A line that has planned one board while its rip saw was in this state.
fn planned(rip_saw: SawState) -> Line {
    let mut line = line(9);
    line.saw_status(Saw::RIP, &SawStatus { state: rip_saw, ..SawStatus::default() });
    plan(&mut line, "1", 96.0);
    line
}

pub fn restarted(line: &Line, fence_offset: f64, store: fn(&mut Ticket)) -> Line {
    let mut rules = line.rules().clone();
    Arc::make_mut(&mut rules.machine).rip.fence_offset = Length::inches(fence_offset);
    let mut tickets: Vec<Ticket> = line.tickets().cloned().collect();
    tickets.iter_mut().for_each(store);
    let state = line.saved_state();
    let stored =
        Stored { state, tickets, orders: line.book().orders().to_vec(), ..Stored::default() };
    Line::new(Arc::new(rules), stored, 8)
}

fn offered(line: &mut Line, saw: Saw, status: &SawStatus) -> Option<Offer> {
    line.saw_status(saw, status);
    line.saw_command(saw).offer
}

fn in_flight(line: &Line) -> u64 {
    line.book().orders().in_flight(line.book().orders()[0].items[0].key)
}

#[test]
fn a_job_that_the_saw_has_not_taken_is_sent_only_to_the_machine_that_it_was_planned_for() {
    let as_version_1: fn(&mut Ticket) = |ticket| ticket.setup = None;
    for store in [|_: &mut Ticket| (), as_version_1] {
        for state in [SawState::Faulted(17), SawState::Ready] {
            for (fence, kind, parts) in [(0.0, JobKind::Rip, 3), (1.0, JobKind::Reject, 0)] {
                let mut line = restarted(&planned(state), fence, store);
                let busy = SawStatus { state: SawState::Busy, ..SawStatus::default() };
                let early = offered(&mut line, Saw::RIP, &busy);
                assert!(early.is_none_or(|offer| offer.job.kind == kind));
                let offer = offered(&mut line, Saw::RIP, &SawStatus::default()).unwrap();
                assert_eq!((offer.job.kind, in_flight(&line)), (kind, parts));
            }
        }
    }
}

#[test]
fn a_job_that_the_saw_had_taken_is_superseded_once_and_so_are_its_strips_if_it_was_too_late() {
    for outcome in [Outcome::Superseded, Outcome::Cut] {
        let before = planned(SawState::Ready);
        let old = before.saw_command(Saw::RIP).offer.unwrap().id;
        let mut line = restarted(&before, 1.0, |_| ());
        let mut status = SawStatus { echo: Some((old, Verdict::Accepted)), ..SawStatus::default() };
        let reject = offered(&mut line, Saw::RIP, &status).unwrap();
        assert_eq!((reject.job.kind, reject.job.piece.tag), (JobKind::Reject, 1));
        status.echo = Some((reject.id, Verdict::Accepted));
        assert_eq!(offered(&mut line, Saw::RIP, &status), None);

        let made = if outcome == Outcome::Cut { vec![0] } else { vec![] };
        status.report = Some(Report { id: old, outcome, made });
        line.saw_status(Saw::RIP, &status);
        let strip = offered(&mut line, Saw::CROSSCUT, &SawStatus::default());
        let expected = (outcome == Outcome::Cut).then_some(JobKind::Reject);
        assert_eq!((strip.map(|offer| offer.job.kind), in_flight(&line)), (expected, 0));
        assert!(!format!("{:?}", line.take_notes()).contains("numbering"));
    }
}

#[test]
fn one_saw_at_a_time_gets_the_heartbeat_until_no_plc_has_a_job_for_another_machine() {
    let mut before = planned(SawState::Ready);
    answer(&mut before, Saw::RIP, Verdict::Accepted, Some((Outcome::Cut, vec![0])));
    plan(&mut before, "2", 96.0);
    let old = [Saw::RIP, Saw::CROSSCUT].map(|saw| (saw, offer(&before, saw).id));
    old.iter().for_each(|&(saw, _)| answer(&mut before, saw, Verdict::Accepted, None));

    let mut line = restarted(&before, 1.0, |_| ());
    let beating = |line: &Line| old.map(|(saw, _)| !line.saw_command(saw).no_heartbeat);
    let status = |state, id, report| SawStatus {
        state,
        echo: Some((id, Verdict::Accepted)),
        report,
        ..SawStatus::default()
    };
    assert_eq!(beating(&line), [false, false]);
    old.iter().for_each(|&(saw, id)| line.saw_status(saw, &status(SawState::Busy, id, None)));
    for (turn, (saw, id)) in old.into_iter().enumerate() {
        assert_eq!((beating(&line), line.hold()), ([turn == 0, turn == 1], Some(Hold::Recall)));
        let reject = offer(&line, saw);
        assert_eq!(reject.job.kind, JobKind::Reject, "it is written ahead of the heartbeat");
        let superseded = Some(Report { id, outcome: Outcome::Superseded, made: vec![] });
        line.saw_status(saw, &status(SawState::Ready, reject.id, superseded.clone()));
        line.tick(Duration::from_secs(10));
        assert_eq!(beating(&line), [turn == 1; 2], "this PLC may still run its conveyor");
        line.saw_status(saw, &status(SawState::Busy, reject.id, superseded));
    }
    assert_eq!((in_flight(&line), line.alarms()), (0, vec![]));
}

#[test]
fn a_restored_ledger_is_an_alarm_until_an_operator_resumes() {
    let stored = Stored { is_restored: true, ..Stored::default() };
    let mut line = Line::new(Arc::new(line(9).rules().clone()), stored, 8);
    assert_eq!(line.hold(), Some(Hold::Paused));
    assert!(line.alarms()[0].remedy.contains("count the bins"));
    line.obey(Command::Pause(false));
    assert_eq!(line.alarms(), []);
}
