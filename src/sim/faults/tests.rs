//! The seeded runs themselves, and whether the line notices one lasting fault that comes alone.

use clap::ValueEnum;

use super::*;
use crate::line::Hold;
use crate::model::job::Saw;
use crate::settings::Settings;
use crate::sim::RAW_SENSORS;
use crate::sim::mill::Timing;
use crate::sim::modbus::Wire;

const BOARD_FEED: &str = "scanners.boards.listen = 1";
const MINUTE: Duration = Duration::from_secs(60);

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

/// A line with an order that it will not fill, whose audit excuses any rejected board.
pub fn endless(settings: &Settings, wire: Wire, timing: Timing) -> Run {
    let order = ORDER.replace("0\n", "000\n").replace("35\n", "3500\n");
    let orders = plant::lumber_orders(&[("order", &order)], settings).unwrap();
    let injector = Injector::new(Random::seed_from_u64(1), false);
    let conditions = Conditions { wire, limits: Default::default(), timing };
    let mut run = Run::new(settings, orders, conditions, injector, None).unwrap();
    run.audit.excused_boards = u64::MAX;
    run
}

/// A line with these scanners and an order that it will not fill, which has run well for a while.
fn running(scanners: &str) -> Run {
    let saws = "saws.rip.tcp = 'plc:502'\nsaws.crosscut = { tcp = 'plc:502', unit_id = 2 }";
    let text =
        format!("machine.crosscut.resolution = 0.001\nline.solvers = ['cory']\n{saws}\n{scanners}");
    let settings = Settings::from_text(&text).unwrap();
    let timing = Timing { travel: Duration::from_millis(400), patience: Duration::from_secs(2) };
    let mut run = endless(&settings, Wire::default(), timing);
    run.injector.keep_only(None);
    run.pc.operator.is_away = true;
    while run.mill.tally.boards_fed < 8 {
        run.step(false).unwrap();
        assert!(run.now < MINUTE);
        assert_eq!(run.pc.line().alarms(), []);
    }
    run
}

fn raw_sensors() -> String {
    format!("scanners.ultrasonic.listen = 1\nscanners.laser.listen = 2\n{RAW_SENSORS}")
}

/// Runs on until the line has an alarm that has these words, or has none if there are no words.
/// That must come within this many boards.
#[track_caller]
fn expect_alarm(run: &mut Run, faults_are_on: bool, words: &[&str], boards: u64) {
    let (last_board, give_up) = (run.mill.tally.boards_fed + boards, run.now + MINUTE * 2);
    loop {
        let alarms = run.pc.line().alarms();
        let mut texts = alarms.iter().map(|it| format!("{}. {}", it.problem, it.remedy));
        match words {
            [] if alarms.is_empty() => return,
            [_, ..] if texts.any(|text| words.iter().all(|word| text.contains(word))) => return,
            _ => {
                assert!(run.mill.tally.boards_fed <= last_board && run.now < give_up, "{alarms:?}")
            }
        }
        run.step(faults_are_on).unwrap();
    }
}

#[test]
fn a_saw_that_spoils_its_parts_is_named_and_gets_no_more_wood() {
    for (saw, outputs) in
        [(Saw::RIP, "pieces from the rip saw"), (Saw::CROSSCUT, "parts from the crosscut saw")]
    {
        let mut run = running(BOARD_FEED);
        run.injector.impose(Fault::SawSpoiling, Some(saw), MINUTE * 10);
        expect_alarm(&mut run, false, &[outputs, "not made", "`roughmill resume`"], 12);
        let fed = run.mill.tally.boards_fed;
        while run.now < MINUTE {
            run.step(false).unwrap();
        }
        assert_eq!(run.pc.line().hold(), Some(Hold::Ruin));
        assert!(run.mill.tally.boards_fed <= fed + 1 && run.mill.is_idle());
    }
}

#[test]
fn a_plc_with_another_number_of_blades_is_an_alarm_until_that_is_mended() {
    let mut run = running(BOARD_FEED);
    let (right, mut wrong) =
        (run.pc.settings.rules.machine.clone(), run.pc.settings.machine.clone());
    wrong.rip.blades += 1;
    run.mill.change_machine(&wrong.into());
    expect_alarm(&mut run, false, &["jobs for the rip saw", "out of range", "number of blades"], 8);
    run.mill.change_machine(&right);
    expect_alarm(&mut run, false, &[], 8);
}

#[test]
fn a_feed_with_the_wrong_baud_rate_is_an_alarm_until_that_is_mended() {
    for scanners in [BOARD_FEED, "scanners.ultrasonic.listen = 1"] {
        let mut run = running(scanners);
        run.injector.impose(Fault::WrongBaud, None, MINUTE * 10);
        expect_alarm(&mut run, false, &["frames from the", "baud rate"], 12);
        run.injector.impose(Fault::WrongBaud, None, Duration::ZERO);
        expect_alarm(&mut run, false, &[], 12);
    }
}

#[test]
fn a_version_1_plc_after_raw_sensors_is_an_alarm_that_names_the_register_map() {
    let mut run = running(&raw_sensors());
    run.mill.station(Saw::RIP).plc.count_tolerance = None;
    expect_alarm(&mut run, false, &["jobs for the rip saw", "register map 2"], 16);
}

#[test]
fn a_count_that_stands_or_restarts_alone_is_an_alarm_until_that_is_mended() {
    for (fault, cause) in [(Fault::CountStands, "count"), (Fault::CountRestarted, "encoder")] {
        let mut run = running(&raw_sensors());
        run.injector.keep_only(Some(fault));
        expect_alarm(&mut run, true, &["boards were lost", cause], 16);
        expect_alarm(&mut run, false, &[], 24);
    }
}
