//! A board's ultrasonic readings, as a grid.

use std::ops::Range;

use crate::files::InputError;
use crate::model::{Length, Rect, Span};

/// The most cells in one board: 16 ft by 20 in at 1/32 in.
const MOST_CELLS: usize = 4 << 20;
/// A noisy channel does not give the same reading this many times in a row, unless it is stuck.
const STUCK_READINGS: usize = 48;

/// Columns run across the board, and each holds one cell for each channel. Cells are numbered
/// column by column.
#[derive(Clone, Debug)]
pub struct Readings {
    /// Where channel 0 starts.
    low: Length,
    /// A channel's width.
    pub step: Length,
    /// The channels that cover the board, counted from 0 at the array's end by the fence.
    pub channels: Range<i64>,
    /// The channels that the array has.
    pub array: Range<i64>,
    /// Where each column ends. The first starts at the leading end.
    ends: Vec<Length>,
    /// NaN is no reading.
    pub values: Vec<f32>,
    /// Whether each cell should have a reading, since its centre is on the wood.
    pub on_wood: Vec<bool>,
}

impl Readings {
    /// A grid with no columns yet.
    pub fn new(low: Length, step: Length, channels: Range<i64>) -> Self {
        let (ends, values, on_wood) = Default::default();
        Self { low, step, array: channels.clone(), channels, ends, values, on_wood }
    }

    /// Refuses a grid that would take too much memory.
    pub fn require_room(columns: usize, rows: usize) -> Result<(), InputError> {
        if columns.saturating_mul(rows) <= MOST_CELLS {
            return Ok(());
        }
        let problem = format!("it has more than {MOST_CELLS} readings");
        Err(InputError::new(problem, "Have the scanner send larger cells."))
    }

    /// Adds a column that ends at `end`. A cell within `doubt` of an edge of `wood` is on the wood
    /// if it has a reading.
    pub fn push(
        &mut self,
        end: Length,
        wood: Span,
        doubt: Length,
        values: impl Iterator<Item = f32>,
    ) -> Result<(), InputError> {
        Self::require_room(self.ends.len() + 1, self.rows())?;
        self.ends.push(end);
        for (row, value) in values.enumerate() {
            let centre = self.across(row).low + Length::nanometres(self.step.as_nanometres() / 2);
            let inset = if value.is_nan() { doubt } else { Length::ZERO };
            let on_wood = wood.low + inset <= centre && centre <= wood.high - inset;
            self.on_wood.push(on_wood);
            self.values.push(if on_wood { value } else { f32::NAN });
        }
        assert_eq!(self.values.len(), self.ends.len() * self.rows());
        Ok(())
    }

    /// The cells in a column.
    pub fn rows(&self) -> usize {
        (self.channels.end - self.channels.start) as usize
    }

    /// The cells of one channel, from the leading end.
    pub fn row(&self, row: usize) -> impl Iterator<Item = usize> + use<> {
        (row..self.values.len()).step_by(self.rows())
    }

    /// The wood that a channel reads.
    pub fn across(&self, row: usize) -> Span {
        let low = self.low + self.step * (self.channels.start + row as i64);
        Span::new(low, low + self.step)
    }

    /// The wood that a cell stands for.
    pub fn rect(&self, cell: usize) -> Rect {
        let (column, row) = (cell / self.rows(), cell % self.rows());
        let start = self.ends[..column].last().copied().unwrap_or_default();
        Rect::new(Span::new(start, self.ends[column]), self.across(row))
    }

    /// The stretch along the board of each column, and the stretch across it that its cells on the
    /// wood cover. A column with no such cell is left out.
    pub fn columns(&self) -> Vec<Rect> {
        let column = |first: usize| {
            let on_wood = (first..first + self.rows()).filter(|&cell| self.on_wood[cell]);
            let (low, high) = (on_wood.clone().next()?, on_wood.clone().next_back()?);
            Some(Rect { y1: self.rect(high).y1, ..self.rect(low) })
        };
        self.row(0).filter_map(column).collect()
    }

    /// Each reading, with the wood that it stands for.
    pub fn cells(&self) -> Vec<(Rect, f32)> {
        let read = self.values.iter().enumerate().filter(|(_, value)| !value.is_nan());
        read.map(|(cell, value)| (self.rect(cell), *value)).collect()
    }

    /// The size of an ordinary cell.
    pub fn cell_size(&self) -> Rect {
        let mut lengths: Vec<Length> = self.row(0).map(|cell| self.rect(cell).length()).collect();
        lengths.sort_unstable();
        Rect::sized(lengths.get(lengths.len() / 2).copied().unwrap_or(self.step), self.step)
    }

    /// The cells before and after this one along the board, and then those below and above it.
    pub fn beside(&self, cell: usize) -> [Option<usize>; 4] {
        let (rows, row) = (self.rows(), cell % self.rows());
        [
            cell.checked_sub(rows),
            Some(cell + rows).filter(|&next| next < self.values.len()),
            (row > 0).then(|| cell - 1),
            (row + 1 < rows).then_some(cell + 1),
        ]
    }

    /// The cells that share a side or a corner with this one.
    pub fn around(&self, cell: usize) -> impl Iterator<Item = usize> {
        let [before, after, below, above] = self.beside(cell);
        let ends = [before, after]
            .into_iter()
            .flatten()
            .flat_map(move |end| [Some(end), below.map(|_| end - 1), above.map(|_| end + 1)]);
        ends.chain([below, above]).flatten()
    }

    /// The four squares of two cells by two that hold this one, as far as they lie on the grid.
    pub fn squares(&self, cell: usize) -> [impl Iterator<Item = usize> + use<>; 4] {
        let [before, after, below, above] = self.beside(cell);
        [(before, below), (before, above), (after, below), (after, above)].map(|(along, across)| {
            let corner = along.zip(across).map(|(along, across)| along + across - cell);
            [Some(cell), along, across, corner].into_iter().flatten()
        })
    }

    /// Each reading with the next one along the board.
    pub fn pairs(&self) -> impl Iterator<Item = (f32, f32)> {
        let next = self.values.iter().skip(self.rows());
        let pairs = self.values.iter().zip(next).map(|(a, b)| (*a, *b));
        pairs.filter(|(a, b)| !a.is_nan() && !b.is_nan())
    }

    /// Forgets the readings of a channel for as long as it is stuck at one value. That can be told
    /// only if most readings differ from the one before.
    pub fn forget_stuck(&mut self) {
        if self.pairs().map(|(a, b)| if a == b { 1 } else { -1 }).sum::<i64>() >= 0 {
            return;
        }
        for row in 0..self.rows() {
            let read: Vec<usize> = self.row(row).filter(|&it| !self.values[it].is_nan()).collect();
            let runs = read.chunk_by(|&a, &b| self.values[a] == self.values[b]);
            let stuck: Vec<_> = runs.filter(|run| run.len() >= STUCK_READINGS).flatten().collect();
            stuck.into_iter().for_each(|&cell| self.values[cell] = f32::NAN);
        }
    }
}
