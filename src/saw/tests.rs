//! The register map and the sessions, against the simulated PLC, and the connection.

use std::fs::File;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use proptest::prelude::*;

use crate::line::Station;
use crate::model::job::{
    Job, JobId, JobKind, Offer, Output, Piece, Role, Route, SawCommand, SawStatus,
};
use crate::model::{Length, Rect};
use crate::saw::{Connection, Exchange, Problem, SawEvent, Schedule, map};
use crate::settings::Settings;
use crate::settings::links::SawLink;
use crate::sim::plc::Plc;

const ID: JobId = JobId { epoch: 7, number: 1 };

fn link(keys: &str) -> SawLink {
    let bus = if keys.contains("serial") || keys.contains("tcp") { "" } else { "tcp = 'plc:502'" };
    Settings::from_text(&format!("[saws.crosscut]\n{bus}\n{keys}")).unwrap().saws.remove(0)
}

fn plc(link: &SawLink) -> Plc {
    Plc::new(link.clone(), Settings::reference().rules.machine, 1)
}

/// Writes a job to the PLC as the daemon would, and returns the status after one scan.
pub fn send(plc: &mut Plc, offer: &Offer) -> SawStatus {
    let link = plc.link.clone();
    let status =
        |plc: &mut Plc| map::status(&link, &plc.read(0, map::STATUS_WORDS).unwrap()).unwrap().0;
    let payload = map::payload(&link, status(plc).knows_positions, offer).unwrap();
    plc.write(map::CONTROL, &map::control(&link, 1, true, None)).unwrap();
    plc.write(map::PAYLOAD, &payload).unwrap();
    plc.write(map::TRIGGER, &map::trigger(&link, offer.id)).unwrap();
    plc.scan(Default::default(), Default::default());
    status(plc)
}

/// A strip cut into this many parts.
fn offer(parts: u32) -> Offer {
    let output = |at: u32| Output {
        rect: Rect::inches(f64::from(at) * 2.0, 0.0, f64::from(at) * 2.0 + 1.5, 2.0),
        recut: None,
        route: Route::Bin { bin: 1, grade: 0 },
    };
    let job = Job {
        kind: JobKind::Crosscut,
        piece: Piece { number: 1, ..Piece::whole(412, Length::inches(192.0), Length::inches(2.0)) },
        line_up: [Length::ZERO; 2],
        setpoints: Vec::new(),
        outputs: (0..parts).map(output).collect(),
    };
    Offer { id: ID, boot: 1, job: Arc::new(job) }
}

fn seen_as(config: &str, plc_has: &str) -> Result<(), Problem> {
    let (ours, its) = (link(config), link(plc_has));
    let words = [vec![0; its.base.into()], plc(&its).read(its.base, 100).unwrap()].concat();
    map::status(&ours, &words[ours.base.into()..][..map::STATUS_WORDS.into()]).map(drop)
}

#[test]
fn a_wrong_address_word_order_scale_or_saw_is_named_before_anything_is_written() {
    assert_eq!(seen_as("base = 5", "base = 5"), Ok(()));
    assert_eq!(seen_as("base = 4", "base = 5"), Err(Problem::Shifted(1)));
    assert_eq!(seen_as("base = 6", "base = 5"), Err(Problem::Shifted(-1)));
    assert_eq!(seen_as("base = 30", ""), Err(Problem::NoMagic));
    assert_eq!(seen_as("", "word_order = 'low-first'"), Err(Problem::WordOrder));
    assert_eq!(seen_as("", "scale = '0.01 mm'"), Err(Problem::Scale(Length::millimetres(0.01))));
    let rip = SawLink { station: Station::new(Role::Rip, &[]), ..link("") };
    let words = plc(&rip).read(0, map::STATUS_WORDS).unwrap();
    assert_eq!(map::status(&link(""), &words), Err(Problem::OtherSaw(Role::Rip)));
    assert!(Problem::Shifted(1).alarm(&link("base = 4")).remedy.contains("base = 5"));
}

