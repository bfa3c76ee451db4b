//! The limits on an edging, and the outline as edging reads it.

use std::borrow::Cow;

use super::edging::float;
use super::filter::{Filter, is_dropped};
use crate::model::{Board, Length, Span, Station};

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
    pub fn stations<'a>(&self, board: &'a Board) -> Cow<'a, [Station]> {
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
    pub fn outline(&self, board: &Board) -> Vec<Station> {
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
pub(super) fn as_seen(board: &Board) -> Vec<Station> {
    let seen = board.outline.iter().filter(|at| !is_dropped(at));
    to_the_ends(&Vec::from_iter(seen.copied()), board)
}

/// The outline with a station at each end of the board, level with the nearest reading.
pub(super) fn to_the_ends(stations: &[Station], board: &Board) -> Vec<Station> {
    let (low, high) = (Length::ZERO, board.width);
    let square = Station { x: low, edge_low: low, wane_low: low, wane_high: high, edge_high: high };
    let end = |nearest: Option<&Station>, x| Station { x, ..*nearest.unwrap_or(&square) };
    let mut all = vec![end(stations.first(), Length::ZERO)];
    all.extend(stations);
    all.push(end(stations.last(), board.length));
    all.dedup_by_key(|at| at.x);
    all
}
