use clap::ValueEnum;

use super::*;

#[test]
fn through_any_mix_of_faults_no_cut_is_bad_and_no_count_is_lost() {
    let record = run_all(0..300, Options::default(), || ()).unwrap();
    let ordered = 300 * 255 - 30 * record.faults[&Fault::MixedLumber];
    // A change of order adds two parts, unless a kill comes before it is stored.
    let changed = ordered + 1..=ordered + 2 * record.faults[&Fault::OrderChanged];
    assert!(changed.contains(&record.solid_parts), "{} of {changed:?}", record.solid_parts);
    assert!(record.parts > record.solid_parts, "some runs have staves and lineal parts");
    assert_eq!(record.faults.keys().copied().collect::<Vec<_>>(), Fault::value_variants());
    assert!(record.unknown_jobs > 0 && record.raw_boards > 0 && record.ruin_holds > 0);
    let lines = "controller cde, controller drop, controller fuzzy, controller inventory, \
        controller price, crosscut first, edger, edger by value, either cut first, fixed arbor, \
        panel saw, rip first, skewing infeed, solver cory, solver exact, solver ripyld";
    assert_eq!(Vec::from_iter(record.lines.into_keys()).join(", "), lines);
}

#[test]
fn a_pc_that_tells_the_saws_before_it_stores_is_caught_at_the_lowest_seed() {
    let options = Options { sabotage: Some(Sabotage::TellBeforeStoring), trace: false };
    let lowest = (0..300).find_map(|seed| run(seed, options).err()).unwrap();
    let reported = run_all(0..1000, options, || ()).unwrap_err();
    assert_eq!(format!("{reported:#}"), format!("{lowest:#}"));
}

/// The second time, the seeds compete for the cores.
#[test]
fn a_seed_replays_event_for_event_under_any_load() {
    let options = Options { sabotage: None, trace: true };
    let alone = Vec::from_iter((0..12).map(|seed| run(seed, options).unwrap().trace));
    let crowded = std::thread::scope(|scope| {
        let runs = (0..12).map(|seed| scope.spawn(move || run(seed, options).unwrap().trace));
        Vec::from_iter(Vec::from_iter(runs).into_iter().map(|run| run.join().unwrap()))
    });
    assert_eq!(alone, crowded);
    assert_ne!(alone[0], alone[1]);
}
