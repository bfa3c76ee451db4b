//! The `[machine]` tables.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::source::require;
use crate::files::{InputError, Measure};
use crate::model::{
    Allowance, Arbor, CrosscutSaw, FirstCut, Length, LumberClasses, Machine, PartGrade,
    RandomLength, RandomWidth, RecutSaw, RipSaw, Salvage, Span, Stages, Staves, Unit, limits,
};

/// Keys that a config for a real line must state, because a guess at any of them ruins wood.
pub const MEASURED_KEYS: [&str; 11] = [
    "machine.defect_margin",
    "machine.rip.kerf",
    "machine.rip.resolution",
    "machine.rip.travel",
    "machine.rip.narrowest_edging",
    "machine.rip.fence_offset",
    "machine.crosscut.kerf",
    "machine.crosscut.resolution",
    "machine.crosscut.end_trim",
    "machine.rerip.kerf",
    "machine.rerip.shortest",
];

/// A kerf past this is a slip of the unit.
const WIDEST_KERF: Length = Length::millimetres(20.0);

/// Refuses what no real machine has, and a length in the wrong unit would give. A study may.
pub fn require_plausible(machine: &Machine) -> Result<(), InputError> {
    let (mm, thinnest_blade) = (Length::millimetres, 0.5);
    let ranges = [
        ("rip.kerf", machine.rip.kerf, thinnest_blade, 20.0),
        ("crosscut.kerf", machine.crosscut.kerf, thinnest_blade, 20.0),
        ("rerip.kerf", machine.recut.kerf, thinnest_blade, 20.0),
        ("defect_margin", machine.defect_margin, 0.0, 50.0),
        ("crosscut.end_trim", machine.crosscut.end_trim, 0.0, 250.0),
        ("rerip.shortest", machine.recut.shortest, 0.0, 3000.0),
    ];
    ranges.into_iter().try_for_each(|(key, length, least, most)| {
        let rule = format!(
            "from {least} to {most} mm on a real line, and is {}: check `unit`",
            length.with_unit(Unit::Mm)
        );
        require((mm(least)..=mm(most)).contains(&length), &format!("machine.{key}"), &rule)
    })
}

