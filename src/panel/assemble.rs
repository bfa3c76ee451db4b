//! Turns placed parts into checked patterns and plans. Both planners end here.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::bound::Bound;
use super::check;
use super::instance::Instance;
use super::pattern::{Part, Pattern, Plan, is_reusable};
use super::request::Error;
use super::sequence::Diagram;
use crate::model::{Length, Rect};

/// Merges equal patterns, and finds what they leave of the order.
pub fn plan(
    instance: &Instance,
    placed: impl IntoIterator<Item = (usize, u64, Vec<Part>)>,
    bound: Bound,
) -> Result<Plan, Error> {
    let mut merged: BTreeMap<(usize, Vec<Part>), u64> = BTreeMap::new();
    for (sheet, count, mut parts) in placed {
        parts.sort_by_key(|part| (part.rect.y0, part.rect.x0));
        *merged.entry((sheet, parts)).or_default() += count;
    }
    let cost =
        merged.iter().fold(0.0, |sum, ((sheet, _), &n)| sum + instance.costs[*sheet] * n as f64);
    let patterns = merged.into_iter().map(|((sheet, parts), n)| pattern(instance, sheet, n, parts));
    let mut patterns = patterns.collect::<Result<Vec<_>, _>>()?;
    patterns.sort_by(|a, b| b.count.cmp(&a.count).then(b.yield_of().total_cmp(&a.yield_of())));
    let left_over = check::totals(&patterns, &instance.order)?;
    let shortage = match left_over.iter().map(|size| u64::from(size.demand)).sum() {
        0 => None,
        _ if bound.is_stock_short => Some(Error::Input {
            problem: "the sheets in stock cannot hold the order".into(),
            remedy: "Add sheets, or cut down the order.",
        }),
        missing => Some(Error::StockRanOut { missing }),
    };
    let least_cost = if shortage.is_none() && bound.is_met_at(cost) { cost } else { bound.cost };
    Ok(Plan { patterns, cost, least_sheets: bound.sheets, least_cost, left_over, shortage })
}

/// Sequences the cuts that free these parts, and checks the result. Of the sequences that are
/// allowed, it takes the one that leaves the largest reusable offcut, then the one with the fewest
/// cuts, and then the one with the fewest stages.
pub fn pattern(
    instance: &Instance,
    sheet: usize,
    count: u64,
    parts: Vec<Part>,
) -> Result<Pattern, Error> {
    let sheet = instance.sheets[sheet].clone();
    let diagram = Diagram {
        sheet: sheet.rect(),
        kerf: instance.options.kerf,
        parts: parts.iter().map(|part| part.rect).collect(),
    };
    let least = instance.options.least_offcut;
    // Drawn as one more part, the corner is sawn round and not through.
    let keeping = free_corner(&diagram, least)
        .map(|corner| Diagram { parts: [&diagram.parts[..], &[corner]].concat(), ..diagram });
    let sequences = [&diagram].into_iter().chain(&keeping).flat_map(|diagram| {
        instance.first_cuts().filter_map(|first| diagram.sequence(Some(first)).ok())
    });
    let candidates = sequences.map(|cuts| {
        let pattern = Pattern { sheet: sheet.clone(), count, parts: parts.clone(), cuts };
        check::pattern(&pattern, &instance.order, &instance.options).map(|()| pattern)
    });
    let rank = |pattern: &Pattern| {
        let largest = pattern.offcuts(least).first().copied().map_or(0, Rect::exact_area);
        (Reverse(largest), pattern.cuts.len(), pattern.stages())
    };
    candidates
        .min_by_key(|checked| checked.as_ref().map_or((Reverse(-1), 0, 0), rank))
        .unwrap_or(Err(Error::Unsound("no edge-to-edge cuts free its parts")))
}

/// The largest rectangle in the sheet's far corner that is a kerf clear of every part, and has no
/// side under `least`.
fn free_corner(Diagram { sheet, kerf, parts }: &Diagram, least: Length) -> Option<Rect> {
    let mut ends = Vec::from_iter(parts.iter().map(|part| (part.x1 + *kerf, part.y1 + *kerf)));
    ends.sort_by_key(|&end| Reverse(end));
    let corners = ends.into_iter().chain([(sheet.x0, sheet.y0)]).scan(sheet.y0, |y0, (x0, y)| {
        let corner = Rect { x0, y0: *y0, ..*sheet };
        *y0 = y.max(*y0);
        Some(corner)
    });
    corners.filter(|corner| is_reusable(*corner, least)).max_by_key(|&corner| corner.exact_area())
}
