//! `roughmill panel`, and the flags and steps that other commands share with it.

mod report;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs::{ColumnsArg, length, up_to, warned};
use super::output::{Output, save};
use crate::files::panel_lists::{self, PanelRow};
use crate::files::stations::patterns::{FullestJson, PanelPlanJson, TwoSizeJson};
use crate::files::stations::{cut_list, drawing};
use crate::files::{InputError, ListFormat, Measure};
use crate::line::{Command, SheetRun};
use crate::model::job::Role;
use crate::model::{self, Length, OrderLine, Unit};
use crate::panel::two_size::{self, KerfRule};
use crate::panel::{self, Direction, Method, Options, Pattern, Request, Sheet, Size};
use crate::settings::Settings;
use crate::status::Status;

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
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let resolution = self.resolution.map(|step| step.resolve(self.unit));
        let settings = self.config.as_deref().map(Settings::load).transpose()?;
        let lists = settings.map(|settings| settings.lists).unwrap_or_default();
        let format = self.columns.format(&lists, Some(self.unit))?;
        let request = &self.request.read(&self.order, &format, resolution)?;
        match self.cards {
            Some(percent) => self.list_cards(request, percent, output),
            None if self.fullest => self.fullest(request, output),
            None => self.fill(request, output),
        }
    }

    /// A plan that the stock cuts short is printed, and then fails.
    fn fill(&self, request: &Request, output: &mut Output) -> anyhow::Result<()> {
        let plan = request.plan_what_fits().map_err(panel_error)?;
        let in_use = self.save(request, &plan.patterns)?;
        if let Some(path) = &self.offcuts {
            save(path, cut_list::offcuts_csv(&plan.offcuts(request), self.unit)?, &in_use)?;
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
            let page = drawing::page(patterns, request.options.planned_kerf(), self.unit);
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

/// The saw that the flags start from: the reference machine's kerf, no trim and no stage limit.
const SAW: Options = Options::with_kerf(Length::inches(0.125));

/// The sheets and the saw, as flags. The order and its unit are left to the command, which has
/// flags of its own for them.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct PanelRequestArgs {
    /// The sheets at hand: id, length and width, and optionally cost, stock, material and thickness
    #[arg(long, value_name = "FILE")]
    pub sheets: Option<PathBuf>,
    /// The columns of the sheet list, given as for --columns
    #[arg(long, value_name = "NAMES", requires = "sheets", allow_hyphen_values = true)]
    pub sheet_columns: Option<String>,
    /// The blade's kerf [default: 1/8 in]
    #[arg(long, value_name = "LENGTH", value_parser = length, requires = "sheets")]
    pub kerf: Option<Measure>,
    /// Wood to lose along each edge of a sheet, its kerf counted in [default: 0]
    #[arg(long, value_name = "LENGTH", value_parser = length, requires = "sheets")]
    pub trim: Option<Measure>,
    /// Let parts lie across the grain, unless the order fixes theirs
    #[arg(long, requires = "sheets")]
    pub rotate: bool,
    /// The most stages of cuts, before one that trims parts [default: no limit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=9))]
    #[arg(requires = "sheets")]
    pub stages: Option<u8>,
    /// The way that the first stage runs [default: either]
    #[arg(long, value_name = "DIRECTION", requires = "sheets")]
    pub first_cut: Option<Direction>,
    /// How to fill the order [default: patterns]
    #[arg(long, requires = "sheets")]
    pub method: Option<Method>,
    /// Search this many times as long; 0 takes the first plan [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1000))]
    #[arg(requires = "sheets")]
    pub effort: Option<u16>,
    /// The shortest side that an offcut may have and still be used again [default: 100 mm]
    #[arg(long, value_name = "LENGTH", value_parser = length, requires = "sheets")]
    pub min_offcut: Option<Measure>,
}

impl PanelRequestArgs {
    /// Reads the two lists. Every cut falls on a `step`, if given.
    ///
    /// The format's `--columns` are the order's. They are also the sheet list's if that has no
    /// header, and then an order that has one keeps it.
    pub fn read(
        &self,
        order: &Path,
        format: &ListFormat,
        step: Option<Length>,
    ) -> Result<Request, InputError> {
        let path = self.sheets.as_deref().ok_or_else(|| {
            InputError::new("a panel job needs a list of sheets", "Give it with --sheets.")
        })?;
        let if_needed = ListFormat { fallback: format.columns.clone(), ..format.with(None, None)? };
        let sheets =
            panel_lists::read_sheets(path, &if_needed.with(None, self.sheet_columns.as_deref())?)?;
        let is_shared = sheets.reading.is_by_position && self.sheet_columns.is_none();
        let parts = panel_lists::read_order(order, if is_shared { &if_needed } else { format })?;
        let (sheets, parts) = (warned(path, sheets), warned(order, parts));
        Ok(self.request(sheets, parts, format.unit, step))
    }

    /// [`PanelRequestArgs::read`] for lists that are at hand.
    pub fn request(
        &self,
        sheets: Vec<Sheet>,
        order: Vec<PanelRow>,
        unit: Unit,
        step: Option<Length>,
    ) -> Request {
        for warning in panel_lists::warnings(&sheets, &order, unit) {
            eprintln!("warning: {warning}");
        }
        let size = |PanelRow { id, length, width, demand, rotate, material }| Size {
            id,
            length,
            width,
            demand,
            rotate: rotate.unwrap_or(self.rotate),
            material,
        };
        Request {
            sheets,
            order: order.into_iter().map(size).collect(),
            options: Options {
                kerf: self.kerf.map_or(SAW.kerf, |kerf| kerf.resolve(unit)),
                trim: self.trim.map_or(SAW.trim, |trim| trim.resolve(unit)),
                stages: self.stages.or(SAW.stages),
                first_cut: self.first_cut.or(SAW.first_cut),
                resolution: step.unwrap_or(SAW.resolution),
                effort: self.effort.unwrap_or(SAW.effort),
                least_offcut: self.min_offcut.map_or(SAW.least_offcut, |side| side.resolve(unit)),
            },
            method: self.method.unwrap_or_default(),
        }
    }
}

/// A planner's error as a command reports it: whatever the user can mend is bad input.
pub fn panel_error(error: panel::Error) -> anyhow::Error {
    match error {
        panel::Error::Input { problem, remedy } => InputError::new(problem, remedy).into(),
        other => other.into(),
    }
}

/// One count of the panel saw's registers.
pub fn panel_step(status: &Status) -> Result<Length, InputError> {
    let link = status.links.iter().find(|link| link.name == Role::Panel.to_string());
    link.and_then(|link| link.scale).ok_or_else(|| {
        InputError::new("this line has no panel saw", "Add [saws.panel] to the config.")
    })
}

/// Turns a panel job into the sheets that the daemon queues. The search runs here, in the
/// operator's process, so it never delays a board.
pub fn lay_out(name: String, job: &Request, unit: Unit) -> anyhow::Result<Command> {
    let line = |size: &Size| {
        let (id, length, width) = (size.id.clone(), size.length, size.width);
        let part = model::Size { id, length, width, ..Default::default() };
        OrderLine { demand: size.demand.into(), value: part.area(Unit::In), size: Arc::new(part) }
    };
    let run = |pattern| SheetRun::new(pattern, job, unit);
    let runs = job.plan().map_err(panel_error)?.patterns.into_iter().map(run).collect();
    Ok(Command::AddPanels { name, lines: job.order.iter().map(line).collect(), runs })
}
