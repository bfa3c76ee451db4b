//! What the planner is asked for: the sheets, the order and the saw's limits. It also has the ways
//! that a request is refused or planning fails.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::model::{Direction, Length, Rect, Unit};

/// A narrower offcut is seldom worth its place in the rack.
const LEAST_OFFCUT: Length = Length::millimetres(100.0);

/// A size of sheet. Its grain runs along its length, which is x.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    pub id: String,
    pub length: Length,
    pub width: Length,
    /// Given for every sheet or for none. With none, a sheet costs its area in square metres.
    pub cost: Option<f64>,
    pub stock: Option<u32>,
    #[serde(default)]
    pub material: Material,
}

/// One row of a panel order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub id: String,
    pub length: Length,
    pub width: Length,
    pub demand: u32,
    /// Whether the part's length may lie across the grain.
    pub rotate: bool,
    #[serde(default)]
    pub material: Material,
}

/// The saw's limits, which every pattern must keep, and how long to search.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub kerf: Length,
    /// Wood along each of the four edges that no part may include, its kerf counted in.
    pub trim: Length,
    /// The most stages of cuts, 2 or more. One further stage may trim single parts to size.
    pub stages: Option<u8>,
    pub first_cut: Option<Direction>,
    /// Both sides of every cut are multiples of this. A part may grow by it, and never shrinks.
    pub resolution: Length,
    /// Multiplies the work spent on the search, which is counted in steps and not in time.
    pub effort: u16,
    /// An offcut with no side under this can be used again.
    pub least_offcut: Length,
}

impl Options {
    pub const fn with_kerf(kerf: Length) -> Self {
        let (trim, resolution, least_offcut) = (Length::ZERO, Length::nanometres(1), LEAST_OFFCUT);
        Self { kerf, trim, stages: None, first_cut: None, resolution, effort: 1, least_offcut }
    }

    /// The width of every cut in a pattern: the kerf, rounded up to the resolution.
    pub const fn planned_kerf(&self) -> Length {
        self.kerf.ceil_to(self.resolution)
    }
}

/// Which planner fills the order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Guillotine patterns of any number of sizes, combined by column generation
    #[default]
    Patterns,
    /// Kondratiev's two-size cards, largest size first
    Cards,
}

/// Everything that decides a plan. The same request always gives the same plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub sheets: Vec<Sheet>,
    pub order: Vec<Size>,
    pub options: Options,
    pub method: Method,
}

impl Sheet {
    /// The id, with the material if that is known: `P1 (Birch ply, 18 mm)`.
    pub fn label(&self, unit: Unit) -> String {
        self.material.with_unit(unit).map_or(self.id.clone(), |it| format!("{} ({it})", self.id))
    }

    pub fn rect(&self) -> Rect {
        Rect::sized(self.length, self.width)
    }
}

/// It lets 3/4 in be 19 mm and 23/32 in be 18 mm, and still parts 18 mm from 18.5.
const THICKNESS_TOLERANCE: Length = Length::millimetres(0.3);

/// A kind of board in one thickness. What a list leaves out restricts nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub name: Option<String>,
    pub thickness: Option<Length>,
}

impl Material {
    pub const ANY: Self = Self { name: None, thickness: None };

    /// Whether nothing that both state differs.
    pub fn suits(&self, other: &Self) -> bool {
        (self.name.is_none() || other.name.is_none() || self.has_name_of(other))
            && (self.thickness.and(other.thickness).is_none() || self.has_thickness_of(other))
    }

    /// Case and spaces do not matter.
    pub fn has_name_of(&self, other: &Self) -> bool {
        fn letters(material: &Material) -> impl Iterator<Item = char> {
            let chars = material.name.iter().flat_map(|name| name.chars());
            chars.filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase)
        }
        letters(self).eq(letters(other))
    }

    pub fn has_thickness_of(&self, other: &Self) -> bool {
        match (self.thickness, other.thickness) {
            (Some(one), Some(other)) => (one - other).abs() <= THICKNESS_TOLERANCE,
            (one, other) => one == other,
        }
    }

    /// This, with what it leaves out taken from `other`.
    pub fn or(&self, other: &Self) -> Self {
        let name = self.name.as_ref().or(other.name.as_ref()).cloned();
        Self { name, thickness: self.thickness.or(other.thickness) }
    }

    /// `Birch ply, 18 mm`, or `None` if nothing is known.
    pub fn with_unit(&self, unit: Unit) -> Option<String> {
        let facts = [self.name.clone(), self.thickness.map(|it| it.with_unit(unit))];
        facts.into_iter().flatten().reduce(|name, thickness| format!("{name}, {thickness}"))
    }
}

/// A side outside this range is almost surely in the wrong unit.
const SMALLEST: Length = Length::millimetres(1.0);
const LARGEST: Length = Length::millimetres(100_000.0);
/// A coarser step would make parts grow by more than any saw needs.
const COARSEST: Length = Length::millimetres(5.0);
/// It keeps every sum of costs finite.
const MOST_COST: f64 = 1e12;

/// Refuses what cannot be planned.
pub fn validate(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<(), Error> {
    let refuse = |problem: &str, remedy| Err(Error::input(problem, remedy));
    if sheets.is_empty() || order.is_empty() {
        return refuse("there is nothing to plan", "Give at least one sheet and one size.");
    }
    let mut seen = HashSet::new();
    let rows = sheets.iter().map(|sheet| ("sheet", &sheet.id, [sheet.length, sheet.width]));
    for (kind, id, sides) in rows.chain(order.iter().map(|s| ("size", &s.id, [s.length, s.width])))
    {
        if !sides.iter().all(|side| (SMALLEST..=LARGEST).contains(side)) {
            let problem = format!("{kind} {id} has a side under 1 mm or over 100 m");
            return refuse(&problem, "Check its numbers and the unit.");
        }
        if !seen.insert((kind, id)) {
            return refuse(&format!("{kind} {id} is listed twice"), "Give each row its own id.");
        }
    }
    let priced = sheets.iter().any(|sheet| sheet.cost.is_some());
    let sound = |sheet: &&Sheet| sheet.cost.is_some_and(|cost| (0.0..=MOST_COST).contains(&cost));
    if let Some(sheet) = sheets.iter().find(|sheet| priced && !sound(sheet)) {
        let problem = format!("sheet {} has no usable cost", sheet.id);
        return refuse(&problem, "Give every sheet a cost of 0 or more, or leave all costs out.");
    }
    let gaps = [options.kerf, options.trim, options.least_offcut];
    if !gaps.iter().all(|gap| (Length::ZERO..=LARGEST).contains(gap)) {
        let problem = "the kerf, the trim or the least offcut is out of range";
        return refuse(problem, "Check it and its unit.");
    }
    if !(Length::nanometres(1)..=COARSEST).contains(&options.resolution) {
        return refuse("the resolution is out of range", "Give a step of up to 5 mm.");
    }
    if options.stages.is_some_and(|stages| !(2..=9).contains(&stages)) {
        return refuse("the stage limit is out of range", "Give 2 to 9 stages, or no limit.");
    }
    Ok(())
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
    pub fn input(problem: impl Into<String>, remedy: &'static str) -> Self {
        Self::Input { problem: problem.into(), remedy }
    }

    pub fn no_sheet_for(size: &Size) -> Self {
        let material = size.material.with_unit(Unit::Mm).unwrap_or_default();
        let problem = format!("no sheet is of the material of size {} ({material})", size.id);
        let remedy =
            "Add such a sheet, or give the material and its thickness alike in both lists.";
        Self::Input { problem, remedy }
    }
}
