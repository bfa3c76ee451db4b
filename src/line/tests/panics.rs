//! Work that fails or never ends does not stop the line, and does not go unseen.

use super::*;
use crate::line::steering::CONTROLLER_REST;

/// Plans a board, and does as `fail` says with the first request of this kind.
fn plan_with_failure(line: &mut Line, id: &str, kind: WorkKind, mut fail: Option<SolverFailure>) {
    line.scan(scan(Feed::Boards, id, 96.0));
    while let Some(request) = line.take_request() {
        if request.kind() != kind {
            line.answer(solving::answer(request, None));
        } else if let Some(why) = fail.take() {
            line.answer(Answer::failure(request.serial, kind, why));
        }
    }
}

fn panicked() -> Option<SolverFailure> {
    Some(SolverFailure::Panicked("by chance".into()))
}

/// No board holds this size, so every board is searched for it.
fn order_a_long_size(line: &mut Line) {
    line.add("long", OrderKind::Lumber, vec![OrderLine::inches(200.0, 2.0, 1)]);
    line.take_notes();
}

#[test]
fn a_panic_in_the_search_for_scarce_sizes_is_a_warning() {
    let mut line = line(9);
    order_a_long_size(&mut line);
    plan_with_failure(&mut line, "1", WorkKind::Survey, panicked());
    assert!(told(&mut line).starts_with("the search for scarce sizes panicked"));
    assert_eq!(line.board_counts().used, 1);
}

#[test]
fn a_survey_that_hangs_delays_no_job_and_holds_the_next_board_only_briefly() {
    let mut line = line(9);
    order_a_long_size(&mut line);
    plan_with_failure(&mut line, "1", WorkKind::Survey, None);
    assert_eq!(offer(&line, Saw::RIP).job.kind, JobKind::Rip);
    plan(&mut line, "2", 96.0);
    assert_eq!(
        (line.board_counts().used, line.next_deadline()),
        (1, Some(Duration::from_millis(10)))
    );
    line.tick(Duration::from_millis(10));
    answer_all(&mut line);
    assert_eq!(line.board_counts().used, 2);
}

#[test]
fn a_plan_that_waited_for_the_driver_behind_another_answer_is_still_used() {
    let mut line = line(9);
    line.scan(scan(Feed::Boards, "1", 96.0));
    let plan = solving::answer(line.take_request().unwrap(), None);
    line.set_clock(Duration::from_secs(9));
    line.answer(Answer::failure(0, WorkKind::Survey, SolverFailure::Busy));
    line.answer(plan);
    assert_eq!(offer(&line, Saw::RIP).job.kind, JobKind::Rip);
}

#[test]
fn a_board_whose_edging_hangs_is_rejected_at_the_deadline() {
    let config = "saws.edger.tcp = 'c:1'\n[edger]";
    let mut line = line_with(9, config);
    plan_with_failure(&mut line, "1", WorkKind::Edge, None);
    line.tick(line.next_deadline().unwrap());
    assert_eq!(Vec::from_iter(line.tickets().map(|it| it.job.kind)), [JobKind::Reject]);
    assert!(format!("{:?}", line.take_notes()).contains("an edging overran the deadline"));
}

#[test]
fn a_controller_whose_work_panics_or_hangs_is_an_alarm_and_is_started_again() {
    for failure in [panicked(), None] {
        let mut line = line_with(90, "controller.strategy = 'price'");
        let has_alarm = |line: &Line| line.alarms().iter().any(|alarm| alarm.key == "controller");
        plan_with_failure(&mut line, "1", WorkKind::Reprice, failure);
        line.tick(Duration::from_secs(31));
        answer_all(&mut line);
        assert!(has_alarm(&line));
        assert_eq!(offer(&line, Saw::RIP).job.kind, JobKind::Rip, "its last prices still serve");
        line.tick(Duration::from_secs(31) + CONTROLLER_REST);
        assert!(!has_alarm(&line));
        plan(&mut line, "2", 96.0);
        assert_eq!((line.board_counts().used, has_alarm(&line)), (2, false));
    }
}
