//! Fills the order from one shuffle of one stack.

use indicatif::ProgressBar;
use rayon::prelude::*;
use serde::Serialize;

use super::stack::{Drawn, Stack};
use crate::line::Rules;
use crate::model::{Board, Decimal, OrderLine, Unit};
use crate::study::{self, Study, StudyError};

/// A run gives up here: a month or so of one line's work.
const MOST_BOARDS: usize = 100_000;

/// One order, and one seeded sequence of boards to fill it from.
pub struct Shuffle<'a> {
    pub stack: &'a Stack<'a>,
    pub seed: u64,
    pub order: &'a [OrderLine],
}

/// What one line made of one shuffle.
#[derive(Clone, Debug, Serialize)]
pub struct Run {
    pub seed: u64,
    pub filled: bool,
    pub boards: u64,
    pub floor: Option<u64>,
    pub board_feet: Decimal,
    #[serde(rename = "yield")]
    pub yield_share: Decimal,
    pub surplus: u64,
    pub cost: Option<Decimal>,
    /// Whether the boards ran out, so that some were cut more than once.
    pub reused: bool,
    /// The sizes that are still short.
    pub short: Vec<String>,
}

impl Shuffle<'_> {
    /// One run for each rival line, all on the same boards.
    pub fn run_each(
        &self,
        rivals: &[Rules],
        with_floor: bool,
        bar: &ProgressBar,
    ) -> Result<Vec<Run>, StudyError> {
        let runs = rivals.par_iter().with_max_len(1).map(|rules| self.run(rules));
        let mut runs: Vec<Run> = runs.inspect(|_| bar.inc(1)).collect::<Result<_, _>>()?;
        if with_floor {
            let enough = runs.iter().filter(|run| run.filled).map(|run| run.boards).min();
            let floor = enough.and_then(|enough| {
                let drawn = self.stack.draw(self.seed).take(enough as usize);
                study::floor(&rivals[0], self.order, drawn.map(|drawn| drawn.board))
            });
            runs.iter_mut().for_each(|run| run.floor = floor);
            bar.inc(1);
        }
        Ok(runs)
    }

    fn run(&self, rules: &Rules) -> Result<Run, StudyError> {
        let mut study = Study::new(rules, self.order.to_vec())?;
        let (mut feet, mut cost, mut any_reused, mut without_a_part) = (0.0, Some(0.0), false, 0);
        for Drawn { board, price, reused } in self.stack.draw(self.seed).take(MOST_BOARDS) {
            // After two cycles every board has been tried since the order last gained a part.
            if study.is_filled() || without_a_part >= 2 * self.stack.cycle() {
                break;
            }
            let owed = study.owed();
            study.cut_soundly(board.clone())?;
            without_a_part = if study.owed() < owed { 0 } else { without_a_part + 1 };
            feet += board_feet(board);
            cost = cost.zip(price).map(|(cost, price)| cost + price * board_feet(board) / 1000.0);
            any_reused |= reused;
        }
        let summary = study.summary();
        let short = summary.sizes.into_iter().filter(|size| size.cut < size.demand);
        Ok(Run {
            seed: self.seed,
            filled: summary.filled,
            boards: summary.boards,
            floor: None,
            board_feet: Decimal::rounded(feet),
            yield_share: summary.yield_share,
            surplus: summary.surplus,
            cost: cost.map(Decimal::rounded),
            reused: any_reused,
            short: short.map(|size| size.id).collect(),
        })
    }
}

/// As lumber is sold: a board under an inch thick, or of unknown thickness, counts as an inch.
fn board_feet(board: &Board) -> f64 {
    let inches = board.thickness.map_or(1.0, |thickness| thickness.to_f64(Unit::In).max(1.0));
    board.rect().area(Unit::In) * inches / 144.0
}
