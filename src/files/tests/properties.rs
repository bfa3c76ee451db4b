//! What holds of the readers for any input.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::read;
use crate::files::{Measure, boards, panel_lists, text};
use crate::model::{Board, Defect, Face, Length, Rect, Unit, limits};

const ORDER: &str = "Cut list (in)\nid,length,width,qty,value,thickness,unit\n\
    A,18 1/2,\"2,5\",10,$4,5/4,in\nB,3' 10\",1½,\"1,200\",,,\nTotal,,,1210,,,\n";
const BOARD: &str = r#"{"id":"b1","unit":"in","length":96,"width":7.5,"defects":[{"x0":3,"y0":3,"x1":6,"y1":4}],"outline":[{"x":0,"edge_low":0,"wane_low":1,"wane_high":7,"edge_high":7.5}]}"#;

fn sixteenths(count: u32) -> Length {
    Length::inches(f64::from(count) / 16.0)
}

/// One of the ways to type so many sixteenths of an inch.
fn typed(count: u32, style: usize, mark: &str) -> String {
    let (whole, over) = (count / 16, count % 16);
    let fraction = |joint| if over == 0 { String::new() } else { format!("{joint}{over}/16") };
    let text = match style {
        0 => (f64::from(count) / 16.0).to_string(),
        1 => format!("{whole}{}", fraction(" ")),
        2 => format!("{whole}{}\"", fraction("-")),
        3 => format!("{}' {}{}\"", whole / 12, whole % 12, fraction(" ")),
        _ => format!("{:.4} mm", f64::from(count) * 1.5875),
    };
    text.replace('.', mark)
}

