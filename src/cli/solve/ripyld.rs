//! `roughmill ripyld`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use crate::cli::inputs::{self, MachineArgs};
use crate::cli::output::{Output, table};
use crate::cli::plan_text::{heading, positions};
use crate::files::{InputError, Measure};
use crate::model::{Board, Decimal, Length, Machine, Part, Size, Span, Unit, Want, limits};
use crate::solve::Solver;
use crate::solve::ripyld::{BestAndWorst, Combination, Lengths, on_grid};

/// No scanner's cells are finer, and a waney board would have millions of them.
const SMALLEST_CELL: Length = Length::millimetres(0.5);

/// The arguments of `roughmill ripyld`.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("cuttings").required(true).args(["order", "lengths", "min_length"]))]
pub struct Args {
    /// The boards, as JSON Lines
    #[arg(long, value_name = "FILE")]
    boards: PathBuf,
    /// Cut the sizes of this order
    #[arg(long, value_name = "FILE", conflicts_with = "widths")]
    order: Option<PathBuf>,
    /// The rip widths to choose from
    #[arg(long, value_name = "W,W,...", value_delimiter = ',', required_unless_present = "order")]
    widths: Vec<Measure>,
    /// Cut these specified lengths, in every width
    #[arg(long, value_name = "L,L,...", value_delimiter = ',')]
    lengths: Vec<Measure>,
    /// Cut random lengths, no shorter than this
    #[arg(long, value_name = "LENGTH")]
    min_length: Option<Measure>,
    /// See the board as cells of this size, each clear or defective [default: as scanned]
    #[arg(long, value_name = "LENGTH[,WIDTH]", value_delimiter = ',')]
    grid: Vec<Measure>,
    /// The number of rip saws [default: the machine's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=limits::BLADES as i64))]
    saws: Option<u8>,
    #[command(flatten)]
    machine: MachineArgs,
}

#[derive(Serialize)]
struct ReportJson<'a> {
    board: &'a str,
    unit: Unit,
    best: SolutionJson,
    worst: SolutionJson,
}

#[derive(Serialize)]
struct SolutionJson {
    #[serde(rename = "yield")]
    yield_share: Decimal,
    rips: Vec<RipJson>,
    tally: Vec<TallyJson>,
}

#[derive(Serialize)]
struct RipJson {
    y0: Decimal,
    width: Decimal,
    crosscuts: Vec<Decimal>,
    cuttings: Vec<[Decimal; 2]>,
}

#[derive(Serialize)]
struct TallyJson {
    length: Decimal,
    width: Decimal,
    count: usize,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let unit = self.machine.unit.unwrap_or(settings.unit);
        let machine = &self.with_saws(settings.machine.clone())?;
        self.machine.require_support(Solver::Ripyld, machine)?;
        let widths = resolve("--widths", &self.widths, unit, limits::NARROWEST_PART)?;
        let lengths = resolve("--lengths", &self.lengths, unit, limits::SHORTEST_PART)?;
        let shortest =
            resolve("--min-length", self.min_length.as_slice(), unit, limits::SHORTEST_PART)?;
        let misshapen = || InputError::new("a cell has two sides", "Give LENGTH,WIDTH.");
        let cell = match resolve("--grid", &self.grid, unit, SMALLEST_CELL)?[..] {
            [] => None,
            [side] => Some([side; 2]),
            [length, width] => Some([length, width]),
            _ => Err(misshapen().in_field("--grid"))?,
        };
        let want = |size: Arc<Size>| Want { value: size.area(unit), size, limit: None };
        let mut wants = Vec::new();
        if let Some(path) = &self.order {
            wants.extend(self.machine.order(path, &settings)?.into_iter().map(|it| want(it.size)));
        }
        // An order comes with no widths.
        for &width in &widths {
            let size = |&length| Arc::new(Size { length, width, ..Size::default() });
            wants.extend(lengths.iter().map(size).map(want));
        }
        let cuttings = match shortest.first() {
            Some(&shortest) => Lengths::Random { widths: &widths, shortest },
            None => Lengths::Specified(&wants),
        };
        for board in &inputs::boards(&self.boards, &settings)? {
            let cells = cell.map(|cell| on_grid(board, machine, cell));
            let study = BestAndWorst::new(cells.as_ref().unwrap_or(board), machine, &cuttings);
            let study = study.ok_or_else(|| {
                let problem = format!("board {} has too many rip combinations to rank", board.id);
                InputError::new(problem, "Give fewer widths or fewer saws.").in_file(&self.boards)
            })?;
            let sawn = Sawn { board, kerf: machine.crosscut.kerf };
            let [best, worst] = [&study.best, &study.worst].map(|solution| sawn.json(solution));
            let report = ReportJson { board: &board.id, unit: board.unit, best, worst };
            output.print(&report, || {
                let best = sawn.text("Best", &study.best);
                format!("{}\n\n{best}\n{}", heading(board), sawn.text("Worst", &study.worst))
            })?;
        }
        Ok(())
    }

    fn with_saws(&self, mut machine: Machine) -> Result<Machine, InputError> {
        if let Some(saws) = self.saws.map(usize::from).filter(|&saws| saws != machine.rip.blades) {
            if !machine.rip.travel.is_empty() {
                let problem = "the config gives each of its blades a travel";
                return Err(InputError::new(problem, "Change the blades there.").in_field("--saws"));
            }
            machine.rip.blades = saws;
        }
        Ok(machine)
    }
}

