//! Column generation that never ends: each round solves a few sample boards at the latest prices,
//! and then finds the prices again from all the patterns known.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::sample::Sample;
use super::terms;
use super::{Quote, wants_at};
use crate::control::market::Market;
use crate::control::pattern::Pattern;
use crate::control::{Need, SizeKey, Start};
use crate::model::{Board, Machine, Salvage};
use crate::solve::{Solver, Task};

const ROUNDS_A_BOARD: usize = 3;
const SOLVES_A_ROUND: usize = 6;
/// When sizes are added, each sample board is solved this many times over.
const PASSES_FOR_NEW_SIZES: usize = 2;
/// On a real line, the most that one sample board may take.
const SOLVING: Duration = Duration::from_millis(25);

/// Sample boards are solved at prices up to this share off, to learn how they answer a change.
const SHAKE: f64 = 0.12;
const SOFTNESS: f64 = 0.025;
const NEWTON_STEPS: usize = 3;
/// The share of the way to its price that an anchor moves each time.
const ANCHOR_DRAG: f64 = 0.05;
/// Fewer boards than this give no forecast.
const SETTLING_BOARDS: usize = 3;

/// What is owed now, and the board that was just planned with the sizes cut from it.
pub struct News {
    pub needs: Vec<Need>,
    pub board: Option<(Arc<Board>, Vec<SizeKey>)>,
}

pub struct Pricer {
    machine: Machine,
    solver: Solver,
    live: bool,
    sample: Sample,
    needs: Vec<Need>,
    /// In mean boards, one for each need.
    prices: Vec<f64>,
    /// Where each price has lately been, and so where the sample's patterns can be trusted.
    anchors: Vec<f64>,
    /// Stands until there are needs.
    saved: Quote,
    settled: bool,
    rounds_due: usize,
    random: Xoshiro256PlusPlus,
}

impl Pricer {
    pub fn new(start: &Start<'_>, saved: Quote) -> Self {
        let mut sample = Sample::default();
        start.earlier_boards.iter().for_each(|board| sample.add(board.clone(), None));
        Self {
            machine: Machine { salvage: Salvage::default(), ..Machine::clone(start.machine) },
            solver: start.solver,
            live: start.live,
            sample,
            needs: Vec::new(),
            prices: Vec::new(),
            anchors: Vec::new(),
            saved,
            settled: false,
            rounds_due: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    pub fn quote(&self) -> Quote {
        if self.needs.is_empty() {
            return self.saved.clone();
        }
        let prices = self.needs.iter().map(|need| need.key).zip(self.prices.iter().copied());
        Quote { prices: prices.collect(), settled: self.settled }
    }

    pub fn hear(&mut self, News { mut needs, board }: News) {
        needs.retain(|need| need.owed() > 0);
        if !needs.iter().map(|need| need.key).eq(self.needs.iter().map(|need| need.key)) {
            self.relist(&needs);
        }
        self.needs = needs;
        if let Some((board, cut)) = board {
            let place = |key: &SizeKey| self.needs.iter().position(|need| need.key == *key);
            let pattern = Pattern::new(cut.iter().filter_map(place));
            self.sample.add(board, Some(pattern).filter(|_| !self.needs.is_empty()));
        }
        self.rounds_due = self.rounds_due.max(ROUNDS_A_BOARD);
    }

    /// Does one round, and says whether one was due.
    pub fn work(&mut self) -> bool {
        if self.rounds_due == 0 || self.needs.is_empty() || self.sample.boards() == 0 {
            return false;
        }
        self.rounds_due -= 1;
        let owed: Vec<u32> = self.needs.iter().map(Need::owed).collect();
        for _ in 0..SOLVES_A_ROUND.min(self.sample.boards()) {
            self.add_pattern(&owed);
        }
        let mut market = self.sample.market(&owed);
        if self.sample.follow_change(&market.values(&self.prices)) {
            market = self.sample.market(&owed);
        }
        self.reprice(&market);
        true
    }

    /// Carries over what is known of the sizes that stay.
    fn relist(&mut self, needs: &[Need]) {
        let place = |old: &Need| needs.iter().position(|need| need.key == old.key);
        let places: Vec<Option<usize>> = self.needs.iter().map(place).collect();
        self.sample.relist(&places);
        let prices = self.quote().prices_of(needs);
        let mut anchors = prices.clone();
        for (place, &anchor) in places.iter().zip(&self.anchors) {
            place.inspect(|&place| anchors[place] = anchor);
        }
        (self.prices, self.anchors) = (prices, anchors);
        let added = needs.len() - places.iter().flatten().count();
        if added > 0 {
            self.sample.doubt();
            let solves = PASSES_FOR_NEW_SIZES * self.sample.boards() * added / needs.len();
            self.rounds_due = self.rounds_due.max(solves / SOLVES_A_ROUND);
        }
        self.settled &= added < needs.len();
    }

    fn add_pattern(&mut self, owed: &[u32]) {
        let shake = |price: &f64| price * (1.0 + self.random.random_range(-SHAKE..SHAKE));
        let mut wants = wants_at(&self.needs, &Vec::from_iter(self.prices.iter().map(shake)));
        // Limits can make a solve twenty times slower, and the market trims each pattern anyway.
        wants.iter_mut().for_each(|want| want.limit = None);
        let deadline = self.live.then(|| Instant::now() + SOLVING);
        self.sample.extend(&self.prices, owed, |board| {
            let task = Task { board, machine: &self.machine, wants: &wants };
            Pattern::new(self.solver.solve(task, deadline).sizes())
        });
    }

    fn reprice(&mut self, market: &Market) {
        if !self.rescale(market) {
            return;
        }
        let demands = terms::demands(&self.needs, &self.prices, &self.anchors, market);
        market.clear(&demands, SOFTNESS, NEWTON_STEPS, &mut self.prices);
        // Nothing else would stop the price of a size that no sample board holds.
        let dearest = 2.0 * market.boards() as f64;
        self.prices.iter_mut().for_each(|price| *price = price.min(dearest));
        self.settled = self.rescale(market) && market.boards() >= SETTLING_BOARDS;
        for (anchor, price) in self.anchors.iter_mut().zip(&self.prices) {
            *anchor *= (price / *anchor).powf(ANCHOR_DRAG);
        }
    }

    /// Makes a mean board worth 1, unless the boards yield nothing.
    fn rescale(&mut self, market: &Market) -> bool {
        let mean = market.values(&self.prices).iter().sum::<f64>() / market.boards() as f64;
        if mean.is_normal() {
            self.prices.iter_mut().chain(&mut self.anchors).for_each(|price| *price /= mean);
        }
        mean.is_normal()
    }
}