/// The text with a few stretches typed over.
fn mistyped(text: &'static str) -> impl Strategy<Value = String> {
    let slip = (any::<Index>(), 0..4usize, "[-0-9,;.\"'/ \t\n#ex½¹é:{}\\[\\]]{0,3}|1e308|Total|mm");
    vec(slip, 1..4).prop_map(move |slips| {
        let mut chars: Vec<char> = text.chars().collect();
        for (at, lost, typed) in slips {
            let at = at.index(chars.len());
            chars.splice(at..(at + lost).min(chars.len()), typed.chars());
        }
        chars.into_iter().collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, failure_persistence: None, ..Default::default() })]

    /// The one refusal allowed is of a number that truly has two readings.
    /// Widths stay under 12 in, since a bare 12 beside a length in mm is refused as a slip of the
    /// unit.
    #[test]
    fn an_order_reads_back_however_it_is_saved(
        rows in vec((16..3200u32, 4..192u32, 0..5000u32, 0..5usize, 0..5usize), 1..12),
        columns in Just([0, 1, 2, 3, 4]).prop_shuffle(),
        delimiter in select(&b",;\t"[..]),
        mark in select(&[".", ","][..]),
        (title, total, utf16) in any::<(bool, bool, bool)>(),
    ) {
        let mut lines = vec![["Part", "LENGTH", "Width", "Qty", "Notes"].map(String::from)];
        for (n, &(length, width, demand, one, other)) in rows.iter().enumerate() {
            let [length, width] = [typed(length, one, mark), typed(width, other, mark)];
            lines.push([format!("R{n}"), length, width, demand.to_string(), "oak; dry, 8%".into()]);
        }
        if total {
            let sum = rows.iter().map(|row| row.2).sum::<u32>().to_string();
            lines.push(["Total", "", "", &sum, ""].map(String::from));
        }
        let title = if title { "Kitchen, week 12; rush\n\n" } else { "" };
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::from(title));
        for line in &lines {
            writer.write_record(columns.map(|column| &line[column])).unwrap();
        }
        let file = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let bytes = match utf16 {
            true => file.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            false => file.clone().into_bytes(),
        };
        match read(bytes, Unit::In) {
            Ok(order) => {
                let read: Vec<_> = order.iter().map(|it| (it.size.length, it.size.width, it.demand)).collect();
                let meant: Vec<_> = rows.iter().map(|it| (sixteenths(it.0), sixteenths(it.1), u64::from(it.2))).collect();
                prop_assert_eq!(read, meant, "{}", file);
            }
            Err(error) => prop_assert!(error.problem.contains("ambiguous"), "{error}\n{file}"),
        }
    }

    #[test]
    fn a_mistyped_order_is_within_the_limits_or_refused_at_a_line(file in mistyped(ORDER)) {
        match read(&file, Unit::In) {
            Ok(order) => for line in order {
                prop_assert!((limits::SHORTEST_PART..=limits::BOARD_LENGTH).contains(&line.size.length));
                prop_assert!((limits::NARROWEST_PART..=limits::BOARD_WIDTH).contains(&line.size.width));
                prop_assert!(line.size.units(line.demand) <= limits::DEMAND.into() && line.value.is_finite());
            },
            Err(error) => prop_assert!(error.line.is_some(), "{error}"),
        }
    }

    #[test]
    fn a_mistyped_panel_list_has_real_sides_or_is_refused_at_a_line(file in mistyped(ORDER)) {
        let sheets = panel_lists::parse_sheets(file.as_bytes(), &Unit::In.into())
            .map(|list| list.rows.iter().map(|row| row.length.min(row.width)).min());
        let parts = panel_lists::parse_order(file.as_bytes(), &Unit::In.into())
            .map(|list| list.rows.iter().map(|row| row.length.min(row.width)).min());
        for least in [sheets, parts] {
            prop_assert!(least.map_or_else(|e| e.line.is_some(), |it| it > Some(Length::ZERO)));
        }
    }

    #[test]
    fn noise_is_refused_in_one_line(bytes in vec(any::<u8>(), 0..300)) {
        let board = text::decode(&bytes).and_then(|line| boards::parse(&line));
        for error in [read(&bytes, Unit::In).unwrap_err(), board.unwrap_err()] {
            prop_assert!(!error.to_string().contains(char::is_control), "{error:?}");
        }
    }

    #[test]
    fn a_typed_length_reads_back(count in 1..8000u32, style in 0..5usize) {
        let measure: Measure = typed(count, style, ".").parse().unwrap();
        prop_assert_eq!(measure.resolve(Unit::In), sixteenths(count));
    }

    #[test]
    fn any_text_is_a_length_or_says_why_not(text in "[-+0-9.,/ '\"emft½¹₂İ]{0,12}") {
        match text.parse::<Measure>() {
            Ok(measure) => prop_assert!(measure.resolve(Unit::In).abs() >= measure.resolve(Unit::Mm).abs()),
            Err(error) => {
                let problem = error.to_string();
                prop_assert!(problem.contains("length") || problem.contains("could be"));
            }
        }
    }

    #[test]
    fn text_reads_back_from_each_encoding(lines in vec("[ -~]{8,20}[é½木🌲]?", 1..5), end in "\r\n|\n|\r", marked: bool) {
        let saved = format!("{}{}", if marked { "\u{feff}" } else { "" }, lines.join(&end));
        let utf16 = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect();
        for bytes in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            prop_assert_eq!(text::decode(&bytes), Ok(lines.join("\n")));
        }
    }

    #[test]
    fn a_board_reads_back_and_no_part_of_its_line_is_a_board(
        id in "[a-z]\\PC{0,20}",
        unit in select(&[Unit::In, Unit::Mm][..]),
        defects in vec((0..90_000u32, 0..7_000u32, select(&[Face::Top, Face::Bottom, Face::Both][..])), 0..8),
        cut: Index,
    ) {
        let length = |thousandths| unit.length(f64::from(thousandths) / 1000.0).unwrap();
        let defect = |(x, y, face)| {
            let [x0, y0, x1, y1] = [x, y, x + 1234, y + 567].map(length);
            Defect { rect: Rect { x0, y0, x1, y1 }, kind: Some("knot".into()), face }
        };
        let defects = defects.into_iter().map(defect).collect();
        let board = Board { id, unit, length: length(96_001), width: length(7_503), defects, ..Board::default() };
        let line = boards::to_line(&board);
        prop_assert_eq!(boards::parse(&line), Ok(board));
        prop_assert!(boards::parse(&line[..line.floor_char_boundary(cut.index(line.len()))]).is_err());
    }

    #[test]
    fn a_mistyped_board_is_refused_or_reads_back(line in mistyped(BOARD)) {
        if let Ok(board) = boards::parse(&line) {
            prop_assert_eq!(boards::parse(&boards::to_line(&board)).map(|it| it.rect()), Ok(board.rect()));
        }
    }
}
