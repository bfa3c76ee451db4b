//! `roughmill compare`

mod estimate;
mod report;
mod stack;
mod trial;

use std::path::PathBuf;

use anyhow::anyhow;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use self::report::{Comparison, Row};
use self::stack::{GradePrice, Stack};
use self::trial::Shuffle;
use crate::cli::inputs::MachineArgs;
use crate::cli::output::Output;
use crate::control::Strategy;
use crate::files::{self, InputError};
use crate::ledger;
use crate::line::Rules;
use crate::model::Board;
use crate::model::words::count;
use crate::settings::Settings;
use crate::solve::Solver;
use crate::study;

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
                return Err(InputError::new("the ledger holds no scans", remedy)
                    .in_file(path)
                    .into());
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
