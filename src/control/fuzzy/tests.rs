use super::*;

fn fresh() -> Fuzzy {
    Fuzzy::new(Tuning::default(), LumberClasses::default(), serde_json::Value::Null)
}

fn values(fuzzy: &mut Fuzzy, needs: &[Need]) -> Vec<f64> {
    fuzzy.wants(needs).iter().map(|want| want.value).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 0.011, "{found} is not {expected}");
}

#[test]
fn inference_gives_the_independently_computed_points() {
    for (error, change, expected) in [
        (-1.53, -42.85, -98.49),
        (0.0, 0.0, 0.0),
        (20.0, 20.0, 240.0),
        (-20.0, -20.0, -240.0),
        (6.0, 0.0, 34.79),
        (3.0, -3.0, 0.0),
        (10.0, 2.0, 97.94),
        (-4.5, 8.0, 15.89),
    ] {
        assert_near(Tuning::default().infer(error, change), expected);
    }
}

/// Section 4.2.6 of the thesis: the step after board 101.
#[test]
fn the_worked_example_comes_out() {
    let mut fuzzy = fresh();
    let mut needs = Vec::new();
    fuzzy.state.goal = Some(968.78);
    let sizes = [(1000, 99, 6, 1660.0), (250, 29, 2, 1370.0), (500, 46, 0, 8101.0)];
    for (key, (demand, before, gained, value)) in (1..).zip(sizes) {
        let error = Some(demand as f64 * 100.0 / before as f64 - 968.78);
        let size = SizeState { value, error, boards: 100, demand, cut_at_start: 0 };
        fuzzy.state.sizes.insert(SizeKey(key), size);
        needs.push(Need::example(key, value, demand, before + gained));
    }
    fuzzy.step(&needs, &Arc::default(), &[]);
    assert_near(fuzzy.state.goal.unwrap(), 963.43);
    let error = fuzzy.state.sizes[&SizeKey(1)].error.unwrap();
    assert_near(error, -1.53);
    // The example rounds the error before it infers -98.49 from it.
    assert_near(values(&mut fuzzy, &needs)[0], 1660.0 + fuzzy.tuning.infer(error, -42.85));
}

#[test]
fn values_start_between_100_and_1100_even_when_all_are_equal() {
    let needs = |values: [f64; 3]| [0, 1, 2].map(|i| Need::example(i, values[i as usize], 9, 0));
    assert_eq!(values(&mut fresh(), &needs([5.0, 10.0, 25.0])), [100.0, 350.0, 1100.0]);
    assert_eq!(values(&mut fresh(), &needs([7.0; 3])), [600.0; 3]);
}

#[test]
fn a_lagging_size_gains_and_a_leading_one_stops_at_one_across_restarts() {
    let needs =
        |boards| [Need::example(1, 5.0, 900, boards), Need::example(2, 5.0, 900, boards * 9)];
    let mut fuzzy = fresh();
    fuzzy.wants(&needs(0));
    for boards in 1..=20 {
        fuzzy.step(&needs(boards), &Arc::default(), &[]);
        fuzzy = Fuzzy::new(Tuning::default(), LumberClasses::default(), fuzzy.save());
    }
    let rounded = Vec::from_iter(values(&mut fuzzy, &needs(20)).into_iter().map(f64::round));
    assert_eq!(rounded, [2000.0, 1.0]);
}

#[test]
fn the_state_is_read_and_saved_as_released_ledgers_have_it() {
    let saved = serde_json::json!({"goal": 2.5, "tracks": {
        "7": {"value": 1.5, "error": null, "boards": 3, "demand": 9, "cut_at_start": 1},
    }});
    let fuzzy = Fuzzy::new(Tuning::default(), LumberClasses::default(), saved.clone());
    assert_eq!(fuzzy.save(), saved);
}

#[test]
fn a_size_added_late_counts_boards_from_when_it_joined() {
    let mut fuzzy = fresh();
    for boards in 0..=50 {
        fuzzy.step(&[Need::example(1, 5.0, 100, boards)], &Arc::default(), &[]);
    }
    let needs = |more| [Need::example(1, 5.0, 100, 50 + more), Need::example(2, 5.0, 100, more)];
    fuzzy.wants(&needs(0));
    fuzzy.step(&needs(1), &Arc::default(), &[]);
    assert!(fuzzy.state.sizes[&SizeKey(2)].error.unwrap().abs() < 2.0);
}
