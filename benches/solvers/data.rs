//! The boards, orders and optima in the data folder, all in inches.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use crate::model::{Board, Defect, Face, Length, LinealUnit, Make, Rect, Size, Want};

/// The pairs of boards and order whose optima are known.
pub const SETS: [(&str, &str); 5] = [
    ("shop1", "order2"),
    ("shop2", "order1"),
    ("shop3", "order3"),
    ("red-oak", "furniture"),
    ("red-oak", "ripx"),
];

pub struct Set {
    pub name: String,
    pub boards: Vec<Board>,
    pub wants: Vec<Want>,
    /// Of each board, on the reference machine.
    pub optima: Vec<f64>,
}

#[derive(Deserialize)]
struct BoardLine {
    id: String,
    length: f64,
    width: f64,
    defects: Vec<DefectLine>,
}

#[derive(Deserialize)]
struct DefectLine {
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    kind: Option<String>,
    #[serde(default)]
    face: Face,
}

impl Set {
    pub fn read(folder: &Path, (boards, order): (&str, &str)) -> Self {
        let optima: Vec<(String, f64)> = rows(folder, &format!("expected/{boards}.{order}.csv"));
        let sizes: Vec<(String, f64, f64, u32, f64)> = rows(folder, &format!("orders/{order}.csv"));
        let lines: Vec<BoardLine> = lines(folder, &format!("boards/{boards}.jsonl"));
        Self {
            name: format!("{boards} x {order}"),
            boards: lines.into_iter().take(optima.len()).map(board).collect(),
            wants: sizes.iter().map(|size| want(size.1, size.2, size.4)).collect(),
            optima: optima.iter().map(|row| row.1).collect(),
        }
    }
}

pub fn want(length: f64, width: f64, value: f64) -> Want {
    let [length, width] = [length, width].map(Length::inches);
    Want { size: Size { length, width, ..Size::default() }.into(), value, limit: None }
}

fn board(line: BoardLine) -> Board {
    let defect = |DefectLine { x0, y0, x1, y1, kind, face }| Defect {
        rect: Rect::inches(x0, y0, x1, y1),
        kind,
        face,
    };
    let defects = line.defects.into_iter().map(defect).collect();
    Board { id: line.id, defects, ..Board::inches(line.length, line.width, &[]) }
}

pub fn lines<T: for<'a> Deserialize<'a>>(folder: &Path, name: &str) -> Vec<T> {
    let text = std::fs::read_to_string(folder.join(name)).expect(name);
    text.lines().map(|line| serde_json::from_str(line).expect(name)).collect()
}

fn rows<T: for<'a> Deserialize<'a>>(folder: &Path, name: &str) -> Vec<T> {
    let mut reader = csv::Reader::from_path(folder.join(name)).expect(name);
    reader.deserialize().map(|row| row.expect(name)).collect()
}

/// `orders/casegoods.csv`, whose lineal demands are in feet.
pub fn casegoods(folder: &Path) -> Vec<Want> {
    type Row = (String, f64, f64, String, String, Option<f64>, f64);
    let read = |(_, length, width, _, make, max_length, value): Row| {
        let mut want = want(length, width, value);
        Arc::make_mut(&mut want.size).make = match max_length.map(Length::inches) {
            Some(max_length) => Make::Lineal { max_length, per: LinealUnit::Foot },
            None if make == "glued" => Make::Glued,
            None => Make::Solid,
        };
        want
    };
    rows(folder, "orders/casegoods.csv").into_iter().map(read).collect()
}
