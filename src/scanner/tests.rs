use proptest::prelude::*;

use std::time::Duration;

use super::*;
use crate::model::{Board, Format, Length, Rect, Scan, limits};
use crate::settings::Settings;
use crate::settings::links::Scanner;
use crate::sim::frames::{frame, sealed};
use crate::sim::lumber::{Grade, Lumber};

fn scanner(feed: &str, keys: &str) -> Scanner {
    let text = format!("[scanners.{feed}]\nlisten = 1\n{keys}");
    Settings::from_text(&text).unwrap().scanners.remove(0)
}

fn scans(scanner: &Scanner, bytes: &[u8]) -> Vec<Scan> {
    let frames = Framer::new(scanner.feed.role().formats).push(bytes).into_iter().flatten();
    let mut assembler = Assembler::new(std::slice::from_ref(scanner));
    let frames = frames.flat_map(|frame| decode(scanner, &frame));
    let findings = frames.flat_map(|frame| assembler.take(frame, Duration::ZERO)).flatten();
    findings.flat_map(Finding::into_scan).collect()
}

fn defects(scanner: &Scanner, body: &str) -> Result<Vec<Rect>, String> {
    let board = scans(scanner, &sealed(body)).remove(0).board.map_err(|why| why.to_string())?;
    Ok(board.defects.iter().map(|it| it.rect).collect())
}

#[test]
fn the_manuals_frames_mean_what_it_says() {
    let frames: Vec<&str> =
        include_str!("../../docs/scanners.md").lines().filter(|it| it.starts_with('$')).collect();
    let read = |feed, at: usize| {
        scans(&scanner(feed, ""), format!("{}\r\n", frames[at]).as_bytes()).remove(0).board
    };
    let board = read("ultrasonic", 0).unwrap();
    assert_eq!(board.defects[0].rect, Rect::inches(20.0, 0.5, 23.0, 1.25));
    assert_eq!((board.defects.len(), board.species.as_deref()), (1, Some("red oak")));
    assert_eq!(read("laser", 1).unwrap().outline[2].wane_high, Length::inches(1.3));
    assert!(read("laser", 2).unwrap_err().to_string().contains("lost coupling"));
}

#[test]
fn an_end_that_the_laser_missed_is_used_only_if_the_board_runs_level_toward_it() {
    let unused = |stations: &str| {
        defects(&scanner("laser", ""), &format!("RM1,OUTLINE,1,in,96,5,,,,,{stations}")).unwrap()
    };
    let [leading, trailing] =
        [Rect::inches(0.0, 0.0, 12.0, 5.0), Rect::inches(90.0, 0.0, 96.0, 5.0)];
    assert_eq!(unused("12 0 0 5 5,48 0.004 0.004 4.997 4.997,90 0 0 5 5"), []);
    assert_eq!(unused("12 0 0 4.5 4.5,48 0.5 0.5 5 5,90 0 0 4.5 4.5"), [leading, trailing]);
    assert_eq!(unused("12 0 0 5 5,90 0 0 4.5 4.5"), [leading, trailing]);
    assert_eq!(unused("12 0 0 5 5,48 0 0 5 5,90 0 0 4.5 5"), [trailing]);
    assert_eq!(unused("0 0 0 4.5 4.5,48 0.5 0.5 5 5,96 0 0 4.5 4.5"), []);
}

#[test]
fn a_padded_name_is_trimmed_and_a_blank_one_is_none() {
    let frame = sealed("RM1,CELLS,1,in,10,1,,red oak  ,  ,,1,1,10");
    let board = scans(&scanner("ultrasonic", ""), &frame).remove(0).board.unwrap();
    assert_eq!((board.species.as_deref(), board.grade), (Some("red oak"), None));
}

#[test]
fn a_reading_at_the_threshold_or_missing_is_a_defect() {
    let scanner = scanner("ultrasonic", "threshold = 40\ndefect_when = 'below'");
    let found = defects(&scanner, "RM1,READINGS,1,in,10,1,,,,,1,1,90x3 40 41x2 ? 12.5 90x2");
    assert_eq!(found, Ok(vec![Rect::inches(3.0, 0.0, 4.0, 1.0), Rect::inches(6.0, 0.0, 8.0, 1.0)]));
}

