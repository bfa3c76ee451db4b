//! Edging: the widest pair of parallel cuts inside a board's wane. No I/O.
//!
//! After Gorria and Lezaun (2015). [`edge`] finds the cuts, [`edge_by_value`] may leave wane on
//! for the sake of short parts, and [`Edging::edged`] gives the board that the next saw sees.

pub mod check;
mod edging;
mod options;
#[cfg(test)]
mod tests;

pub use self::edging::Edging;
use self::edging::{Band, float, widest, widest_slope};
use self::options::to_the_ends;
pub use self::options::{Filter, Options};
use crate::model::{Board, Length, OutlineStation, Span, Unit};

/// Why a board cannot be edged.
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
    pub fn describe(self, unit: Unit) -> String {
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
        narrow => trimmed(&stations, whole, options).ok_or(match narrow {
            Some(edging) => Reject::TooNarrow { widest: edging.width },
            None => Reject::NoStraightWood,
        }),
    }
}

/// A denser outline is trimmed several stations at a time. Every station still bounds the width.
const MOST_PLACES: usize = 1024;

/// End-trimming for boards that are too narrow: the paper's section 3.2.
///
/// The paper drops one end station, then two, and takes the largest rectangle of the first round
/// that has one. A stretch is never wider than a stretch inside it, so one sweep finds that round.
fn trimmed(stations: &[OutlineStation], whole: Span, options: &Options) -> Option<Edging> {
    options.min_length?;
    let last = stations.len() - 1;
    let places: Vec<usize> = (0..last).step_by(last.div_ceil(MOST_PLACES)).chain([last]).collect();
    let stretch = |start: usize, end: usize| {
        let (start, end) = (places[start], places[end]);
        Span::new(
            if start == 0 { whole.low } else { stations[start].x },
            if end == last { whole.high } else { stations[end].x },
        )
    };
    let edging = |start: usize, end: usize| {
        widest(&stations[places[start]..=places[end]], stretch(start, end), options)
            .filter(|edging| edging.width >= options.min_width)
    };
    let area = |edging: Edging| float(edging.width) * float(edging.x.size());

    let mut best: Option<(usize, Edging)> = None;
    for start in 0..places.len() {
        let to_match = start + best.map_or(1, |(kept, _)| kept);
        let ends = (to_match..places.len()).filter(|&end| options.long_enough(stretch(start, end)));
        let longest = ends.map_while(|end| Some((end - start, edging(start, end)?))).last();
        if let Some((kept, found)) = longest
            && best.is_none_or(|(most, other)| (kept, area(found)) > (most, area(other)))
        {
            best = longest;
        }
    }
    best.map(|(_, edging)| edging)
}

/// Where a cut goes among the stations' wane points: inside all, inside half, outside all.
const SHARES_OF_WANE_KEPT: [f64; 3] = [0.0, 0.5, 1.0];

/// The edging whose board is worth most. It is never worth less than [`edge`]'s, which wins ties.
///
/// The widest clear rectangle throws away the short parts that lie beside the wane. This tries a
/// few angles with all the usable wood left on, then a few places for each cut at the best angle.
///
/// `value` is called at most 14 times, first for [`edge`]'s board. To keep a deadline, have it
/// return 0 once the time is up.
pub fn edge_by_value(
    board: &Board,
    options: &Options,
    mut value: impl FnMut(&Board) -> f64,
) -> Result<Edging, Reject> {
    let widest = edge(board, options)?;
    let mut tried: Vec<(Edging, f64)> = Vec::new();
    let mut worth = |edging: Edging| match tried.iter().find(|(other, _)| *other == edging) {
        Some(&(_, known)) => known,
        None => {
            tried.push((edging, value(&edging.edged(board, options))));
            tried[tried.len() - 1].1
        }
    };
    worth(widest);

    let stations = options.outline(board);
    let x = options.inward(board.rect().x()).unwrap_or(widest.x);
    let cuts = |rise, near, far| {
        Edging::within(x, rise, band(&stations, x, rise, near, far), options.resolution)
            .filter(|edging| edging.width >= options.min_width)
    };
    let (middle, third) = (stations.len() / 2, stations.len() / 3);
    let stretches = [&stations[..=middle], &stations[middle..], &stations[third..][..=third]];
    let slopes = stretches.map(|stretch| widest_slope(stretch, options.max_slope()));
    let mut best = (f64::NEG_INFINITY, Length::ZERO);
    for slope in [widest.slope(), 0.0].into_iter().chain(slopes) {
        let [rise, _] = options.rises(slope, x);
        if let Some(found) = cuts(rise, 1.0, 1.0).map(&mut worth).filter(|&found| found > best.0) {
            best = (found, rise);
        }
    }
    for near in SHARES_OF_WANE_KEPT {
        for edging in SHARES_OF_WANE_KEPT.into_iter().filter_map(|far| cuts(best.1, near, far)) {
            worth(edging);
        }
    }
    let first_best =
        tried.into_iter().reduce(|best, next| if next.1 > best.1 { next } else { best });
    Ok(first_best.map_or(widest, |(edging, _)| edging))
}

/// The band that keeps these shares of the near and the far wane points.
fn band(stations: &[OutlineStation], x: Span, rise: Length, near: f64, far: f64) -> Band {
    let each: Vec<Band> = stations.chunks(1).map(|one| Band::clear(one, x, rise)).collect();
    let ranked = |outward: fn(&Band) -> Length, share: f64| {
        let mut heights: Vec<Length> = each.iter().map(outward).collect();
        *heights.select_nth_unstable((share * (each.len() - 1) as f64) as usize).1
    };
    Band { near: -ranked(|band| -band.near, near), far: ranked(|band| band.far, far) }
}
