//! End-trimming for boards that are too narrow: the paper's section 3.2.
//!
//! The paper drops one end station, then two, and takes the largest rectangle of the first round
//! that has one. A stretch is never wider than a stretch inside it, so one sweep finds that round.

use super::band::float;
use super::edging::{Edging, widest};
use super::options::Options;
use crate::model::{Span, Station};

/// A denser outline is trimmed several stations at a time. Every station still bounds the width.
const MOST_PLACES: usize = 1024;

pub fn trimmed(stations: &[Station], whole: Span, options: &Options) -> Option<Edging> {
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
