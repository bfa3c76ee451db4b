//! Real order books under each controller, on synthetic lumber.

use std::collections::BTreeSet;

use super::*;
use crate::control::Strategy;
use crate::model::Length;
use crate::settings::Settings;
use crate::sim::lumber::{Grade, Lumber};

const STRATEGIES: [Strategy; 4] = [Strategy::Drop, Strategy::Cde, Strategy::Fuzzy, Strategy::Price];
const DOORS: [(f64, f64, u64); 4] = [(48., 3., 20), (30., 2., 50), (22., 3., 40), (12., 2., 90)];

fn lines(sizes: &[(f64, f64, u64)]) -> Vec<OrderLine> {
    sizes.iter().map(|&(length, width, demand)| OrderLine::inches(length, width, demand)).collect()
}

fn rules(strategy: Strategy) -> Rules {
    let mut rules = Rules { solvers: vec![Solver::Cory], ..Settings::reference().rules };
    rules.controller.strategy = strategy;
    rules
}

fn lumber(grade: Grade) -> impl Iterator<Item = Board> {
    Lumber::new(7, grade, false).take(400)
}

impl Study {
    fn with(strategy: Strategy, sizes: &[(f64, f64, u64)]) -> Self {
        Self::new(&rules(strategy), lines(sizes)).unwrap()
    }

    fn add(&mut self, name: &str, kind: OrderKind, priority: i32, sizes: &[(f64, f64, u64)]) {
        let add = Command::Add { name: name.into(), kind, priority, lines: lines(sizes) };
        self.line.command("test", add).unwrap();
    }

    fn order(&self, name: &str) -> &Order {
        self.line.book().orders().iter().find(|order| order.name == name).unwrap()
    }

    fn made(&self, name: &str) -> Vec<u64> {
        self.order(name).items.iter().map(|item| item.made).collect()
    }

    /// Cuts boards until `done`, and counts them.
    #[track_caller]
    fn until(&mut self, boards: impl Iterator<Item = Board>, done: impl Fn(&Self) -> bool) -> u32 {
        for (count, board) in (1..).zip(boards) {
            self.cut_soundly(board).unwrap();
            if done(self) {
                return count;
            }
        }
        panic!("the boards ran out under {:?}", self.line.strategy())
    }

    #[track_caller]
    fn fill(&mut self, name: &str, boards: impl Iterator<Item = Board>) -> u32 {
        self.until(boards, |study| study.order(name).is_filled())
    }
}

#[test]
fn an_urgent_order_is_filled_about_as_soon_as_if_it_were_alone() {
    let rush = [(26., 2.5, 30), (15., 1.5, 40)];
    for strategy in STRATEGIES {
        let alone = Study::with(strategy, &rush).fill("study", lumber(Grade::Shop));
        let [equal, urgent] = [0, 1].map(|priority| {
            let mut study = Study::with(strategy, &DOORS);
            study.add("rush", OrderKind::Lumber, priority, &rush);
            let boards = study.fill("rush", lumber(Grade::Shop));
            assert!(study.made("study").iter().sum::<u64>() > 0, "the other gets what is left");
            boards
        });
        assert!(urgent <= alone + 1 && urgent < equal, "{strategy:?}: {alone} {urgent} {equal}");
    }
}

#[test]
fn a_shared_size_fills_the_urgent_order_first_and_leaves_no_surplus() {
    for strategy in STRATEGIES {
        let (mut study, mut boards) = (Study::with(strategy, &DOORS), lumber(Grade::Shop));
        study.add("rush", OrderKind::Lumber, 1, &[(30., 2., 45)]);
        study.until(&mut boards, |study| study.made("study")[1] > 0);
        assert_eq!(study.made("rush"), [45], "{strategy:?}");
        study.fill("study", boards);
        assert_eq!((study.made("study"), study.made("rush")), (vec![20, 50, 40, 90], vec![45]));
    }
}

#[test]
fn no_more_sizes_are_cut_than_there_are_bins_and_an_urgent_size_gets_one_at_once() {
    for strategy in STRATEGIES {
        let mut study = Study::new(&Rules { bins: 2, ..rules(strategy) }, lines(&DOORS)).unwrap();
        for (count, board) in lumber(Grade::Shop).enumerate() {
            if count == 3 {
                study.add("rush", OrderKind::Lumber, 1, &[(14., 1.5, 3)]);
            }
            let record = study.cut(board);
            let sizes = record.planned.iter().flat_map(|planned| planned.plan.sizes());
            assert!(sizes.collect::<BTreeSet<_>>().len() <= 2);
            assert!(count != 3 || study.order("rush").is_filled(), "{strategy:?}");
            if study.order("study").is_filled() {
                break;
            }
        }
        assert_eq!(study.made("study"), [20, 50, 40, 90], "{strategy:?}");
    }
}

#[test]
fn a_rare_size_is_taken_at_every_chance_though_the_order_values_it_least() {
    let knotty = Board::inches(96., 6., &[[47., 0., 49., 6.]]);
    let board = |at| if at % 15 == 14 { Board::inches(96., 6., &[]) } else { knotty.clone() };
    for strategy in STRATEGIES {
        let mut order = lines(&[(90., 5., 3), (23., 2.9, 400)]);
        order[0].value = 1.0;
        let mut study = Study::new(&rules(strategy), order).unwrap();
        let boards = study.until((0..99).map(board), |study| study.made("study")[0] == 3);
        assert_eq!(boards, 45, "{strategy:?}");
    }
}

