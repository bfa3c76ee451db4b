//! Patterns as one HTML file that prints a pattern a page, each with its cut list.

use maud::{DOCTYPE, PreEscaped, html};

use super::sheet;
use crate::files::stations::cut_list::{self, HEADER};
use crate::model::words::count;
use crate::model::words::printable;
use crate::model::{Length, Unit};
use crate::panel::Pattern;

const STYLE: &str = "\
@page { margin: 12mm }
body { font: 10pt sans-serif; max-width: 1032px; margin: auto }
h2 { font-size: 13pt; margin-bottom: 0 }
section + section { break-before: page }
svg { max-width: 100%; height: auto }
table { border-collapse: collapse; width: 100% }
th, td { border-bottom: 1px solid #bbb; padding: 1px 8px; text-align: left }
th:nth-child(n+5), td:nth-child(n+5) { text-align: right }";

/// `Pattern 2 of 7: 3 of sheet P1 (2440 x 1220 mm), 9 parts each, yield 93.1%`
pub fn heading(patterns: &[Pattern], index: usize, unit: Unit) -> String {
    let pattern = &patterns[index];
    let material = pattern.sheet.material.with_unit(unit).map(|it| format!("; {}", printable(&it)));
    format!(
        "Pattern {} of {}: {} of sheet {} ({}{}), {} each, yield {:.1}%",
        index + 1,
        patterns.len(),
        pattern.count,
        printable(&pattern.sheet.id),
        pattern.sheet.rect().with_unit(unit),
        material.unwrap_or_default(),
        count(pattern.parts.len(), "part"),
        100.0 * pattern.yield_of(),
    )
}

pub fn draw(patterns: &[Pattern], kerf: Length, unit: Unit) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                title { "Cutting patterns" }
                style { (PreEscaped(STYLE)) }
            }
            body {
                @for (index, pattern) in patterns.iter().enumerate() {
                    section {
                        h2 { (heading(patterns, index, unit)) }
                        p {
                            "Kerf " (kerf.with_unit(unit)) ". The grain runs left to right, and "
                            "grey is waste. The fence is set from the piece's left or lower edge."
                        }
                        (sheet::draw(pattern, None, unit))
                        table {
                            thead { tr { @for name in HEADER { th { (name) } } } }
                            @for row in cut_list::rows(pattern, unit) {
                                tr { @for cell in &row { td { (printable(cell)) } } }
                            }
                        }
                    }
                }
            }
        }
    };
    page.into_string()
}
