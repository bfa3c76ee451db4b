//! `roughmill compare`

mod report;
mod stack;

use std::path::PathBuf;

use anyhow::anyhow;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use serde::Serialize;

use self::report::{Comparison, Row};
use self::stack::{Drawn, GradePrice, Stack};
use super::inputs::MachineArgs;
use super::output::Output;
use crate::control::Strategy;
use crate::files::{self, InputError};
use crate::ledger;
use crate::line::Rules;
use crate::model::words::count;
use crate::model::{Board, Decimal, OrderLine, Unit};
use crate::settings::Settings;
use crate::solve::Solver;
use crate::study::{self, Study, StudyError};

const RIVALS: [Strategy; 4] = [Strategy::Drop, Strategy::Cde, Strategy::Fuzzy, Strategy::Price];

/// The arguments of `roughmill compare`.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("lumber").required(true))]
pub struct Args {
    /// The boards, as JSON Lines. Several files are pooled
    #[arg(long, value_name = "FILE", num_args = 1.., group = "lumber")]
    boards: Vec<PathBuf>,
    /// Take the boards from a ledger instead, even while the line runs
    #[arg(long, value_name = "FILE", group = "lumber")]
    ledger: Option<PathBuf>,
    /// How many of the ledger's latest boards to take
    #[arg(long, value_name = "N", default_value_t = 2000, conflicts_with = "boards",
          value_parser = clap::value_parser!(u32).range(1..=100_000))]
    last: u32,
    /// The cutting order
    #[arg(long, value_name = "FILE")]
    order: PathBuf,
    /// The solvers to compare, with commas between [default: exact]
    #[arg(long, value_enum, value_delimiter = ',')]
    solver: Vec<Solver>,
    /// The controllers to compare [default: drop,cde,fuzzy,price; among grades, the config's]
    #[arg(long, value_enum, value_delimiter = ',')]
    controller: Vec<Strategy>,
    /// How many orders of the boards to try
    #[arg(long, value_name = "N", default_value_t = 5,
          value_parser = clap::value_parser!(u32).range(1..=1000))]
    shuffles: u32,
    /// The number of the first shuffle
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// What 1000 board feet cost. Give GRADE=PRICE for each grade to find the cheapest mix
    #[arg(long, value_name = "[GRADE=]PRICE")]
    price: Vec<GradePrice>,
    /// Mix the grades in steps of 1/N of the boards. 1 tries each grade alone
    #[arg(long, value_name = "N", default_value_t = 4, requires = "price",
          value_parser = clap::value_parser!(u32).range(1..=20))]
    mix_steps: u32,
    /// Leave out the floor, which takes about as long as the price controller
    #[arg(long)]
    no_floor: bool,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let order = self.machine.order(&self.order, &settings)?;
        let mut boards = self.boards(&settings)?;
        let given = boards.len();
        boards.retain(|board| study::suits(&settings.rules, &order, board));
        if boards.is_empty() && given > 0 {
            let problem = "no board has a species and a thickness that the order asks for";
            let remedy = "Check both, and [lot] and [lumber] in the config.";
            return Err(InputError::new(problem, remedy).in_file(&self.order).into());
        }
        if let left_out @ 1.. = given - boards.len() {
            eprintln!("Left out {} of other species or thicknesses.", count(left_out, "board"));
        }
        let stacks = Stack::all(&boards, &self.price, self.mix_steps)?;
        let rivals = self.rivals(&settings, stacks.len() > 1)?;

        let seeds = (0..self.shuffles).map(|at| u64::from(self.seed) + u64::from(at));
        let shuffles: Vec<Shuffle<'_>> = (stacks.iter())
            .flat_map(|stack| seeds.clone().map(|seed| Shuffle { stack, seed, order: &order }))
            .collect();
        let steps = shuffles.len() * (rivals.len() + usize::from(!self.no_floor));
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left")?;
        let bar = ProgressBar::new(steps as u64).with_style(style);
        let run_each = |shuffle: &Shuffle<'_>| shuffle.run_each(&rivals, !self.no_floor, &bar);
        let results: Result<Vec<_>, _> =
            shuffles.par_iter().with_max_len(1).map(run_each).collect();
        bar.finish_and_clear();
        let results = results.map_err(|why| anyhow!(why))?;

        let mut rows = Vec::new();
        for (stack, results) in stacks.iter().zip(results.chunks(self.shuffles as usize)) {
            for (place, rules) in rivals.iter().enumerate() {
                let runs = results.iter().map(|runs| runs[place].clone()).collect();
                rows.push(Row::new(&stack.name, rules, runs));
            }
        }
        let report = Comparison::new(boards.len(), rows);
        Ok(output.print(&report, || &report)?)
    }

    fn boards(&self, settings: &Settings) -> anyhow::Result<Vec<Board>> {
        let mut boards = Vec::new();
        for path in &self.boards {
            boards.extend(files::boards::read(path)?);
        }
        if let Some(path) = &self.ledger {
            boards = ledger::latest_scans(path, self.last)?;
            if boards.is_empty() {
                let remedy = "Run the line first, or give a file with --boards.";
                let error = InputError::new("the ledger holds no scans", remedy);
                return Err(error.in_file(path).into());
            }
        }
        boards.iter_mut().for_each(|board| settings.rules.lot.fill_in(board));
        Ok(boards)
    }

    /// The line's rules with each solver and each controller.
    fn rivals(&self, settings: &Settings, among_grades: bool) -> Result<Vec<Rules>, InputError> {
        let configured = [settings.rules.controller.strategy];
        let usual = if among_grades { &configured[..] } else { &RIVALS };
        let strategies = if self.controller.is_empty() { usual } else { &self.controller };
        let solvers = if self.solver.is_empty() { &[Solver::Exact] } else { &self.solver[..] };
        let mut rivals = Vec::new();
        for &solver in solvers {
            self.machine.require_support(solver, &settings.machine)?;
            for &strategy in strategies {
                let mut rules = Rules { solvers: vec![solver], ..settings.rules.clone() };
                rules.controller.strategy = strategy;
                if !rivals.contains(&rules) {
                    rivals.push(rules);
                }
            }
        }
        Ok(rivals)
    }
}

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
