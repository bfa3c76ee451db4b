use std::collections::HashMap;

use proptest::prelude::*;

use super::sequence::Diagram;
use super::two_size::KerfRule;
use super::*;
use crate::model::{Rect, Span, Unit};

fn mm(number: impl Into<f64>) -> Length {
    Length::millimetres(number.into())
}

fn sheet(id: &str, length: u32, width: u32) -> Sheet {
    let (length, width) = (mm(length), mm(width));
    Sheet { id: id.into(), length, width, cost: None, stock: None, material: Material::ANY }
}

fn order(rows: &[(u32, u32, u32)], rotate: bool) -> Vec<Size> {
    let size = |(&(length, width, demand), number): (_, u32)| {
        let (id, length, width) = (number.to_string(), mm(length), mm(width));
        Size { id, length, width, demand, rotate, material: Material::ANY }
    };
    rows.iter().zip(1..).map(size).collect()
}

fn options() -> impl Strategy<Value = Options> {
    let first_cut = prop::option::of(prop::sample::select(Direction::BOTH.to_vec()));
    let resolution = prop::sample::select(vec![mm(1), mm(0.1), Length::inches(0.0625)]);
    (0..5u32, 0..2u32, prop::option::of(2..4u8), first_cut, resolution).prop_map(
        |(kerf, trim, stages, first_cut, resolution)| {
            // With no effort, the search stops at its first plan and its first prices.
            let (trim, plain) = (mm(trim * 5), Options::with_kerf(mm(kerf)));
            Options { trim, stages, first_cut, resolution, effort: 0, ..plain }
        },
    )
}

/// The most area that cuts at every whole millimetre can get from a piece.
fn brute_force(
    piece: [u32; 2],
    rows: &[(u32, u32, u32)],
    kerf: u32,
    known: &mut HashMap<[u32; 2], u32>,
) -> u32 {
    if let Some(&area) = known.get(&piece) {
        return area;
    }
    let singles = rows.iter().filter(|row| row.0 <= piece[0] && row.1 <= piece[1]);
    let mut best = singles.map(|row| row.0 * row.1).max().unwrap_or(0);
    for axis in 0..2 {
        for at in 1..piece[axis].saturating_sub(kerf) {
            let mut sides = [piece; 2];
            (sides[0][axis], sides[1][axis]) = (at, piece[axis] - at - kerf);
            best = best.max(sides.map(|side| brute_force(side, rows, kerf, known)).iter().sum());
        }
    }
    known.insert(piece, best);
    best
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn the_fullest_pattern_matches_brute_force(
        rows in prop::collection::vec((3..20u32, 3..16u32, Just(1)), 1..6),
        kerf in 0..3u32,
    ) {
        let options = Options::with_kerf(mm(kerf));
        let (pattern, proven) = fullest(&sheet("P", 41, 29), &order(&rows, false), &options).unwrap();
        let area: f64 = pattern.parts.iter().map(|part| part.rect.area(Unit::Mm)).sum();
        prop_assert_eq!(area, f64::from(brute_force([41, 29], &rows, kerf, &mut HashMap::new())));
        prop_assert!(proven);

        // A table that is too small for the sheet must still bound that area.
        let instance = Instance::new(&[sheet("P", 41, 29)], &order(&rows, false), &options).unwrap();
        let areas = Vec::from_iter(rows.iter().map(|row| u64::from(row.0 * row.1)));
        let coarse = Knapsack::new(&instance, 0, &areas, 1, Rounding::Down);
        prop_assert!(coarse.best_value() >= Some(area as u64));
    }

    /// The order is what three sheets give when each is cut up with no waste, so three is best.
    #[test]
    fn the_bounds_never_pass_a_known_optimum(cuts in prop::array::uniform3((10..90u32, 10..50u32))) {
        let rows = cuts.map(|(x, y)| [(x, 60, 1), (100 - x, y, 1), (100 - x, 60 - y, 1)]).concat();
        let sheets = [Sheet { cost: Some(2.0), ..sheet("P", 100, 60) }];
        let (order, options) = (order(&rows, true), Options::with_kerf(mm(0)));
        let instance = Instance::new(&sheets, &order, &options).unwrap();
        // With no plan to start from, column generation goes on to its own bound.
        let mut bound = bound::by_area(&instance);
        columns::whole_sheets(&instance, &[], &mut bound);
        prop_assert_eq!((bound.sheets, bound.cost), (3, 6.0));
    }

    /// `plan` is whole only if the checker has sawn every pattern and counted every part.
    #[test]
    fn any_order_is_filled_on_the_saws_steps_and_never_undersized(
        rows in prop::collection::vec((20..180u32, 10..80u32, 0..9u32), 1..7),
        options in options(),
        rotate: bool,
    ) {
        let sheets = [sheet("A", 244, 122), Sheet { stock: Some(2), ..sheet("B", 150, 150) }];
        let order = order(&rows, rotate);
        let plans = [plan(&sheets, &order, &options), two_size::plan(&sheets, &order, &options)];
        let plans = plans.map(|plan| plan.and_then(Plan::whole).unwrap());
        for plan in &plans {
            prop_assert!(plans[0].least_sheets <= plan.sheets_used());
            prop_assert!(plans[0].least_cost <= plan.cost * (1.0 + 1e-9));
        }
        for pattern in plans.iter().flat_map(|plan| &plan.patterns) {
            for Part { size, rect, turned } in &pattern.parts {
                let size = order.iter().find(|ordered| ordered.id == *size).unwrap();
                let rect = if *turned { rect.transposed() } else { *rect };
                for over in [rect.length() - size.length, rect.width() - size.width] {
                    prop_assert!((Length::ZERO..options.resolution).contains(&over));
                }
            }
            for Rect { x0, y0, x1, y1 } in pattern.cuts.iter().map(|cut| cut.rect) {
                prop_assert!([x0, y0, x1, y1].iter().all(|at| at.is_multiple_of(options.resolution)));
            }
        }
    }

    #[test]
    fn every_card_can_be_sawn(
        rows in prop::collection::vec((30..180u32, 20..80u32, Just(1)), 1..3),
        options in options(),
    ) {
        let (sheets, order) = ([sheet("A", 244, 122)], order(&rows, true));
        let cards = two_size::list(&sheets, &order, &options, KerfRule::Every, 0.0).unwrap();
        prop_assert!(!cards.is_empty());
        for (card, pattern) in cards {
            prop_assert!((pattern.unwrap().yield_of() - card.yield_of).abs() < 1e-9);
        }
    }
}

