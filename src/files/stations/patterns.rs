//! Panel plans, patterns and cards as JSON.

use serde::Serialize;

use crate::files::RectJson;
use crate::model::{Decimal, Length, Unit};
use crate::panel::sequence::Cut;
use crate::panel::two_size::{Block, TwoSizeLayout};
use crate::panel::{Direction, Material, Part, Pattern, Plan, Request, Sheet, Size};

/// What `roughmill panel` prints: the plan's totals, its lower bounds and its patterns.
#[derive(Serialize)]
pub struct PanelPlanJson<'a> {
    sheets_used: u64,
    /// No plan under the same options takes fewer sheets, or costs less.
    lower_bound: u64,
    cost: Decimal,
    cost_lower_bound: Decimal,
    optimal: bool,
    #[serde(rename = "yield")]
    yield_share: Decimal,
    unit: Unit,
    patterns: Vec<PatternJson<'a>>,
    filled: bool,
    left_over: Vec<SizeJson<'a>>,
    offcuts: Vec<SheetJson>,
}

/// A size of panel part, with the keys of a panel order.
#[derive(Serialize)]
struct SizeJson<'a> {
    id: &'a str,
    length: Decimal,
    width: Decimal,
    demand: u32,
    #[serde(flatten)]
    material: MaterialJson,
}

/// A size of sheet, with the keys of a sheet list.
#[derive(Serialize)]
pub struct SheetJson {
    id: String,
    length: Decimal,
    width: Decimal,
    stock: Option<u32>,
    cost: Option<Decimal>,
    #[serde(flatten)]
    material: MaterialJson,
}

/// What a sheet or a part is made of. Either key is null if it is not known.
#[derive(Serialize)]
struct MaterialJson {
    material: Option<String>,
    thickness: Option<Decimal>,
}

/// One pattern with its cuts. It has every key of a diagram, so `roughmill sequence` can read it.
#[derive(Serialize)]
pub struct PatternJson<'a> {
    sheet: &'a str,
    #[serde(flatten)]
    material: MaterialJson,
    count: u64,
    unit: Unit,
    length: Decimal,
    width: Decimal,
    kerf: Decimal,
    #[serde(rename = "yield")]
    yield_share: Decimal,
    stages: usize,
    parts: Vec<PartJson<'a>>,
    cuts: Vec<CutJson>,
}

#[derive(Serialize)]
struct PartJson<'a> {
    size: &'a str,
    #[serde(flatten)]
    rect: RectJson,
    turned: bool,
}

/// One cut: the blade's path, the piece that it runs through, and the cuts that must come first.
#[derive(Serialize)]
pub struct CutJson {
    #[serde(flatten)]
    rect: RectJson,
    direction: Direction,
    stage: usize,
    balance: Decimal,
    piece: RectJson,
    /// Cuts are numbered from 1.
    after: Vec<usize>,
}

/// The fullest pattern of one sheet.
#[derive(Serialize)]
pub struct FullestJson<'a> {
    area: Decimal,
    optimal: bool,
    #[serde(flatten)]
    pattern: PatternJson<'a>,
}

/// What `roughmill panel --cards` prints for each two-size layout.
#[derive(Serialize)]
pub struct TwoSizeJson<'a> {
    sheet: &'a str,
    variant: usize,
    direction: Direction,
    first: BlockJson<'a>,
    second: Option<BlockJson<'a>>,
    #[serde(rename = "yield")]
    yield_share: Decimal,
    /// False under the paper's kerf rule, which gives a card no pattern.
    sawable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pattern: Option<PatternJson<'a>>,
}

#[derive(Serialize)]
struct BlockJson<'a> {
    size: &'a str,
    turned: bool,
    strips: u64,
    each: u64,
}

