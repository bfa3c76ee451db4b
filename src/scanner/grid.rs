//! Turns the ultrasonic scanner's rows of cells into defect rectangles.

use std::collections::BTreeMap;

use super::decode::{bad, measure};
use crate::files::InputError;
use crate::model::words::quoted;
use crate::model::{Board, Defect, Length, Rect, Span, limits};
use crate::settings::links::Threshold;

/// Stands for a row that is the same as the one before.
const DITTO: &str = "=";

/// Rows run along the board, the first at the fence.
pub struct Grid<'a> {
    board: &'a Board,
    cell_length: Length,
    cell_width: Length,
    rows: &'a [&'a str],
}

/// Whether some cells are defects, and how many of them there are.
type Run = (bool, u32);

impl<'a> Grid<'a> {
    pub fn new(board: &'a Board, fields: &'a [&'a str]) -> Result<Self, InputError> {
        let [cell_length, cell_width, ref rows @ ..] = fields[..] else {
            return Err(bad("cell size", "it is missing"));
        };
        let size = |text| match measure("cell size", text, board.unit)? {
            size if size >= Length::millimetres(0.01) && size <= limits::BOARD_LENGTH => Ok(size),
            _ => Err(bad("cell size", format!("{} is out of range", quoted(text)))),
        };
        let grid =
            Self { board, cell_length: size(cell_length)?, cell_width: size(cell_width)?, rows };
        match covers(rows.len() as i64, grid.cell_width, board.width) {
            true => Ok(grid),
            false => Err(bad("rows", format!("{} of them do not match the width", rows.len()))),
        }
    }

    /// Each row is run lengths, clear and defect in turn.
    pub fn cells(&self) -> Result<Vec<Defect>, InputError> {
        self.defects(|place, token| Some((place % 2 == 1, token.parse().ok()?)))
    }

    /// Each row is readings, where `7x40` is forty sevens. `?` is no reading, and so a defect.
    pub fn readings(&self, threshold: Threshold) -> Result<Vec<Defect>, InputError> {
        self.defects(|_, token| {
            let (reading, count) = token.split_once('x').unwrap_or((token, "1"));
            let number = || reading.parse().ok().filter(|number: &f64| number.is_finite());
            Some((reading == "?" || threshold.is_defect(number()?), count.parse().ok()?))
        })
    }

    /// A stretch that is the same in neighbouring rows grows one rectangle.
    fn defects(&self, run: impl Fn(usize, &str) -> Option<Run>) -> Result<Vec<Defect>, InputError> {
        let mut rects: Vec<Rect> = Vec::new();
        let mut growing: BTreeMap<Span, usize> = BTreeMap::new();
        for (index, &row) in self.rows.iter().enumerate() {
            let y = Span::new(
                self.cell_width * index as i64,
                (self.cell_width * (index as i64 + 1)).min(self.board.width),
            );
            if row != DITTO || index == 0 {
                let stretches = self
                    .stretches(row, &run)
                    .map_err(|why| bad(&format!("row {}", index + 1), why))?;
                let place = |x: Span| {
                    let start = || {
                        rects.push(Rect::new(x, y));
                        rects.len() - 1
                    };
                    (x, growing.get(&x).copied().unwrap_or_else(start))
                };
                growing = stretches.into_iter().filter(|_| y.low < y.high).map(place).collect();
            }
            if rects.len() > limits::DEFECTS {
                let problem = format!("it shows more than {} defects", limits::DEFECTS);
                return Err(InputError::new(
                    problem,
                    "Check the scanner's coupling and threshold.",
                ));
            }
            growing.values().for_each(|&at| rects[at].y1 = y.high);
        }
        Ok(rects.into_iter().map(Defect::plain).collect())
    }

    /// Where one row is defective, along the board.
    fn stretches(
        &self,
        row: &str,
        run: impl Fn(usize, &str) -> Option<Run>,
    ) -> Result<Vec<Span>, String> {
        let most = self.board.length / self.cell_length + 2;
        let (mut cells, mut stretches) = (0, Vec::<Span>::new());
        for (place, token) in row.split_ascii_whitespace().enumerate() {
            let (defect, count) =
                run(place, token).ok_or_else(|| format!("{} is not a number", quoted(token)))?;
            let from = self.cell_length * cells;
            cells = (cells + i64::from(count)).min(most + 1);
            let to = (self.cell_length * cells).min(self.board.length);
            match stretches.last_mut() {
                _ if !defect || from >= to => {}
                Some(last) if last.high == from => last.high = to,
                _ => stretches.push(Span::new(from, to)),
            }
        }
        covers(cells, self.cell_length, self.board.length)
            .then_some(stretches)
            .ok_or_else(|| "its cells do not match the length".into())
    }
}

/// Cells must cover the wood. Many more than that means a wrong cell size, which would put every
/// defect in the wrong place.
fn covers(count: i64, cell: Length, size: Length) -> bool {
    (0..=1).contains(&(count - size.ceil_to(cell) / cell))
}
