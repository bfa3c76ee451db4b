use std::time::Duration;

use super::*;
use crate::model::job::SawCommand;
use crate::saw::{Exchange, Problem, SawEvent, Schedule, map};

#[derive(Clone, Copy, PartialEq)]
enum Habit {
    Sound,
    DiscardsWrites,
    /// It is in STOP, though its Modbus server still answers.
    Stopped,
    LosesTheTriggersReply,
    /// It takes no more registers in a write, and whether it refuses with exception 2.
    Limited(u16, bool),
    /// It answers exception 6 from the first second until this many milliseconds.
    BusyUntil(u128),
}

/// Six seconds of offering one long job. Returns the PLC, each write's address, and the news.
fn converse(ours: SawLink, its: &SawLink, habit: Habit) -> (Plc, Vec<u16>, Vec<SawEvent>) {
    let (mut schedule, mut plc, mut writes) = (Schedule::new(vec![ours]), plc(its), Vec::new());
    let commands =
        [(its.station.name, SawCommand { offer: Some(offer(40)), ..SawCommand::default() })].into();
    if let Habit::Limited(most, blames_address) = habit {
        (plc.limits.write, plc.limits.blames_address) = (Some(most), blames_address);
    }
    for now in (0..1_200).map(|tick| Duration::from_millis(5 * tick)) {
        let reply = match schedule.next(&commands, now).map(|turn| turn.exchange) {
            None => continue,
            Some(_) if matches!(habit, Habit::BusyUntil(end) if (1_000..end).contains(&now.as_millis())) => {
                Err(Problem::Exception(6))
            }
            Some(Exchange::Read { address, count }) => {
                plc.read(address, count).map_err(Problem::Exception)
            }
            Some(Exchange::Write { address, words }) => {
                assert!(words.len() <= 123);
                writes.push(address);
                match (habit, (habit != Habit::DiscardsWrites).then(|| plc.write(address, &words)))
                {
                    (Habit::LosesTheTriggersReply, _) if address == map::TRIGGER => {
                        Err(Problem::Silent)
                    }
                    (_, written) => {
                        written.unwrap_or(Ok(())).map(|()| Vec::new()).map_err(Problem::Exception)
                    }
                }
            }
        };
        schedule.finish(reply, now);
        if habit != Habit::Stopped {
            plc.scan(now, now);
        }
    }
    writes.retain(|&address| address != map::CONTROL);
    (plc, writes, schedule.take_events().into_iter().map(|(_, heard)| heard).collect())
}

#[test]
fn a_long_job_goes_in_several_requests_with_the_trigger_last_and_only_once() {
    for habit in [Habit::Sound, Habit::LosesTheTriggersReply] {
        let (plc, writes, _) = converse(link(""), &link(""), habit);
        assert_eq!(writes, [100, 223, 346, 469, 592, map::TRIGGER]);
        assert_eq!(plc.jobs.len(), 1);
    }
}

#[test]
fn nothing_is_written_to_a_plc_that_has_not_proved_its_addressing() {
    let (mut plc, writes, news) =
        converse(link(""), &link("word_order = 'low-first'"), Habit::Sound);
    assert_eq!((writes, news), (vec![], vec![SawEvent::Lost(Problem::WordOrder)]));
    assert_eq!(plc.read(map::CONTROL, 6), Ok(vec![0; 6]));
}

#[test]
fn writes_that_are_acknowledged_and_discarded_are_repeated_and_reported() {
    let (_, writes, news) = converse(link(""), &link(""), Habit::DiscardsWrites);
    assert!(writes.iter().filter(|&&address| address == map::TRIGGER).count() > 3);
    assert!(news.contains(&SawEvent::Ignored));
}

#[test]
fn a_plc_whose_heartbeat_stops_is_lost() {
    let (.., news) = converse(link(""), &link(""), Habit::Stopped);
    assert!(news.contains(&SawEvent::Lost(Problem::Stopped)));
}

#[test]
fn a_job_too_long_for_the_plc_is_never_triggered() {
    let (_, writes, news) = converse(link(""), &link("window = 400"), Habit::Sound);
    assert!(!writes.contains(&map::TRIGGER));
    assert!(news.iter().any(|heard| matches!(heard, SawEvent::Unsendable(ID, _))));
}

#[test]
fn a_write_limit_is_found_and_told_from_a_window_that_is_too_small() {
    for (most, blames_address) in [(100, false), (100, true), (60, true), (20, false), (6, true)] {
        let habit = Habit::Limited(most, blames_address);
        let (plc, _, news) = converse(link(""), &link(""), habit);
        assert_eq!(plc.jobs.len(), 1, "{most}");
        assert!(news.iter().all(|heard| matches!(heard, SawEvent::Status(_))), "{news:?}");

        let (_, writes, news) = converse(link(""), &link("window = 400"), habit);
        assert!(!writes.contains(&map::TRIGGER));
        let small =
            |it: &SawEvent| *it == SawEvent::Unsendable(ID, map::Unsendable::FewerRegisters);
        assert!(news.iter().any(small), "{news:?}");
    }
}

#[test]
fn a_busy_plc_is_asked_again_and_is_lost_only_if_that_lasts() {
    let (.., news) = converse(link(""), &link(""), Habit::BusyUntil(3_000));
    assert!(news.iter().all(|heard| matches!(heard, SawEvent::Status(_))), "{news:?}");
    let (.., news) = converse(link(""), &link(""), Habit::BusyUntil(5_000));
    assert!(news.contains(&SawEvent::Lost(Problem::Exception(6))));
    assert!(matches!(news.last(), Some(SawEvent::Status(_))), "{news:?}");
}
