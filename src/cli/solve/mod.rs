//! The commands that read an order, and plan single boards for it.

mod preview;
mod ripyld;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Context;

use super::Output;
use super::inputs::{self, MachineArgs};
use super::output::save;
use super::plan_text::{caption, describe, number};
use crate::files::drawing::board::Stack;
use crate::files::plan::PlanJson;
use crate::model::words::{count, printable};
use crate::model::{Sawn, Unit, Want};
use crate::solve::check::check;
use crate::solve::{Solver, Task};

/// The commands that plan single boards. Clap flattens them into the main list.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Show how an order or a sheet list is read, and what in it is ignored
    Preview(preview::Args),
    /// Plan each board alone at the order's values, ignoring demand
    Solve(SolveArgs),
    /// Report each board's best and worst rip combination, as the RIPYLD paper does
    Ripyld(ripyld::Args),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Preview(args) => args.run(output)?,
            Self::Solve(args) => args.run(output)?,
            Self::Ripyld(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// The arguments of `roughmill solve`.
#[derive(clap::Args)]
pub struct SolveArgs {
    /// The boards, as JSON Lines
    #[arg(long, value_name = "FILE")]
    boards: PathBuf,
    /// The cutting order
    #[arg(long, value_name = "FILE")]
    order: PathBuf,
    /// How to find each plan
    #[arg(long, value_enum, default_value_t = Solver::Exact)]
    solver: Solver,
    /// Take the best plan found in this time, for each board [default: no deadline]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u32).range(1..))]
    deadline_ms: Option<u32>,
    /// Draw every board with its plan
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineArgs,
}

impl SolveArgs {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let machine = &settings.machine;
        self.machine.require_support(self.solver, machine)?;
        let wants = &Want::unlimited(&self.machine.order(&self.order, &settings)?);
        let boards = inputs::boards(&self.boards, &settings)?;
        let (mut value, mut parts, mut used, mut sawn) = (0.0, 0, 0.0, 0.0);
        let mut drawing = Stack::default();
        for board in &boards {
            let start = Instant::now();
            let deadline = self.deadline_ms.map(|ms| start + Duration::from_millis(ms.into()));
            let plan = self.solver.plan(Task { board, machine, wants }, deadline);
            let micros = start.elapsed().as_micros() as u64;
            let plan = check(board, machine, wants, plan).with_context(|| {
                format!("the checker refused the plan for board {}", printable(&board.id))
            })?;
            let record = PlanJson::new(board, wants, &plan, micros);
            output.print(&record, || describe(board, wants, &plan))?;
            if self.svg.is_some() {
                let sawn = Sawn { plan: &plan, wants, kerfs: machine.kerfs() };
                drawing.add(board, Some(sawn), &caption(board, &plan));
            }
            let area = board.rect().area(Unit::In);
            (value, parts) = (value + plan.value, parts + plan.sizes().count());
            (used, sawn) = (used + area * plan.yield_of(board), sawn + area);
        }
        if let Some(path) = &self.svg {
            let inputs = [self.boards.as_path(), &self.order];
            save(path, drawing.into_svg(), &self.machine.with_config(&inputs))?;
        }
        if !output.json {
            let (boards, parts) = (count(boards.len(), "board"), count(parts, "part"));
            let (value, percent) = (number(value), 100.0 * used / sawn);
            output.line(format!("{boards}  {parts}  value {value}  yield {percent:.1}%"))?;
        }
        Ok(())
    }
}
