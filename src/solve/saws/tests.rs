use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{Arbor, BladeRules, Length, RipSaw, Span, strips_between};
use crate::solve::bill::{BLADE_TIE, Score};
use crate::solve::budget::Budget;
use crate::solve::counts::ScarceSizes;
use crate::solve::step_function::{NONE, StepFunction};
use crate::solve::tests::cases::{Case, STEP};
use crate::solve::tests::machines;

/// A saw set in whole steps, with a kerf of one.
fn saw(blades: usize, spacing: i64) -> RipSaw {
    let reference = machines::reference().rip;
    RipSaw { kerf: STEP, resolution: STEP, blades, spacing: STEP * spacing, ..reference }
}

/// A segment of `size` steps, with its score at each step from zero. It gives nothing at a 0.
fn candidate(size: i64, scores: &[Score]) -> Candidate {
    let mut function = StepFunction::default();
    for (at, &score) in (0..).zip(scores).filter(|it| *it.1 > 0) {
        function.append(Span::new(STEP * at, STEP * (at + 1)), score);
    }
    Candidate { size: STEP * size, counts: 0, scores: function }
}

fn rules(saw: &RipSaw, width: i64) -> BladeRules {
    BladeRules::new(saw, STEP * width)
}

fn best(saw: &dyn SawModel, list: &[Candidate]) -> Setting {
    saw.best(Candidates::plain(list, &Budget::unlimited())).unwrap()
}

fn starts(setting: &Setting) -> Vec<i64> {
    setting.taken.iter().map(|(_, span)| span.low / STEP).collect()
}

#[test]
fn the_gang_matches_every_setting_tried_in_turn_and_its_bounds_hold() {
    let mut cut = 0;
    for seed in 0..300 {
        let mut rng = StdRng::seed_from_u64(seed);
        let (width, blades, spacing) =
            (rng.random_range(5..=9), rng.random_range(1..=3), rng.random_range(1..=3));
        let list = [1, 2, 4].map(|size| {
            let scores = (0..=width - size).map(|_| 1000 * size * rng.random_range(0..4));
            candidate(size, &Vec::from_iter(scores))
        });
        let rules = rules(&saw(blades, spacing), width);
        let (gang, budget) = (Gang(&rules), Budget::unlimited());
        let candidates = Candidates::plain(&list, &budget);
        let (setting, bounds) = gang.best_with_bounds(candidates, 0).unwrap();
        let relaxed = gang.relaxed_bounds(candidates).unwrap();
        let mut optimum = 0;
        for mask in (0..1u32 << width).filter(|mask| mask.count_ones() as usize <= blades) {
            let down = Vec::from_iter((0..width).filter(|y| mask >> y & 1 == 1).map(|y| STEP * y));
            if !down.is_sorted_by(|&a, &b| b - a >= STEP * spacing) {
                continue;
            }
            let scored = |strip: Span| {
                let index = list.iter().position(|it| it.size == strip.size())?;
                Some((index, strip.low, list[index].scores.at(strip.low))).filter(|it| it.2 != NONE)
            };
            let taken =
                Vec::from_iter(strips_between(&down, STEP, STEP * width).filter_map(scored));
            let score =
                taken.iter().map(|it| it.2).sum::<Score>() - BLADE_TIE * down.len() as Score;
            for (index, y, _) in taken {
                assert!(bounds[index].at(y) >= score, "seed {seed}");
                assert!(relaxed.peak(index, Span::new(y, y)) >= score, "seed {seed}");
            }
            optimum = optimum.max(score);
        }
        assert_eq!((best(&gang, &list).score, setting.score), (optimum, optimum), "seed {seed}");
        cut += usize::from(setting.taken.len() > 1);
    }
    assert!(cut > 150, "{cut}");
}

#[test]
fn the_gang_gives_up_a_better_strip_that_would_leave_a_sliver() {
    let list = [candidate(4, &[0, 0, 900, 0, 500])];
    assert_eq!(starts(&best(&Gang(&rules(&saw(2, 1), 12)), &list)), [2]);
    let careful = RipSaw { narrowest_edging: STEP * 2, ..saw(2, 1) };
    let setting = best(&Gang(&rules(&careful, 12)), &list);
    assert_eq!((starts(&setting), setting.blades), (vec![4], vec![STEP * 3, STEP * 8]));
}

#[test]
fn a_counted_size_is_taken_no_more_often_than_its_limit() {
    let scarce = ScarceSizes::NONE.counting(0, 1, 2).unwrap();
    let list = [Candidate { counts: 1, ..candidate(2, &[900; 7]) }, candidate(2, &[100; 7])];
    let budget = &Budget::unlimited();
    let candidates = Candidates { list: &list, scarce: &scarce, capacity: scarce.all(), budget };
    let setting = Gang(&rules(&saw(2, 1), 8)).best(candidates).unwrap();
    assert_eq!(setting.score, 900 + 100 + 100 - 2 * BLADE_TIE);
}

