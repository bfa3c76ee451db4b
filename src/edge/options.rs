//! The limits on an edging, and the outline as edging reads it.

use std::borrow::Cow;

use super::edging::float;
use crate::model::{Board, Length, OutlineStation, Span};

/// What the mill asks of an edging, and what its edger can be set to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub min_width: Length,
    /// With this, a board that is too narrow loses its ends, down to this length.
    pub min_length: Option<Length>,
    /// How far the cuts may turn from the scan's x axis.
    pub max_skew_degrees: Option<f64>,
    pub filter: Option<Filter>,
    /// Every length of an [`Edging`](super::Edging) is a multiple of this.
    pub resolution: Length,
    /// A defect this near the edged board stays on its map, though the edger sawed it off.
    pub defect_margin: Length,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            min_width: Length::ZERO,
            min_length: None,
            max_skew_degrees: None,
            filter: None,
            resolution: Length::nanometres(1),
            defect_margin: Length::ZERO,
        }
    }
}

impl Options {
    /// The outline as edging reads it: filtered if asked, and with no wood outside the scan.
    pub fn stations<'a>(&self, board: &'a Board) -> Cow<'a, [OutlineStation]> {
        let mut stations = match self.filter {
            Some(filter) => Cow::Owned(filter.apply(&board.outline)),
            None => Cow::Borrowed(board.outline.as_slice()),
        };
        if stations.iter().any(|at| at.wane_low < Length::ZERO || at.wane_high > board.width) {
            for at in stations.to_mut() {
                at.wane_low = at.wane_low.max(Length::ZERO).min(at.wane_high);
                at.wane_high = at.wane_high.min(board.width).max(at.wane_low);
            }
        }
        stations
    }

    /// [`Options::stations`], carried level to both ends of the board.
    pub fn outline(&self, board: &Board) -> Vec<OutlineStation> {
        to_the_ends(&self.stations(board), board)
    }

    pub(super) fn max_slope(&self) -> f64 {
        self.max_skew_degrees.map_or(f64::INFINITY, |degrees| degrees.to_radians().tan())
    }

    pub(super) fn inward(&self, x: Span) -> Option<Span> {
        let x = Span::new(x.low.ceil_to(self.resolution), x.high.floor_to(self.resolution));
        (x.low < x.high).then_some(x)
    }

    pub(super) fn long_enough(&self, x: Span) -> bool {
        self.inward(x).is_some_and(|x| self.min_length.is_none_or(|least| x.size() >= least))
    }

    /// The two rises over `x` that the edger can set on either side of `slope`, within its skew.
    pub(super) fn rises(&self, slope: f64, x: Span) -> [Length; 2] {
        let rise = |slope: f64| Length::nanometres((slope * float(x.size())) as i64);
        let most = rise(self.max_slope()).floor_to(self.resolution);
        let below = rise(slope).floor_to(self.resolution);
        [below, below + self.resolution].map(|rise| rise.clamp(-most, most))
    }
}

/// The readings that saw any wood, unfiltered, and carried level to both ends of the board.
pub(super) fn as_seen(board: &Board) -> Vec<OutlineStation> {
    let seen = board.outline.iter().filter(|at| !is_dropped(at));
    to_the_ends(&Vec::from_iter(seen.copied()), board)
}

/// The outline with a station at each end of the board, level with the nearest reading.
pub(super) fn to_the_ends(stations: &[OutlineStation], board: &Board) -> Vec<OutlineStation> {
    let square = OutlineStation::square(Length::ZERO, board.rect().y());
    let end =
        |nearest: Option<&OutlineStation>, x| OutlineStation { x, ..*nearest.unwrap_or(&square) };
    let mut all = vec![end(stations.first(), Length::ZERO)];
    all.extend(stations);
    all.push(end(stations.last(), board.length));
    all.dedup_by_key(|at| at.x);
    all
}

/// Takes splinters and dropped readings out of an outline, by these limits.
///
/// A reading that shows less wood than its neighbours may be real wane, so it always stands. The
/// filter only narrows a reading, or fills in one where the laser saw nothing at all.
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
fn is_dropped(station: &OutlineStation) -> bool {
    station.edge_low == station.edge_high
}

impl Filter {
    /// One station for each that came in, at the same x.
    pub fn apply(self, outline: &[OutlineStation]) -> Vec<OutlineStation> {
        let seen: Vec<OutlineStation> =
            outline.iter().filter(|at| !is_dropped(at)).copied().collect();
        let good: Vec<OutlineStation> =
            (0..seen.len()).map(|at| self.unsplintered(&seen, at)).collect();
        let mended = |station: &OutlineStation| {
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

    fn unsplintered(self, seen: &[OutlineStation], at: usize) -> OutlineStation {
        let pulled_in = |inward: fn(&OutlineStation) -> Length| {
            let own = inward(&seen[at]);
            flank(seen, at, inward).filter(|&flank| flank - own > self.splinter).unwrap_or(own)
        };
        let wane_low = pulled_in(|at| at.wane_low).min(seen[at].wane_high);
        let wane_high = (-pulled_in(|at| -at.wane_high)).max(wane_low);
        OutlineStation {
            x: seen[at].x,
            edge_low: pulled_in(|at| at.edge_low).min(wane_low),
            wane_low,
            wane_high,
            edge_high: (-pulled_in(|at| -at.edge_high)).max(wane_high),
        }
    }
}

/// How far in a line runs on both sides of a station.
fn flank(
    seen: &[OutlineStation],
    at: usize,
    inward: fn(&OutlineStation) -> Length,
) -> Option<Length> {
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

fn worse_of(a: &OutlineStation, b: &OutlineStation, x: Length) -> Option<OutlineStation> {
    let (wane_low, wane_high) = (a.wane_low.max(b.wane_low), a.wane_high.min(b.wane_high));
    let (edge_low, edge_high) = (a.edge_low.max(b.edge_low), a.edge_high.min(b.edge_high));
    (wane_low <= wane_high).then_some(OutlineStation {
        x,
        edge_low,
        wane_low,
        wane_high,
        edge_high,
    })
}
