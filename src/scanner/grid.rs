//! Turns the ultrasonic scanner's rows of cells into marked rectangles, or into readings.

use std::collections::BTreeMap;

use super::defects::{MOST_MARKS, Readings};
use super::fields::{self, bad, cell_side};
use crate::files::InputError;
use crate::model::words::quoted;
use crate::model::{Length, Rect, Span, Unit};

/// Stands for a row that is the same as the one before.
const DITTO: &str = "=";
const WRONG_LENGTH: &str = "its cells do not match the length";

/// Rows run along the board, the first at the fence.
pub struct Grid<'a> {
    board: Rect,
    cell_length: Length,
    cell_width: Length,
    rows: &'a [&'a str],
}

/// Whether some cells are defects, and how many of them there are.
type Run = (bool, u32);

impl<'a> Grid<'a> {
    /// `fields` are the cell's two sides, and then the rows.
    pub fn new(board: Rect, unit: Unit, fields: &'a [&'a str]) -> Result<Self, InputError> {
        let [cell_length, cell_width, ref rows @ ..] = fields[..] else {
            return Err(bad("cell size", "it is missing"));
        };
        let size = |text| cell_side("cell size", text, unit);
        let grid =
            Self { board, cell_length: size(cell_length)?, cell_width: size(cell_width)?, rows };
        match covers(rows.len() as i64, grid.cell_width, board.width()) {
            true => Ok(grid),
            false => Err(bad("rows", format!("{} of them do not match the width", rows.len()))),
        }
    }

    /// The size of a cell.
    pub fn cell(&self) -> Rect {
        Rect::sized(self.cell_length, self.cell_width)
    }

    /// Each row is run lengths, clear and defect in turn.
    pub fn cells(&self) -> Result<Vec<Rect>, InputError> {
        self.defects(|place, token| Some((place % 2 == 1, token.parse().ok()?)))
    }

    /// Each row is readings, where `7x40` is forty sevens. `?` is no reading, and so a defect.
    pub fn marks(&self, is_defect: impl Fn(f64) -> bool) -> Result<Vec<Rect>, InputError> {
        self.defects(|_, token| {
            fields::run(token)
                .map(|(reading, count)| (reading.is_nan() || is_defect(reading), count))
        })
    }

    /// The same rows, with every reading kept.
    pub fn readings(&self) -> Result<Readings, InputError> {
        let Rect { x1: length, y1: width, .. } = self.board;
        let columns = (length.ceil_to(self.cell_length) / self.cell_length) as usize;
        Readings::require_room(columns, self.rows.len())?;
        let mut rows: Vec<Vec<f32>> = Vec::new();
        for (index, &row) in self.rows.iter().enumerate() {
            let values = match rows.last() {
                Some(last) if row == DITTO => last.clone(),
                _ => fields::values(&row_name(index), row, columns + 1)?,
            };
            if values.len() < columns {
                return Err(bad(&row_name(index), WRONG_LENGTH));
            }
            rows.push(values);
        }
        let channels = width.ceil_to(self.cell_width) / self.cell_width;
        let mut readings = Readings::new(Length::ZERO, self.cell_width, 0..channels);
        // The scanner vouches for every cell, even one that hangs over the far edge.
        let wood = Span::new(Length::ZERO, self.cell_width * channels);
        for column in 0..columns {
            let end = length.min(self.cell_length * (column as i64 + 1));
            let values = rows[..channels as usize].iter().map(|row| row[column]);
            readings.push(end, wood, Length::ZERO, values)?;
        }
        Ok(readings)
    }

    /// A stretch that is the same in neighbouring rows grows one rectangle.
    fn defects(&self, run: impl Fn(usize, &str) -> Option<Run>) -> Result<Vec<Rect>, InputError> {
        let mut rects: Vec<Rect> = Vec::new();
        let mut growing: BTreeMap<Span, usize> = BTreeMap::new();
        for (index, &row) in self.rows.iter().enumerate() {
            let low = self.cell_width * index as i64;
            let y = Span::new(low, (low + self.cell_width).min(self.board.width()));
            if row != DITTO || index == 0 {
                let stretches = self.stretches(index, row, &run)?;
                let place = |x: Span| {
                    let start = || {
                        rects.push(Rect::new(x, y));
                        rects.len() - 1
                    };
                    (x, growing.get(&x).copied().unwrap_or_else(start))
                };
                growing = stretches.into_iter().filter(|_| y.low < y.high).map(place).collect();
            }
            if rects.len() > MOST_MARKS {
                let problem = format!("it shows more than {MOST_MARKS} defects");
                let remedy = "Check the scanner's coupling and threshold.";
                return Err(InputError::new(problem, remedy));
            }
            growing.values().for_each(|&at| rects[at].y1 = y.high);
        }
        Ok(rects)
    }

    /// Where one row is defective, along the board.
    fn stretches(
        &self,
        index: usize,
        row: &str,
        run: impl Fn(usize, &str) -> Option<Run>,
    ) -> Result<Vec<Span>, InputError> {
        let most = self.board.length() / self.cell_length + 2;
        let (mut cells, mut stretches) = (0, Vec::<Span>::new());
        for (place, token) in row.split_ascii_whitespace().enumerate() {
            let (defect, count) = run(place, token).ok_or_else(|| {
                bad(&row_name(index), format!("{} is not a number", quoted(token)))
            })?;
            let from = self.cell_length * cells;
            cells = (cells + i64::from(count)).min(most + 1);
            let to = (self.cell_length * cells).min(self.board.length());
            match stretches.last_mut() {
                _ if !defect || from >= to => {}
                Some(last) if last.high == from => last.high = to,
                _ => stretches.push(Span::new(from, to)),
            }
        }
        covers(cells, self.cell_length, self.board.length())
            .then_some(stretches)
            .ok_or_else(|| bad(&row_name(index), WRONG_LENGTH))
    }
}

fn row_name(index: usize) -> String {
    format!("row {}", index + 1)
}

/// Cells must cover the wood. Many more than that means a wrong cell size, which would put every
/// defect in the wrong place.
fn covers(count: i64, cell: Length, size: Length) -> bool {
    (0..=1).contains(&(count - size.ceil_to(cell) / cell))
}
