//! Takes splinters and dropped readings out of an outline.
//!
//! A reading that shows less wood than its neighbours may be real wane, so it always stands. The
//! filter only narrows a reading, or fills in one where the laser saw nothing at all.

use super::edging::float;
use crate::model::{Length, Station};

/// The limits by which a laser reading is taken for a splinter, or a gap in the readings is filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filter {
    /// A reading or two that stand this far proud of those on both sides are a splinter.
    pub splinter: Length,
    /// Dropped readings are filled in if the good ones around them are at most this far apart.
    /// Otherwise they stand, as a place with no wood.
    pub gap: Length,
}

impl Default for Filter {
    fn default() -> Self {
        Self { splinter: Length::millimetres(5.0), gap: Length::millimetres(250.0) }
    }
}

/// A board is one piece, so a reading with no wood between its outer edges is no reading.
pub fn is_dropped(station: &Station) -> bool {
    station.edge_low == station.edge_high
}

impl Filter {
    /// One station for each that came in, at the same x.
    pub fn apply(self, outline: &[Station]) -> Vec<Station> {
        let seen: Vec<Station> = outline.iter().filter(|at| !is_dropped(at)).copied().collect();
        let good: Vec<Station> = (0..seen.len()).map(|at| self.unsplintered(&seen, at)).collect();
        let mended = |station: &Station| {
            let next = good.partition_point(|at| at.x < station.x);
            match (good[..next].last(), good.get(next)) {
                (_, Some(same)) if same.x == station.x => *same,
                (Some(a), Some(b)) if b.x - a.x <= self.gap => {
                    worse_of(a, b, station.x).unwrap_or(*station)
                }
                _ => *station,
            }
        };
        outline.iter().map(mended).collect()
    }

    fn unsplintered(self, seen: &[Station], at: usize) -> Station {
        let pulled_in = |inward: fn(&Station) -> Length| {
            let own = inward(&seen[at]);
            flank(seen, at, inward).filter(|&flank| flank - own > self.splinter).unwrap_or(own)
        };
        let wane_low = pulled_in(|at| at.wane_low).min(seen[at].wane_high);
        let wane_high = (-pulled_in(|at| -at.wane_high)).max(wane_low);
        Station {
            x: seen[at].x,
            edge_low: pulled_in(|at| at.edge_low).min(wane_low),
            wane_low,
            wane_high,
            edge_high: (-pulled_in(|at| -at.edge_high)).max(wane_high),
        }
    }
}

/// How far in a line runs on both sides of a station.
fn flank(seen: &[Station], at: usize, inward: fn(&Station) -> Length) -> Option<Length> {
    let (before, after) = (&seen[at.saturating_sub(2)..at], &seen[at + 1..seen.len().min(at + 3)]);
    match (before, after) {
        // An end has one side. Following the line's trend keeps a skewed board from being docked.
        ([], [next, beyond]) | ([beyond, next], []) => {
            let trend = float(inward(next) - inward(beyond)) / float(next.x - beyond.x);
            let outward = (trend * float(seen[at].x - next.x)).clamp(-1e15, 0.0);
            Some(inward(next) + Length::nanometres(outward as i64))
        }
        _ => Some(before.iter().map(inward).max()?.min(after.iter().map(inward).max()?)),
    }
}

fn worse_of(a: &Station, b: &Station, x: Length) -> Option<Station> {
    let (wane_low, wane_high) = (a.wane_low.max(b.wane_low), a.wane_high.min(b.wane_high));
    let (edge_low, edge_high) = (a.edge_low.max(b.edge_low), a.edge_high.min(b.edge_high));
    (wane_low <= wane_high).then_some(Station { x, edge_low, wane_low, wane_high, edge_high })
}