impl<'a> PanelPlanJson<'a> {
    pub fn new(request: &Request, plan: &'a Plan, unit: Unit) -> Self {
        let kerf = request.options.planned_kerf();
        let size = |size: &'a Size| SizeJson {
            id: &size.id,
            length: Decimal::length(size.length, unit),
            width: Decimal::length(size.width, unit),
            demand: size.demand,
            material: MaterialJson::new(&size.material, unit),
        };
        Self {
            sheets_used: plan.sheets_used(),
            lower_bound: plan.least_sheets,
            cost: Decimal::rounded(plan.cost),
            cost_lower_bound: Decimal::rounded(plan.least_cost),
            optimal: plan.is_proven_optimal(),
            yield_share: Decimal::rounded(plan.yield_of()),
            unit,
            patterns: plan.patterns.iter().map(|each| PatternJson::new(each, kerf, unit)).collect(),
            filled: plan.left_over.is_empty(),
            left_over: plan.left_over.iter().map(size).collect(),
            offcuts: plan.offcuts(request).iter().map(|it| SheetJson::new(it, unit)).collect(),
        }
    }
}

impl SheetJson {
    pub fn new(sheet: &Sheet, unit: Unit) -> Self {
        Self {
            id: sheet.id.clone(),
            length: Decimal::length(sheet.length, unit),
            width: Decimal::length(sheet.width, unit),
            stock: sheet.stock,
            cost: sheet.cost.map(Decimal::rounded),
            material: MaterialJson::new(&sheet.material, unit),
        }
    }
}

impl MaterialJson {
    fn new(Material { name, thickness }: &Material, unit: Unit) -> Self {
        Self { material: name.clone(), thickness: thickness.map(|it| Decimal::length(it, unit)) }
    }
}

impl<'a> PatternJson<'a> {
    fn new(pattern: &'a Pattern, kerf: Length, unit: Unit) -> Self {
        let part = |Part { size, rect, turned }: &'a Part| PartJson {
            size,
            rect: RectJson::new(*rect, unit),
            turned: *turned,
        };
        Self {
            sheet: &pattern.sheet.id,
            material: MaterialJson::new(&pattern.sheet.material, unit),
            count: pattern.count,
            unit,
            length: Decimal::length(pattern.sheet.length, unit),
            width: Decimal::length(pattern.sheet.width, unit),
            kerf: Decimal::length(kerf, unit),
            yield_share: Decimal::rounded(pattern.yield_of()),
            stages: pattern.stages(),
            parts: pattern.parts.iter().map(part).collect(),
            cuts: CutJson::all(&pattern.cuts, unit),
        }
    }
}

impl CutJson {
    pub fn all(cuts: &[Cut], unit: Unit) -> Vec<Self> {
        let one = |cut: &Cut| Self {
            rect: RectJson::new(cut.rect, unit),
            direction: cut.direction,
            stage: cut.stage,
            balance: Decimal::rounded(cut.balance),
            piece: RectJson::new(cut.piece, unit),
            after: cut.after.iter().map(|index| index + 1).collect(),
        };
        cuts.iter().map(one).collect()
    }
}

impl<'a> FullestJson<'a> {
    pub fn new(pattern: &'a Pattern, optimal: bool, kerf: Length, unit: Unit) -> Self {
        let area = Decimal::rounded(pattern.parts.iter().map(|part| part.rect.area(unit)).sum());
        Self { area, optimal, pattern: PatternJson::new(pattern, kerf, unit) }
    }
}

impl<'a> TwoSizeJson<'a> {
    pub fn new(
        request: &'a Request,
        layout: &TwoSizeLayout,
        pattern: Option<&'a Pattern>,
        unit: Unit,
    ) -> Self {
        let block = |block: Block| BlockJson {
            size: &request.order[block.shape.size].id,
            turned: block.shape.turned,
            strips: block.strips,
            each: block.each,
        };
        Self {
            sheet: &request.sheets[layout.sheet].id,
            variant: layout.variant,
            direction: layout.cut,
            first: block(layout.first),
            second: layout.second.map(block),
            yield_share: Decimal::rounded(layout.yield_of),
            sawable: pattern.is_some(),
            pattern: pattern
                .map(|each| PatternJson::new(each, request.options.planned_kerf(), unit)),
        }
    }
}
