//! Seeded boards, orders and machines, small enough to try every way of sawing them.

use std::sync::Arc;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::model::{
    Arbor, Board, Defect, Face, FirstCut, Length, LinealUnit, Machine, Make, OrderLine,
    OutlineStation, Plan, RandomLength, RandomWidth, Rect, Size, Span, Stages, Staves, Want,
    amount_in,
};
use crate::solve::bill::Bill;
use crate::solve::budget::Budget;
use crate::solve::check::{Checked, check};
use crate::solve::overhang::Widened;
use crate::solve::wood::Wood;
use crate::solve::{Problem, Solver, Task};

/// Both saws' resolution.
pub const STEP: Length = Length::millimetres(10.0);

#[derive(Clone, Debug)]
pub struct Case {
    pub board: Board,
    pub machine: Machine,
    pub wants: Vec<Want>,
}

/// The ways in which a case can depart from a plain gang rip and a plain order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    Travel,
    NoLift,
    Arbor,
    Trims,
    Edging,
    TwoStages,
    RecutLimits,
    CrosscutFirst,
    Both,
    Grades,
    Wane,
    Limits,
    Salvage,
    Crook,
    Staves,
    Lineal,
}

impl Feature {
    pub const ALL: [Self; 16] = [
        Self::Travel,
        Self::NoLift,
        Self::Arbor,
        Self::Trims,
        Self::Edging,
        Self::TwoStages,
        Self::RecutLimits,
        Self::CrosscutFirst,
        Self::Both,
        Self::Grades,
        Self::Wane,
        Self::Limits,
        Self::Salvage,
        Self::Crook,
        Self::Staves,
        Self::Lineal,
    ];
}

struct Dice(StdRng);

impl Dice {
    fn steps(&mut self, least: i64, most: i64) -> Length {
        STEP * self.0.random_range(least..=most)
    }

    /// As often on a step of the saws as between two.
    fn loose(&mut self, least: i64, most: i64) -> Length {
        let hair = Length::millimetres(1.0) * self.0.random_range(-8..10).max(0);
        self.steps(least, most) + hair
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.0.random_ratio(1, chances)
    }

    fn board(&mut self) -> Board {
        let (length, width) = (self.loose(8, 18), self.loose(4, 10));
        let defect = |_| {
            let (x, y) = (self.loose(0, length / STEP - 1), self.loose(0, width / STEP - 1));
            let x = Span::new(x, length.min(x + self.loose(0, 2)));
            let y = Span::new(y, width.min(y + self.loose(0, 2)));
            let kind = ["sound_knot", "stain", "hole"].choose(&mut self.0).map(|&it| it.into());
            let face = *[Face::Top, Face::Bottom, Face::Both].choose(&mut self.0).unwrap();
            Defect { rect: Rect::new(x, y), kind, face }
        };
        let defects = (0..(length + width) / STEP % 6).map(defect).collect();
        Board { id: "b1".into(), length, width, defects, ..Board::default() }
    }

    fn want(&mut self, number: usize) -> Want {
        let (length, width) = (self.loose(3, 7), self.loose(1, 3));
        let size = Size { id: format!("S{number}"), length, width, ..Size::default() };
        let value = (length / STEP * (width / STEP)) as f64 * self.0.random_range(0..=6) as f64;
        Want { size: Arc::new(size), value, limit: None }
    }

    fn machine(&mut self) -> Machine {
        let mut machine = Machine { idealised: false, ..super::machines::reference() };
        (machine.rip.resolution, machine.crosscut.resolution) = (STEP, STEP);
        (machine.rip.kerf, machine.crosscut.kerf) = (self.steps(0, 1), self.steps(0, 2));
        machine.recut.kerf = machine.rip.kerf;
        (machine.rip.blades, machine.rip.spacing) = (self.0.random_range(1..=3), self.steps(0, 3));
        machine
    }

