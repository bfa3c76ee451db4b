//! Edging: the widest pair of parallel cuts inside a board's wane. No I/O.
//!
//! After Gorria and Lezaun (2015). [`edge`] finds the cuts, [`edge_by_value`] may leave wane on
//! for the sake of short parts, and [`Edging::edged`] gives the board that the next saw sees.

mod band;
pub mod check;
mod filter;
mod frame;
mod slope;
#[cfg(test)]
mod tests;
mod trim;
mod value;

use std::borrow::Cow;

use self::band::Band;
pub use self::filter::Filter;
pub use self::value::edge_by_value;
use crate::model::{Board, Length, Span, Station, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub min_width: Length,
    /// With this, a board that is too narrow loses its ends, down to this length.
    pub min_length: Option<Length>,
    /// How far the cuts may turn from the scan's x axis.
    pub max_skew_degrees: Option<f64>,
    pub filter: Option<Filter>,
    /// Every length of an [`Edging`] is a multiple of this.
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

/// The edger's setpoints, in the scan's frame. The kerfs lie outside `width`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edging {
    /// The stretch of the board that is kept.
    pub x: Span,
    /// y of the near cut at `x.low`.
    pub near_start: Length,
    /// y of the near cut at `x.high`.
    pub near_end: Length,
    /// Between the cuts, square to them.
    pub width: Length,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reject {
    /// No straight cut stays clear of the wane on both sides.
    NoStraightWood,
    TooNarrow {
        widest: Length,
    },
    TooShort,
}

impl Reject {
    pub fn spoken(self, unit: Unit) -> String {
        match self {
            Self::NoStraightWood => "no straight strip lies inside the wane".into(),
            Self::TooNarrow { widest } => {
                format!("it edges to {}, under the minimum width", widest.with_unit(unit))
            }
            Self::TooShort => "it is under the minimum length".into(),
        }
    }
}

/// The widest edging, after trimming the ends if that is allowed and the board needs it.
pub fn edge(board: &Board, options: &Options) -> Result<Edging, Reject> {
    let whole = Span::new(Length::ZERO, board.length);
    if !options.long_enough(whole) {
        return Err(Reject::TooShort);
    }
    let mut stations = options.stations(board);
    // Readings bunched on less than half of a board say little about its angle.
    if stations.last().is_none_or(|last| (last.x - stations[0].x) * 2 < board.length) {
        stations = to_the_ends(&stations, board).into();
    }
    match widest(&stations, whole, options) {
        Some(edging) if edging.width >= options.min_width => Ok(edging),
        narrow => trim::trimmed(&stations, whole, options).ok_or(match narrow {
            Some(edging) => Reject::TooNarrow { widest: edging.width },
            None => Reject::NoStraightWood,
        }),
    }
}

fn widest(stations: &[Station], x: Span, options: &Options) -> Option<Edging> {
    let x = options.inward(x)?;
    let rises = options.rises(slope::of_widest(stations, options.max_slope()), x);
    let edgings = rises.map(|rise| {
        let clear = Band::clear(stations, x, rise);
        Edging::within(x, rise, clear, options.resolution)
    });
    edgings.into_iter().flatten().max_by_key(|edging| edging.width)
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

    fn max_slope(&self) -> f64 {
        self.max_skew_degrees.map_or(f64::INFINITY, |degrees| degrees.to_radians().tan())
    }

    fn inward(&self, x: Span) -> Option<Span> {
        let x = Span::new(x.low.ceil_to(self.resolution), x.high.floor_to(self.resolution));
        (x.low < x.high).then_some(x)
    }

    fn long_enough(&self, x: Span) -> bool {
        self.inward(x).is_some_and(|x| self.min_length.is_none_or(|least| x.size() >= least))
    }

    /// The two rises over `x` that the edger can set on either side of `slope`, within its skew.
    fn rises(&self, slope: f64, x: Span) -> [Length; 2] {
        let rise = |slope: f64| Length::nanometres((slope * float(x.size())) as i64);
        let most = rise(self.max_slope()).floor_to(self.resolution);
        let below = rise(slope).floor_to(self.resolution);
        [below, below + self.resolution].map(|rise| rise.clamp(-most, most))
    }
}

impl Edging {
    pub fn slope(&self) -> f64 {
        float(self.rise()) / float(self.x.size())
    }

    /// y of the near cut at `x`, to the nanometre.
    pub fn near_at(&self, x: Length) -> Length {
        self.near_start + Length::nanometres((self.slope() * float(x - self.x.low)).round() as i64)
    }

    /// The corners of what is kept, in the scan's frame: along the near cut, and back by the far.
    pub fn corners(&self) -> [(Length, Length); 4] {
        let gap = Length::nanometres((float(self.width) * self.slope().hypot(1.0)) as i64);
        let (start, end) = ((self.x.low, self.near_start), (self.x.high, self.near_end));
        [start, end, (end.0, end.1 + gap), (start.0, start.1 + gap)]
    }

    /// Whether any wane lies between the cuts.
    pub fn keeps_wane(&self, board: &Board, options: &Options) -> bool {
        let stations = options.outline(board);
        let first = stations.partition_point(|at| at.x <= self.x.low).saturating_sub(1);
        let last = stations.partition_point(|at| at.x < self.x.high).min(stations.len() - 1);
        let clear = Band::clear(&stations[first..=last], self.x, self.rise());
        self.near_start < clear.near
            || self.width > square_to(clear.far - self.near_start, self.slope())
    }

    /// For a line with a skewing infeed and no edger: the same angle, with lines that only touch
    /// the board's outer edges. Its [`Edging::edged`] board is whole and keeps all its wane.
    pub fn skew_only(&self, board: &Board, options: &Options) -> Self {
        let step = options.resolution;
        let x = options.inward(board.rect().x()).unwrap_or(self.x);
        let rise = if x == self.x { self.rise() } else { options.rises(self.slope(), x)[0] };
        // No blade takes off what the filter calls a splinter, and it may be the crown of a crook.
        let seen = board.outline.iter().filter(|at| !filter::is_dropped(at));
        let stations = to_the_ends(&Vec::from_iter(seen.copied()), board);
        let heights = |y: fn(&Station) -> Length| {
            stations.iter().map(move |at| Band::height(at.x, y(at), x, rise))
        };
        let near = heights(|at| at.edge_low).min().unwrap_or(self.near_start).floor_to(step);
        let far = heights(|at| at.edge_high).max().unwrap_or(near + self.width);
        let width = square_to(far - near, float(rise) / float(x.size())).ceil_to(step);
        Self { x, near_start: near, near_end: near + rise, width }
    }

    fn rise(&self) -> Length {
        self.near_end - self.near_start
    }

    /// The widest setpoints inside `band`.
    fn within(x: Span, rise: Length, band: Band, step: Length) -> Option<Self> {
        let near = band.near.ceil_to(step);
        let width = square_to(band.far - near, float(rise) / float(x.size())).floor_to(step);
        (width > Length::ZERO).then_some(Self { x, near_start: near, near_end: near + rise, width })
    }
}

/// The outline with a station at each end of the board, level with the nearest reading.
fn to_the_ends(stations: &[Station], board: &Board) -> Vec<Station> {
    let (low, high) = (Length::ZERO, board.width);
    let square = Station { x: low, edge_low: low, wane_low: low, wane_high: high, edge_high: high };
    let end = |nearest: Option<&Station>, x| Station { x, ..*nearest.unwrap_or(&square) };
    let mut all = vec![end(stations.first(), Length::ZERO)];
    all.extend(stations);
    all.push(end(stations.last(), board.length));
    all.dedup_by_key(|at| at.x);
    all
}

/// The distance between two lines of this slope that are `gap` apart in y, rounded down.
fn square_to(gap: Length, slope: f64) -> Length {
    Length::nanometres((float(gap) / (1.0 + slope * slope).sqrt()).floor() as i64)
}

fn float(length: Length) -> f64 {
    length.as_nanometres() as f64
}
