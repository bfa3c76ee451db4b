//! What the line makes of its losses, of a silent infeed, and of a lot that changes under a board.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::line::health::Stage;

/// Takes one board through both saws, of which the second reports these of its three parts.
fn cut(line: &mut Line, id: u32, made: &[usize]) {
    plan(line, &id.to_string(), 96.0);
    answer(line, Saw::RIP, Verdict::Accepted, Some((Outcome::Cut, vec![0])));
    answer(line, Saw::CROSSCUT, Verdict::Accepted, Some((Outcome::Cut, made.to_vec())));
}

fn problems(line: &Line) -> Vec<String> {
    line.alarms().into_iter().map(|alarm| alarm.problem).collect()
}

#[test]
fn a_run_of_boards_with_no_scan_is_an_alarm_until_boards_are_cut_again() {
    let mut line = line(90);
    (1..=5).for_each(|id| line.scan(scan(Feed::Laser, &id.to_string(), 96.0)));
    line.tick(line.next_deadline().unwrap());
    let problem = "5 of the last 5 boards were lost (nothing came from the ultrasonic scanner)";
    assert_eq!(problems(&line), [problem]);
    cut_ideally(&mut line);
    (6..10).for_each(|id| cut(&mut line, id, &[0, 1, 2]));
    assert_eq!(line.alarms(), []);
}

#[test]
fn ruined_parts_hold_the_infeed_through_a_restart_until_an_operator_resumes() {
    let mut line = line(900);
    let boards = (1..100).find(|&id| {
        cut(&mut line, id, &[1]);
        line.hold().is_some()
    });
    assert_eq!((boards, line.hold()), (Some(14), Some(Hold::Ruin)));
    let problem = "28 of the last 42 parts from the crosscut saw were lost (reported as not made)";
    assert_eq!(problems(&line), [problem]);
    let flow = &line.flows()[&Stage::Parts(Saw::CROSSCUT)];
    assert_eq!((flow.entered(), flow.passed), (42, made_and_in_flight(&line).0));

    let mut line = restarts::restarted(&line, 0.0, |_| ());
    assert_eq!((line.hold(), problems(&line)), (Some(Hold::Ruin), vec![problem.to_owned()]));
    line.obey(Command::Pause(false));
    cut_ideally(&mut line);
    assert_eq!((line.hold(), line.alarms()), (None, vec![]));
}

#[test]
fn refused_jobs_are_an_alarm_and_hold_the_infeed_only_where_the_wood_is_already_sawn() {
    for (saw, hold) in [(Saw::RIP, None), (Saw::CROSSCUT, Some(Hold::Ruin))] {
        let mut line = line(900);
        for id in 1..=8 {
            plan(&mut line, &id.to_string(), 96.0);
            if saw == Saw::CROSSCUT {
                answer(&mut line, Saw::RIP, Verdict::Accepted, Some((Outcome::Cut, vec![0])));
            }
            answer(&mut line, saw, Verdict::OutOfRange, None);
            cut_ideally(&mut line);
        }
        let problem =
            format!("8 of the last 8 jobs for the {saw} were lost (refused as out of range)");
        assert_eq!((problems(&line), line.hold()), (vec![problem], hold));
    }
}

#[test]
fn a_line_that_spoils_one_part_in_a_hundred_is_quiet_for_a_week_at_five_boards_a_minute() {
    let (mut line, mut random) = (line(1_000_000), Xoshiro256PlusPlus::seed_from_u64(1));
    for id in 0..7 * 24 * 60 * 5 {
        line.tick(Duration::from_secs(12) * id);
        cut(&mut line, id, &Vec::from_iter((0..3).filter(|_| !random.random_bool(0.01))));
        assert_eq!((line.activity(), line.alarms()), (Activity::Running, vec![]), "board {id}");
        line.discard_records();
        line.take_notes();
    }
    let flow = &line.flows()[&Stage::Parts(Saw::CROSSCUT)];
    assert!((1_400..1_650).contains(&(flow.entered() - flow.passed)), "{flow:?}");
}

#[test]
fn a_free_infeed_that_brings_no_board_is_waiting_and_a_held_one_is_not() {
    let mut line = line(9);
    let recorded_at = |line: &mut Line, second| {
        line.tick(Duration::from_secs(second));
        let records = line.take_batch().into_iter().flat_map(|batch| batch.records);
        records.filter_map(|it| if let Record::Activity(it) = it { Some(it) } else { None }).next()
    };
    assert_eq!(recorded_at(&mut line, 14), Some(Activity::Running));
    assert_eq!(recorded_at(&mut line, 15), Some(Activity::Waiting));
    assert!(!line.saw_command(Saw::RIP).hold);
    cut(&mut line, 1, &[0, 1, 2]);
    assert_eq!(recorded_at(&mut line, 16), Some(Activity::Running));
    line.obey(Command::Pause(true));
    assert_eq!(recorded_at(&mut line, 100), Some(Activity::Held(Hold::Paused)));
    line.obey(Command::Pause(false));
    assert_eq!(recorded_at(&mut line, 114), Some(Activity::Running));
    assert_eq!(recorded_at(&mut line, 115), Some(Activity::Waiting));
}

#[test]
fn a_board_has_the_lot_in_which_it_entered_and_is_in_flight_from_then() {
    let mut line = line(90);
    let name_lot = |line: &mut Line, species: &str, second| {
        line.tick(Duration::from_secs(second));
        let lot = Lot { species: Some(species.into()), ..Lot::default() };
        line.obey(Command::Lot(lot));
    };
    let species_of = |line: &mut Line, scan: Scan| {
        line.scan(scan);
        let request = line.take_request().unwrap();
        let species = asked(&request).scan.species.clone();
        line.answer(solving::answer(request, None));
        answer_all(line);
        cut_ideally(line);
        species.unwrap()
    };
    name_lot(&mut line, "oak", 1);
    line.scan(scan(Feed::Laser, "1", 96.0));
    line.set_under_sensors(2);
    assert_eq!((line.boards_in_flight(), line.hold()), (3, None));
    name_lot(&mut line, "maple", 3);
    assert_eq!(species_of(&mut line, scan(Feed::Ultrasonic, "1", 96.0)), "oak");
    name_lot(&mut line, "ash", 600);
    for (id, age, species) in [("2", 598, "oak"), ("3", 596, "maple"), ("4", 0, "ash")] {
        let scan = Scan { age: Duration::from_secs(age), ..scan(Feed::Boards, id, 96.0) };
        assert_eq!(species_of(&mut line, scan), species);
    }
}
