//! The sorter's bins through holds, edits, restarts and changes of lumber.

use super::*;
use crate::line::book::{Bin, Standing};

/// A line with these keys in `[line]`, whose saws report only when [`cut_ideally`] has them do so.
fn sorter(keys: &str) -> Line {
    let config = format!(
        "lumber.species = {{ oak = ['RO'] }}\nscanners.boards.listen = 1\nsaws.rip.tcp = 'a:1'\n\
         saws.crosscut.tcp = 'b:1'\n[line]\nsolvers = ['cory']\n{keys}"
    );
    let mut line =
        Line::new(Arc::new(Settings::from_text(&config).unwrap().rules), Stored::default(), 7);
    cut_ideally(&mut line);
    line
}

fn sizes(species: &str, lengths: &[f64]) -> Vec<OrderLine> {
    let of_species = |&length: &f64| {
        let mut line = OrderLine::inches(length, 2.0, 500);
        Arc::make_mut(&mut line.size).species = Some(species.into());
        line
    };
    lengths.iter().map(of_species).collect()
}

fn add(line: &mut Line, name: &str, species: &str, lengths: &[f64]) {
    line.add(name, OrderKind::Lumber, sizes(species, lengths));
}

fn stand(line: &mut Line, name: &str, standing: Standing) {
    line.obey(Command::SetStanding { name: name.into(), standing });
}

fn arrive(line: &mut Line, species: &str) {
    let id = format!("{}", line.board_counts().last_serial + line.boards_in_flight() as u64);
    let board = Board { species: Some(species.into()), ..Board::inches(96.0, 6.5, &[]) };
    line.arrive(Arrival::new(id, Ok(board)));
}

/// Feeds boards, and returns the reasons for those that were rejected.
fn feed(line: &mut Line, species: &str, boards: usize) -> Vec<String> {
    for _ in 0..boards {
        arrive(line, species);
        answer_all(line);
        cut_ideally(line);
    }
    rejects(line)
}

fn rejects(line: &mut Line) -> Vec<String> {
    let reason = |note| match note {
        Note::Board(record, _) => record.planned.as_ref().err().map(Reject::to_string),
        _ => None,
    };
    line.take_notes().into_iter().filter_map(reason).collect()
}

fn bins_of(line: &Line, name: &str) -> Vec<Option<u16>> {
    line.book()
        .orders()
        .named(name)
        .unwrap()
        .items
        .iter()
        .map(|item| line.book().bins().of(item.key))
        .collect()
}

#[test]
fn a_part_filled_bin_keeps_its_number_through_holds_edits_and_restarts() {
    let mut line = sorter("bins = 3");
    add(&mut line, "a", "oak", &[47.0]);
    feed(&mut line, "oak", 1);
    stand(&mut line, "a", Standing::Held);
    add(&mut line, "b", "oak", &[31.0]);
    feed(&mut line, "oak", 1);
    stand(&mut line, "b", Standing::Held);
    add(&mut line, "c", "oak", &[20.0, 15.0]);
    feed(&mut line, "oak", 1);
    ["b", "a"].into_iter().for_each(|name| stand(&mut line, name, Standing::Open));
    line.change("a", sizes("RO", &[12.0, 47.0]), false);
    let line = restarts::restarted(&line, 0.0, |_| ());
    assert_eq!([bins_of(&line, "a"), bins_of(&line, "b")], [vec![None, Some(1)], vec![Some(2)]]);
    assert_eq!(line.book().bins().sorter().last_ticket, 0);
}

#[test]
fn the_bins_follow_the_lumber_at_once_and_an_order_that_waits_is_no_alarm() {
    let mut line = sorter("bins = 4");
    add(&mut line, "oak", "oak", &[47.0, 31.0, 23.0, 15.0]);
    add(&mut line, "maple", "maple", &[47.0, 31.0, 23.0, 15.0]);
    for (species, other) in [("RO", "maple"), ("maple", "oak"), ("oak", "maple")] {
        assert_eq!(feed(&mut line, species, 40), [""; 0]);
        assert_eq!((bins_of(&line, other), line.alarms()), (vec![None; 4], vec![]));
    }
}

#[test]
fn mixed_lumber_shares_the_bins_and_does_not_change_them_over_for_each_board() {
    let mut line = sorter("bins = 4");
    add(&mut line, "oak", "oak", &[47.0, 31.0, 23.0, 15.0]);
    add(&mut line, "maple", "maple", &[47.0, 31.0, 23.0, 15.0]);
    let mut tickets = Vec::new();
    for (species, boards) in [("oak", 1), ("maple", 1), ("oak", 3), ("maple", 2)].repeat(4) {
        assert_eq!(feed(&mut line, species, boards), [""; 0]);
        tickets.push(line.book().bins().sorter().last_ticket);
    }
    assert_eq!(tickets[2], tickets[15]);
    assert_eq!(bins_of(&line, "oak").iter().flatten().count(), 2);
}