#[test]
fn a_fixed_arbor_moves_to_where_its_pockets_score_most_together() {
    let arbor =
        Arbor { pockets: vec![STEP * 2, STEP * 3], travel: Span::new(Length::ZERO, STEP * 2) };
    // With the first blade at 0, 1 and 2, the pockets give 50 + 10, 40 + 40 and 10 + 50.
    let list = [candidate(2, &[0, 50, 40, 10]), candidate(3, &[0, 0, 0, 0, 10, 40, 50])];
    let saw = RipSaw { arbor: Some(arbor), ..saw(3, 1) };
    let setting = best(&FixedArbor(&rules(&saw, 12)), &list);
    assert_eq!((setting.score, starts(&setting)), (80, vec![2, 5]));
    assert_eq!(setting.blades, [1, 4, 8].map(|y| STEP * y));
}

#[test]
fn the_chop_saw_takes_two_short_sections_over_one_long_only_if_the_kerf_fits() {
    let list = [candidate(4, &[60; 6]), candidate(9, &[100])];
    for (kerf, score, at) in [(1, 120, vec![0, 5]), (2, 100, vec![0])] {
        let mut case = Case::with(0, &[]);
        (case.board.length, case.machine.crosscut.kerf) = (STEP * 9, STEP * kerf);
        let setting = case.posed(|problem| best(&ChopSaw::new(problem), &list));
        assert_eq!((setting.score, starts(&setting)), (score, at));
    }
}

#[test]
fn no_strip_is_taken_from_outside_the_scanned_band() {
    let rules = rules(&saw(2, 1), 8);
    let saw = Box::new(Gang(&rules));
    let confined = Confined { saw, band: Span::new(STEP * 2, STEP * 7) };
    assert_eq!(starts(&best(&confined, &[candidate(4, &[900, 900, 100, 200, 900])])), [3]);
}

#[test]
fn a_packing_sets_every_kind_of_gang_as_well_as_its_own_program_does() {
    let (mut as_it_is, mut by_the_saw) = (0, 0);
    for seed in 0..3000 {
        let (case, mut rng) = (Case::mixed(seed), StdRng::seed_from_u64(seed));
        let (saw, width) = (&RipSaw { arbor: None, ..case.machine.rip }, rng.random_range(5..=12));
        let list = [1, 2, 4].map(|size| {
            let scores = (0..=width - size).map(|_| size * rng.random_range(-2..4).max(0));
            candidate(size, &Vec::from_iter(scores))
        });
        let rules = rules(saw, width);
        let (gang, budget) = (Gang(&rules), Budget::unlimited());
        let candidates = Candidates::plain(&list, &budget);
        let optimum = best_of_parts(&gang, candidates).unwrap().score;
        let packing = Packing::new(&rules, candidates).unwrap();
        assert!(packing.bound() >= optimum, "seed {seed}");
        assert_eq!(packing.best_setting(&gang).unwrap().score, optimum, "seed {seed}");
        if let Some(taken) = packing.as_it_is(&gang) {
            let pinned = taken.iter().map(|&(index, strip)| {
                Candidate::pinned(strip, 1000 * list[index].scores.at(strip.low), STEP)
            });
            let setting = best(&gang, &Vec::from_iter(pinned));
            assert_eq!(setting.taken.len(), taken.len(), "seed {seed}");
            assert_eq!(packing.bound(), optimum, "seed {seed}");
            as_it_is += 1;
        } else {
            by_the_saw += 1;
        }
    }
    assert!(as_it_is > 200 && by_the_saw > 200, "{as_it_is} {by_the_saw}");
}

#[test]
fn the_crosscut_saws_relaxation_bounds_its_own_program() {
    for seed in 0..200 {
        let (mut case, mut rng) = (Case::with(seed, &[]), StdRng::seed_from_u64(seed));
        case.machine.crosscut.resolution = Length::nanometres(1);
        let length = case.board.length / STEP;
        let list = [2, 3, 5].map(|size| {
            let scores = (0..length - size).map(|_| 100_000 * size * rng.random_range(0..4));
            candidate(size, &Vec::from_iter(scores))
        });
        let (saw, budget) = (case.posed(ChopSaw::new), Budget::unlimited());
        let candidates = Candidates::plain(&list, &budget);
        let (relaxed, exact) =
            (saw.relaxed_bounds(candidates), saw.best_with_bounds(candidates, 0));
        for (index, bounds) in exact.unwrap().1.iter().enumerate() {
            for (span, score) in bounds.spans() {
                let peak = relaxed.as_ref().unwrap().peak(index, Span::new(span.low, span.low));
                assert!(peak >= score, "seed {seed}");
            }
        }
    }
}