#[test]
fn a_board_that_is_not_fully_known_is_rejected_with_the_field() {
    let cases = [
        ("CELLS,1,in,10,2,,,,,1,1,10", "rows"),
        ("CELLS,1,in,10,1,,,,,1,1,9", "row 1"),
        ("CELLS,1,in,10,1,,,,,1,1,20", "row 1"),
        ("CELLS,1,in,10,1,,,,,1,1,=", "row 1"),
        ("CELLS,1,ft,10,1,,,,,1,1,10", "unit"),
        ("CELLS,1,in,NaN,1,,,,,1,1,10", "length"),
        ("CELLS,1,in,9999,1,,,,,1,1,9999", "length"),
        ("READINGS,1,in,10,1,,,,,1,1,5x10", "threshold"),
        ("OUTLINE,1,in,10,1,,,,,0 0 0 1 1", "swapped"),
    ];
    for (body, word) in cases {
        let why = defects(&scanner("ultrasonic", ""), &format!("RM1,{body}")).unwrap_err();
        assert!(why.contains(word), "{body}: {why}");
    }
    let half_seen =
        defects(&scanner("laser", ""), "RM1,OUTLINE,1,in,96,1,,,,,0 0 0 1 1,48 0 0 1 1");
    assert!(half_seen.unwrap_err().contains("both ends"));
}

#[test]
fn a_frame_past_the_limit_is_dropped_and_the_next_is_read() {
    let bytes =
        [&b"$"[..], &vec![b'7'; limits::BOARD_LINE_BYTES + 9], b"\n", &sealed("RM1,FAILED,2,")]
            .concat();
    let framed = Framer::new(&[Format::Rm1]).push(&bytes);
    assert_eq!(framed[0], Err(FrameError::TooLong));
    assert_eq!(scans(&scanner("laser", ""), &bytes).len(), 1);
}

#[test]
fn one_feed_may_mix_both_formats_and_a_dollar_sign_in_json_starts_no_frame() {
    let both = &[Format::Rm1, Format::BoardLine];
    let frames = Framer::new(both).push(b"$a*1\n{\"id\":\"$5\"}\n\xff$b$c*2\r\n");
    let frames = Vec::from_iter(frames.into_iter().flatten());
    assert_eq!(frames, [&b"$a*1"[..], b"{\"id\":\"$5\"}", b"\xff", b"$b", b"$c*2"]);
    assert_eq!([0, 1].map(|at| Format::of(&frames[at], both)), both.map(Some));
}

#[test]
fn sixteen_feet_at_a_quarter_inch_fit_in_a_second_at_115200_baud() {
    let grid = Length::inches(0.25);
    let long = Lumber::new(1, Grade::Common, false).filter(|it| it.length == Length::inches(192.0));
    for mut board in long.take(100) {
        for Rect { x0, y0, x1, y1 } in board.defects.iter_mut().map(|it| &mut it.rect) {
            (*x0, *y0, *x1, *y1) =
                (x0.floor_to(grid), y0.floor_to(grid), x1.ceil_to(grid), y1.ceil_to(grid));
        }
        assert!(frame(&scanner("ultrasonic", ""), &board).len() * 10 < 115_200 / 4);
    }
}

#[test]
fn only_allowed_peers_get_in_and_only_so_many() {
    let allow = ["10.1.0.0/24".parse().unwrap()];
    let refusal =
        |peer: &str, open| link::refusal("scanners.laser", peer.parse().unwrap(), &allow, open);
    assert_eq!([refusal("10.1.0.9:1", 0), refusal("[::ffff:10.1.0.9]:1", 0)], [None, None]);
    assert!(refusal("10.1.1.9:1", 0).unwrap().contains("scanners.laser.allow"));
    assert!(refusal("10.1.0.9:1", limits::CONNECTIONS).unwrap().contains("limit"));
}