#[test]
fn a_board_of_new_lumber_waits_until_the_old_parts_have_landed() {
    let mut line = sorter("bins = 1");
    add(&mut line, "oak", "oak", &[47.0]);
    add(&mut line, "maple", "maple", &[47.0]);
    arrive(&mut line, "oak");
    // The solvers have been told of bin 1, so it stays although no part is in flight yet.
    line.obey(Command::Lot(Lot { species: Some("maple".into()), ..Lot::default() }));
    assert_eq!(bins_of(&line, "oak"), [Some(1)]);
    arrive(&mut line, "maple");
    answer_all(&mut line);
    assert_eq!((line.hold(), bins_of(&line, "maple")), (Some(Hold::Bins), vec![None]));
    cut_ideally(&mut line);
    answer_all(&mut line);
    assert_eq!((rejects(&mut line), bins_of(&line, "maple")), (vec![], vec![Some(1)]));
    assert_eq!(line.board_counts().used, 2);
}

#[test]
fn a_finished_bin_waits_for_the_sorter_if_the_config_says_so() {
    let mut line = sorter("bins = 1\nconfirm_empty_bins = true");
    add(&mut line, "oak", "oak", &[47.0]);
    add(&mut line, "maple", "maple", &[47.0]);
    feed(&mut line, "oak", 2);
    arrive(&mut line, "maple");
    assert_eq!(line.book().bins().sorter().bins[&1], Bin::Finished { ticket: 1 });
    line.tick(line.next_deadline().unwrap());
    assert!(rejects(&mut line)[0].contains("no bin was ready"));
    assert_eq!((line.hold(), line.board_counts().used), (Some(Hold::Bins), 2));
    assert!(line.command("test", Command::EmptyBins(vec![1, 2])).is_err());
    line.obey(Command::EmptyBins(vec![1]));
    assert_eq!((line.hold(), bins_of(&line, "maple")), (None, vec![Some(1)]));
}

#[test]
fn emptying_a_bin_that_is_filling_names_its_ticket() {
    let mut line = sorter("bins = 2");
    add(&mut line, "oak", "oak", &[47.0]);
    feed(&mut line, "oak", 1);
    let mut empty = |bins: &[u16]| line.obey(Command::EmptyBins(bins.into()));
    assert_eq!(
        [empty(&[1, 2]), empty(&[1])],
        ["bins 1, 2 emptied, with ticket 1", "bin 1 emptied"]
    );
}

#[test]
fn a_pack_that_suits_no_order_holds_the_infeed_and_is_not_lumber_used() {
    let mut line = sorter("");
    add(&mut line, "doors", "RO", &[47.0]);
    let why = "it is walnut of no known thickness, and the open orders want oak";
    assert_eq!((feed(&mut line, "walnut", 4), line.hold()), (vec![why.into(); 4], None));
    feed(&mut line, "walnut", 1);
    assert_eq!(
        (line.hold(), line.alarms().len(), line.board_counts().used),
        (Some(Hold::Unsuited), 1, 0)
    );
    line.obey(Command::Pause(false));
    assert_eq!((line.hold(), line.alarms()), (None, vec![]));

    line.obey(Command::Lot(Lot { species: Some("ash".into()), ..Lot::default() }));
    assert_eq!(line.alarms()[0].problem, "the lumber is ash, and the open orders want oak");
    add(&mut line, "rails", "ash", &[47.0]);
    assert_eq!((line.hold(), line.alarms()), (None, vec![]));
}

#[test]
fn a_board_is_asked_only_for_sizes_that_it_could_give_and_for_no_more_than_one_order_may_have() {
    let mut line = sorter("");
    let lengths = |from: u32| Vec::from_iter((from..from + 1_500).map(|it| f64::from(it) / 64.0));
    for (name, species, from) in [("a", "oak", 640), ("b", "oak", 2_560), ("c", "maple", 640)] {
        add(&mut line, name, species, &lengths(from));
    }
    add(&mut line, "d", "ash", &[47.0]);
    for (species, sizes) in [("ash", 1), ("oak", 2_000)] {
        line.obey(Command::Lot(Lot { species: Some(species.into()), ..Lot::default() }));
        arrive(&mut line, species);
        let request = line.take_request().unwrap();
        assert_eq!(asked(&request).wants.len(), sizes);
        assert_eq!(request.deadline.as_millis(), if sizes == 1 { 500 } else { 50 });
        line.answer(Answer::failure(request.serial, request.kind(), SolverFailure::Busy));
    }
}

#[test]
fn the_progress_of_lumber_that_is_not_being_fed_still_follows_its_tallies() {
    let mut line = sorter("");
    add(&mut line, "oak", "oak", &[47.0]);
    add(&mut line, "maple", "maple", &[47.0]);
    line.obey(Command::Lot(Lot { species: Some("oak".into()), ..Lot::default() }));
    line.obey(Command::Correct { order: "maple".into(), size: "47x2".into(), by: 250.into() });
    assert_eq!(line.book().progress().done, 0.25);
}

#[test]
fn an_earlier_order_of_the_same_name_is_reached_by_its_number() {
    let mut line = sorter("");
    add(&mut line, "doors", "oak", &[47.0]);
    stand(&mut line, "doors", Standing::Cancelled);
    add(&mut line, "doors", "oak", &[47.0]);
    let mut correct = |order: &str| {
        let (order, size) = (order.into(), "47x2".into());
        line.command("test", Command::Correct { order, size, by: 1.into() })
    };
    assert!(correct("doors").unwrap().contains("order doors#2"));
    assert!(correct("doors#1").unwrap().contains("order doors#1"));
    assert!(correct("doors#3").is_err());
}
