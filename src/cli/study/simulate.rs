//! `roughmill simulate`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{anyhow, bail};

use super::summary::describe;
use crate::cli::inputs::MachineArgs;
use crate::cli::output::Output;
use crate::cli::save::save;
use crate::cli::solve::plans::{caption, heading, require_support};
use crate::control::Strategy;
use crate::files::drawing::stack::Stack;
use crate::files::{self, plan::PlanJson, text::printable};
use crate::line::study::Study;
use crate::line::{BoardRecord, Tried};
use crate::model::{Board, Plan};
use crate::solve::Solver;

#[derive(clap::Args)]
pub struct Args {
    /// The boards, as JSON Lines
    #[arg(long, value_name = "FILE")]
    boards: PathBuf,
    /// The cutting order
    #[arg(long, value_name = "FILE")]
    order: PathBuf,
    /// How to find each plan [default: the best plan of the config's solvers]
    #[arg(long, value_enum)]
    solver: Option<Solver>,
    /// How to value the sizes [default: the config's, or fuzzy]
    #[arg(long, value_enum)]
    controller: Option<Strategy>,
    /// Write every board's plan to this file, as JSON Lines
    #[arg(long, value_name = "FILE")]
    plans: Option<PathBuf>,
    /// Draw every board with its plan
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let order = self.machine.order(&self.order, &settings)?;
        let mut rules = settings.rules;
        if let Some(solver) = self.solver {
            require_support(solver, &settings.machine, &self.machine)?;
            rules.solvers = vec![solver];
        }
        rules.controller.strategy = self.controller.unwrap_or(rules.controller.strategy);
        let mut study = Study::new(&rules, order).map_err(|why| anyhow!(why))?;
        let (mut plans, mut drawing) = (String::new(), Stack::default());
        for board in files::boards::read(&self.boards)? {
            if study.is_filled() {
                break;
            }
            let record = study.cut(board.clone());
            if let Some(Tried { solver, failure: Some(why), .. }) =
                record.tried.iter().find(|it| it.failure.is_some())
            {
                bail!("{} {why} on board {}", solver.name(), printable(&board.id));
            }
            if let (Some(_), Some((board, sawn))) = (&self.svg, record.drawn()) {
                let caption = match &record.planned {
                    Ok(planned) => caption(board, &planned.plan),
                    Err(why) => format!("{}  ·  rejected: {why}", heading(board)),
                };
                drawing.add(board, sawn, &caption);
            }
            if self.plans.is_some() {
                writeln!(plans, "{}", serde_json::to_string(&plan_of(&record, &board))?)?;
            }
        }
        let mut inputs = self.machine.with_config(&[&self.boards, &self.order]);
        if let Some(path) = &self.plans {
            save(path, plans, &inputs)?;
            inputs.push(path);
        }
        if let Some(path) = &self.svg {
            save(path, drawing.into_svg(), &inputs)?;
        }
        let summary = study.summary();
        Ok(output.print(&summary, || describe(&summary))?)
    }
}

/// A board that gave nothing has an empty plan.
fn plan_of(record: &BoardRecord, scan: &Board) -> PlanJson {
    let micros = record.tried.iter().map(|tried| tried.micros).sum();
    match &record.planned {
        Ok(planned) => PlanJson::new(&planned.board, &record.wants, &planned.plan, micros),
        Err(_) => PlanJson::new(scan, &record.wants, &Plan::default(), micros),
    }
}