    fn add(&mut self, feature: Feature, Case { board, machine, wants }: &mut Case) {
        match feature {
            Feature::Travel => {
                machine.rip.fence_offset = self.steps(-1, 2);
                let mut range = Span::new(-STEP * 4, STEP * 2);
                let next = |_| {
                    range.low += self.steps(0, 4);
                    range.high = range.high.max(range.low) + self.steps(0, 5);
                    range
                };
                machine.rip.travel = (0..machine.rip.blades).map(next).collect();
            }
            Feature::NoLift => machine.rip.lift = false,
            Feature::Arbor => {
                let pockets: Vec<_> = (0..machine.rip.blades).map(|_| self.steps(1, 4)).collect();
                (machine.rip.blades, machine.rip.travel) = (pockets.len() + 1, Vec::new());
                let low = self.steps(-6, 1);
                let travel = Span::new(low, low + self.steps(0, 8));
                machine.rip.arbor = Some(Arbor { pockets, travel });
            }
            Feature::Trims => {
                (machine.rip.edge_trim, machine.crosscut.end_trim) =
                    (self.steps(0, 1), self.steps(0, 2));
                machine.defect_margin = self.loose(0, 0);
            }
            Feature::Edging => machine.rip.narrowest_edging = self.steps(1, 3),
            Feature::TwoStages => machine.stages = Stages::Two,
            Feature::RecutLimits => {
                machine.recut.shortest = self.loose(3, 6);
                machine.recut.cost = self.0.random_range(0..12).into();
            }
            Feature::CrosscutFirst => machine.first_cut = FirstCut::Crosscut,
            Feature::Both => machine.first_cut = FirstCut::Both,
            Feature::Grades => {
                let sound = machine.grades.iter_mut().find(|grade| grade.name == "sound").unwrap();
                sound.face[0].max_size = Some(self.loose(1, 2));
                for want in wants {
                    let size = Arc::make_mut(&mut want.size);
                    size.grade = ["C2F", "C1F", "sound"].choose(&mut self.0).map(|&it| it.into());
                    size.species = self.one_in(8).then(|| "teak".into());
                }
            }
            Feature::Wane => {
                let station = |number| {
                    let (wane_low, inset) = (self.loose(0, 1), self.loose(0, 1));
                    let (edge_low, edge_high) = (Length::ZERO, board.width);
                    let x = STEP * 5 * number + self.loose(0, 3);
                    OutlineStation {
                        x,
                        edge_low,
                        wane_low,
                        wane_high: edge_high - inset,
                        edge_high,
                    }
                };
                board.outline = (0..board.length / (STEP * 5)).map(station).collect();
            }
            Feature::Crook => {
                // Each edge is straight, or wanders in and out of the scan.
                let bends = [!self.one_in(3), !self.one_in(3)];
                let station = |third| {
                    let [low, high] = bends.map(|bent| self.loose(-1, 2) * i64::from(bent));
                    let x = STEP * (board.length / STEP * third / 3);
                    OutlineStation::square(x, Span::new(-low, board.width + high))
                };
                board.outline = (0..=3).map(station).collect();
            }
            Feature::Limits => {
                for want in wants {
                    want.limit = (!self.one_in(3)).then(|| self.0.random_range(0..=3));
                }
            }
            // The values are whole for each millimetre, so that plans' values compare exactly.
            Feature::Staves => {
                let (least, joint) =
                    (self.loose(1, 2), Length::millimetres(self.0.random_range(0..8).into()));
                machine.staves =
                    Staves { widths: Span::new(least, least + self.steps(1, 3)), joint };
                for want in wants.iter_mut().step_by(2) {
                    let size = Arc::make_mut(&mut want.size);
                    (size.make, size.width) = (Make::Glued, STEP * 10);
                    (want.value, want.limit) =
                        (100.0 * f64::from(self.0.random_range(0..=3)), None);
                }
            }
            Feature::Lineal => {
                for want in wants.iter_mut().rev().step_by(2) {
                    let size = Arc::make_mut(&mut want.size);
                    let (max_length, per) = (size.length + self.loose(0, 6), LinealUnit::Metre);
                    (size.make, size.width) = (Make::Lineal { max_length, per }, self.loose(1, 3));
                    (want.value, want.limit) =
                        (1000.0 * f64::from(self.0.random_range(0..=3)), None);
                }
            }
            Feature::Salvage => {
                let lengths = Span::new(self.loose(3, 3), self.loose(4, 8));
                let blocks = RandomLength { lengths, min_width: self.loose(1, 2) };
                let widths = Span::new(self.steps(1, 2), self.steps(2, 4));
                let staves =
                    RandomWidth { lengths: vec![self.loose(3, 5), self.loose(6, 9)], widths };
                machine.salvage.random_length = (!self.one_in(3)).then_some(blocks);
                machine.salvage.random_width = (!self.one_in(3)).then_some(staves);
            }
        }
    }
}

