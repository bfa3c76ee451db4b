//! A cutting diagram as JSON, and the verdict on it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::patterns::CutJson;
use crate::files::error::InputError;
use crate::files::text;
use crate::files::{RectJson, parse_json};
use crate::model::words::quoted;
use crate::model::{Decimal, Length, Rect, Unit};
use crate::panel::MOST_PARTS;
use crate::panel::sequence::{Cut, Diagram, Refusal};

const FORMAT: &str = "Write one JSON object with unit, length, width, kerf and parts.";

/// Other keys are passed over, so that a pattern from `roughmill panel` reads as a diagram.
#[derive(Deserialize)]
#[serde(expecting = "a diagram")]
struct DiagramJson {
    unit: Unit,
    length: Decimal,
    width: Decimal,
    /// Never optional: a misspelt key must not pass for a blade of no thickness.
    kerf: Decimal,
    parts: Vec<RectJson>,
}

/// The diagram, and the unit that it was written in.
pub fn read(path: &Path) -> Result<(Diagram, Unit), InputError> {
    parse(&text::read(path, text::FILE_BYTES)?).map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<(Diagram, Unit), InputError> {
    let syntax = |error: &serde_json::Error| InputError::new(explained(error, text), FORMAT);
    let json: DiagramJson = parse_json(text, syntax)?;
    let diagram = json.resolve().ok_or_else(|| {
        InputError::new("a length is over a kilometre", "Check the numbers and the unit.")
    })?;
    validate(&diagram)?;
    Ok((diagram, json.unit))
}

/// The parser's complaint, with the text that it stopped at.
fn explained(error: &serde_json::Error, text: &str) -> String {
    if text.trim().is_empty() {
        return "the file is empty".into();
    }
    let complaint = error.to_string().replace("expected f64", "expected a number");
    let line = text.lines().nth(error.line().saturating_sub(1));
    match line.and_then(|line| line.get(error.column().saturating_sub(1)..)) {
        Some(rest) if error.is_syntax() && !rest.is_empty() => {
            format!("{complaint}, where it reads {}", quoted(rest))
        }
        _ => complaint,
    }
}

impl DiagramJson {
    fn resolve(&self) -> Option<Diagram> {
        let length = |number: Decimal| self.unit.length(number.0);
        Some(Diagram {
            sheet: Rect::sized(length(self.length)?, length(self.width)?),
            kerf: length(self.kerf)?,
            parts: self.parts.iter().map(|part| part.resolve(self.unit)).collect::<Option<_>>()?,
        })
    }
}

fn validate(Diagram { sheet, kerf, parts }: &Diagram) -> Result<(), InputError> {
    let refuse = |field: &str, problem: &str, remedy: &str| {
        Err(InputError::new(problem, remedy).in_field(field))
    };
    for (field, side) in [("length", sheet.length()), ("width", sheet.width())] {
        if side <= Length::ZERO {
            return refuse(field, "the sheet has no size", "Give a number above 0.");
        }
    }
    if *kerf < Length::ZERO {
        return refuse("kerf", "the kerf is negative", "Give 0 or more.");
    }
    if !(1..=MOST_PARTS).contains(&parts.len()) {
        let problem = format!("a diagram has 1 to {MOST_PARTS} parts, not {}", parts.len());
        return refuse("parts", &problem, "List each part's x0, y0, x1 and y1.");
    }
    for (index, &part) in parts.iter().enumerate() {
        let problem = if part.x0 >= part.x1 || part.y0 >= part.y1 {
            "x1 is not past x0, or y1 is not past y0".into()
        } else if !sheet.contains(part) {
            "the part runs off the sheet".into()
        } else if let Some(other) = parts[..index].iter().position(|other| other.overlaps(part)) {
            format!("the part overlaps `parts[{other}]`")
        } else {
            continue;
        };
        let remedy = "Check its corners: x runs along the sheet's length, and y across.";
        return refuse(&format!("parts[{index}]"), &problem, remedy);
    }
    Ok(())
}

/// What `roughmill sequence` prints: the cuts of an accepted diagram, or the region that cannot be
/// freed.
#[derive(Serialize)]
pub struct VerdictJson {
    accepted: bool,
    unit: Unit,
    cuts: Vec<CutJson>,
    /// For a refusal: the region that no cut runs through, and its parts, numbered from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    region: Option<RectJson>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    locked: Vec<usize>,
}

impl VerdictJson {
    pub fn accepted(cuts: &[Cut], unit: Unit) -> Self {
        let cuts = CutJson::all(cuts, unit);
        Self { accepted: true, unit, cuts, region: None, locked: Vec::new() }
    }

    pub fn refused(refusal: &Refusal, unit: Unit) -> Self {
        let region = Some(RectJson::new(refusal.region, unit));
        let locked = refusal.parts.iter().map(|index| index + 1).collect();
        Self { accepted: false, unit, cuts: Vec::new(), region, locked }
    }
}