#[tokio::test]
async fn a_port_that_hangs_up_is_an_alarm_and_not_a_busy_loop() {
    let pty = nix::pty::openpty(None, None).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let text = format!("scanners.laser.serial = '{}'", device.display());
    let (sender, mut events) = tokio::sync::mpsc::channel::<Event>(4);
    tokio::spawn(serve(Settings::from_text(&text).unwrap().scanners, sender));
    assert!(matches!(events.recv().await, Some(Event::Link(_, LinkState::Up))));
    drop(pty);
    assert!(matches!(events.recv().await, Some(Event::Link(_, LinkState::Down(_)))));
}

#[tokio::test]
async fn frames_are_received_off_the_runtimes_thread_and_a_panic_there_ends_the_task() {
    /// It is made on the thread that finds defects.
    struct Made(std::thread::ThreadId);
    impl From<Event> for Made {
        fn from(event: Event) -> Self {
            assert!(!matches!(event, Event::Scan(_)), "a scan makes this thread panic");
            Self(std::thread::current().id())
        }
    }
    let device = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let text = format!("scanners.laser.connect = '{}'", device.local_addr().unwrap());
    let (sender, mut events) = tokio::sync::mpsc::channel::<Made>(4);
    let task = tokio::spawn(serve(Settings::from_text(&text).unwrap().scanners, sender));
    assert_ne!(events.recv().await.unwrap().0, std::thread::current().id());
    let (mut stream, _) = device.accept().unwrap();
    std::io::Write::write_all(&mut stream, &sealed("RM1,FAILED,2,")).unwrap();
    tokio::time::timeout(Duration::from_secs(60), task).await.unwrap().unwrap();
}

fn is_marked(board: &Board, x: Length, y: Length) -> bool {
    board.defects.iter().any(|it| it.rect.x().holds(x) && it.rect.y().holds(y))
}

proptest! {
    #[test]
    fn cells_carry_exactly_the_boards_defects(seed: u64, id in "[ -~]{0,20}x") {
        let board = Board { id, ..Lumber::new(seed, Grade::Common, false).next().unwrap() };
        let scanner = scanner("ultrasonic", "");
        let read = scans(&scanner, &frame(&scanner, &board)).remove(0).board.unwrap();
        prop_assert_eq!(&read.id, &board.id);
        let near = Length::inches(0.01);
        for Rect { x0, y0, x1, y1 } in board.defects.iter().chain(&read.defects).map(|it| it.rect) {
            for (x, y) in [(x0 + near, y0 + near), (x1 - near, y1 - near), (x0 - near, y0 + near), (x1 - near, y1 + near)] {
                prop_assert_eq!(is_marked(&read, x, y), is_marked(&board, x, y));
            }
        }
    }

    #[test]
    fn noise_never_makes_a_wrong_scan_and_never_costs_the_next_frame(
        at: prop::sample::Index,
        noise in prop::collection::vec(any::<u8>(), 0..20),
        cut in 0..30usize,
    ) {
        let (scanner, boards) = (scanner("laser", ""), Lumber::new(3, Grade::Shop, true));
        let frames: Vec<Vec<u8>> = boards.take(2).map(|board| frame(&scanner, &board)).collect();
        let (sound, mut first) = (scans(&scanner, &frames.concat()), frames[0].clone());
        let at = at.index(first.len());
        first.splice(at..first.len().min(at + cut), noise);
        let read = scans(&scanner, &[first, frames[1].clone()].concat());
        prop_assert!(read == sound || read == sound[1..]);
    }

    #[test]
    fn any_sealed_fields_give_a_valid_board_or_a_reject(
        kind in "CELLS|READINGS|OUTLINE",
        data in r"((-?[0-9]{1,2}|[0-9]{10,20}|1e[0-9]{1,3}|[0-9]x[0-9]{1,11}|[=?])[ ,]){0,14}",
    ) {
        let scanner = if kind == "OUTLINE" { scanner("laser", "") } else { scanner("ultrasonic", "threshold = 5\ndefect_when = 'above'") };
        let scan = scans(&scanner, &sealed(&format!("RM1,{kind},1,in,9,2,,,,,{data}"))).remove(0);
        prop_assert!(scan.board.iter().all(|board| crate::files::boards::validate(board).is_ok()));
    }
}