impl Case {
    /// A case with no limits, whose sizes are lengths and widths in inches, valued by area.
    pub fn of_sizes(board: Board, machine: Machine, sizes: &[(f64, f64)]) -> Self {
        let order = Vec::from_iter(sizes.iter().map(|&(l, w)| OrderLine::inches(l, w, 1)));
        Self { board, machine, wants: Want::unlimited(&order) }
    }

    /// A case with just these features.
    pub fn with(seed: u64, features: &[Feature]) -> Self {
        let mut dice = Dice(StdRng::seed_from_u64(seed));
        let wants = (0..1 + seed as usize % 4).map(|number| dice.want(number)).collect();
        let mut case = Self { board: dice.board(), machine: dice.machine(), wants };
        features.iter().for_each(|&feature| dice.add(feature, &mut case));
        case
    }

    /// A case with any mixture of features.
    pub fn mixed(seed: u64) -> Self {
        let mut dice = Dice(StdRng::seed_from_u64(!seed));
        Self::with(seed, &Vec::from_iter(Feature::ALL.into_iter().filter(|_| dice.one_in(4))))
    }

    /// The same case, with a little owed of each stave and lineal size.
    pub fn near_its_end(mut self, seed: u64) -> Self {
        let mut dice = Dice(StdRng::seed_from_u64(seed));
        for want in self.wants.iter_mut().filter(|want| want.size.make != Make::Solid) {
            let most = if want.size.make == Make::Glued { 6 } else { 20 };
            want.limit = Some(amount_in(dice.loose(0, most)));
        }
        self
    }

    /// A plain case that is too large for brute force. Its rip saw is a hundred times finer.
    pub fn large(seed: u64) -> Self {
        let mut dice = Dice(StdRng::seed_from_u64(seed));
        let (length, width) = (dice.steps(100, 500), dice.steps(10, 50));
        let fine = Length::nanometres(STEP.as_nanometres() / 100);
        let mut within = |whole: Length, step: Length, most: i64| {
            let low = step * dice.0.random_range(0..whole / step);
            Span::new(low, whole.min(low + step * dice.0.random_range(1..most)))
        };
        let defect =
            |_| Defect::plain(Rect::new(within(length, STEP, 16), within(width, fine, 800)));
        let defects = (0..seed % 30).map(defect).collect();
        let want = |_| {
            let (length, width) = (dice.steps(20, 150), fine * 131 * dice.0.random_range(2..9));
            let value = (length / STEP * (width / fine) * dice.0.random_range(8..=12)) as f64;
            Want { size: Arc::new(Size { length, width, ..Size::default() }), value, limit: None }
        };
        let wants = (0..1 + seed % 23).map(want).collect();
        let mut machine = dice.machine();
        (machine.rip.blades, machine.rip.resolution) = (machine.rip.blades + 3, fine);
        Self { board: Board { length, width, defects, ..Board::default() }, machine, wants }
    }

    pub fn task(&self) -> Task<'_> {
        Task { board: &self.board, machine: &self.machine, wants: &self.wants }
    }

    /// Runs `work` on the case as the solvers are handed it.
    pub(in crate::solve) fn posed<T>(&self, work: impl FnOnce(&Problem<'_>) -> T) -> T {
        let widened = Widened::new(&self.board, &self.machine);
        let (machine, wood) = (&*widened.machine, &Wood::new(&widened, &self.wants));
        let (bill, budget) = (&Bill::new(machine, &self.wants, wood), &Budget::unlimited());
        work(&Problem { machine, wood, bill, budget })
    }

    pub fn checked(&self, plan: Plan) -> Checked {
        check(&self.board, &self.machine, &self.wants, plan.clone())
            .unwrap_or_else(|fault| panic!("{fault}\n{plan:?}\n{self:?}"))
    }

    pub fn solved(&self, solver: Solver) -> Checked {
        self.checked(solver.solve(self.task(), None))
    }
}
