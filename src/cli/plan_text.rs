//! Plans in words, for every command that shows one.

use std::collections::BTreeMap;

use crate::files::plan::product_name;
use crate::model::words::{count, printable};
use crate::model::{Board, Layout, Length, Part, Plan, Proof, Unit, Want};

/// A heading for the board, then a line for each strip or section.
pub fn describe(board: &Board, wants: &[Want], plan: &Plan) -> String {
    let unit = board.unit;
    let proof = match plan.proof {
        Proof::Optimal => " (optimal)".to_owned(),
        Proof::AtMost(bound) => format!(" (no plan beats {})", number(bound)),
        Proof::None => String::new(),
    };
    let mut lines = vec![format!(
        "{}  {}  value {}{proof}  yield {:.1}%",
        heading(board),
        count(plan.sizes().count(), "part"),
        number(plan.value),
        100.0 * plan.yield_of(board),
    )];
    let name = |part: &Part| printable(product_name(part.product, wants));
    let listed = |parts: &[&Part], at: fn(&Part) -> Length| {
        let one = |part: &&Part| {
            format!("{} ({}) at {}", name(part), part.rect.sides(unit), at(part).without_unit(unit))
        };
        parts.iter().map(one).collect::<Vec<_>>().join(", ")
    };
    match &plan.layout {
        _ if plan.parts.is_empty() => {}
        Layout::RipFirst { blades } => {
            lines.push(format!("  blades at {}", positions(blades, unit)));
            let mut strips: BTreeMap<usize, Vec<&Part>> = BTreeMap::new();
            for part in &plan.parts {
                let strip = blades.partition_point(|&blade| blade < part.rect.y1);
                strips.entry(strip).or_default().push(part);
            }
            for (index, parts) in strips.values_mut().enumerate() {
                parts.sort_by_key(|part| part.rect.x0);
                let parts = listed(parts, |part| part.rect.x0);
                lines.push(format!("  strip {}: {parts}", index + 1));
            }
        }
        Layout::CrosscutFirst { sections } => {
            for section in sections {
                let [from, to] = [section.x.low, section.x.high].map(|x| x.without_unit(unit));
                let mut parts: Vec<_> =
                    plan.parts.iter().filter(|it| section.x.contains(it.rect.x())).collect();
                parts.sort_by_key(|part| part.rect.y0);
                let blades = positions(&section.blades, unit);
                lines.push(format!("  section {from} to {to}, blades at {blades}"));
                lines.push(format!("    {}", listed(&parts, |part| part.rect.y0)));
            }
        }
    }
    lines.join("\n") + "\n"
}

/// `oak-12  96 x 7 1/2 in`
pub fn heading(board: &Board) -> String {
    format!("{}  {}", printable(&board.id), board.rect().with_unit(board.unit))
}

/// What stands over a board's drawing.
pub fn caption(board: &Board, plan: &Plan) -> String {
    let (parts, percent) = (count(plan.sizes().count(), "part"), 100.0 * plan.yield_of(board));
    let (heading, value) = (heading(board), number(plan.value));
    format!("{heading}  ·  {parts}  ·  value {value}  ·  yield {percent:.1}%")
}

pub fn positions(lengths: &[Length], unit: Unit) -> String {
    let texts: Vec<String> = lengths.iter().map(|length| length.without_unit(unit)).collect();
    if texts.is_empty() { "none".to_owned() } else { texts.join(", ") }
}

/// A value to seven significant digits.
pub fn number(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}
