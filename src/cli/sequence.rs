//! `roughmill sequence`

use std::path::PathBuf;
use std::process::ExitCode;

use super::output::{Output, save, table};
use crate::files::stations::diagram::{self, VerdictJson};
use crate::files::stations::{cut_list, drawing};
use crate::model::words::count;
use crate::model::{Length, Rect, Unit};
use crate::panel::sequence::{Diagram, Refusal};
use crate::panel::{self, Direction, Material, Part, Pattern, Sheet};

/// The diagram whose cuts are wanted, and how to show them.
#[derive(clap::Args)]
#[command(after_help = "Exits 1 if edge-to-edge cuts cannot free every part.")]
pub struct Args {
    /// A diagram, as JSON with unit, length, width, kerf and parts
    #[arg(value_name = "FILE")]
    diagram: PathBuf,
    /// Start this way and take the fewest stages, as a beam saw must [default: by balance alone]
    #[arg(long, value_name = "DIRECTION")]
    first_cut: Option<Direction>,
    /// Print the precedence graph, in Graphviz's DOT, instead of the list
    #[arg(long, conflicts_with = "json")]
    graph: bool,
    /// Draw the diagram with its numbered cuts, or with the region that cannot be freed
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        let (diagram, unit) = diagram::read(&self.diagram)?;
        let mut pattern = uncut(&diagram);
        let refusal = diagram.sequence(self.first_cut).map(|cuts| pattern.cuts = cuts).err();
        if refusal.is_none() {
            panel::check_cuts(&pattern, &panel::Options::with_kerf(diagram.kerf))?;
        }
        if let Some(path) = &self.svg {
            let locked = refusal.as_ref().map(|refusal| refusal.region);
            let svg = drawing::sheet(&pattern, locked, unit).into_string();
            save(path, svg, &[&self.diagram])?;
        }
        if let Some(refusal) = refusal {
            output.print(&VerdictJson::refused(&refusal, unit), || describe(&refusal, unit))?;
            return Ok(ExitCode::FAILURE);
        }
        output.print(&VerdictJson::accepted(&pattern.cuts, unit), || match self.graph {
            true => cut_list::graph(&pattern.cuts, unit),
            false => listed(&pattern, diagram.kerf, unit),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

/// The diagram as a pattern with no cuts yet, its parts named `#1`, `#2` and so on.
fn uncut(diagram: &Diagram) -> Pattern {
    let (length, width) = (diagram.sheet.length(), diagram.sheet.width());
    let part = |(&rect, number)| Part { size: format!("#{number}"), rect, turned: false };
    let (id, material) = (String::new(), Material::ANY);
    let sheet = Sheet { id, length, width, cost: None, stock: None, material };
    let parts = diagram.parts.iter().zip(1usize..).map(part).collect();
    Pattern { sheet, count: 1, parts, cuts: Vec::new() }
}

fn listed(pattern: &Pattern, kerf: Length, unit: Unit) -> String {
    let header = [&cut_list::HEADER[..], &["balance"]].concat();
    let rows = cut_list::rows(pattern, unit).zip(&pattern.cuts).map(|(mut row, cut)| {
        row.push(format!("{:.2}", cut.balance));
        row
    });
    let cuts = count(pattern.cuts.len(), "cut");
    let stages = count(pattern.stages(), "stage");
    let kerf = kerf.with_unit(unit);
    format!("{}\n\nAccepted: {cuts} in {stages}, kerf {kerf}", table(&header, 4, rows))
}

fn describe(Refusal { region, parts }: &Refusal, unit: Unit) -> String {
    const MOST_NAMED: usize = 12;
    let Rect { x0, y0, x1, y1 } = *region;
    let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|at| at.without_unit(unit));
    let mut names: Vec<_> =
        parts.iter().take(MOST_NAMED).map(|at| format!("#{}", at + 1)).collect();
    if parts.len() > MOST_NAMED {
        names.push(format!("and {} more", parts.len() - MOST_NAMED));
    }
    format!(
        "Refused: no edge-to-edge cut runs through x {x0} to {x1}, y {y0} to {y1} {unit}, \
         which holds parts {}.\nMove one of them, so that a straight gap of a full kerf crosses \
         that region.",
        names.join(", ")
    )
}
