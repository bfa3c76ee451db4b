use clap::ValueEnum;
use rayon::prelude::*;

use super::*;

#[test]
fn through_any_mix_of_faults_no_cut_is_bad_and_no_count_is_lost() {
    let runs = (0..300).into_par_iter().map(|seed| run(seed, Options::default()));
    let record = runs.try_reduce(Record::default, |a, b| Ok(a.and(b))).unwrap();
    assert_eq!(record.parts, 300 * 255);
    assert_eq!(record.faults.keys().copied().collect::<Vec<_>>(), Fault::value_variants());
    assert!(record.unknown_jobs > 0);
}

#[test]
fn a_pc_that_tells_the_saws_before_it_stores_is_caught() {
    let options = Options { sabotage: Some(Sabotage::TellBeforeStoring), trace: false };
    let caught = (0..300).find_map(|seed| run(seed, options).err());
    assert!(caught.is_some());
}

#[test]
fn a_seed_replays_exactly() {
    let [first, second] =
        [7, 7].map(|seed| format!("{:?}", run(seed, Options::default()).unwrap()));
    assert_eq!(first, second);
}