#[test]
fn a_setpoint_is_never_rounded_and_a_job_never_cut_short() {
    let coarse = link("scale = 1");
    assert_eq!(map::payload(&coarse, false, &offer(1)), Err(map::Unsendable::BetweenCounts));
    let too_long = map::Unsendable::TooLong { needed: 205, window: 200 };
    assert_eq!(map::payload(&link("window = 200"), false, &offer(6)), Err(too_long));
}

fn by_count(count: u32) -> Offer {
    let mut offer = offer(1);
    let piece = &mut Arc::make_mut(&mut offer.job).piece;
    (piece.tag, piece.number, piece.belt_position) = (count, 0, Some(count));
    offer
}

#[test]
fn map_2_adds_the_belt_position_to_the_end_of_a_payload_and_map_1_never_has_it() {
    let (link, counted) = (link(""), by_count(0x0102_0304));
    let mut named = counted.clone();
    Arc::make_mut(&mut named.job).piece.belt_position = None;
    let words = |has_position, offer| map::payload(&link, has_position, offer).unwrap();
    let first = words(false, &named);
    assert_eq!(words(false, &counted), first);
    assert_eq!(words(true, &counted)[2..], [&first[2..], &[1, 0x0102, 0x0304]].concat());
    assert_eq!(words(true, &named)[2..], [&first[2..], &[0, 0, 0]].concat());
}

#[test]
fn a_plc_finds_a_boards_job_by_a_count_that_is_near_its_own_even_across_the_wrap() {
    let (link, offer) = (link(""), by_count(u32::MAX - 20));
    let mut plc = plc(&link);
    plc.count_tolerance = Some(100);
    send(&mut plc, &offer);
    let seen_at = |count| Piece { tag: 0, belt_position: Some(count), ..offer.job.piece };
    assert!(plc.take_job(seen_at(80)).is_none());
    assert_eq!(plc.take_job(seen_at(79)).unwrap().job, *offer.job);
}

proptest! {
    #[test]
    fn a_status_block_with_any_register_changed_is_refused(at in 0..53usize, flip in 1..=u16::MAX) {
        let mut words = plc(&link("")).read(0, map::STATUS_WORDS).unwrap();
        words[at] ^= flip;
        prop_assert!(map::status(&link(""), &words).is_err());
    }

    #[test]
    fn any_sealed_block_is_read_or_refused_without_a_panic(noise in prop::collection::vec(0..9u16, 46)) {
        let mut words = [plc(&link("")).read(0, 6).unwrap(), noise].concat();
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
        words.push(crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&bytes));
        let meaningful = words[8] <= 2 && words[14] <= 4 && words[15] <= 6;
        prop_assert_eq!(map::status(&link(""), &words).is_ok(), meaningful);
    }

    #[test]
    fn a_plc_reads_back_the_job_that_was_written(parts in 0..90u32, low_first: bool) {
        let link = link(if low_first { "word_order = 'low-first'" } else { "" });
        let (mut plc, offer) = (plc(&link), offer(parts));
        send(&mut plc, &offer);
        prop_assert_eq!(&plc.jobs[0].job, &*offer.job);
    }
}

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
fn converse(plc_has: &str, habit: Habit) -> (Plc, Vec<u16>, Vec<SawEvent>) {
    let (ours, its) = (link(""), &link(plc_has));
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
                let is_kept = habit != Habit::DiscardsWrites;
                let written = if is_kept { plc.write(address, &words) } else { Ok(()) };
                match habit {
                    Habit::LosesTheTriggersReply if address == map::TRIGGER => Err(Problem::Silent),
                    _ => written.map(|()| Vec::new()).map_err(Problem::Exception),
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
        let (plc, writes, _) = converse("", habit);
        assert_eq!(writes, [100, 223, 346, 469, 592, map::TRIGGER]);
        assert_eq!(plc.jobs.len(), 1);
    }
}

