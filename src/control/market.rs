//! The linear program behind prices, and its solver.
//!
//! Each sample board can be cut to any of its known patterns. The primal program mixes them so as
//! to yield what is owed from the fewest boards like these. Its dual asks for the prices at which
//! what is owed is worth the most average boards, and that is the form solved here.
//!
//! A simplex method would jump from corner to corner as the sample changes. Instead each board's
//! choice of pattern is softened, and each price is tied to an anchor. The dual is then smooth and
//! strictly convex, and a few Newton steps from the last prices find the next.

use std::ops::Range;

use super::pattern::Pattern;

/// Patterns that a board chooses less often than this are left out of the curvature.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// The most that one step changes the logarithm of a price.
const LONGEST_STEP: f64 = 1.0;
const CONJUGATE_STEPS: usize = 25;
const HALVINGS: usize = 8;
/// In boards. It keeps every logarithm finite.
const LEAST_PRICE: f64 = 1e-9;

/// What is asked of one size.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub parts: f64,
    /// The price at which exactly `parts` are asked for.
    pub anchor: f64,
    /// How many fewer are asked for at e times that price. Above zero.
    pub give: f64,
}

/// Prices are in average boards, so that they add up to the boards that are needed.
pub struct Market {
    sizes: usize,
    /// Each board's patterns, as a range of `patterns`.
    boards: Vec<Range<usize>>,
    /// Each pattern's sizes and counts, as a range of `parts`.
    patterns: Vec<Range<usize>>,
    parts: Vec<(usize, f64)>,
}

/// How the boards are cut at some prices.
struct Response {
    /// The mean softened value of a board.
    value: f64,
    /// Parts of each size from a mean board.
    rates: Vec<f64>,
    /// How often each pattern is its board's choice.
    shares: Vec<f64>,
}

impl Market {
    /// A pattern counts for no more than is `owed` of each size.
    pub fn new<'a>(boards: impl IntoIterator<Item = &'a [Pattern]>, owed: &[u32]) -> Self {
        let mut market =
            Self { sizes: owed.len(), boards: Vec::new(), patterns: Vec::new(), parts: Vec::new() };
        for patterns in boards {
            let first = market.patterns.len();
            for pattern in patterns {
                let start = market.parts.len();
                market.parts.extend(pattern.within(owed));
                market.patterns.push(start..market.parts.len());
            }
            market.boards.push(first..market.patterns.len());
        }
        market
    }

    pub const fn boards(&self) -> usize {
        self.boards.len()
    }

    /// The value of each board's best pattern.
    pub fn values(&self, prices: &[f64]) -> Vec<f64> {
        let best = |board: &Range<usize>| {
            board.clone().map(|pattern| self.worth(pattern, prices)).fold(0.0, f64::max)
        };
        self.boards.iter().map(best).collect()
    }

    /// The most of each size that a mean board is known to yield.
    pub fn top_rates(&self) -> Vec<f64> {
        let (mut rates, mut most) = (vec![0.0; self.sizes], vec![0.0; self.sizes]);
        for board in &self.boards {
            let parts = || board.clone().flat_map(|pattern| self.parts_of(pattern));
            parts().for_each(|&(size, count)| most[size] = count.max(most[size]));
            parts().for_each(|&(size, _)| rates[size] += std::mem::take(&mut most[size]));
        }
        rates.iter().map(|total| total / self.boards.len() as f64).collect()
    }

    /// Moves `prices` toward those at which supply meets `demands`, by at most `steps` Newton
    /// steps. A board is torn between patterns whose values differ by the share `softness`.
    ///
    /// Returns the parts of each size that a mean board then yields.
    pub fn clear(
        &self,
        demands: &[Demand],
        softness: f64,
        steps: usize,
        prices: &mut [f64],
    ) -> Vec<f64> {
        let values = self.values(prices);
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        if mean <= 0.0 || mean.is_nan() {
            return vec![0.0; self.sizes];
        }
        let blurs = values.iter().map(|value| softness * (value + 0.1 * mean)).collect();
        let mut dual = Dual { market: self, demands, blurs, scale: 0.0 };
        let mut response = dual.respond(prices);
        let asked = |size: usize| demands[size].at(prices[size]).max(0.1 * demands[size].parts);
        let supplied = (0..self.sizes).filter(|&size| response.rates[size] > 0.0);
        let worth: f64 = supplied.map(|size| prices[size] * asked(size)).sum();
        dual.scale = worth / dot(prices, &response.rates) / response.value;
        for _ in 0..steps {
            match dual.step(prices, &response) {
                Some(better) => response = better,
                None => break,
            }
        }
        response.rates
    }

    fn parts_of(&self, pattern: usize) -> &[(usize, f64)] {
        &self.parts[self.patterns[pattern].clone()]
    }

    fn worth(&self, pattern: usize, prices: &[f64]) -> f64 {
        self.parts_of(pattern).iter().map(|&(size, count)| count * prices[size]).sum()
    }
}

