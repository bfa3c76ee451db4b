//! Edging by the value of the parts that it leads to.
//!
//! The widest clear rectangle throws away the short parts that lie beside the wane. This tries a
//! few angles with all the usable wood left on, then a few places for each cut at the best angle.

use super::edging::{Band, widest_slope};
use super::{Edging, Options, Reject, edge};
use crate::model::{Board, Length, Span, Station};

/// Where a cut goes among the stations' wane points: inside all, inside half, outside all.
const SHARES_OF_WANE_KEPT: [f64; 3] = [0.0, 0.5, 1.0];

/// The edging whose board is worth most. It is never worth less than [`edge`]'s, which wins ties.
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
fn band(stations: &[Station], x: Span, rise: Length, near: f64, far: f64) -> Band {
    let each: Vec<Band> = stations.chunks(1).map(|one| Band::clear(one, x, rise)).collect();
    let ranked = |outward: fn(&Band) -> Length, share: f64| {
        let mut heights: Vec<Length> = each.iter().map(outward).collect();
        *heights.select_nth_unstable((share * (each.len() - 1) as f64) as usize).1
    };
    Band { near: -ranked(|band| -band.near, near), far: ranked(|band| band.far, far) }
}
