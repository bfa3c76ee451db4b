//! Panel plans and cards, for people.

use std::collections::BTreeMap;

use crate::cli::output::table;
use crate::files::stations::drawing::heading;
use crate::model::words::{count, printable};
use crate::model::{Rect, Unit};
use crate::panel::two_size::{Block, KerfRule, TwoSizeLayout};
use crate::panel::{Pattern, Plan, Request, Sheet, Size};

/// The report lists this many sizes of offcut, so that a long plan's totals stay in sight.
const OFFCUTS_SHOWN: usize = 10;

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
    let used = Vec::from_iter(patterns.iter().map(|it| (it.sheet.label(unit), it.count)));
    if request.sheets.len() > 1 || used.iter().any(|(label, _)| *label != used[0].0) {
        lines.push(format!("Sheets: {}", tally(used.iter().map(|(it, n)| (it.as_str(), *n)))));
    }
    if plan.left_over.is_empty() {
        lines.push(bound(request, plan));
    }
    lines.extend(offcuts(&plan.offcuts(request), unit));
    lines.extend(left_over(&plan.left_over, unit));
    lines.join("\n")
}

fn offcuts(offcuts: &[Sheet], unit: Unit) -> Option<String> {
    let row = |Sheet { length, width, stock, material, .. }: &Sheet| {
        let (size, material) = (Rect::sized(*length, *width), material.with_unit(unit));
        vec![size.with_unit(unit), material.unwrap_or_default(), stock.unwrap_or(0).to_string()]
    };
    let shown =
        table(&["offcut", "material", "count"], 2, offcuts.iter().take(OFFCUTS_SHOWN).map(row));
    match offcuts.len() {
        0 => None,
        1..=OFFCUTS_SHOWN => Some(format!("\n{shown}")),
        all => {
            Some(format!("\n{shown}\nThese are the largest of {all} sizes. --offcuts lists all."))
        }
    }
}

fn left_over(sizes: &[Size], unit: Unit) -> Option<String> {
    let row = |Size { id, length, width, demand, material, .. }: &Size| {
        let (size, material) = (Rect::sized(*length, *width), material.with_unit(unit));
        vec![id.clone(), size.with_unit(unit), material.unwrap_or_default(), demand.to_string()]
    };
    let header = ["left over", "size", "material", "count"];
    (!sizes.is_empty()).then(|| format!("\n{}", table(&header, 3, sizes.iter().map(row))))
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
        let turned = if block.shape.turned { " turned" } else { "" };
        let (id, strips) = (&request.order[block.shape.size].id, count(block.strips, "strip"));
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
