//! `roughmill panel`

mod report;
mod request;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub use self::request::{PanelRequestArgs, panel_error};
use super::flags::{length, up_to};
use crate::cli::inputs::ColumnsArg;
use crate::cli::output::Output;
use crate::cli::save::save;
use crate::files::Measure;
use crate::files::stations::patterns::{FullestJson, PanelPlanJson, TwoSizeJson};
use crate::files::stations::{cut_list, drawing, offcuts};
use crate::model::Unit;
use crate::panel::two_size::{self, KerfRule};
use crate::panel::{self, Pattern, Request};
use crate::settings::Settings;

/// The panel order to plan, and which files to write.
#[derive(clap::Args)]
#[command(mut_arg("sheets", |sheets| sheets.required(true)))]
#[command(after_help = "A bare length is in --unit; 3.2mm and 1/8in also work.")]
pub struct Args {
    /// The parts: id, length, width and demand, and optionally material, thickness, grain or rotate
    #[arg(long, value_name = "FILE")]
    order: PathBuf,
    /// The unit of bare numbers, and of the output
    #[arg(long, default_value = "in")]
    unit: Unit,
    #[command(flatten)]
    columns: ColumnsArg,
    /// A config file whose mappings of columns may be used. Nothing else is taken from it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    request: PanelRequestArgs,
    /// Put every cut on this step of the saw. A part may grow by it, and never shrinks
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    resolution: Option<Measure>,
    /// Draw each pattern with its numbered cuts, as HTML to print
    #[arg(long, value_name = "FILE")]
    drawings: Option<PathBuf>,
    /// Write every cut, in cutting order, as CSV
    #[arg(long, value_name = "FILE")]
    cut_list: Option<PathBuf>,
    /// Write the reusable offcuts as CSV, which reads back as a list of sheets
    #[arg(long, value_name = "FILE", conflicts_with_all = ["fullest", "cards"])]
    offcuts: Option<PathBuf>,
    /// Instead of filling the order, find the pattern that covers most of each sheet
    #[arg(long, conflicts_with_all = ["method", "effort", "cards"])]
    fullest: bool,
    /// Instead of filling the order, list the two-size cards of at least this yield
    #[arg(long, value_name = "PERCENT", value_parser = up_to::<100>)]
    #[arg(conflicts_with_all = ["method", "effort"])]
    cards: Option<f64>,
    /// Charge the cards only the kerfs that Kondratiev's program does. They cannot be sawn
    #[arg(long, requires = "cards", conflicts_with_all = ["drawings", "cut_list", "fullest"])]
    paper_kerf: bool,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        let resolution = self.resolution.map(|step| step.resolve(self.unit));
        let settings = self.config.as_deref().map(Settings::load).transpose()?;
        let lists = settings.map(|settings| settings.lists).unwrap_or_default();
        let format = self.columns.format(&lists, Some(self.unit))?;
        let request = &self.request.read(&self.order, &format, resolution)?;
        match self.cards {
            Some(percent) => self.list_cards(request, percent, output)?,
            None if self.fullest => self.fullest(request, output)?,
            None => self.fill(request, output)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    /// A plan that the stock cuts short is printed, and then fails.
    fn fill(&self, request: &Request, output: &mut Output) -> anyhow::Result<()> {
        let plan = request.plan_what_fits().map_err(panel_error)?;
        let in_use = self.save(request, &plan.patterns)?;
        if let Some(path) = &self.offcuts {
            save(path, offcuts::csv(&plan.offcuts(request), self.unit)?, &in_use)?;
        }
        let record = PanelPlanJson::new(request, &plan, self.unit);
        output.print(&record, || report::plan(request, &plan, self.unit))?;
        plan.whole().map(drop).map_err(panel_error)
    }

    fn fullest(&self, request: &Request, output: &mut Output) -> anyhow::Result<()> {
        let (options, requests) = (&request.options, by_material(request)?);
        let each = requests.iter().flat_map(|Request { sheets, order, .. }| {
            sheets.iter().map(|sheet| panel::fullest(sheet, order, options))
        });
        let (patterns, proven): (Vec<_>, Vec<_>) =
            each.collect::<Result<_, _>>().map_err(panel_error)?;
        self.save(request, &patterns)?;
        for (index, (pattern, proven)) in patterns.iter().zip(proven).enumerate() {
            let record = FullestJson::new(pattern, proven, options.planned_kerf(), self.unit);
            output.print(&record, || {
                let proof =
                    if proven { "No pattern covers more" } else { "Not proven the fullest" };
                format!("{}\n{proof}.", report::pattern(&patterns, index, self.unit))
            })?;
        }
        Ok(())
    }

    fn list_cards(
        &self,
        request: &Request,
        percent: f64,
        output: &mut Output,
    ) -> anyhow::Result<()> {
        let rule = if self.paper_kerf { KerfRule::Paper } else { KerfRule::Every };
        let requests = by_material(request)?;
        let list = |Request { sheets, order, options, .. }: &Request| {
            two_size::list(sheets, order, options, rule, percent / 100.0).map_err(panel_error)
        };
        let lists: Vec<_> = requests.iter().map(list).collect::<Result<_, _>>()?;
        let patterns = lists.iter().flatten().filter_map(|(_, pattern)| pattern.clone());
        self.save(request, &Vec::from_iter(patterns))?;
        for (request, cards) in requests.iter().zip(lists) {
            if !output.json {
                let cards: Vec<_> = cards.into_iter().map(|(card, _)| card).collect();
                output.line(report::cards(request, &cards, rule, percent))?;
                continue;
            }
            for (card, pattern) in &cards {
                let record = TwoSizeJson::new(request, card, pattern.as_ref(), self.unit);
                output.print(&record, String::new)?;
            }
        }
        Ok(())
    }

    /// Writes the drawings and the cut list. Gives every file that is now in use.
    fn save(&self, request: &Request, patterns: &[Pattern]) -> anyhow::Result<Vec<&Path>> {
        let mut in_use: Vec<&Path> = vec![&self.order];
        in_use.extend(self.request.sheets.as_deref());
        in_use.extend(self.config.as_deref());
        if let Some(path) = &self.drawings {
            let page = drawing::page::draw(patterns, request.options.planned_kerf(), self.unit);
            save(path, page, &in_use)?;
            in_use.push(path);
        }
        if let Some(path) = &self.cut_list {
            save(path, cut_list::csv(patterns, self.unit)?, &in_use)?;
            in_use.push(path);
        }
        Ok(in_use)
    }
}

/// The request for each material, all of which must have a sheet.
fn by_material(request: &Request) -> anyhow::Result<Vec<Request>> {
    let requests = request.by_material().map_err(panel_error)?;
    match requests.iter().find(|request| request.sheets.is_empty()) {
        Some(request) => Err(panel_error(panel::Error::no_sheet_for(&request.order[0]))),
        None => Ok(requests),
    }
}
