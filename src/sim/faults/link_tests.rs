//! The line's rate on slow links, in simulated time and with no other fault.

use super::*;
use crate::line::Alarm;
use crate::model::job::Saw;
use crate::saw::{Speed, boards_a_minute};
use crate::settings::Settings;
use crate::sim::mill::Timing;
use crate::sim::modbus::Wire;

const MINUTES: u64 = 4;
const TIMING: Timing =
    Timing { travel: Duration::from_millis(500), patience: Duration::from_secs(5) };

/// What a line did in [`MINUTES`], with an infeed that offers two boards a second.
#[derive(Debug)]
struct Shift {
    boards_a_minute: f64,
    parts: u64,
    rejected: u64,
    /// The longest that any PLC which could hear went without a new heartbeat.
    longest_gap: Duration,
    alarms: Vec<Alarm>,
    limited: bool,
    all_running: bool,
}

/// The first so many of rip, crosscut, panel and edger, on one link.
fn line(saws: usize) -> Settings {
    let mut text = "machine.crosscut.resolution = 0.001\nline.solvers = ['cory']\n\
                    scanners.boards.listen = 1\n"
        .to_owned();
    for (saw, unit) in ["rip", "crosscut", "panel", "edger"].into_iter().take(saws).zip(1..) {
        text += &format!("saws.{saw} = {{ tcp = 'plc:502', unit_id = {unit} }}\n");
    }
    Settings::from_text(&(text + if saws == 4 { "[edger]" } else { "" })).unwrap()
}

fn gateway(millis: u64) -> Wire {
    Wire { request: Duration::from_millis(millis), baud: None }
}

/// `dead` is a fault of the panel saw, which ends half a minute before the shift does.
fn work(settings: &Settings, wire: Wire, dead: Option<Fault>) -> Shift {
    work_with(settings, wire, dead, TIMING)
}

fn work_with(settings: &Settings, wire: Wire, dead: Option<Fault>, timing: Timing) -> Shift {
    let mut run = super::tests::endless(settings, wire, timing);
    let end = Duration::from_secs(60 * MINUTES);
    if let Some(fault) = dead {
        run.injector.impose(fault, Some(Saw::PANEL), end - Duration::from_secs(30));
    }
    let (mut beats, mut longest_gap) = (BTreeMap::new(), Duration::ZERO);
    while run.now < end {
        run.step(false).unwrap();
        let now = run.now;
        for (&saw, station) in &mut run.mill.stations {
            let beat = station.plc.read(60, 1).unwrap()[0];
            let (last, since) = beats.entry(saw).or_insert((0, now));
            if *last != 0 {
                longest_gap = longest_gap.max(now - *since);
            }
            if *last != beat {
                (*last, *since) = (beat, now);
            }
        }
    }
    let Run { mill, pc, .. } = run;
    let shift = Shift {
        boards_a_minute: mill.tally.boards_fed as f64 / MINUTES as f64,
        parts: mill.tally.parts.values().sum(),
        rejected: mill.tally.rejected,
        longest_gap,
        alarms: pc.line().alarms(),
        limited: pc.line().limiting_link().is_some(),
        all_running: mill.stations.values().all(|station| station.plc.is_running()),
    };
    println!("{} saws, {wire:?}, {dead:?}: {shift:?}", settings.saws.len());
    shift
}

#[test]
fn on_a_slow_link_boards_are_cut_and_the_infeed_is_held_so_that_none_is_rejected() {
    for (saws, millis) in [(2, 40), (2, 125), (3, 125), (4, 125)] {
        let shift = work(&line(saws), gateway(millis), None);
        assert!(shift.boards_a_minute > 5.0 && shift.limited, "{shift:?}");
        assert_eq!((shift.rejected, shift.alarms), (0, vec![]));
        assert!(shift.longest_gap < Duration::from_millis(2_100));
    }
}

#[test]
fn on_a_slower_link_heartbeats_and_jobs_still_get_through_and_any_loss_has_its_alarm() {
    for (saws, millis) in [(2, 250), (3, 250), (4, 250), (2, 400), (3, 400)] {
        let shift = work(&line(saws), gateway(millis), None);
        assert!(shift.parts > 0 && shift.longest_gap < Duration::from_millis(2_600), "{shift:?}");
        let told = shift.alarms.iter().any(|alarm| alarm.problem.contains("too slow"));
        assert!(told || shift.rejected == 0, "{shift:?}");
    }
}

/// A board gives far more sections than strips, so a link that serves a rip-first line may not serve
/// this one.
#[test]
fn a_link_that_is_too_slow_for_a_boards_sections_raises_an_alarm() {
    let text = "machine.first_cut = 'crosscut'\nmachine.crosscut.resolution = 0.001\n\
                scanners.boards.listen = 1\nsaws.rip.tcp = 'plc:502'\n\
                saws.crosscut = { tcp = 'plc:502', unit_id = 2 }";
    let settings = Settings::from_text(text).unwrap();
    let shift = work(&settings, gateway(40), None);
    assert_eq!((shift.rejected, shift.alarms), (0, vec![]));
    let shift = work(&settings, gateway(125), None);
    assert!(shift.parts > 0, "{shift:?}");
    assert!(shift.alarms.iter().any(|alarm| alarm.problem.contains("too slow")), "{shift:?}");
}

/// Here heartbeats take most of the link, and one job takes longer than the 5 s that a piece waits.
#[test]
fn on_the_slowest_links_parts_are_cut_if_the_pieces_wait_long_enough() {
    let patient = Timing { patience: Duration::from_secs(60), ..TIMING };
    for (saws, millis) in [(4, 400), (2, 700)] {
        let shift = work_with(&line(saws), gateway(millis), None, patient);
        assert!(shift.parts > 0 && shift.longest_gap < Duration::from_secs(3), "{shift:?}");
        assert!(shift.alarms.iter().any(|alarm| alarm.problem.contains("too slow")), "{shift:?}");
    }
}

#[test]
fn a_link_too_slow_for_its_heartbeats_raises_an_alarm() {
    let shift = work(&line(4), gateway(900), None);
    assert!(shift.alarms.iter().any(|alarm| alarm.problem.contains("too slow")), "{shift:?}");
}

#[test]
fn a_dead_panel_saw_leaves_the_line_most_of_its_rate_and_is_picked_up_again() {
    let serial = Wire { request: Duration::from_millis(2), baud: Some(38_400) };
    for wire in [gateway(40), serial] {
        let whole = work(&line(3), wire, None).boards_a_minute;
        for fault in [Fault::SawSilent, Fault::GatewayUnanswered] {
            let shift = work(&line(3), wire, Some(fault));
            assert!(shift.boards_a_minute >= 0.8 * whole, "{shift:?} against {whole}");
            assert!(shift.all_running && shift.rejected == 0, "{shift:?}");
        }
    }
}

#[test]
fn the_estimate_of_a_links_rate_is_within_a_quarter_of_what_it_carries() {
    let settings = line(2);
    let serial = |baud| Wire { request: Duration::ZERO, baud: Some(baud) };
    for wire in [gateway(40), gateway(125), serial(9_600), serial(19_200), serial(115_200)] {
        let speed = Speed::measured(1, wire.time(1, false), wire.time(53, false));
        let said = boards_a_minute(&settings.saws[0].bus, speed, &settings.saws).unwrap();
        println!("estimate {said:.1}");
        let carried = work(&settings, wire, None).boards_a_minute;
        // The infeed offers no more than this.
        assert!((said.min(120.0) / carried - 1.0).abs() < 0.25, "{said} for {carried}");
    }
}