#[test]
fn a_size_that_the_lumber_lacks_raises_an_alarm_and_costs_the_rest_little() {
    let doors = DOORS.map(|(length, width, demand)| (length, width, 3 * demand));
    for strategy in STRATEGIES {
        let alone = Study::with(strategy, &doors).fill("study", lumber(Grade::Common));
        let mut study = Study::with(strategy, &[&doors[..], &[(150., 9., 40)]].concat());
        let mut boards = lumber(Grade::Common);
        let warned = study.until(&mut boards, |study| !study.line.alarms().is_empty());
        let problem = "none of the last 25 boards could yield size 150x9 (150 x 9 in)";
        assert_eq!((warned, study.line.alarms()[0].problem.as_str()), (25, problem));
        let rest = warned + study.until(boards, |study| study.owed() == 40);
        assert!(f64::from(rest) <= 1.1 * f64::from(alone), "{strategy:?}: {rest} and {alone}");
        assert_eq!(study.summary().missing, ["150x9"]);
        assert_eq!(study.line.book().progress().boards_left, None);

        study.add("stock", OrderKind::Stock, 0, &[(10., 2., 1)]);
        study.until(lumber(Grade::Common).take(1), |study| study.made("stock")[0] > 1);
        study.cut(Board::inches(160., 10., &[]));
        assert_eq!((study.owed(), study.line.alarms()), (39, vec![]));
    }
}

#[test]
fn a_size_of_other_lumber_gives_up_its_bin_until_that_lumber_comes() {
    let mut order = lines(&[(40., 3., 2), (20., 2., 5)]);
    let thickness = Some(Length::inches(2.0));
    Arc::make_mut(&mut order[0].size).thickness = thickness;
    let mut study = Study::new(&Rules { bins: 1, ..rules(Strategy::Fuzzy) }, order).unwrap();
    assert_eq!(study.until(lumber(Grade::Select), |study| study.owed() == 2), 1);
    study.fill("study", lumber(Grade::Select).take(2).map(|board| Board { thickness, ..board }));
}

#[test]
fn the_forecast_at_half_way_is_within_a_fifth() {
    let doors = DOORS.map(|(length, width, demand)| (length, width, 5 * demand));
    for strategy in [Strategy::Fuzzy, Strategy::Price] {
        let (mut study, mut boards) = (Study::with(strategy, &doors), lumber(Grade::Shop));
        study.until(&mut boards, |study| study.line.book().progress().done >= 0.5);
        let forecast = f64::from(study.line.book().progress().boards_left.unwrap());
        let taken = f64::from(study.fill("study", boards));
        assert!((forecast / taken - 1.0).abs() < 0.2, "{strategy:?}: {forecast} for {taken}");
    }
}

#[test]
fn an_urgent_order_has_its_own_shorter_forecast() {
    let mut study = Study::with(Strategy::Drop, &DOORS);
    study.add("rush", OrderKind::Lumber, 1, &[(26., 2.5, 200)]);
    study.until(lumber(Grade::Shop), |study| study.made("rush")[0] > 60);
    let [rush, rest] =
        ["rush", "study"].map(|name| study.line.book().boards_left()[&study.order(name).number]);
    assert!(rush < rest);
}

#[test]
fn prices_follow_a_change_of_grade() {
    let doors = DOORS.map(|(length, width, demand)| (length, width, 8 * demand));
    let forecast_after = |earlier: Grade| {
        let earlier: Vec<Board> = lumber(earlier).skip(300).collect();
        let mut study = Study::after(&earlier, &rules(Strategy::Price), lines(&doors)).unwrap();
        lumber(Grade::Common).take(25).for_each(|board| drop(study.cut(board)));
        f64::from(study.line.book().progress().boards_left.unwrap())
    };
    let [changed, steady] = [Grade::Select, Grade::Common].map(forecast_after);
    assert!((changed / steady - 1.0).abs() < 0.2, "{changed} and {steady}");
}

#[test]
fn many_small_demands_get_a_floor_close_to_what_price_needs() {
    let boards = Vec::from_iter(Lumber::new(3, Grade::Shop, false).take(60));
    let line = |n: u32| {
        let (length, width) = (f64::from(10 + n * 37 % 60), 1.0 + f64::from(n % 8) / 2.0);
        OrderLine::inches(length, width, (4 + n % 7).into())
    };
    let (order, mut rules) = (Vec::from_iter((0..40).map(line)), Settings::reference().rules);
    (rules.solvers, rules.controller.strategy) = (vec![Solver::Exact], Strategy::Price);
    let mut study = Study::new(&rules, order.clone()).unwrap();
    let used = study.until(boards.iter().cloned(), Study::is_filled) as usize;
    let floor = floor(&rules, &order, &boards[..used]).unwrap() as usize;
    assert!((used - 3..=used).contains(&floor), "{floor} against {used}");
}
