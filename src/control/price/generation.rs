//! Column generation that never ends: each round solves a few sample boards at the latest prices,
//! and then finds the prices again from all the patterns known.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::sample::Sample;
use crate::control::Start;
use crate::control::master::{self, Columns, Demand};
use crate::control::need::{CutPart, Need, SizeKey, prior_price};
use crate::control::pattern::Pattern;
use crate::model::{Board, Machine, Rect, Salvage, Unit, Want};
use crate::solve::{Limit, Solver, Task};

/// Rounds after each board that is planned. With the next constant, it fixes the cost of a board.
const ROUNDS_A_BOARD: usize = 3;
/// Sample boards that are solved again before the prices are found again.
const SOLVES_A_ROUND: usize = 6;
/// When all the sizes are new, each sample board is solved this many times, since no column has
/// them yet. Fewer new sizes get their share of that.
const PASSES_FOR_NEW_SIZES: usize = 2;
/// Under a deadline, the most that one sample board may take, so that a hard one cannot hold up
/// the prices.
const SOLVE_TIME: Duration = Duration::from_millis(25);

/// Sample boards are solved at prices up to this share off, to learn how they answer a change.
const PERTURBATION: f64 = 0.12;
/// In the master problem, a board mixes patterns whose values are within about this share.
const SMOOTHING: f64 = 0.025;
/// A few are enough, because each round starts from the last round's prices.
const NEWTON_STEPS: usize = 3;
/// The share of the way to its price, in logarithms, that a centre moves each round. It makes the
/// centre an average over about 20 rounds.
const CENTRE_STEP: f64 = 0.05;
/// No price passes this many times the boards in the sample. A size that none of them holds is
/// thus taken to turn up once in two samples.
const MOST_PRICE_IN_SAMPLES: f64 = 2.0;
/// Fewer boards than this say too little about the lumber to give a forecast.
const SETTLING_BOARDS: usize = 3;

/// What is owed now, and the board that was just planned with the parts cut from it.
pub struct Update {
    pub needs: Vec<Need>,
    pub board: Option<(Arc<Board>, Vec<CutPart>)>,
}

/// The sample, its columns and the current prices, which each round of work improves.
pub struct ColumnGeneration {
    machine: Machine,
    solver: Solver,
    sample: Sample,
    needs: Vec<Need>,
    /// In mean boards, one for each need.
    prices: Vec<f64>,
    /// The stability centres: where each price has lately been, and so where the sample's patterns
    /// can be trusted.
    centres: Vec<f64>,
    /// The prices from before a restart, which are published until there are needs.
    saved: Prices,
    settled: bool,
    rounds_due: usize,
    random: Xoshiro256PlusPlus,
}

