mod bins;
mod health;
mod panics;
mod restarts;

use std::sync::Arc;
use std::time::Duration;

use super::book::OrderKind;
use super::*;
use crate::control::Strategy;
use crate::model::job::{JobKind, Offer, Outcome, Report, Saw, SawState, SawStatus, Verdict};
use crate::model::{Board, Feed, Length, OrderLine, OutlineStation, Scan};
use crate::settings::Settings;
use crate::solving::{self, answer_all};

impl Line {
    /// Carries out a command that must succeed.
    fn obey(&mut self, command: Command) -> String {
        self.command("test", command).unwrap()
    }

    fn add(&mut self, name: &str, kind: OrderKind, lines: Vec<OrderLine>) {
        self.obey(Command::Add { name: name.into(), kind, priority: 0, lines });
    }

    fn change(&mut self, name: &str, lines: Vec<OrderLine>, drop_tallies: bool) {
        let (name, lines) = (name.into(), Some(lines));
        self.obey(Command::Change { name, priority: None, lines, drop_tallies });
    }
}

/// A line with both scanners and two ready saws, that owes this many parts of 30 x 2 in.
pub fn line(demand: u64) -> Line {
    line_with(demand, "")
}

fn line_with(demand: u64, more_config: &str) -> Line {
    let config = "line.solvers = ['cory']\nline.max_in_flight = 2\nscanners.ultrasonic.listen = 1\n\
        scanners.laser.listen = 2\nsaws.rip.tcp = 'a:1'\nsaws.crosscut.tcp = 'b:1'";
    let rules = Settings::from_text(&format!("{config}\n{more_config}")).unwrap().rules;
    let mut line = Line::new(Arc::new(rules), Stored::default(), 7);
    line.add("a", OrderKind::Lumber, vec![OrderLine::inches(30.0, 2.0, demand)]);
    cut_ideally(&mut line);
    line.take_notes();
    line
}

/// A board that yields three parts from one strip.
pub fn scan(feed: Feed, id: &str, length: f64) -> Scan {
    let board = Board { id: id.into(), ..Board::inches(length, 2.5, &[]) };
    Scan::named(feed, id.into(), Ok(board))
}

fn plan(line: &mut Line, id: &str, length: f64) {
    line.scan(scan(Feed::Boards, id, length));
    answer_all(line);
}

/// What the line's one solver is asked about the board in hand.
pub fn asked(request: &Request) -> Arc<SolveRequest> {
    let Work::Solve(board, _) = &request.work else { panic!("it asks for {}", request.kind()) };
    board.clone()
}

fn offer(line: &Line, saw: Saw) -> Offer {
    line.saw_command(saw).offer.unwrap()
}

fn answer(line: &mut Line, saw: Saw, verdict: Verdict, report: Option<(Outcome, Vec<usize>)>) {
    let id = offer(line, saw).id;
    let report = report.map(|(outcome, made)| Report { id, outcome, made });
    let status = SawStatus { echo: Some((id, verdict)), report, ..SawStatus::default() };
    // A status is a state, so hearing it twice must change nothing.
    line.saw_status(saw, &status);
    line.saw_status(saw, &status);
}

fn made_and_in_flight(line: &Line) -> (u64, u64) {
    let item = &line.book().orders()[0].items[0];
    (item.made, line.book().orders().in_flight(item.key))
}

/// The one thing that the line has to say.
fn told(line: &mut Line) -> String {
    let text = |note| match note {
        Note::Board(record, _) => record.planned.as_ref().err().map(Reject::to_string),
        Note::Bin(_) | Note::Confirmed { .. } => None,
        Note::Info(text) | Note::Warning { text, .. } => Some(text),
    };
    let mut texts: Vec<String> = line.take_notes().into_iter().filter_map(text).collect();
    assert_eq!(texts.len(), 1, "{texts:?}");
    texts.remove(0)
}

#[test]
fn a_part_counts_when_its_saw_confirms_it_and_is_owed_again_if_it_does_not() {
    let mut line = line(3);
    plan(&mut line, "1", 96.0);
    assert_eq!((made_and_in_flight(&line), line.hold()), ((0, 3), Some(Hold::NothingOwed)));
    assert_eq!(line.saw_command(Saw::CROSSCUT).offer, None);
    answer(&mut line, Saw::RIP, Verdict::Accepted, Some((Outcome::Cut, vec![0])));
    answer(&mut line, Saw::CROSSCUT, Verdict::Accepted, Some((Outcome::Cut, vec![0, 2])));
    assert_eq!((made_and_in_flight(&line), line.hold()), ((2, 0), None));
    assert!(told(&mut line).contains("lost some of its outputs"));
}

