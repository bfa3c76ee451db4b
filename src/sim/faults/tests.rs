use clap::ValueEnum;

use super::*;

#[test]
fn through_any_mix_of_faults_no_cut_is_bad_and_no_count_is_lost() {
    let record = run_all(0..300, Options::default(), || ()).unwrap();
    assert_eq!(record.solid_parts, 300 * 255 - 30 * record.faults[&Fault::MixedLumber]);
    assert!(record.parts > record.solid_parts, "some runs have staves and lineal parts");
    assert_eq!(record.faults.keys().copied().collect::<Vec<_>>(), Fault::value_variants());
    assert!(record.unknown_jobs > 0 && record.raw_boards > 0);
}

#[test]
fn a_pc_that_tells_the_saws_before_it_stores_is_caught_at_the_lowest_seed() {
    let options = Options { sabotage: Some(Sabotage::TellBeforeStoring), trace: false };
    let lowest = (0..300).find_map(|seed| run(seed, options).err()).unwrap();
    let reported = run_all(0..1000, options, || ()).unwrap_err();
    assert_eq!(format!("{reported:#}"), format!("{lowest:#}"));
}

#[test]
fn a_seed_replays_exactly() {
    let [first, second] =
        [7, 7].map(|seed| format!("{:?}", run(seed, Options::default()).unwrap()));
    assert_eq!(first, second);
}