impl ColumnGeneration {
    pub fn new(start: &Start<'_>, saved: Prices) -> Self {
        let mut sample = Sample::default();
        start.earlier_boards.iter().for_each(|board| sample.add(board.clone(), None));
        Self {
            machine: Machine { salvage: Salvage::default(), ..Machine::clone(start.machine) },
            solver: start.solver,
            sample,
            needs: Vec::new(),
            prices: Vec::new(),
            centres: Vec::new(),
            saved,
            settled: false,
            rounds_due: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    pub fn latest_prices(&self) -> Prices {
        if self.needs.is_empty() {
            return self.saved.clone();
        }
        let prices = self.needs.iter().map(|need| need.key).zip(self.prices.iter().copied());
        Prices { by_size: prices.collect(), settled: self.settled }
    }

    pub fn apply(&mut self, Update { mut needs, board }: Update) {
        needs.retain(|need| need.owed() > 0);
        if !needs.iter().map(|need| need.key).eq(self.needs.iter().map(|need| need.key)) {
            self.reindex(&needs);
        }
        self.needs = needs;
        if let Some((board, cut)) = board {
            let counted = |part: &CutPart| {
                let place = self.needs.iter().position(|need| need.key == part.key)?;
                Some((place, self.needs[place].size.parts(part.amount)))
            };
            let pattern = Pattern::new(cut.iter().filter_map(counted));
            self.sample.add(board, Some(pattern).filter(|_| !self.needs.is_empty()));
        }
        self.rounds_due = self.rounds_due.max(ROUNDS_A_BOARD);
    }

    pub fn has_round_due(&self) -> bool {
        self.rounds_due > 0 && !self.needs.is_empty() && self.sample.boards() > 0
    }

    /// Does one round, if one is due.
    pub fn run_round(&mut self, limit: Limit) {
        if !self.has_round_due() {
            return;
        }
        assert!(self.prices.len() == self.needs.len() && self.centres.len() == self.needs.len());
        self.rounds_due -= 1;
        let owed: Vec<f64> = self.needs.iter().map(Need::parts_owed).collect();
        for _ in 0..SOLVES_A_ROUND.min(self.sample.boards()) {
            self.add_pattern(&owed, limit);
        }
        let mut columns = self.sample.columns(&owed);
        if self.sample.forget_before_change(&columns.values(&self.prices)) {
            columns = self.sample.columns(&owed);
        }
        self.reprice(&columns);
    }

    /// Carries over what is known of the sizes that stay.
    fn reindex(&mut self, needs: &[Need]) {
        let place = |old: &Need| needs.iter().position(|need| need.key == old.key);
        let places: Vec<Option<usize>> = self.needs.iter().map(place).collect();
        self.sample.reindex(&places);
        let prices = self.latest_prices().for_needs(needs);
        let mut centres = prices.clone();
        for (place, &centre) in places.iter().zip(&self.centres) {
            place.inspect(|&place| centres[place] = centre);
        }
        (self.prices, self.centres) = (prices, centres);
        let added = needs.len() - places.iter().flatten().count();
        if added > 0 {
            self.sample.mark_all_due();
            let solves = PASSES_FOR_NEW_SIZES * self.sample.boards() * added / needs.len();
            self.rounds_due = self.rounds_due.max(solves / SOLVES_A_ROUND);
        }
        self.settled &= added < needs.len();
    }

    fn add_pattern(&mut self, owed: &[f64], limit: Limit) {
        let perturb =
            |price: &f64| price * (1.0 + self.random.random_range(-PERTURBATION..PERTURBATION));
        let mut wants = wants_at(&self.needs, &Vec::from_iter(self.prices.iter().map(perturb)));
        // Limits can make a solve twenty times slower, and each column is capped anyway.
        for (want, need) in wants.iter_mut().zip(&self.needs) {
            (want.value, want.limit) = (want.value * need.share_owed(), None);
        }
        let limit = match limit {
            Limit::Deadline(end) => end.map(|end| end.min(Instant::now() + SOLVE_TIME)).into(),
            Limit::Steps(_) => limit,
        };
        self.sample.extend(&self.prices, owed, |board| {
            let task = Task { board, machine: &self.machine, wants: &wants };
            Pattern::of_plan(&self.solver.solve(task, limit), &self.machine, &wants)
        });
    }

    fn reprice(&mut self, columns: &Columns) {
        if !self.rescale(columns) {
            return;
        }
        let demands = demands(&self.needs, &self.prices, &self.centres, columns);
        master::solve(columns, &demands, SMOOTHING, NEWTON_STEPS, &mut self.prices);
        // Nothing else would stop the price of a size that no sample board holds.
        let dearest = MOST_PRICE_IN_SAMPLES * columns.boards() as f64;
        self.prices.iter_mut().for_each(|price| *price = price.min(dearest));
        self.settled = self.rescale(columns) && columns.boards() >= SETTLING_BOARDS;
        for (centre, price) in self.centres.iter_mut().zip(&self.prices) {
            *centre *= (price / *centre).powf(CENTRE_STEP);
        }
    }

    /// Makes a mean board worth 1, unless the boards yield nothing.
    fn rescale(&mut self, columns: &Columns) -> bool {
        let mean = columns.values(&self.prices).iter().sum::<f64>() / columns.boards() as f64;
        if mean.is_normal() {
            self.prices.iter_mut().chain(&mut self.centres).for_each(|price| *price /= mean);
        }
        mean.is_normal()
    }
}

/// What one part of each size costs in boards, as last estimated. The ledger stores it, so it is a
/// file format, and changes only as `ledger::stored` describes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Prices {
    /// In boards, once `settled`.
    #[serde(rename = "prices")]
    pub by_size: BTreeMap<SizeKey, f64>,
    /// Whether enough boards stand behind the prices to forecast from.
    pub settled: bool,
}

impl Prices {
    /// One price for each need. A size that has none yet takes its prior price, scaled to
    /// match those that have.
    pub fn for_needs(&self, needs: &[Need]) -> Vec<f64> {
        let known = |need: &Need| self.by_size.get(&need.key).copied().filter(|it| it.is_normal());
        let (mut priced, mut prior) = (0.0, 0.0);
        for need in needs.iter().filter(|need| need.owed() > 0) {
            if let Some(price) = known(need) {
                (priced, prior) = (priced + price, prior + prior_price(&need.size));
            }
        }
        let scale = if prior > 0.0 { priced / prior } else { 1.0 };
        let price = |need| known(need).unwrap_or_else(|| scale * prior_price(&need.size));
        needs.iter().map(price).collect()
    }
}

/// What is owed, at these prices.
pub fn owed_value(needs: &[Need], prices: impl IntoIterator<Item = f64>) -> f64 {
    needs.iter().zip(prices).map(|(need, price)| need.parts_owed() * price).sum()
}

/// Scales the prices to the order's own values, in which the machine's cost of a recut is given.
pub fn wants_at(needs: &[Need], prices: &[f64]) -> Vec<Want> {
    let scale = owed_value(needs, needs.iter().map(Need::part_value))
        / owed_value(needs, prices.iter().copied());
    let scale = if scale.is_normal() { scale } else { 1.0 };
    needs.iter().zip(prices).map(|(need, price)| need.want(scale * price)).collect()
}

/// A size that needs every chance aims this many standard deviations ahead, so that it finishes
/// early and no boards are spent waiting for it alone.
const SAFETY_DEVIATIONS: f64 = 0.5;
/// An easy size aims this far behind, in parts, so that it is still there to fill the last boards.
const LAG_PARTS: f64 = 0.3;

/// The weight of a price's own centre, for each part owed. Boards answer a change of price more
/// than their few known patterns show, so prices would overshoot without it.
const CENTRE_WEIGHT: f64 = 1.2;
/// The [`prior_price`] weighs as much as this many sample boards.
const PRIOR_BOARDS: f64 = 4.0;
/// The weight of similar sizes' prices, in parts. It steadies a size with too few parts to go by.
const NEIGHBOUR_WEIGHT: f64 = 1.5;
/// Sizes are similar within about this much in the logarithms of length and width.
const NEIGHBOURHOOD: f64 = 0.25;
/// With more sizes, only evenly spaced ones are consulted, so that the cost stays linear.
const MOST_NEIGHBOURS: usize = 128;
/// The prior price counts as a neighbour this close, so that every size has one.
const PRIOR_CLOSENESS: f64 = 1e-3;
/// The sample is credited with this many more parts of each size, so that no rate is zero.
const UNSEEN_PARTS: f64 = 0.5;

/// The right-hand side of the master problem: what is owed, adjusted for chance and for a small
/// sample.
///
/// A size with `d` parts owed asks for `d + SAFETY_DEVIATIONS u² √d − LAG_PARTS`. Its utilisation
/// `u`, at most 1, is `d` over the most parts of it that the boards still to come could yield.
/// Three proximal terms then hold its price near its own recent prices, near its prior price, and
/// near the price that similar sizes suggest.
///
/// The constants above were tuned together, on other shuffles than those in the docs.
fn demands(needs: &[Need], prices: &[f64], centres: &[f64], columns: &Columns) -> Vec<Demand> {
    let sampled = columns.boards() as f64;
    let boards_left = owed_value(needs, prices.iter().copied());
    let scale = boards_left / owed_value(needs, needs.iter().map(|need| prior_price(&need.size)));
    let own = |(need, &centre): (&Need, &f64)| Neighbour {
        log_sides: [Rect::length, Rect::width]
            .map(|side| side(need.size.usual_part()))
            .map(|side| side.to_f64(Unit::In).ln()),
        prior: scale * prior_price(&need.size),
        centre,
    };
    let sizes: Vec<Neighbour> = needs.iter().zip(centres).map(own).collect();
    let demand = |(size, highest_rate): (usize, f64)| {
        let (owed, own) = (needs[size].parts_owed(), &sizes[size]);
        let most_parts = (highest_rate + UNSEEN_PARTS / sampled) * boards_left.max(1.0);
        let utilisation = (owed / most_parts).min(1.0);
        let parts = owed + SAFETY_DEVIATIONS * utilisation.powi(2) * owed.sqrt() - LAG_PARTS;
        let (closeness, suggested) = neighbours(&sizes, size);
        let terms = [
            (CENTRE_WEIGHT * owed, own.centre),
            (PRIOR_BOARDS * owed / sampled, own.prior),
            (NEIGHBOUR_WEIGHT * closeness, suggested),
        ];
        Demand::with_terms(parts, terms)
    };
    columns.highest_rates().into_iter().enumerate().map(demand).collect()
}

/// One size, as its neighbours see it.
struct Neighbour {
    /// The logarithms of its length and width.
    log_sides: [f64; 2],
    prior: f64,
    centre: f64,
}

/// How close the other sizes are to this one, from 0 to 1, and the price that they suggest for it.
fn neighbours(sizes: &[Neighbour], size: usize) -> (f64, f64) {
    let own = &sizes[size];
    let others = sizes.iter().enumerate().step_by(sizes.len().div_ceil(MOST_NEIGHBOURS));
    let (mut weights, mut ratios) = (PRIOR_CLOSENESS, PRIOR_CLOSENESS);
    for (_, other) in others.filter(|&(at, _)| at != size) {
        let [along, across] =
            [0, 1].map(|side| (other.log_sides[side] - own.log_sides[side]) / NEIGHBOURHOOD);
        let weight = (-(along * along + across * across) / 2.0).exp();
        weights += weight;
        ratios += weight * other.centre / other.prior;
    }
    (weights.min(1.0), own.prior * ratios / weights)
}