#[test]
fn nothing_is_written_to_a_plc_that_has_not_proved_its_addressing() {
    let (mut plc, writes, news) = converse("word_order = 'low-first'", Habit::Sound);
    assert_eq!((writes, news), (vec![], vec![SawEvent::Lost(Problem::WordOrder)]));
    assert_eq!(plc.read(map::CONTROL, 6), Ok(vec![0; 6]));
}

#[test]
fn writes_that_are_acknowledged_and_discarded_are_repeated_and_reported() {
    let (_, writes, news) = converse("", Habit::DiscardsWrites);
    assert!(writes.iter().filter(|&&address| address == map::TRIGGER).count() > 3);
    assert!(news.contains(&SawEvent::Ignored));
}

#[test]
fn a_plc_whose_heartbeat_stops_is_lost() {
    let (.., news) = converse("", Habit::Stopped);
    assert!(news.contains(&SawEvent::Lost(Problem::Stopped)));
}

#[test]
fn a_job_too_long_for_the_plc_is_never_triggered() {
    let (_, writes, news) = converse("window = 400", Habit::Sound);
    assert!(!writes.contains(&map::TRIGGER));
    assert!(news.iter().any(|heard| matches!(heard, SawEvent::Unsendable(ID, _))));
}

#[test]
fn a_write_limit_is_found_and_told_from_a_window_that_is_too_small() {
    for (most, blames_address) in [(100, false), (100, true), (60, true), (20, false), (6, true)] {
        let habit = Habit::Limited(most, blames_address);
        let (plc, _, news) = converse("", habit);
        assert_eq!(plc.jobs.len(), 1, "{most}");
        assert!(news.iter().all(|heard| matches!(heard, SawEvent::Status(_))), "{news:?}");

        let (_, writes, news) = converse("window = 400", habit);
        assert!(!writes.contains(&map::TRIGGER));
        let small = SawEvent::Unsendable(ID, map::Unsendable::FewerRegisters);
        assert!(news.contains(&small), "{news:?}");
    }
}

#[test]
fn a_busy_plc_is_asked_again_and_is_lost_only_if_that_lasts() {
    let (.., news) = converse("", Habit::BusyUntil(3_000));
    assert!(news.iter().all(|heard| matches!(heard, SawEvent::Status(_))), "{news:?}");
    let (.., news) = converse("", Habit::BusyUntil(5_000));
    assert!(news.contains(&SawEvent::Lost(Problem::Exception(6))));
    assert!(matches!(news.last(), Some(SawEvent::Status(_))), "{news:?}");
}

// The traps of the Modbus library and of real devices, sprung by scripted servers.

const READ: Exchange = Exchange::Read { address: 0, count: 1 };

/// A server that gives its first connection's request `first`, and every later one the value 2.
fn tcp_server(first: fn(Vec<u8>) -> Option<Vec<u8>>) -> (SawLink, mpsc::Receiver<Vec<u8>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let link = link(&format!("tcp = '{address}'\nunit_id = 9\ntimeout_ms = 1500"));
    let (requests, heard) = mpsc::channel();
    thread::spawn(move || {
        let mut open = Vec::new();
        for (count, stream) in listener.incoming().take(2).enumerate() {
            let (mut stream, mut request) = (stream.unwrap(), vec![0; 300]);
            let length = stream.read(&mut request).unwrap();
            request.truncate(length);
            let sound = [&request[..4], &[0, 5, 9, 3, 2, 0, 2]].concat();
            requests.send(request).unwrap();
            if let Some(reply) = if count == 0 { first(sound) } else { Some(sound) } {
                stream.write_all(&reply).unwrap();
                open.push(stream);
            }
        }
    });
    (link, heard)
}

