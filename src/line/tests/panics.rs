//! A panic in a solver or a controller never stops the line, and never goes unseen.

use super::*;
use crate::line::steering::CONTROLLER_REST;
use crate::model::Plan;
use crate::solve::Solver;

/// No config gives a saw steps of no length, and every solver divides by them.
fn with_a_machine_that_solvers_panic_on(strategy: Strategy) -> Line {
    let mut line = line(9);
    let mut rules = line.rules().clone();
    let machine = Arc::make_mut(&mut rules.machine);
    (machine.crosscut.resolution, machine.idealised) = (Length::ZERO, false);
    line.reconfigure(Arc::new(rules));
    line.command("test", Command::Controller(strategy)).unwrap();
    line
}

fn find_nothing_in_a_board(line: &mut Line) {
    line.scan(scan(Feed::Boards, "1", 96.0));
    let serial = next_board(line).unwrap().serial;
    let (solver, plan) = (Solver::Cory, Ok(Plan::default()));
    line.solved(Attempt { serial, solver, micros: 0, edging: None, plan });
    solve_all(line);
}

#[test]
fn a_panic_in_the_search_for_scarce_sizes_is_a_warning() {
    let mut line = with_a_machine_that_solvers_panic_on(Strategy::Drop);
    // The search has little time, which a busy machine can use up before it starts.
    line.reconfigure(Arc::new(Rules { live: false, ..line.rules().clone() }));
    find_nothing_in_a_board(&mut line);
    assert!(format!("{:?}", line.take_notes()).contains("panicked while it looked"));
    assert_eq!(line.board_counts().used, 1);
}

#[test]
fn a_controller_whose_thread_dies_is_an_alarm_and_is_started_again() {
    let mut line = with_a_machine_that_solvers_panic_on(Strategy::Price);
    find_nothing_in_a_board(&mut line);
    let has_alarm = |line: &Line| line.alarms().iter().any(|alarm| alarm.key == "controller");
    let after_a_moment = |_| (std::thread::sleep(Duration::from_millis(10)), has_alarm(&line)).1;
    assert!((0..6_000).any(after_a_moment));
    line.reconfigure(Arc::new(self::line(9).rules().clone()));
    line.tick(Duration::from_secs(1));
    assert!(has_alarm(&line));
    line.tick(Duration::from_secs(1) + CONTROLLER_REST);
    assert!(!has_alarm(&line));
}
