//! What the targets in `fuzz/` check of the parsers. Each takes any bytes, and panics on a fault.

use std::sync::LazyLock;
use std::time::Duration;

use crate::files::{self, Measure};
use crate::model::{Length, Make, Unit, crc32, limits};
use crate::saw;
use crate::scanner::{Assembler, Finding, Framer, decode};
use crate::settings::Settings;

static SETTINGS: LazyLock<Settings> = LazyLock::new(|| {
    let config = "saws.rip.tcp = 'plc:502'\n[scanners]\nencoder = 0.25\nboards.listen = 1\n\
        laser = { listen = 2, position = 0 }\n\
        ultrasonic = { listen = 3, position = 2, threshold = 'auto', defect_when = 'above' }";
    Settings::from_text(config).expect("the config is valid")
});

/// Whatever a feed sends, each board that comes of it is valid.
///
/// A fuzzer would never guess a checksum, so each line is sent both as it is and as a frame's body.
pub fn scanner_frames(bytes: &[u8]) {
    let mut stream = bytes.to_vec();
    for body in bytes.split(|&byte| byte == b'\n') {
        stream.extend([b"\n$", body, format!("*{:08X}\n", crc32(body)).as_bytes()].concat());
    }
    let (mut assembler, mut findings) = (Assembler::new(&SETTINGS.scanners), Vec::new());
    for link in &SETTINGS.scanners {
        let mut framer = Framer::new(link.feed.role().formats);
        let frames = framer.push(&stream).into_iter().chain(framer.finish()).flatten();
        for frame in frames.flat_map(|frame| decode(link, &frame)) {
            findings.extend(assembler.take(frame, Duration::ZERO).into_iter().flatten());
        }
    }
    findings.extend(assembler.finish());
    for board in findings.into_iter().flat_map(Finding::into_scan).flat_map(|scan| scan.board) {
        assert_eq!(files::boards::validate(&board), Ok(()));
    }
}

/// A length that is read can be printed, and reads back the same.
pub fn lengths(bytes: &[u8]) {
    let Ok(measure) = String::from_utf8_lossy(bytes).parse::<Measure>() else { return };
    for unit in [Unit::In, Unit::Mm] {
        let length = measure.resolve(unit);
        let printed = format!("{} {unit}", length.decimal(unit));
        let again = printed.parse::<Measure>().map(|it| it.resolve(Unit::In));
        assert_eq!(again, Ok(length), "{printed}");
    }
}

/// A list that is read has only sizes that a saw could cut, in numbers within the limits.
pub fn tables(bytes: &[u8]) {
    for unit in [Unit::In, Unit::Mm] {
        for line in files::order::parse(bytes, unit, &SETTINGS.machine).into_iter().flatten() {
            assert!((limits::SHORTEST_PART..=limits::BOARD_LENGTH).contains(&line.size.length));
            let is_glued = line.size.make == Make::Glued;
            let widest = if is_glued { limits::WIDEST_PANEL } else { limits::BOARD_WIDTH };
            assert!((limits::NARROWEST_PART..=widest).contains(&line.size.width));
            assert!(line.size.thickness.is_none_or(|thickness| thickness > Length::ZERO));
            assert!(
                line.size.units(line.demand) <= limits::DEMAND.into()
                    && (0.0..=limits::VALUE).contains(&line.value)
            );
        }
    }
    drop(files::panel_lists::parse_order(bytes, &Unit::Mm.into()));
    drop(files::panel_lists::parse_sheets(bytes, &Unit::Mm.into()));
}

/// A status block is refused, or reports only outputs that a job can have, each once.
///
/// The block is tried as it is, and with the checksum that it should have.
pub fn plc_status(bytes: &[u8]) {
    let words: Vec<u16> = bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
    let sealed = [&words[..], &[saw::checksum(&words)]].concat();
    for block in [words, sealed] {
        let report = saw::read_status(&SETTINGS.saws[0], &block).ok().and_then(|it| it.0.report);
        let made = report.map(|report| report.made).unwrap_or_default();
        assert!(made.is_sorted_by(|a, b| a < b) && made.iter().all(|&at| at < limits::JOB_OUTPUTS));
    }
}