impl Demand {
    /// With the anchor where these pulls balance. Each is a `give` and a price.
    pub fn pulled<const N: usize>(parts: f64, pulls: [(f64, f64); N]) -> Self {
        let give: f64 = pulls.iter().map(|(give, _)| give).sum();
        let moment: f64 = pulls.iter().map(|(give, price)| give * price.ln()).sum();
        Self { parts, anchor: (moment / give).exp(), give }
    }

    fn at(&self, price: f64) -> f64 {
        self.parts - self.give * (price / self.anchor).ln()
    }
}

/// The function to minimise: `scale / 2 * value²`, less the integral of each demand.
///
/// Its gradient is supply less demand, from `scale * value` boards. Squaring the value stands in
/// for the constraint that a mean board is worth 1, since only the prices' ratios matter.
struct Dual<'a> {
    market: &'a Market,
    demands: &'a [Demand],
    /// Each board's softness, in value.
    blurs: Vec<f64>,
    scale: f64,
}

impl Dual<'_> {
    fn respond(&self, prices: &[f64]) -> Response {
        let market = self.market;
        let weight = 1.0 / market.boards.len() as f64;
        let (mut value, mut rates) = (0.0, vec![0.0; market.sizes]);
        let mut shares: Vec<f64> =
            (0..market.patterns.len()).map(|pattern| market.worth(pattern, prices)).collect();
        for (board, blur) in market.boards.iter().zip(&self.blurs).filter(|it| !it.0.is_empty()) {
            let own = &mut shares[board.clone()];
            let best = own.iter().copied().fold(0.0, f64::max);
            own.iter_mut().for_each(|share| *share = ((*share - best) / blur).exp());
            let total: f64 = own.iter().sum();
            value += weight * (best + blur * total.ln());
            for (pattern, share) in board.clone().zip(own) {
                *share /= total;
                for &(size, count) in market.parts_of(pattern) {
                    rates[size] += weight * *share * count;
                }
            }
        }
        Response { value, rates, shares }
    }

    fn cost(&self, prices: &[f64], response: &Response) -> f64 {
        let integral = |(demand, &price): (&Demand, &f64)| price * (demand.at(price) + demand.give);
        self.scale / 2.0 * response.value.powi(2)
            - self.demands.iter().zip(prices).map(integral).sum::<f64>()
    }

    /// Takes one Newton step, unless there is nothing left to gain.
    fn step(&self, prices: &mut [f64], response: &Response) -> Option<Response> {
        let boards = self.scale * response.value;
        let shortfall =
            |size: usize| self.demands[size].at(prices[size]) - boards * response.rates[size];
        let shortfalls: Vec<f64> = (0..prices.len()).map(shortfall).collect();
        let curvature = Curvature::new(self, prices, response);
        let direction = curvature.solve(&shortfalls);
        if dot(&direction, &shortfalls) < 1e-7 * boards * response.value {
            return None;
        }
        let cost = self.cost(prices, response);
        (0..HALVINGS).find_map(|halvings| {
            let moved = |(price, change): (&f64, &f64)| {
                let step = (change / price).clamp(-LONGEST_STEP, LONGEST_STEP);
                (price * (step / f64::from(1 << halvings)).exp()).max(LEAST_PRICE)
            };
            let tried: Vec<f64> = prices.iter().zip(&direction).map(moved).collect();
            let response = self.respond(&tried);
            (self.cost(&tried, &response) < cost).then(|| {
                prices.copy_from_slice(&tried);
                response
            })
        })
    }
}

