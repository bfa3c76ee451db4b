//! Drawings of sheets: one pattern with its numbered cuts, and a page of them to print.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::cut_list::{self, HEADER};
use crate::files::drawing::{LETTER_WIDTH, Scale, WIDTH, round_pixels, svg};
use crate::model::words::{count, printable};
use crate::model::{Length, Rect, Unit};
use crate::panel::sequence::Cut;
use crate::panel::{Direction, Part, Pattern};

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

pub fn page(patterns: &[Pattern], kerf: Length, unit: Unit) -> String {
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
                        (sheet(pattern, None, unit))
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

const HEIGHT: f64 = 560.0;
const LARGEST_TYPE: f64 = 15.0;

/// `locked` is the region that a refusal names.
pub fn sheet(pattern: &Pattern, locked: Option<Rect>, unit: Unit) -> Markup {
    let sheet = pattern.sheet.rect();
    let scale = Scale::within(sheet, WIDTH, HEIGHT);
    let content = html! {
        (scale.rect(sheet, "#cfcfcf", "black"))
        @for part in &pattern.parts {
            (scale.rect(part.rect, "white", "#777"))
            (label(part, scale, unit))
        }
        @for cut in &pattern.cuts { (blade(cut, scale)) }
        @for (cut, number) in pattern.cuts.iter().zip(1..) { (badge(cut, number, scale)) }
        @if let Some(region) = locked {
            g stroke-width="5" stroke-dasharray="14 7" { (scale.rect(region, "none", "#c00")) }
        }
    };
    svg(scale.of(sheet.length()), scale.of(sheet.width()), &content)
}

/// The part's id over its size as ordered, turned upright if the type can then be larger.
fn label(part: &Part, scale: Scale, unit: Unit) -> Markup {
    let rect = part.rect;
    let id = printable(&part.size);
    let size = if part.turned { rect.transposed() } else { rect }.sides(unit);
    let (length, width) = (scale.of(rect.length()), scale.of(rect.width()));
    let letters = id.chars().count().max(size.len()) as f64 + 1.0;
    let fitting = |along: f64, across: f64| {
        (along / letters / LETTER_WIDTH).min(across / 2.6).min(LARGEST_TYPE)
    };
    let (level, upright) = (fitting(length, width), fitting(width, length));
    let (type_size, angle) = if upright > 1.2 * level { (upright, -90) } else { (level, 0) };
    let (left, top) = scale.point(rect.x0, rect.y1);
    let (x, y) = (round_pixels(left + length / 2.0), round_pixels(top + width / 2.0));
    html! {
        g transform=(format!("translate({x} {y}) rotate({angle})")) text-anchor="middle"
            font-size=(round_pixels(type_size)) {
            text y=(round_pixels(-0.15 * type_size)) font-weight="bold" { (id) }
            text y=(round_pixels(0.95 * type_size)) { (size) }
        }
    }
}

/// The ends of the blade's centre line.
fn ends(cut: &Cut, scale: Scale) -> [(f64, f64); 2] {
    let Rect { x0, y0, x1, y1 } = cut.rect;
    let ((left, low), (right, high)) = (scale.point(x0, y0), scale.point(x1, y1));
    let (x, y) = (round_pixels(left.midpoint(right)), round_pixels(low.midpoint(high)));
    match cut.direction {
        Direction::Rip => [(left, y), (right, y)],
        Direction::Crosscut => [(x, low), (x, high)],
    }
}

/// The first stage's cuts are the boldest.
fn blade(cut: &Cut, scale: Scale) -> Markup {
    let [(x1, y1), (x2, y2)] = ends(cut, scale);
    let weight = if cut.stage == 1 { 3.0 } else { 1.5 };
    html! { line x1=(x1) y1=(y1) x2=(x2) y2=(y2) stroke="#a11" stroke-width=(weight) {} }
}

/// A cut's number. It sits off the middle, clear of the parts' labels, and the numbers take
/// turns among four places, so that those of close cuts seldom meet.
fn badge(cut: &Cut, number: usize, scale: Scale) -> Markup {
    let [start, end] = ends(cut, scale);
    let along = [0.25, 0.75, 0.18, 0.82][number % 4];
    let [x, y] =
        [(start.0, end.0), (start.1, end.1)].map(|(a, b)| round_pixels(a + along * (b - a)));
    let radius = ((end.0 - start.0).hypot(end.1 - start.1) / 3.0).min(10.0);
    let type_size = round_pixels(radius * if number < 100 { 1.2 } else { 0.85 });
    html! {
        circle cx=(x) cy=(y) r=(round_pixels(radius)) fill="#a11" {}
        text x=(x) y=(round_pixels(y + 0.36 * type_size)) font-size=(type_size) font-weight="bold"
            text-anchor="middle" fill="white" { (number) }
    }
}
