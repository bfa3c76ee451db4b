//! `roughmill simulate`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::anyhow;

use super::inputs::MachineArgs;
use super::output::{Output, save, table};
use super::plan_text::{caption, heading};
use crate::control::Strategy;
use crate::files::drawing::board::Stack;
use crate::files::plan::PlanJson;
use crate::files::{self, InputError};
use crate::line::BoardRecord;
use crate::model::words::{count, printable};
use crate::model::{Board, Plan};
use crate::solve::Solver;
use crate::study::{self, Study, Summary};

/// The arguments of `roughmill simulate`.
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
    /// Also prove how few boards any controller could need
    #[arg(long)]
    floor: bool,
    /// Boards that the line cut before this order, which give the price controller its start
    #[arg(long, value_name = "FILE")]
    earlier: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let order = self.machine.order(&self.order, &settings)?;
        let mut rules = settings.rules;
        if let Some(solver) = self.solver {
            self.machine.require_support(solver, &settings.machine)?;
            rules.solvers = vec![solver];
        }
        rules.controller.strategy = self.controller.unwrap_or(rules.controller.strategy);
        let boards = files::boards::read(&self.boards)?;
        let earlier = self.earlier.as_deref().map(files::boards::read).transpose()?;
        let mut study = Study::after(&earlier.unwrap_or_default(), &rules, order.clone())
            .map_err(|why| anyhow!(why))?;
        let (mut plans, mut drawing, mut boards_cut) = (String::new(), Stack::default(), 0);
        while let Some(board) = boards.get(boards_cut).filter(|_| !study.is_filled()) {
            let record = study.cut_soundly(board.clone()).map_err(|why| anyhow!(why))?;
            if let (Some(_), Some((board, sawn))) = (&self.svg, record.drawn()) {
                let caption = match &record.planned {
                    Ok(planned) => caption(board, &planned.plan),
                    Err(why) => format!("{}  ·  rejected: {why}", heading(board)),
                };
                drawing.add(board, sawn, &caption);
            }
            if self.plans.is_some() {
                writeln!(plans, "{}", serde_json::to_string(&plan_of(&record, board))?)?;
            }
            boards_cut += 1;
        }
        let mut summary = study.summary();
        if self.floor {
            let floor = study::floor(&rules, &order, &boards[..boards_cut]);
            summary.floor = Some(floor.ok_or_else(|| {
                let problem = "no floor can be proven for a line that edges by value";
                InputError::new(problem, "Turn it off, or leave out --floor.")
                    .in_field("edger.by_value")
            })?);
        }
        let mut inputs = self.machine.with_config(&[&self.boards, &self.order]);
        inputs.extend(self.earlier.as_deref());
        if let Some(path) = &self.plans {
            save(path, plans, &inputs)?;
            inputs.push(path);
        }
        if let Some(path) = &self.svg {
            save(path, drawing.into_svg(), &inputs)?;
        }
        Ok(output.print(&summary, || describe(&summary, "board"))?)
    }
}

/// A board that gave nothing has an empty plan.
fn plan_of(record: &BoardRecord, scan: &Board) -> PlanJson {
    let micros = record.solve_micros();
    match &record.planned {
        Ok(planned) => PlanJson::new(&planned.board, &record.wants, &planned.plan, micros),
        Err(_) => PlanJson::new(scan, &record.wants, &Plan::default(), micros),
    }
}

/// `stock` is what the parts were cut from: a board or a sheet.
pub fn describe(summary: &Summary, stock: &str) -> String {
    let rows = summary.sizes.iter().map(|size| {
        let (short, brief) = (size.demand.0 - size.cut.0, |units| size.counted_in.brief(units));
        // It is rounded up, as the tally is rounded down.
        let short =
            if short > 0.0 { brief((10.0 * short - 1e-9).ceil() / 10.0) } else { String::new() };
        vec![size.id.clone(), brief(size.demand.0), brief(size.cut.0), short]
    });
    let columns = if summary.filled { 3 } else { 4 };
    let rows = rows.map(|row| row[..columns].to_vec());
    let verdict = if summary.filled { "Filled with" } else { "Not filled after" };
    let floor = summary.floor.map(|floor| format!(" No controller could need fewer than {floor}."));
    let missing = (!summary.missing.is_empty()).then(|| {
        format!("\nThis lumber does not seem to yield {}.", printable(&summary.missing.join(", ")))
    });
    format!(
        "{}\n\n{verdict} {}: yield {:.1}%, surplus {}.{}{}",
        table(&["size", "demand", "cut", "short"][..columns], 1, rows),
        count(summary.boards, stock),
        100.0 * summary.yield_share.0,
        summary.surplus,
        floor.unwrap_or_default(),
        missing.unwrap_or_default()
    )
}
