//! `roughmill solve`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Context;

use crate::cli::inputs::MachineArgs;
use crate::cli::output::Output;
use crate::cli::save::save;
use crate::files::drawing::board::Sawn;
use crate::files::drawing::stack::Stack;
use crate::files::plan::{PlanJson, product_name};
use crate::files::text::printable;
use crate::files::{self, InputError};
use crate::model::words::count;
use crate::model::{Board, Layout, Length, Machine, Part, Plan, Unit, Want};
use crate::solve::check::check;
use crate::solve::{Solver, Task};

#[derive(clap::Args)]
pub struct Args {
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

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let machine = &settings.machine;
        require_support(self.solver, machine, &self.machine)?;
        let wants = &Want::unlimited(&self.machine.order(&self.order, &settings)?);
        let boards = files::boards::read(&self.boards)?;
        let (mut value, mut parts, mut used, mut sawn) = (0.0, 0, 0.0, 0.0);
        let mut drawing = Stack::default();
        for board in &boards {
            let start = Instant::now();
            let deadline = self.deadline_ms.map(|ms| start + Duration::from_millis(ms.into()));
            let plan = self.solver.solve(Task { board, machine, wants }, deadline);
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
            save(
                path,
                drawing.into_svg(),
                &self.machine.with_config(&[&self.boards, &self.order]),
            )?;
        }
        if !output.json {
            let (boards, parts) = (count(boards.len(), "board"), count(parts, "part"));
            let (value, percent) = (number(value), 100.0 * used / sawn);
            output.line(format!("{boards}  {parts}  value {value}  yield {percent:.1}%"))?;
        }
        Ok(())
    }
}

pub fn require_support(
    solver: Solver,
    machine: &Machine,
    args: &MachineArgs,
) -> Result<(), InputError> {
    if solver.supports(machine) {
        return Ok(());
    }
    let (key, what) = match solver
        .supports(&Machine { first_cut: crate::model::FirstCut::Rip, ..machine.clone() })
    {
        true => ("machine.first_cut", "a line that crosscuts first"),
        false => ("machine.rip.pockets", "a fixed arbor"),
    };
    let problem = format!("{} cannot plan for {what}", solver.name());
    let error = InputError::new(problem, "Use `roughmill solve --solver exact`.").in_field(key);
    Err(InputError { file: args.config.clone(), ..error })
}

/// A heading for the board, then a line for each strip or section.
pub fn describe(board: &Board, wants: &[Want], plan: &Plan) -> String {
    let unit = board.unit;
    let proof = match plan.bound {
        Some(_) if plan.is_proven_optimal() => " (optimal)".to_owned(),
        Some(bound) => format!(" (no plan beats {})", number(bound)),
        None => String::new(),
    };
    let mut lines = vec![format!(
        "{}  {}  value {}{proof}  yield {:.1}%",
        heading(board),
        count(plan.sizes().count(), "part"),
        number(plan.value),
        100.0 * plan.yield_of(board),
    )];
    let name = |part: &Part| printable(product_name(part.product, wants));
    let listed = |parts: &[&Part], at: fn(&Part) -> Length| {
        let one = |part: &&Part| {
            format!("{} ({}) at {}", name(part), part.rect.sides(unit), at(part).spoken(unit))
        };
        parts.iter().map(one).collect::<Vec<_>>().join(", ")
    };
    match &plan.layout {
        _ if plan.parts.is_empty() => {}
        Layout::RipFirst { blades } => {
            lines.push(format!("  blades at {}", positions(blades, unit)));
            let mut strips: BTreeMap<usize, Vec<&Part>> = BTreeMap::new();
            for part in &plan.parts {
                let strip = blades.partition_point(|&blade| blade < part.rect.y1);
                strips.entry(strip).or_default().push(part);
            }
            for (index, parts) in strips.values_mut().enumerate() {
                parts.sort_by_key(|part| part.rect.x0);
                lines.push(format!(
                    "  strip {}: {}",
                    index + 1,
                    listed(parts, |part| part.rect.x0)
                ));
            }
        }
        Layout::CrosscutFirst { sections } => {
            for section in sections {
                let [from, to] = [section.x.low, section.x.high].map(|x| x.spoken(unit));
                let mut parts: Vec<_> =
                    plan.parts.iter().filter(|it| section.x.contains(it.rect.x())).collect();
                parts.sort_by_key(|part| part.rect.y0);
                lines.push(format!(
                    "  section {from} to {to}, blades at {}",
                    positions(&section.blades, unit)
                ));
                lines.push(format!("    {}", listed(&parts, |part| part.rect.y0)));
            }
        }
    }
    lines.join("\n") + "\n"
}

/// `oak-12  96 x 7 1/2 in`
pub fn heading(board: &Board) -> String {
    format!("{}  {}", printable(&board.id), board.rect().spoken(board.unit))
}

/// What stands over a board's drawing.
pub fn caption(board: &Board, plan: &Plan) -> String {
    let (parts, percent) = (count(plan.sizes().count(), "part"), 100.0 * plan.yield_of(board));
    format!(
        "{}  ·  {parts}  ·  value {}  ·  yield {percent:.1}%",
        heading(board),
        number(plan.value)
    )
}

pub fn positions(lengths: &[Length], unit: Unit) -> String {
    let spoken: Vec<String> = lengths.iter().map(|length| length.spoken(unit)).collect();
    if spoken.is_empty() { "none".to_owned() } else { spoken.join(", ") }
}

/// A value to seven significant digits.
pub fn number(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}