/// The dual's Hessian. It is never written out, so that its cost is linear in the sizes.
struct Curvature<'a> {
    dual: &'a Dual<'a>,
    response: &'a Response,
    /// For each board that is torn, its weight and the patterns that it is torn between.
    torn: Vec<(f64, Vec<usize>)>,
    /// The demands' share, which is diagonal.
    slopes: Vec<f64>,
}

impl<'a> Curvature<'a> {
    fn new(dual: &'a Dual<'a>, prices: &[f64], response: &'a Response) -> Self {
        let boards = &dual.market.boards;
        let weight = dual.scale * response.value / boards.len() as f64;
        let torn = boards.iter().zip(&dual.blurs).map(|(board, blur)| {
            let likely = board.clone().filter(|&it| response.shares[it] > NEGLIGIBLE_SHARE);
            (weight / blur, likely.collect::<Vec<_>>())
        });
        let slopes = dual.demands.iter().zip(prices).map(|(demand, price)| demand.give / price);
        Self {
            dual,
            response,
            torn: torn.filter(|it| it.1.len() > 1).collect(),
            slopes: slopes.collect(),
        }
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let (market, Response { rates, shares, .. }) = (self.dual.market, self.response);
        let along = self.dual.scale * dot(rates, vector);
        let mut product: Vec<f64> =
            (0..vector.len()).map(|it| self.slopes[it] * vector[it] + along * rates[it]).collect();
        let mut worths = Vec::new();
        for (weight, patterns) in &self.torn {
            worths.clear();
            worths.extend(patterns.iter().map(|&it| (shares[it], market.worth(it, vector))));
            let mean = worths.iter().map(|(share, worth)| share * worth).sum::<f64>()
                / worths.iter().map(|it| it.0).sum::<f64>();
            for (&pattern, (share, worth)) in patterns.iter().zip(&worths) {
                let pull = weight * share * (worth - mean);
                market.parts_of(pattern).iter().for_each(|&(size, n)| product[size] += pull * n);
            }
        }
        product
    }

    fn diagonal(&self) -> Vec<f64> {
        let (market, Response { rates, shares, .. }) = (self.dual.market, self.response);
        let own = |(slope, rate): (&f64, &f64)| slope + self.dual.scale * rate * rate;
        let mut diagonal: Vec<f64> = self.slopes.iter().zip(rates).map(own).collect();
        let mut means = vec![0.0; diagonal.len()];
        for (weight, patterns) in &self.torn {
            for &pattern in patterns {
                for &(size, count) in market.parts_of(pattern) {
                    means[size] += shares[pattern] * count;
                    diagonal[size] += weight * shares[pattern] * count * count;
                }
            }
            for &(size, _) in patterns.iter().flat_map(|&pattern| market.parts_of(pattern)) {
                diagonal[size] -= weight * std::mem::take(&mut means[size]).powi(2);
            }
        }
        diagonal
    }

    /// The vector that this matrix takes to `target`, by preconditioned conjugate gradients.
    fn solve(&self, target: &[f64]) -> Vec<f64> {
        let diagonal = self.diagonal();
        let scaled = |rest: &[f64]| rest.iter().zip(&diagonal).map(|(it, by)| it / by).collect();
        let (mut solution, mut rest) = (vec![0.0; target.len()], target.to_vec());
        let mut direction: Vec<f64> = scaled(&rest);
        let mut error = dot(&rest, &direction);
        let enough = 1e-3 * error;
        for _ in 0..CONJUGATE_STEPS {
            if error <= enough {
                break;
            }
            let image = self.times(&direction);
            let length = error / dot(&direction, &image);
            solution.iter_mut().zip(&direction).for_each(|(it, by)| *it += length * by);
            rest.iter_mut().zip(&image).for_each(|(it, by)| *it -= length * by);
            let fresh: Vec<f64> = scaled(&rest);
            let before = std::mem::replace(&mut error, dot(&rest, &fresh));
            direction.iter_mut().zip(fresh).for_each(|(it, new)| *it = new + error / before * *it);
        }
        solution
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
