//! `roughmill edge`

use std::path::PathBuf;

use anyhow::Context;

use super::inputs::{self, MachineArgs, length, up_to};
use super::output::{Output, save, table};
use crate::edge::check::{Mode, check};
use crate::edge::{Edging, Options, Reject, edge, edge_by_value};
use crate::files::Measure;
use crate::files::drawing::board::Stack;
use crate::files::stations::edging::EdgingJson;
use crate::model::words::printable;
use crate::model::{Board, Length, Machine, Unit, Want};
use crate::settings::Settings;
use crate::solve::{self, Solver, Task};

#[derive(clap::Args)]
#[command(after_help = "A bare length is in each board's own unit; 150mm and 6in also work.
With --config, its [edger] table gives the defaults.")]
/// The boards to edge, and the edger's limits where they differ from the config's.
pub struct Args {
    /// Boards with laser outlines, as JSON Lines
    #[arg(long, value_name = "FILE")]
    boards: PathBuf,
    /// Reject a board that edges to less than this
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    min_width: Option<Measure>,
    /// Trim the ends of a board that is too narrow, down to this length [default: never trim]
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    min_length: Option<Measure>,
    /// The most that the cuts may turn from the scan's axis [default: no limit]
    #[arg(long, value_name = "DEGREES", value_parser = up_to::<45>)]
    max_skew: Option<f64>,
    /// Take splinters and dropped readings out of the outline first
    #[arg(long)]
    filter: bool,
    /// Round the setpoints to this step, always away from the wane
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    resolution: Option<Measure>,
    /// Choose each edging by the value of this order's parts, leaving wane on where that pays
    #[arg(long, value_name = "FILE")]
    order: Option<PathBuf>,
    /// The solver that values an edged board
    #[arg(long, default_value = "exact", requires = "order")]
    solver: Solver,
    /// Draw every board with its cuts
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let order = self.order.as_ref().map(|path| self.machine.order(path, &settings));
        let wants = order.transpose()?.map(|order| Want::unlimited(&order));
        let machine = &settings.machine;
        if wants.is_some() {
            self.machine.require_support(self.solver, machine)?;
        }
        let (mut rows, mut rejected, mut totals) = (Vec::new(), 0, (0.0, 0.0));
        let mut drawing = Stack::default();
        for board in &inputs::boards(&self.boards, &settings)? {
            let options = self.options(board.unit, &settings);
            let (result, values) = match &wants {
                Some(wants) => self.by_value(board, &options, machine, wants),
                None => (edge(board, &options), None),
            };
            if let Ok(edging) = result {
                self.check(board, &options, edging, machine, wants.as_deref()).with_context(
                    || format!("the checker refused the edging of board {}", printable(&board.id)),
                )?;
            }
            let mut record = EdgingJson::new(board, &options, result);
            if let Some((chosen, widest)) = values {
                record = record.with_values(chosen, widest);
                totals = (totals.0 + chosen, totals.1 + widest);
            }
            rejected += usize::from(result.is_err());
            let row = row(board, &options, result);
            if self.svg.is_some() {
                let caption = row[..row.len().min(4)].join("  ·  ");
                drawing.add_edged(board, &options, result.ok(), &caption);
            }
            match output.json {
                true => output.print(&record, String::new)?,
                false => rows.push(row),
            }
        }
        if let Some(path) = &self.svg {
            let mut inputs = self.machine.with_config(&[&self.boards]);
            inputs.extend(self.order.as_deref());
            save(path, drawing.into_svg(), &inputs)?;
        }
        if !output.json {
            let cut = rows.len() - rejected;
            let header =
                ["board", "verdict", "width", "skew", "from x", "to x", "near cut at each"];
            output.line(table(&header, 2, rows))?;
            output.line(format_args!("\n{cut} cut, {rejected} rejected"))?;
            if totals.1 > 0.0 {
                let gain = 100.0 * (totals.0 / totals.1 - 1.0);
                output.line(format_args!("Parts are worth {gain:.1}% more than at the widest"))?;
            }
        }
        Ok(())
    }

    /// A flag overrides what the config says of its edger.
    fn options(&self, unit: Unit, settings: &Settings) -> Options {
        let resolve = |flag: Option<Measure>| flag.map(|measure| measure.resolve(unit));
        let mut ideal =
            Options { defect_margin: settings.machine.defect_margin, ..Options::default() };
        // A saw cannot follow a width of any odd number of nanometres, so neither need a solver.
        if self.order.is_some() {
            ideal.resolution = settings.machine.rip.resolution;
        }
        let edger = settings.rules.edger.map_or(ideal, |edger| edger.options);
        let resolution = resolve(self.resolution).filter(|&step| step > Length::ZERO);
        Options {
            min_width: resolve(self.min_width).unwrap_or(edger.min_width),
            min_length: resolve(self.min_length).or(edger.min_length),
            max_skew_degrees: self.max_skew.or(edger.max_skew_degrees),
            filter: self.filter.then(|| edger.filter.unwrap_or_default()),
            resolution: resolution.unwrap_or(edger.resolution),
            ..edger
        }
    }

    /// Checks the setpoints, and with an order the parts that they lead to.
    fn check(
        &self,
        board: &Board,
        options: &Options,
        edging: Edging,
        machine: &Machine,
        wants: Option<&[Want]>,
    ) -> anyhow::Result<()> {
        let mut parts = Vec::new();
        if let Some(wants) = wants {
            let edged = &edging.edged(board, options);
            let plan = self.solver.plan(Task { board: edged, machine, wants }, None);
            parts.extend(
                solve::check::check(edged, machine, wants, plan)?.graded_parts(machine, wants),
            );
        }
        check(board, options, Mode::Cut, edging, parts)?;
        Ok(())
    }

    /// The best edging, with its value and the widest one's.
    fn by_value(
        &self,
        board: &Board,
        options: &Options,
        machine: &Machine,
        wants: &[Want],
    ) -> (Result<Edging, Reject>, Option<(f64, f64)>) {
        let mut values: Option<(f64, f64)> = None;
        let result = edge_by_value(board, options, |edged| {
            let value = self.solver.solve(Task { board: edged, machine, wants }, None).value;
            let (best, _widest) = values.get_or_insert((value, value));
            *best = best.max(value);
            value
        });
        (result, values)
    }
}

fn row(board: &Board, options: &Options, result: Result<Edging, Reject>) -> Vec<String> {
    let unit = board.unit;
    let edging = match result {
        Ok(edging) => edging,
        Err(reject) => return vec![board.id.clone(), format!("reject: {}", reject.describe(unit))],
    };
    let shown = unit.length(if unit == Unit::Mm { 0.01 } else { 0.001 }).expect("a short length");
    let trimmed = board.length - edging.x.size() >= options.resolution;
    let notes =
        [(trimmed, ", ends trimmed"), (edging.keeps_wane(board, options), ", wane left on")];
    let notes: String = notes.iter().filter_map(|&(holds, note)| holds.then_some(note)).collect();
    let [start, end] =
        [edging.near_start, edging.near_end].map(|y| y.ceil_to(shown).without_unit(unit));
    vec![
        board.id.clone(),
        format!("cut{notes}"),
        edging.width.floor_to(shown).with_unit(unit),
        format!("{:.2}°", edging.slope().atan().to_degrees()),
        edging.x.low.without_unit(unit),
        edging.x.high.without_unit(unit),
        format!("{start} to {end}"),
    ]
}