#[tokio::test]
async fn after_any_bad_reply_the_connection_is_dropped_and_the_next_read_is_right() {
    type Case = (fn(Vec<u8>) -> Option<Vec<u8>>, fn(&Problem) -> bool);
    let cases: [Case; 4] = [
        (|_| None, |problem| *problem == Problem::Closed),
        (|_| Some(Vec::new()), |problem| *problem == Problem::Silent),
        (|reply| Some([&[0x55], &reply[1..]].concat()), |it| matches!(it, Problem::BadReply(_))),
        (
            |reply| Some([&reply[..4], &[0, 7, 9, 3, 4, 0, 1, 0, 1]].concat()),
            |it| matches!(it, Problem::BadReply(_)),
        ),
    ];
    for (first, expected) in cases {
        let ((link, heard), mut connection) = (tcp_server(first), Connection::new());
        let problem = connection.exchange(&link, &READ, link.timeout).await.unwrap_err();
        assert!(expected(&problem), "{problem:?}");
        assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![2]));
        assert_eq!(heard.recv().unwrap()[6], 9, "the unit id");
    }
}

#[tokio::test]
async fn an_exception_is_a_failure() {
    let (link, _heard) = tcp_server(|reply| Some([&reply[..4], &[0, 3, 9, 0x83, 2]].concat()));
    let reply = Connection::new().exchange(&link, &READ, link.timeout).await;
    assert_eq!(reply, Err(Problem::Exception(2)));
}

#[tokio::test]
async fn a_write_that_timed_out_is_not_sent_again_and_one_that_landed_elsewhere_fails() {
    let write = Exchange::Write { address: 70, words: vec![1] };
    let ((link, heard), mut connection) = (tcp_server(|_| Some(Vec::new())), Connection::new());
    assert_eq!(connection.exchange(&link, &write, link.timeout).await, Err(Problem::Silent));
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![2]));
    let functions_and_lengths = heard.iter().map(|request| (request[7], request.len()));
    assert_eq!(Vec::from_iter(functions_and_lengths), [(16, 15), (3, 12)]);

    let (link, _heard) =
        tcp_server(|reply| Some([&reply[..4], &[0, 6, 9, 16, 0, 71, 0, 1]].concat()));
    let reply = Connection::new().exchange(&link, &write, link.timeout).await;
    assert!(matches!(reply, Err(Problem::BadReply(_))));
}

fn rtu_reply(value: u8) -> Vec<u8> {
    let frame = [1, 3, 2, 0, value];
    [&frame[..], &crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&frame).to_le_bytes()].concat()
}

#[tokio::test]
async fn on_rtu_a_late_reply_or_noise_never_passes_for_the_next_reply_and_frames_keep_their_gap() {
    let pty = nix::pty::openpty(None, None).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let link =
        link(&format!("serial = '{}'\ntimeout_ms = 1500\nsilence_ms = 40", device.display()));
    let (mut plc, mut connection) = (File::from(pty.master), Connection::new());
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Err(Problem::Silent));
    plc.read_exact(&mut [0; 8]).unwrap();
    plc.write_all(&[rtu_reply(1), vec![0xFF, 0x01, 0x03]].concat()).unwrap();
    let plc = thread::spawn(move || {
        let answer = |value| {
            plc.read_exact(&mut [0; 8]).unwrap();
            let asked = Instant::now();
            plc.write_all(&rtu_reply(value)).unwrap();
            asked
        };
        ([2, 3].map(answer), plc)
    });
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![2]));
    assert_eq!(connection.exchange(&link, &READ, link.timeout).await, Ok(vec![3]));
    let ([first, second], _plc) = plc.join().unwrap();
    assert!(second - first >= Duration::from_millis(40));
}

#[tokio::test]
async fn an_adapter_that_echoes_what_is_sent_is_not_taken_for_a_plc() {
    let pty = nix::pty::openpty(None, None).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let link = link(&format!("serial = '{}'\ntimeout_ms = 300", device.display()));
    let adapter = File::from(pty.master);
    thread::spawn(move || std::io::copy(&mut &adapter, &mut &adapter));
    let write = Exchange::Write { address: 60, words: vec![1] };
    assert!(Connection::new().exchange(&link, &write, link.timeout).await.is_err());
}