#[test]
fn a_board_taken_off_the_line_takes_its_strips_jobs_with_it() {
    let mut line = line(9);
    plan(&mut line, "1", 96.0);
    answer(&mut line, Saw::RIP, Verdict::Accepted, Some((Outcome::Missing, vec![])));
    assert_eq!((made_and_in_flight(&line), line.tickets().count()), ((0, 0), 0));
    assert!(told(&mut line).contains("never met its piece"));
}

#[test]
fn a_refused_job_is_followed_by_a_reject() {
    let mut line = line(9);
    plan(&mut line, "1", 96.0);
    answer(&mut line, Saw::RIP, Verdict::OutOfRange, None);
    assert_eq!(
        (offer(&line, Saw::RIP).job.kind, made_and_in_flight(&line)),
        (JobKind::Reject, (0, 0))
    );
    assert!(told(&mut line).contains("Check that [machine]"));
}

#[test]
fn a_job_lost_in_a_reboot_is_unknown_until_settled_and_never_offered_again() {
    let mut line = line(9);
    plan(&mut line, "1", 96.0);
    answer(&mut line, Saw::RIP, Verdict::Accepted, Some((Outcome::Cut, vec![0])));
    line.saw_status(Saw::CROSSCUT, &SawStatus { boot: 1, ..SawStatus::default() });
    assert!(told(&mut line).contains("will not be sent again"));
    assert!(line.alarms()[0].remedy.contains("roughmill settle 2"));
    assert_eq!((line.saw_command(Saw::CROSSCUT).offer, made_and_in_flight(&line)), (None, (0, 3)));
    assert!(line.command("test", Command::Settle { job: 2, made: Some(vec![4]) }).is_err());
    line.obey(Command::Settle { job: 2, made: Some(vec![1, 3]) });
    assert_eq!((made_and_in_flight(&line), line.alarms()), ((2, 0), vec![]));
}

#[test]
fn the_late_refusal_of_an_offer_from_before_a_reboot_costs_no_later_job() {
    let mut line = line(9);
    plan(&mut line, "1", 96.0);
    let (late, rebooted) =
        (offer(&line, Saw::RIP).id, SawStatus { boot: 1, ..SawStatus::default() });
    line.saw_status(Saw::RIP, &rebooted);
    plan(&mut line, "2", 96.0);
    let next = offer(&line, Saw::RIP).id;
    line.saw_status(Saw::RIP, &SawStatus { echo: Some((late, Verdict::WrongBoot)), ..rebooted });
    assert_eq!(offer(&line, Saw::RIP).id, next);
    assert_eq!(line.tickets().filter(|ticket| ticket.is_unknown()).count(), 1);
}

#[test]
fn the_infeed_is_held_when_the_line_is_full_and_the_queue_is_bounded() {
    let mut line = line(9_000);
    (1..100).for_each(|id| plan(&mut line, &id.to_string(), 96.0));
    assert!(line.saw_command(Saw::RIP).hold);
    assert_eq!(line.boards_in_flight(), 34);
}

#[test]
fn reports_that_a_new_boards_pieces_would_wait_behind_hold_the_infeed() {
    use crate::model::FirstCut;
    for (first_cut, is_held) in [(FirstCut::Rip, false), (FirstCut::Both, true)] {
        let (mut line, stations) = (line(90), Stations::new(first_cut, false, false));
        line.reconfigure(Arc::new(Rules { stations, max_in_flight: 8, ..line.rules().clone() }));
        for id in ["1", "2", "3"] {
            plan(&mut line, id, 96.0);
            answer(&mut line, Saw::RIP, Verdict::Accepted, None);
        }
        assert_eq!(line.hold(), None);
        let load = LinkLoad { bus: Saw::RIP, job: Duration::from_secs(1), too_slow: false };
        line.link_load(Saw::RIP, load);
        assert_eq!(line.hold().is_some(), is_held);
    }
}

#[test]
fn a_faulted_or_long_busy_saw_is_an_alarm() {
    let mut line = line(9);
    let state = |state| SawStatus { state, ..SawStatus::default() };
    line.saw_status(Saw::RIP, &state(SawState::Faulted(17)));
    line.saw_status(Saw::CROSSCUT, &state(SawState::Busy));
    line.tick(Duration::from_secs(120));
    let problems: Vec<String> = line.alarms().into_iter().map(|alarm| alarm.problem).collect();
    assert_eq!(problems, ["rip saw reports fault 17", "crosscut saw has been busy for over 120 s"]);
    assert_eq!(line.hold(), Some(Hold::Faulted(Saw::RIP)));
}