#[test]
fn a_long_search_keeps_the_stage_limit() {
    let rows = [(131, 47, 7), (88, 61, 9), (53, 29, 11), (102, 33, 6), (71, 18, 13), (45, 44, 5)];
    for (stages, first_cut) in
        [(2, Some(Direction::Crosscut)), (3, Some(Direction::Rip)), (2, None)]
    {
        let options = Options { stages: Some(stages), first_cut, ..Options::with_kerf(mm(1)) };
        let plan = plan(&[sheet("A", 244, 122)], &order(&rows, false), &options).unwrap();
        assert!(plan.patterns.iter().all(|pattern| pattern.stages() <= usize::from(stages) + 1));
    }
}

#[test]
fn prices_prove_what_area_cannot() {
    let plan =
        plan(&[sheet("A", 100, 100)], &order(&[(51, 51, 9)], true), &Options::with_kerf(mm(0)));
    assert_eq!(plan.map(|plan| (plan.sheets_used(), plan.least_sheets)), Ok((9, 9)));
}

#[test]
fn a_sheet_cut_up_at_random_goes_back_onto_one_sheet() {
    let rows =
        [(37, 60, 1), (63, 23, 1), (29, 37, 1), (34, 37, 1), (55, 40, 1), (45, 17, 1), (45, 23, 1)];
    let plan = plan(&[sheet("A", 100, 100)], &order(&rows, false), &Options::with_kerf(mm(0)));
    assert_eq!(plan.map(|plan| (plan.sheets_used(), plan.yield_of())), Ok((1, 1.0)));
}

#[test]
fn the_checker_withholds_a_spoilt_pattern() {
    let (order, options) = (order(&[(40, 30, 4)], false), Options::with_kerf(mm(3)));
    let good = plan(&[sheet("A", 100, 70)], &order, &options).unwrap().patterns.remove(0);
    let spoilers: [fn(&mut Pattern); 5] = [
        |pattern| pattern.cuts.truncate(pattern.cuts.len() - 1),
        |pattern| pattern.cuts.reverse(),
        |pattern| pattern.cuts[0].rect = pattern.cuts[0].rect.grown(mm(-1)),
        |pattern| pattern.parts[0].rect = pattern.parts[1].rect,
        |pattern| pattern.parts[0].turned = true,
    ];
    assert_eq!(check::pattern(&good, &order, &options), Ok(()));
    for spoil in spoilers {
        let mut pattern = good.clone();
        spoil(&mut pattern);
        assert!(check::pattern(&pattern, &order, &options).is_err());
    }
    for stricter in [Options { trim: mm(1), ..options }, Options { resolution: mm(7), ..options }] {
        assert!(check::pattern(&good, &order, &stricter).is_err());
    }
}

/// Whether any order of cuts along the parts' far sides separates them.
fn separable(parts: &[Rect], kerf: Length) -> bool {
    let turned: Vec<Rect> = parts.iter().map(|part| part.transposed()).collect();
    parts.len() < 2
        || [parts, &turned].iter().any(|parts| {
            parts.iter().any(|by| {
                let (low, high): (Vec<Rect>, Vec<Rect>) = parts.iter().partition(|p| p.x1 <= by.x1);
                !high.is_empty()
                    && high.iter().all(|part| part.x0 >= by.x1 + kerf)
                    && separable(&low, kerf)
                    && separable(&high, kerf)
            })
        })
}