fn resolve(
    flag: &str,
    measures: &[Measure],
    unit: Unit,
    least: Length,
) -> Result<Vec<Length>, InputError> {
    let lengths: Vec<Length> = measures.iter().map(|measure| measure.resolve(unit)).collect();
    let Some(small) = lengths.iter().find(|&&length| length < least) else { return Ok(lengths) };
    let problem =
        format!("{} is under the limit of {}", small.with_unit(unit), least.with_unit(unit));
    Err(InputError::new(problem, "Check the number and its unit.").in_field(flag))
}

/// Words and numbers for one board's solutions.
struct Sawn<'a> {
    board: &'a Board,
    kerf: Length,
}

impl Sawn<'_> {
    /// The low side of each kerf. The board's own ends need none.
    fn crosscuts(&self, cuttings: &[Part]) -> Vec<Length> {
        let ends = cuttings.iter().flat_map(|part| [part.rect.x0 - self.kerf, part.rect.x1]);
        let mut cuts: Vec<Length> =
            ends.filter(|&x| -self.kerf < x && x < self.board.length).collect();
        cuts.dedup();
        cuts
    }

    fn json(&self, solution: &Combination) -> SolutionJson {
        let number = |length| Decimal::length(length, self.board.unit);
        let rip = |(strip, cuttings): &(Span, Vec<Part>)| RipJson {
            y0: number(strip.low),
            width: number(strip.size()),
            crosscuts: self.crosscuts(cuttings).into_iter().map(number).collect(),
            cuttings: cuttings.iter().map(|it| [it.rect.x0, it.rect.x1].map(number)).collect(),
        };
        let row = |([width, length], count): ([Length; 2], usize)| TallyJson {
            length: number(length),
            width: number(width),
            count,
        };
        SolutionJson {
            yield_share: Decimal::rounded(solution.yield_of(self.board)),
            rips: solution.strips.iter().map(rip).collect(),
            tally: tally(solution).into_iter().map(row).collect(),
        }
    }

    fn text(&self, title: &str, solution: &Combination) -> String {
        let unit = self.board.unit;
        if solution.cuttings().next().is_none() {
            return format!("{title}: no clear cuttings\n");
        }
        let rips = solution.strips.iter().map(|(strip, cuttings)| {
            vec![strip.size().without_unit(unit), positions(&self.crosscuts(cuttings), unit)]
        });
        let pieces = tally(solution).into_iter().map(|([width, length], count)| {
            vec![width.without_unit(unit), length.without_unit(unit), count.to_string()]
        });
        format!(
            "{title}: yield {:.2}%\n{}\n\n{}\n",
            100.0 * solution.yield_of(self.board),
            table(&["Rip", "Crosscuts at"], 2, rips),
            table(&["Width", "Length", "Pieces"], 0, pieces),
        )
    }
}

/// How many cuttings there are of each width and length.
fn tally(solution: &Combination) -> BTreeMap<[Length; 2], usize> {
    let mut tally = BTreeMap::new();
    for Part { rect, .. } in solution.cuttings() {
        *tally.entry([rect.width(), rect.length()]).or_default() += 1;
    }
    tally
}
