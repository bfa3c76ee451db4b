use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::job::Saw;

const PARTS: Stage = Stage::Parts(Saw::CROSSCUT);

fn strip(passed: u64, lost: usize, harm: Harm) -> Count {
    Count { stage: PARTS, passed, losses: vec![Loss::new(harm, "not made", "Look."); lost] }
}

/// The strips that it takes to raise the alarm and to hold the infeed, when this share of their
/// `parts` is ruined.
fn strips_until(share: f64, parts: u64, most: u64, seed: u64) -> [Option<u64>; 2] {
    let (mut random, mut health) = (Xoshiro256PlusPlus::seed_from_u64(seed), Health::default());
    let mut raised = None;
    for strips in 1..=most {
        let lost = (0..parts).filter(|_| random.random_bool(share)).count();
        health.take(strip(parts - lost as u64, lost, Harm::Ruin), Duration::ZERO);
        raised = raised.or(health.watches[&PARTS].is_raised().then_some(strips));
        if health.ruin().is_some() {
            return [raised, Some(strips)];
        }
    }
    [raised, None]
}

/// A strip of one part is the worst case, since every loss is then a whole one.
#[test]
fn a_stage_that_loses_one_in_a_hundred_is_quiet_for_a_week_at_three_strips_a_second() {
    for parts in [1, 4] {
        assert_eq!(strips_until(0.01, parts, 3 * 7 * 24 * 3600, parts), [None, None]);
    }
}

#[test]
fn the_more_a_stage_loses_the_sooner_it_is_an_alarm_and_only_heavy_ruin_holds_the_infeed() {
    assert_eq!(strips_until(1.0, 4, 100, 0), [Some(5), Some(8)]);
    for seed in 0..50 {
        let [raised, held] = strips_until(0.55, 4, 100, seed);
        assert!(raised.unwrap() <= 20 && held.unwrap() <= 40, "{raised:?} {held:?}");
        let [raised, held] = strips_until(0.15, 4, 2_000, seed);
        assert!(raised.unwrap() <= 400 && held.is_none(), "{raised:?} {held:?}");
    }
}

#[test]
fn an_alarm_ends_soon_after_a_total_failure_and_does_not_flicker_during_a_partial_one() {
    let alarms_after = |strips: &[(u64, usize)]| {
        let mut health = Health::default();
        for &(passed, lost) in strips {
            health.take(strip(passed, lost, Harm::Uncut), Duration::ZERO);
        }
        assert_eq!(health.ruin(), None);
        health.alarms().count()
    };
    let failed = vec![(0, 1); 100];
    assert_eq!(alarms_after(&[&failed[..], &[(1, 0); 1]].concat()), 1);
    assert_eq!(alarms_after(&[&failed[..], &[(1, 0); 2]].concat()), 0);
    let failing = [(0, 1), (1, 0), (1, 0), (1, 0)].repeat(25);
    assert_eq!(alarms_after(&[&failing[..], &[(1, 0); 15]].concat()), 1);
    assert_eq!(alarms_after(&[&failing[..], &[(1, 0); 20]].concat()), 0);
}

#[test]
fn an_excused_loss_is_counted_and_neither_raises_nor_ends_an_alarm() {
    let mut health = Health::default();
    let mut alarms_after = |harm, strips| {
        (0..strips).for_each(|_| health.take(strip(0, 2, harm), Duration::ZERO));
        health.alarms().map(|alarm| alarm.problem).collect::<Vec<_>>()
    };
    assert!(alarms_after(Harm::None, 50).is_empty());
    let raised = alarms_after(Harm::Uncut, 5);
    assert_eq!(raised, ["10 of the last 10 parts from the crosscut saw were lost (not made)"]);
    assert_eq!(alarms_after(Harm::None, 50), raised);
    assert_eq!(health.flows()[&PARTS].entered(), 210);
}
