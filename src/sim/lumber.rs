//! Synthetic pine: knots in whorls, splits at the ends, pitch pockets and wane.

mod warp;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub use self::warp::{against_the_fence, warp};
use crate::model::{Board, Defect, Face, Length, OutlineStation, Rect, Span};

/// Defects are mapped on this grid, as a scanner would.
const GRID: Length = Length::inches(0.125);

/// How knotty synthetic lumber is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Grade {
    /// Few, small knots
    Select,
    /// A whorl every three feet or so
    Shop,
    /// Close whorls of large knots
    Common,
}

impl Grade {
    /// Its name, the inches between whorls, the largest knot, and the chance of a flawed end or edge.
    const fn character(self) -> (&'static str, f64, f64, f64) {
        match self {
            Self::Select => ("select", 70.0, 1.25, 0.15),
            Self::Shop => ("shop", 36.0, 2.0, 0.3),
            Self::Common => ("common", 22.0, 2.75, 0.5),
        }
    }
}

/// An endless stack of boards. The same seed gives the same stack.
pub struct Lumber {
    random: Xoshiro256PlusPlus,
    grade: Grade,
    /// Unedged boards, tapered and lying askew, with bark on both sides.
    waney: bool,
    count: u64,
}

impl Lumber {
    pub fn new(seed: u64, grade: Grade, waney: bool) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(seed), grade, waney, count: 0 }
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low..high)
    }

    fn defects(&mut self, length: f64, width: f64) -> Vec<Defect> {
        let (_, spacing, largest, flawed) = self.grade.character();
        let mut found = Vec::new();
        let mut whorl = self.between(0.0, spacing);
        while whorl < length {
            for _ in 0..self.random.random_range(1..=1 + (width / 4.0) as u32) {
                let size = self.between(0.375, largest);
                let (x, y) = (whorl + self.between(-2.0, 2.0), self.between(-size / 2.0, width));
                let kind = if self.random.random_bool(0.6) { "sound_knot" } else { "unsound_knot" };
                found.push((kind, [x, y, size * self.between(1.0, 1.5), size]));
            }
            whorl += spacing * self.between(0.6, 1.4);
        }
        for leading in [true, false] {
            if self.random.random_bool(flawed) {
                let (reach, y) = (self.between(2.0, 14.0), self.between(0.5, width - 0.5));
                found.push(("split", [if leading { 0.0 } else { length - reach }, y, reach, 0.2]));
            }
        }
        if self.random.random_bool(flawed) {
            let (x, y) = (self.between(0.0, length), self.between(0.0, width));
            found.push(("pitch_pocket", [x, y, self.between(1.5, 6.0), 0.3]));
        }
        let span = |from: f64, size: f64, most: f64| {
            let (low, high) = (from.clamp(0.0, most), (from + size).clamp(0.0, most));
            Span::new(Length::inches(low).floor_to(GRID), Length::inches(high).ceil_to(GRID))
        };
        let defect = |(kind, [x, y, along, across]): (&str, [f64; 4])| {
            let face = [Face::Top, Face::Bottom, Face::Both][self.random.random_range(0..3)];
            let face = if kind == "split" { Face::Both } else { face };
            let rect = Rect::new(span(x, along, length), span(y, across, width));
            Defect { rect, kind: Some(kind.into()), face }
        };
        let sized = |it: &Defect| it.rect.length().min(it.rect.width()) > Length::ZERO;
        found.into_iter().map(defect).filter(sized).collect()
    }

    /// A station every foot. An edged board has at most some wane toward one end.
    fn outline(&mut self, length: f64, width: f64) -> Vec<OutlineStation> {
        if !self.waney && !self.random.random_bool(self.grade.character().3) {
            return Vec::new();
        }
        let (depth, start) = (self.between(0.25, 1.25), self.between(0.5, 0.9));
        let (skew, taper) = (self.between(-2.0, 2.0), self.between(0.0, 1.5));
        let (bow, feet) = (self.between(0.0, 0.6), (length / 12.0) as u32);
        let station = |foot: u32| {
            let along = f64::from(foot) / f64::from(feet);
            let lines = if self.waney {
                let shift = skew * along - skew.min(0.0) + bow * 4.0 * along * (1.0 - along);
                let low = shift + taper * along / 2.0;
                let high = shift + width - skew.abs() - bow - taper * along / 2.0;
                [low, low + self.between(0.2, 0.7), high - self.between(0.2, 0.7), high]
            } else {
                [0.0, 0.0, width - depth * (along - start).max(0.0) / (1.0 - start), width]
            };
            let [edge_low, wane_low, wane_high, edge_high] =
                lines.map(|y| Length::inches(y).floor_to(Length::inches(0.01)));
            let x = Length::inches(12.0 * f64::from(foot));
            OutlineStation { x, edge_low, wane_low, wane_high, edge_high }
        };
        (0..=feet).map(station).collect()
    }
}

impl Iterator for Lumber {
    type Item = Board;

    fn next(&mut self) -> Option<Board> {
        self.count += 1;
        let length = 12.0 * f64::from(self.random.random_range(8..=16));
        let width = f64::from(self.random.random_range(22..=48)) / 4.0;
        let width = if self.waney { width + 5.0 } else { width };
        Some(Board {
            id: format!("pine-{:04}", self.count),
            length: Length::inches(length),
            width: Length::inches(width),
            species: Some("pine".into()),
            grade: Some(self.grade.character().0.into()),
            lot: Some("synthetic".into()),
            defects: self.defects(length, width),
            outline: self.outline(length, width),
            ..Board::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files;

    #[test]
    fn a_seed_gives_the_same_valid_boards_and_lower_grades_have_more_defects() {
        let stack = |grade, waney| Lumber::new(7, grade, waney).take(300).collect::<Vec<_>>();
        assert_eq!(stack(Grade::Shop, false), stack(Grade::Shop, false));
        for board in stack(Grade::Common, true).iter().chain(&stack(Grade::Common, false)) {
            assert_eq!(files::boards::parse(&files::boards::to_line(board)).as_ref(), Ok(board));
        }
        let defects = |grade| stack(grade, false).iter().map(|b| b.defects.len()).sum::<usize>();
        assert!(defects(Grade::Select) < defects(Grade::Shop));
        assert!(defects(Grade::Shop) < defects(Grade::Common));
    }
}
