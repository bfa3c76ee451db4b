//! Panel plans and cards, for people.

use std::collections::BTreeMap;

use crate::cli::output::table;
use crate::files::stations::drawing::page::heading;
use crate::model::Unit;
use crate::model::words::count;
use crate::model::words::printable;
use crate::panel::two_size::{Block, KerfRule, TwoSizeLayout};
use crate::panel::{Pattern, Plan, Request};

pub fn plan(request: &Request, plan: &Plan, unit: Unit) -> String {
    let patterns = &plan.patterns;
    let mut lines: Vec<_> = (0..patterns.len()).map(|at| pattern(patterns, at, unit)).collect();
    let parts: u64 =
        patterns.iter().map(|pattern| pattern.count * pattern.parts.len() as u64).sum();
    lines.push(format!(
        "\n{} from {}, yield {:.1}%, kerf {}",
        count(parts, "part"),
        count(plan.sheets_used(), "sheet"),
        100.0 * plan.yield_of(),
        request.options.planned_kerf().with_unit(unit),
    ));
    if request.sheets.len() > 1 {
        let used = patterns.iter().map(|pattern| (pattern.sheet.id.as_str(), pattern.count));
        lines.push(format!("Sheets: {}", tally(used)));
    }
    lines.push(bound(request, plan));
    lines.join("\n")
}

/// How far the plan may be from the best, in the terms that it was planned in.
fn bound(request: &Request, plan: &Plan) -> String {
    let priced = request.sheets.iter().any(|sheet| sheet.cost.is_some());
    let (cost, least) = (plan.cost, (plan.least_cost * 100.0).floor() / 100.0);
    match (priced, request.sheets.len(), plan.is_proven_optimal()) {
        (true, _, true) => format!("Cost {cost:.2}. No plan costs less."),
        (true, _, false) => format!("Cost {cost:.2}. No plan costs less than {least:.2}."),
        (false, 1, true) => "No plan takes fewer sheets.".into(),
        (false, 1, false) => format!("No plan takes fewer than {}.", plan.least_sheets),
        (false, _, true) => format!("{cost:.2} m² of sheet. No plan takes less."),
        (false, _, false) => format!("{cost:.2} m² of sheet. No plan takes less than {least:.2}."),
    }
}

pub fn pattern(patterns: &[Pattern], index: usize, unit: Unit) -> String {
    let pattern = &patterns[index];
    format!(
        "{}\n  {}; {} in {}",
        heading(patterns, index, unit),
        tally(pattern.parts.iter().map(|part| (part.size.as_str(), 1))),
        count(pattern.cuts.len(), "cut"),
        count(pattern.stages(), "stage"),
    )
}

/// `2 x door, 5 x shelf`
fn tally<'a>(counts: impl Iterator<Item = (&'a str, u64)>) -> String {
    let mut totals = BTreeMap::<&str, u64>::new();
    counts.for_each(|(id, count)| *totals.entry(id).or_default() += count);
    let each = totals.iter().map(|(id, total)| format!("{total} x {}", printable(id)));
    Some(each.collect::<Vec<_>>().join(", ")).filter(|all| !all.is_empty()).unwrap_or("none".into())
}

pub fn cards(request: &Request, cards: &[TwoSizeLayout], rule: KerfRule, percent: f64) -> String {
    let block = |block: Block| {
        let turned = if block.turned() { " turned" } else { "" };
        let (id, strips) = (&request.order[block.size()].id, count(block.strips, "strip"));
        format!("{id}{turned}: {strips} of {}", block.each)
    };
    let rows = cards.iter().zip(1usize..).map(|(card, number)| {
        vec![
            number.to_string(),
            request.sheets[card.sheet].id.clone(),
            card.cut.name().into(),
            block(card.first),
            card.second.map(block).unwrap_or_default(),
            card.variant.to_string(),
            format!("{:.2}%", 100.0 * card.yield_of),
        ]
    });
    let header = ["card", "sheet", "strips", "first size", "second size", "variant", "yield"];
    let warning = match rule {
        KerfRule::Every => "",
        KerfRule::Paper => "\nNOT FOR SAWING: the paper's rule leaves out most kerfs.",
    };
    let found = count(cards.len(), "card");
    format!("{}\n\n{found} at {percent}% or more{warning}", table(&header, 5, rows))
}