proptest! {
    #[test]
    fn a_diagram_is_accepted_exactly_when_it_can_be_sawn(
        tries in prop::collection::vec((0..12u32, 0..12u32, 1..8u32, 1..8u32), 1..20),
        kerf in 0..2u32,
    ) {
        let (sheet, kerf) = (sheet("A", 18, 18), mm(kerf));
        let (mut parts, mut sizes): (Vec<Part>, Vec<_>) = Default::default();
        for (x, y, length, width) in tries {
            let rect = Rect::new(Span::new(mm(x), mm(x + length)), Span::new(mm(y), mm(y + width)));
            if parts.iter().all(|part| !part.rect.overlaps(rect)) {
                sizes.push((length, width, 1));
                parts.push(Part { size: sizes.len().to_string(), rect, turned: false });
            }
        }
        let diagram = Diagram { sheet: sheet.rect(), kerf, parts: parts.iter().map(|p| p.rect).collect() };
        match diagram.sequence(None) {
            Ok(cuts) => {
                prop_assert!(cuts.iter().enumerate().all(|(at, cut)| cut.after.iter().all(|&a| a < at)));
                let pattern = Pattern { sheet, count: 1, parts, cuts };
                let checked = check::pattern(&pattern, &order(&sizes, false), &Options::with_kerf(kerf));
                prop_assert_eq!(checked, Ok(()));
            }
            Err(refusal) => {
                let locked: Vec<Rect> = refusal.parts.iter().map(|&at| diagram.parts[at]).collect();
                prop_assert!(locked.iter().all(|&part| refusal.region.contains(part)));
                prop_assert!(!separable(&locked, kerf));
            }
        }
    }
}

#[test]
fn strips_keep_to_the_demand_where_the_best_strip_cannot_repeat() {
    // Two strips of the first size would be worth most, but there are parts for only one.
    let order = order(&[(50, 50, 2), (100, 30, 1), (25, 10, 8)], false);
    let options = Options { stages: Some(3), ..Options::with_kerf(mm(0)) };
    let instance = Instance::new(&[sheet("A", 100, 100)], &order, &options).unwrap();
    let (values, mut steps) = ([30.0, 30.0, 2.0], usize::MAX);
    let strips = strips::Strips::new(&instance, 0, Direction::Rip, &values, &mut steps);
    let layout = strips.layout(&[2, 1, 8]).unwrap();
    assert_eq!(run::tally(&layout), [(0, 2), (1, 1), (2, 8)]);
    let pattern = Pattern::new(&instance, 0, 1, layout.parts(&instance)).unwrap();
    assert_eq!(pattern.yield_of(), 1.0);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    /// The checker saws each pattern within the stage limit, and counts the parts and the sheets.
    #[test]
    fn value_correction_finds_a_sound_plan_for_as_much_as_the_stock_holds(
        rows in prop::collection::vec((20..180u32, 10..80u32, 0..9u32), 1..5),
        options in options(),
        stock in prop::option::of(1..3u32),
        rotate: bool,
    ) {
        let sheets = [Sheet { stock, ..sheet("A", 244, 122) }];
        let options = Options { effort: 1, ..options };
        let instance = Instance::new(&sheets, &order(&rows, rotate), &options).unwrap();
        let bound = bound::by_area(&instance);
        let runs = value_correction::improve(&instance, Vec::new(), bound);
        let placed = runs.iter().map(|run| (0, run.count, run.layout.parts(&instance)));
        let plan = Plan::new(&instance, placed, bound).unwrap();
        prop_assert!(plan.left_over.is_empty() || Some(plan.sheets_used()) == stock.map(u64::from));
    }
}

#[test]
fn an_offcut_in_the_corner_is_sawn_round() {
    let order = order(&[(1000, 50, 1), (50, 400, 1)], false);
    let plan = plan(&[sheet("A", 1000, 600)], &order, &Options::with_kerf(mm(0))).unwrap();
    let offcut = plan.patterns[0].offcuts(mm(100))[0];
    assert_eq!((offcut.length(), offcut.width()), (mm(950), mm(550)));
}

#[test]
fn a_short_stock_goes_to_the_parts_that_cover_most() {
    let sheets = [Sheet { stock: Some(1), ..sheet("A", 100, 100) }];
    let order = order(&[(60, 100, 1), (50, 100, 2)], false);
    let plan = plan(&sheets, &order, &Options::with_kerf(mm(0))).unwrap();
    assert_eq!((plan.yield_of(), &plan.left_over[..]), (1.0, &order[..1]));
}
