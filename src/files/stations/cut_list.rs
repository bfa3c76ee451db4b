//! A panel plan's cuts and offcuts as lists.

use std::collections::HashMap;

use crate::files::text::{csv_cell, csv_writer};
use crate::model::{Length, Rect, Unit};
use crate::panel::sequence::Cut;
use crate::panel::{Direction, Pattern, Sheet};

/// The columns of [`rows`].
pub const HEADER: [&str; 7] = ["cut", "direction", "piece", "frees", "stage", "at", "fence"];

struct Step<'a> {
    number: usize,
    cut: &'a Cut,
    /// The blade's low side, from the sheet's origin.
    at: Length,
    /// The same from the piece's own low edge. It is negative where the blade overhangs that edge.
    fence: Length,
    /// The sizes of the parts that this cut finishes.
    frees: Vec<&'a str>,
}

fn steps(pattern: &Pattern) -> impl Iterator<Item = Step<'_>> {
    let parts: HashMap<Rect, &str> =
        pattern.parts.iter().map(|part| (part.rect, part.size.as_str())).collect();
    pattern.cuts.iter().zip(1..).map(move |(cut, number)| {
        let Cut { rect: blade, piece, .. } = *cut;
        let sides = match cut.direction {
            Direction::Rip => [Rect { y1: blade.y0, ..piece }, Rect { y0: blade.y1, ..piece }],
            Direction::Crosscut => [Rect { x1: blade.x0, ..piece }, Rect { x0: blade.x1, ..piece }],
        };
        let frees = sides.iter().filter_map(|side| parts.get(side).copied()).collect();
        let (at, edge) = (low_side(blade, cut.direction), low_side(piece, cut.direction));
        Step { number, cut, at, fence: at - edge, frees }
    })
}

fn low_side(rect: Rect, direction: Direction) -> Length {
    match direction {
        Direction::Rip => rect.y0,
        Direction::Crosscut => rect.x0,
    }
}

/// `y = 7 1/2`
fn place(cut: &Cut, unit: Unit) -> String {
    let axis = if cut.direction == Direction::Rip { 'y' } else { 'x' };
    format!("{axis} = {}", low_side(cut.rect, cut.direction).without_unit(unit))
}

/// A row for each cut, with lengths as a mill reads them.
pub fn rows(pattern: &Pattern, unit: Unit) -> impl Iterator<Item = Vec<String>> {
    steps(pattern).map(move |Step { number, cut, fence, frees, .. }| {
        vec![
            number.to_string(),
            cut.direction.name().into(),
            cut.piece.sides(unit),
            frees.join(", "),
            cut.stage.to_string(),
            place(cut, unit),
            fence.without_unit(unit),
        ]
    })
}

/// Every cut of every pattern. Lengths are decimals, since a spreadsheet takes `1/2` for a date.
/// A last column has the material, if any is known.
pub fn csv(patterns: &[Pattern], unit: Unit) -> csv::Result<Vec<u8>> {
    const COLUMNS: &str =
        "pattern,sheet,count,cut,stage,direction,unit,piece_length,piece_width,at,fence,frees";
    let mut writer = csv_writer();
    let materials = Vec::from_iter(patterns.iter().map(|it| it.sheet.material.with_unit(unit)));
    let has_material = materials.iter().any(Option::is_some);
    writer.write_record(COLUMNS.split(',').chain(has_material.then_some("material")))?;
    let decimal = |length: Length| length.decimal(unit).to_string();
    for ((pattern, material), which) in patterns.iter().zip(&materials).zip(1usize..) {
        let material = has_material.then(|| csv_cell(material.as_deref().unwrap_or_default()));
        for Step { number, cut, at, fence, frees } in steps(pattern) {
            let (sheet, frees) = (csv_cell(&pattern.sheet.id), frees.join(", "));
            let what = (which, sheet, pattern.count, number, cut.stage, cut.direction, unit);
            let lengths = [cut.piece.length(), cut.piece.width(), at, fence].map(decimal);
            writer.serialize((what, lengths, csv_cell(&frees), material.as_slice()))?;
        }
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}

/// The precedence graph in Graphviz's DOT: an arc runs to each cut from those that it ends on.
pub fn graph(cuts: &[Cut], unit: Unit) -> String {
    let mut lines = vec!["digraph cuts {".to_owned()];
    for (cut, number) in cuts.iter().zip(1..) {
        let (place, balance) = (place(cut, unit), cut.balance);
        lines.push(format!(r#"  {number} [label="{number}: {place}\nbalance {balance:.2}"];"#));
        lines.extend(cut.after.iter().map(|index| format!("  {} -> {number};", index + 1)));
    }
    lines.join("\n") + "\n}"
}

/// Offcuts as a sheet list. The headings state the unit, so it reads the same under any `--unit`.
pub fn offcuts_csv(offcuts: &[Sheet], unit: Unit) -> csv::Result<Vec<u8>> {
    let mut writer = csv_writer();
    let header =
        format!("id,length ({unit}),width ({unit}),stock,cost,material,thickness ({unit})");
    writer.write_record(header.split(','))?;
    let decimal = |length: Length| length.decimal(unit).to_string();
    for Sheet { id, length, width, cost, stock, material } in offcuts {
        let (name, thickness) =
            (material.name.as_deref().map(csv_cell), material.thickness.map(decimal));
        writer.serialize((id, decimal(*length), decimal(*width), stock, cost, name, thickness))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}
