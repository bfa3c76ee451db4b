//! The flags that describe a panel [`Request`], for every command that takes one.

use std::path::{Path, PathBuf};

use crate::cli::inputs::warned;
use crate::cli::stations::flags::length;
use crate::files::panel_lists::{self, PanelRow};
use crate::files::{InputError, ListFormat, Measure};
use crate::model::{Length, Unit};
use crate::panel::{self, Direction, Method, Options, Request, Sheet, Size};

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
