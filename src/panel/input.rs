//! Refuses what cannot be planned, and rounds the rest to what the saw can set. It also has
//! the ways that planning can fail.

use std::collections::HashSet;

use super::request::{Options, Sheet, Size};
use crate::model::{Length, Unit};

/// A side outside this range is almost surely in the wrong unit.
const SMALLEST: Length = Length::millimetres(1.0);
const LARGEST: Length = Length::millimetres(100_000.0);
/// A coarser step would make parts grow by more than any saw needs.
const COARSEST: Length = Length::millimetres(5.0);
/// It keeps every sum of costs finite.
const MOST_COST: f64 = 1e12;

pub fn validate(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<(), Error> {
    let refuse = |problem: String, remedy| Err(Error::Input { problem, remedy });
    if sheets.is_empty() || order.is_empty() {
        return refuse("there is nothing to plan".into(), "Give at least one sheet and one size.");
    }
    let mut seen = HashSet::new();
    let rows = sheets.iter().map(|sheet| ("sheet", &sheet.id, [sheet.length, sheet.width]));
    for (kind, id, sides) in rows.chain(order.iter().map(|s| ("size", &s.id, [s.length, s.width])))
    {
        if !sides.iter().all(|side| (SMALLEST..=LARGEST).contains(side)) {
            let problem = format!("{kind} {id} has a side under 1 mm or over 100 m");
            return refuse(problem, "Check its numbers and the unit.");
        }
        if !seen.insert((kind, id)) {
            return refuse(format!("{kind} {id} is listed twice"), "Give each row its own id.");
        }
    }
    let priced = sheets.iter().any(|sheet| sheet.cost.is_some());
    let sound = |sheet: &&Sheet| sheet.cost.is_some_and(|cost| (0.0..=MOST_COST).contains(&cost));
    if let Some(sheet) = sheets.iter().find(|sheet| priced && !sound(sheet)) {
        let problem = format!("sheet {} has no usable cost", sheet.id);
        return refuse(problem, "Give every sheet a cost of 0 or more, or leave all costs out.");
    }
    if [options.kerf, options.trim, options.least_offcut]
        .iter()
        .any(|gap| !(Length::ZERO..=LARGEST).contains(gap))
    {
        return refuse(
            "the kerf, the trim or the least offcut is out of range".into(),
            "Check it and its unit.",
        );
    }
    if !(Length::nanometres(1)..=COARSEST).contains(&options.resolution) {
        return refuse("the resolution is out of range".into(), "Give a step of up to 5 mm.");
    }
    if options.stages.is_some_and(|stages| !(2..=9).contains(&stages)) {
        return refuse(
            "the stage limit is out of range".into(),
            "Give 2 to 9 stages, or no limit.",
        );
    }
    Ok(())
}

/// Sheets round down and all else rounds up. Every sum of them is then a setpoint, and the real
/// blade, being no wider than the planned one, leaves no part undersized.
pub fn rounded(
    sheets: &[Sheet],
    order: &[Size],
    options: &Options,
) -> (Vec<Sheet>, Vec<Size>, Options) {
    let down = |length: Length| length.floor_to(options.resolution);
    let up = |length: Length| length.ceil_to(options.resolution);
    let sheet = |s: &Sheet| Sheet { length: down(s.length), width: down(s.width), ..s.clone() };
    let size = |s: &Size| Size { length: up(s.length), width: up(s.width), ..s.clone() };
    let options = Options { kerf: options.planned_kerf(), trim: up(options.trim), ..*options };
    (sheets.iter().map(sheet).collect(), order.iter().map(size).collect(), options)
}

/// Why there is no plan: bad input, too little stock, or a pattern that failed its check.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The request cannot be planned as it stands, and the user can mend it.
    #[error("{problem}. {remedy}")]
    Input { problem: String, remedy: &'static str },
    /// The stock is not proven too small, but no way to make do with it was found.
    #[error(
        "the stock ran out with {missing} parts left to cut. Add sheets, or cut down the order."
    )]
    StockRanOut { missing: u64 },
    /// The checker refused a pattern, for the reason given.
    #[error("a pattern failed its check and was withheld: {0}. This is a bug in roughmill.")]
    Unsound(&'static str),
}

impl Error {
    pub fn no_sheet_for(size: &Size) -> Self {
        let material = size.material.with_unit(Unit::Mm).unwrap_or_default();
        Self::Input {
            problem: format!("no sheet is of the material of size {} ({material})", size.id),
            remedy: "Add such a sheet, or give the material and its thickness alike in both lists.",
        }
    }
}