#[test]
fn halves_are_paired_by_id_and_a_missing_or_differing_half_rejects_the_board() {
    let mut line = line(9);
    line.scan(scan(Feed::Laser, "1", 96.0));
    line.scan(scan(Feed::Laser, "2", 96.0));
    line.scan(scan(Feed::Ultrasonic, "2", 99.0));
    assert!(told(&mut line).contains("measured 99 x 2 1/2 in and the laser 96"));
    line.tick(line.next_deadline().unwrap());
    assert!(told(&mut line).contains("nothing came from the ultrasonic scanner"));
    line.scan(scan(Feed::Ultrasonic, "1", 96.0));
    assert!(told(&mut line).contains("after it was rejected"));
    line.scan(scan(Feed::Ultrasonic, "3", 96.25));
    line.scan(scan(Feed::Laser, "3", 96.0));
    assert_eq!(asked(&line.take_request().unwrap()).scan.length, Length::inches(96.0));
    assert!(line.tickets().all(|ticket| ticket.job.kind == JobKind::Reject));
}

#[test]
fn one_missing_half_costs_at_most_one_more_board_when_ids_come_round_quickly() {
    let mut line = line(9);
    line.scan(scan(Feed::Laser, "1", 96.0));
    for length in [108.0, 120.0] {
        line.tick(line.next_deadline().unwrap());
        cut_ideally(&mut line);
        line.scan(scan(Feed::Ultrasonic, "1", length));
        line.scan(scan(Feed::Laser, "1", length));
    }
    assert_eq!(asked(&line.take_request().unwrap()).scan.length, Length::inches(120.0));
}

#[test]
fn a_repeated_scan_is_ignored_and_an_id_may_come_round_again_once_its_board_is_gone() {
    let mut line = line(90);
    plan(&mut line, "1", 96.0);
    plan(&mut line, "1", 96.0);
    assert!(told(&mut line).contains("twice"));
    plan(&mut line, "1", 120.0);
    assert!(told(&mut line).contains("same id is still in flight"));
    cut_ideally(&mut line);
    plan(&mut line, "1", 144.0);
    assert_eq!(offer(&line, Saw::RIP).job.kind, JobKind::Rip);
}

#[test]
fn an_id_is_in_use_while_a_strip_of_its_last_board_may_still_come_to_a_saw() {
    let refuse: fn(&mut Line) = |line| answer(line, Saw::CROSSCUT, Verdict::OutOfRange, None);
    let refuse_the_reject_too: fn(&mut Line) =
        |line| (0..2).for_each(|_| answer(line, Saw::CROSSCUT, Verdict::OutOfRange, None));
    let reboot: fn(&mut Line) = |line| {
        line.saw_status(Saw::CROSSCUT, &SawStatus { boot: 1, ..SawStatus::default() });
        line.obey(Command::Settle { job: 2, made: Some(vec![]) });
    };
    for lose_its_job in [refuse, refuse_the_reject_too, reboot] {
        let mut line = line(90);
        plan(&mut line, "1", 96.0);
        answer(&mut line, Saw::RIP, Verdict::Accepted, Some((Outcome::Cut, vec![0])));
        lose_its_job(&mut line);
        let mut line = restarts::restarted(&line, 0.0, |_| ());
        line.take_notes();
        plan(&mut line, "1", 96.25);
        assert!(told(&mut line).contains("same id is still in flight"));
        cut_ideally(&mut line);
        line.tick(Duration::from_secs(120));
        plan(&mut line, "1", 96.5);
        assert_eq!(offer(&line, Saw::RIP).job.kind, JobKind::Rip);
    }
}

#[test]
fn a_board_with_no_checked_plan_by_its_deadline_is_rejected() {
    let mut line = line(9);
    line.scan(scan(Feed::Boards, "1", 96.0));
    let request = line.take_request().unwrap();
    line.tick(line.next_deadline().unwrap());
    line.answer(solving::answer(request, None));
    line.scan(scan(Feed::Boards, "2", 96.0));
    let request = line.take_request().unwrap();
    let mut wrong = solving::answer(request, None);
    let Ok(Found::Plan(plan, _)) = &mut wrong.result else { panic!("no plan") };
    plan.parts[0].rect.x1 -= Length::inches(1.0);
    line.answer(wrong);
    assert_eq!(line.tickets().map(|it| it.job.kind).collect::<Vec<_>>(), [JobKind::Reject; 2]);
    let notes = format!("{:?}", line.take_notes());
    assert!(notes.contains("overran the deadline") && notes.contains("the checker refused"));
}