/// `[machine]`, as the file gives it over the reference machine.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MachineTable {
    first_cut: FirstCut,
    stages: u8,
    defect_margin: Measure,
    rip: RipTable,
    crosscut: CrosscutTable,
    rerip: ReripTable,
    staves: StavesTable,
    grades: BTreeMap<String, GradeTable>,
    random_length: Option<RandomLengthTable>,
    random_width: Option<RandomWidthTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RipTable {
    kerf: Measure,
    resolution: Measure,
    blades: usize,
    spacing: Measure,
    travel: Vec<[Measure; 2]>,
    lift: bool,
    /// With pockets the arbor is fixed, and `travel` is the one range of its first blade.
    pockets: Option<Vec<Measure>>,
    edge_trim: Measure,
    narrowest_edging: Measure,
    fence_offset: Measure,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CrosscutTable {
    kerf: Measure,
    resolution: Measure,
    end_trim: Measure,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ReripTable {
    kerf: Measure,
    shortest: Measure,
    cost: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StavesTable {
    widths: [Measure; 2],
    joint: Measure,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct GradeTable {
    face: Vec<AllowanceTable>,
    back: Vec<AllowanceTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AllowanceTable {
    kind: String,
    max_size: Option<Measure>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RandomLengthTable {
    lengths: [Measure; 2],
    min_width: Measure,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RandomWidthTable {
    lengths: Vec<Measure>,
    widths: [Measure; 2],
}

/// Resolves one table's lengths, rounding each to the saw's resolution in the safe direction.
struct Scale {
    table: &'static str,
    unit: Unit,
    step: Length,
}

impl Scale {
    fn exact(table: &'static str, unit: Unit) -> Self {
        Self { table, unit, step: Length::nanometres(1) }
    }

    fn stepped(table: &'static str, unit: Unit, resolution: Measure) -> Result<Self, InputError> {
        let scale = Self { table, unit, step: resolution.resolve(unit) };
        let usable = Span::new(Length::nanometres(1), Length::inches(1.0)).holds(scale.step);
        scale.require(usable, "resolution", "above 0 and at most 1 in")?;
        Ok(scale)
    }

    fn require(&self, holds: bool, key: &str, rule: &str) -> Result<(), InputError> {
        require(holds, &format!("{}.{key}", self.table), rule)
    }

    fn at_least(&self, least: Length, key: &str, measure: Measure) -> Result<Length, InputError> {
        let length = measure.resolve(self.unit);
        self.require(length >= least, key, &format!("{} or more", least.with_unit(self.unit)))?;
        Ok(length.ceil_to(self.step))
    }

    fn size(&self, key: &str, measure: Measure) -> Result<Length, InputError> {
        self.at_least(Length::ZERO, key, measure)
    }

    fn kerf(&self, measure: Measure) -> Result<Length, InputError> {
        let kerf = self.size("kerf", measure)?;
        self.require(kerf <= WIDEST_KERF, "kerf", "at most 20 mm: check the unit")?;
        Ok(kerf)
    }

    fn range(&self, key: &str, [low, high]: [Measure; 2]) -> Result<Span, InputError> {
        let low = low.resolve(self.unit).ceil_to(self.step);
        let high = high.resolve(self.unit).floor_to(self.step);
        self.require(low <= high, key, "a range with the lower number first")?;
        Ok(Span::new(low, high))
    }
}

impl MachineTable {
    pub fn resolve(self, unit: Unit) -> Result<Machine, InputError> {
        let scale = Scale::exact("machine", unit);
        scale.require(matches!(self.stages, 2 | 3), "stages", "2 or 3")?;
        let is_a_cost = (0.0..=limits::VALUE).contains(&self.rerip.cost);
        scale.require(is_a_cost, "rerip.cost", "0 or more")?;
        let rip = self.rip.resolve(unit)?;
        let recut = Scale { step: rip.resolution, ..Scale::exact("machine.rerip", unit) };
        let grade = |(name, table): (String, GradeTable)| {
            let allowance = |AllowanceTable { kind, max_size }| Allowance {
                kind,
                max_size: max_size.map(|size| size.resolve(unit)),
            };
            let side = |list: Vec<AllowanceTable>| list.into_iter().map(allowance).collect();
            PartGrade { name, face: side(table.face), back: side(table.back) }
        };
        Ok(Machine {
            first_cut: self.first_cut,
            stages: if self.stages == 2 { Stages::Two } else { Stages::Three },
            defect_margin: scale.size("defect_margin", self.defect_margin)?,
            staves: self.staves.resolve(unit, rip.resolution)?,
            rip,
            crosscut: self.crosscut.resolve(unit)?,
            recut: RecutSaw {
                kerf: recut.kerf(self.rerip.kerf)?,
                shortest: scale.size("rerip.shortest", self.rerip.shortest)?,
                cost: self.rerip.cost,
            },
            grades: self.grades.into_iter().map(grade).collect(),
            lumber: LumberClasses::default(),
            salvage: Salvage {
                random_length: self.random_length.map(|table| table.resolve(unit)).transpose()?,
                random_width: self.random_width.map(|table| table.resolve(unit)).transpose()?,
            },
            idealised: false,
        })
    }
}

impl RipTable {
    fn resolve(self, unit: Unit) -> Result<RipSaw, InputError> {
        let scale = Scale::stepped("machine.rip", unit, self.resolution)?;
        let count_rule = format!("1 to {} blades", limits::BLADES);
        scale.require((1..=limits::BLADES).contains(&self.blades), "blades", &count_rule)?;
        let fence_offset = self.fence_offset.resolve(unit);
        let on_a_step = fence_offset.is_multiple_of(scale.step);
        scale.require(on_a_step, "fence_offset", "a multiple of the resolution")?;
        let travel = self.travel.into_iter().map(|range| scale.range("travel", range));
        let mut saw = RipSaw {
            kerf: scale.kerf(self.kerf)?,
            resolution: scale.step,
            blades: self.blades,
            spacing: scale.size("spacing", self.spacing)?,
            travel: travel.collect::<Result<_, _>>()?,
            lift: self.lift,
            arbor: None,
            edge_trim: scale.size("edge_trim", self.edge_trim)?,
            narrowest_edging: scale.size("narrowest_edging", self.narrowest_edging)?,
            fence_offset,
        };
        if let Some(pockets) = self.pockets {
            scale.require((1..limits::BLADES).contains(&pockets.len()), "pockets", &count_rule)?;
            scale.require(saw.travel.len() == 1, "travel", "one range, for the first blade")?;
            let pocket = |width| scale.at_least(limits::NARROWEST_PART, "pockets", width);
            let pockets = pockets.into_iter().map(pocket).collect::<Result<Vec<_>, _>>()?;
            saw.blades = pockets.len() + 1;
            saw.arbor = saw.travel.pop().map(|travel| Arbor { pockets, travel });
        }
        let one_each = saw.travel.is_empty() || saw.travel.len() == saw.blades;
        scale.require(one_each, "travel", "one range for each blade, or [] for no limit")?;
        let outward = saw.travel.is_sorted_by(|a, b| a.low <= b.low && a.high <= b.high);
        scale.require(outward, "travel", "in order from the fence outward")?;
        Ok(saw)
    }
}

impl CrosscutTable {
    fn resolve(self, unit: Unit) -> Result<CrosscutSaw, InputError> {
        let scale = Scale::stepped("machine.crosscut", unit, self.resolution)?;
        Ok(CrosscutSaw {
            kerf: scale.kerf(self.kerf)?,
            resolution: scale.step,
            end_trim: scale.size("end_trim", self.end_trim)?,
        })
    }
}

impl StavesTable {
    fn resolve(self, unit: Unit, step: Length) -> Result<Staves, InputError> {
        let exact = Scale::exact("machine.staves", unit);
        exact.at_least(limits::NARROWEST_PART, "widths", self.widths[0])?;
        let widest = exact.range("widths", self.widths)?.high;
        let fits_a_board = widest <= limits::BOARD_WIDTH;
        exact.require(fits_a_board, "widths", "no wider than a board: check the unit")?;
        let widths = Span::new(self.widths[0].resolve(unit).ceil_to(step), widest.floor_to(step));
        let has_a_step = widths.low <= widths.high;
        exact.require(has_a_step, "widths", "a range that the rip saw can be set within")?;
        let joint = exact.size("joint", self.joint)?;
        exact.require(joint < widths.low, "joint", "less than the least of `widths`")?;
        Ok(Staves { widths, joint })
    }
}

impl RandomLengthTable {
    fn resolve(self, unit: Unit) -> Result<RandomLength, InputError> {
        let scale = Scale::exact("machine.random_length", unit);
        scale.at_least(limits::SHORTEST_PART, "lengths", self.lengths[0])?;
        Ok(RandomLength {
            lengths: scale.range("lengths", self.lengths)?,
            min_width: scale.at_least(limits::NARROWEST_PART, "min_width", self.min_width)?,
        })
    }
}

impl RandomWidthTable {
    fn resolve(self, unit: Unit) -> Result<RandomWidth, InputError> {
        let scale = Scale::exact("machine.random_width", unit);
        scale.at_least(limits::NARROWEST_PART, "widths", self.widths[0])?;
        let length = |length| scale.at_least(limits::SHORTEST_PART, "lengths", length);
        Ok(RandomWidth {
            lengths: self.lengths.into_iter().map(length).collect::<Result<_, _>>()?,
            widths: scale.range("widths", self.widths)?,
        })
    }
}
