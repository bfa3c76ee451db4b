//! Turns placed parts into checked patterns and plans. Both planners end here.

use std::collections::BTreeMap;

use super::bound::Bound;
use super::check;
use super::error::Error;
use super::instance::Instance;
use super::pattern::{Part, Pattern, Plan};
use super::sequence::Diagram;

/// Merges equal patterns, and checks that together they fill the order.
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
    check::totals(&patterns, &instance.order)?;
    let least_cost = if bound.is_met_at(cost) { cost } else { bound.cost };
    Ok(Plan { patterns, cost, least_sheets: bound.sheets, least_cost })
}

/// Sequences the cuts that free these parts, and checks the result. Of the first cuts that are
/// allowed, it takes the one that needs the fewest cuts, and then the fewest stages.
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
    let sequences = instance.first_cuts().filter_map(|first| diagram.sequence(Some(first)).ok());
    let candidates = sequences.map(|cuts| {
        let pattern = Pattern { sheet: sheet.clone(), count, parts: parts.clone(), cuts };
        check::pattern(&pattern, &instance.order, &instance.options).map(|()| pattern)
    });
    let effort = |pattern: &Pattern| (pattern.cuts.len(), pattern.stages());
    candidates
        .min_by_key(|checked| checked.as_ref().map_or((usize::MAX, 0), effort))
        .unwrap_or(Err(Error::Unsound("no edge-to-edge cuts free its parts")))
}