#[test]
fn a_width_that_only_one_scanner_saw_is_sawn_off() {
    let mut line = line(9);
    let seen = |feed, width| {
        let (edge, mut board) = (Length::inches(width), Board::inches(96.0, width, &[]));
        let (x, edge_low, wane_low) = Default::default();
        board.outline.push(OutlineStation {
            x,
            edge_low,
            wane_low,
            wane_high: edge,
            edge_high: edge,
        });
        Scan::named(feed, "1".into(), Ok(board))
    };
    line.scan(seen(Feed::Ultrasonic, 2.0));
    line.scan(seen(Feed::Laser, 2.4));
    let request = line.take_request().unwrap();
    line.answer(solving::answer(request, None));
    let job = offer(&line, Saw::RIP).job;
    assert_eq!(job.setpoints.iter().flatten().collect::<Vec<_>>(), [&Length::inches(2.0)]);
}

#[test]
fn a_report_on_a_settled_job_is_not_counted_again_and_only_a_difference_is_told() {
    for (made, warnings) in [(vec![0, 1, 2], 0), (vec![0], 1)] {
        let mut line = line(9);
        plan(&mut line, "1", 96.0);
        answer(&mut line, Saw::RIP, Verdict::Accepted, Some((Outcome::Cut, vec![0])));
        let id = offer(&line, Saw::CROSSCUT).id;
        answer(&mut line, Saw::CROSSCUT, Verdict::Accepted, None);
        line.tick(Duration::from_secs(120));
        line.obey(Command::Settle { job: 2, made: None });
        line.take_notes();
        let (echo, report) =
            (Some((id, Verdict::Accepted)), Some(Report { id, outcome: Outcome::Cut, made }));
        line.saw_status(Saw::CROSSCUT, &SawStatus { echo, report, ..SawStatus::default() });
        assert_eq!((made_and_in_flight(&line), line.take_notes().len()), ((3, 0), warnings));
    }
}

#[test]
fn an_operators_choice_ends_for_good_when_the_config_changes() {
    let mut line = line(9);
    line.obey(Command::Controller(Strategy::Cde));
    for strategy in [Strategy::Drop, Strategy::Fuzzy] {
        let mut rules = line.rules().clone();
        rules.controller.strategy = strategy;
        line.reconfigure(Arc::new(rules));
        assert_eq!(line.strategy(), strategy);
    }
}

#[test]
fn a_new_lot_keeps_what_is_not_said() {
    let mut line = line(9);
    let thick = Lot { thickness: Some(Length::inches(1.0)), ..Lot::default() };
    line.obey(Command::Lot(thick));
    let named = Command::Lot(Lot { name: Some("acme".into()), ..Lot::default() });
    assert_eq!(line.obey(named), "lot set to acme, 1 in");
}

#[test]
fn a_size_taken_off_the_stock_list_is_cut_no_more() {
    let mut line = line(3);
    let [old, new] = [20.0, 21.0].map(|length| vec![OrderLine::inches(length, 2.0, 1)]);
    line.add("stock", OrderKind::Stock, old);
    ["1", "2"].into_iter().for_each(|id| plan(&mut line, id, 96.0));
    cut_ideally(&mut line);
    line.change("stock", new, true);
    assert_eq!(line.book().orders()[1].items.len(), 2);
    assert_eq!(line.book().stock().iter().map(|need| &need.size.id).collect::<Vec<_>>(), ["21x2"]);
}

#[test]
fn an_old_order_that_has_just_closed_can_still_be_corrected() {
    let mut line = line(9);
    let cancel = |name: &str| Command::SetStanding {
        name: name.into(),
        standing: book::Standing::Cancelled,
    };
    for _ in 0..25 {
        line.add("b", OrderKind::Lumber, vec![OrderLine::inches(20.0, 2.0, 1)]);
        line.obey(cancel("b"));
    }
    line.obey(cancel("a"));
    assert_eq!(line.book().orders().len(), 20);
    line.obey(Command::Correct { order: "a".into(), size: "30x2".into(), by: 1.into() });
}
