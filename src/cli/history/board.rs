//! `roughmill board`

use std::path::PathBuf;

use anyhow::Context;
use serde::Serialize;
use serde_json::{Value, json};

use super::{History, LedgerArgs};
use crate::cli::output::{Output, table};
use crate::cli::plan_text::{self, caption, heading, number};
use crate::files::drawing::board::Stack;
use crate::files::drawing::sketch;
use crate::files::{self, InputError, RectJson};
use crate::ledger::history::{self, Detail, StoredBoard};
use crate::line::{JobState, SolverRun, Ticket};
use crate::model::job::{JobKind, Outcome, Recut, Saw};
use crate::model::words::{count, printable, quoted};
use crate::model::{Board, Decimal, Defect, Face, Length, Plan, Rect, Sawn, Span, Unit};
use crate::status;

const NAMESAKES_LISTED: u32 = 6;
const DEFECTS_LISTED: usize = 20;

/// The arguments of `roughmill board`.
#[derive(clap::Args)]
pub struct Args {
    /// The scanners' id for the board. If several had it, the latest is shown
    #[arg(required_unless_present = "serial")]
    id: Option<String>,
    /// The ledger's own number for the board, which never repeats
    #[arg(long, value_name = "N", conflicts_with = "id")]
    serial: Option<u32>,
    /// Draw the board to scale
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let line = self.ledger.open()?;
        let (serials, asked) = match &self.id {
            Some(id) => (history::serials(&line.ledger, id, NAMESAKES_LISTED)?, quoted(id)),
            None => (self.serial.into_iter().map(i64::from).collect(), "with that serial".into()),
        };
        let found =
            serials.first().map(|&serial| history::board(&line.ledger, serial)).transpose()?;
        let stored = found.flatten().ok_or_else(|| {
            let remedy = "The log and the live page show boards' ids.";
            InputError::new(format!("the ledger has no board {asked}"), remedy)
        })?;
        let unit = line.settings.unit;
        let story = stored.detail.as_ref().map(|detail| Story::new(detail, unit)).transpose()?;
        if let Some(path) = &self.svg {
            let drawing = story.as_ref().and_then(Story::drawing).ok_or_else(|| {
                let problem = "there is no scan of this board to draw";
                InputError::new(problem, "Leave out --svg to see why.")
            })?;
            line.save(path, drawing, None)?;
        }
        let record = record(&stored, &serials[1..], &line)?;
        Ok(output.print(&record, || describe(&stored, story.as_ref(), &serials[1..], &line))?)
    }
}

/// A board's stored detail, with lengths to be read in the mill's unit.
struct Story<'a> {
    detail: &'a Detail,
    scanned: Option<Board>,
    edged: Option<Board>,
    plan: Option<Plan>,
}

impl<'a> Story<'a> {
    fn new(detail: &'a Detail, unit: Unit) -> anyhow::Result<Self> {
        let [scanned, edged] =
            [&detail.scanned, &detail.edged].map(|it| it.clone().map(|it| Board { unit, ..it }));
        let plan = detail.plan.as_ref().map(|plan| plan.resolve(&detail.wants));
        let plan = plan.map(|plan| plan.context("the stored plan cannot be read"));
        Ok(Self { detail, scanned, edged, plan: plan.transpose()? })
    }

    fn drawing(&self) -> Option<String> {
        let (scanned, mut stack) = (self.scanned.as_ref()?, Stack::default());
        let rings =
            if scanned.dropped_marks.is_empty() { "" } else { ", with dropped marks ringed" };
        stack.add(scanned, None, &format!("{}  ·  as scanned{rings}", heading(scanned)));
        if let (Some(plan), Some(kerfs)) = (&self.plan, self.detail.kerfs) {
            let board = self.edged.as_ref().unwrap_or(scanned);
            let sawn = Sawn { plan, wants: &self.detail.wants, kerfs };
            stack.add(board, Some(sawn), &format!("{}  ·  as planned", caption(board, plan)));
        }
        Some(stack.into_svg())
    }

    fn paragraphs(&self, chosen: Option<&str>) -> Vec<String> {
        let Some(scanned) = &self.scanned else { return Vec::new() };
        let (board, wants) = (self.edged.as_ref().unwrap_or(scanned), &self.detail.wants);
        let plan = &self.plan.clone().unwrap_or_default();
        let mut paragraphs = scan(scanned);
        paragraphs.extend(self.edged.as_ref().map(|edged| format!("Edged    {}", heading(edged))));
        let mut picture = vec![sketch::draw(board, plan), sketch::KEY.into()];
        picture.extend((!board.dropped_marks.is_empty()).then(|| sketch::DROPPED_KEY.into()));
        paragraphs.push(picture.join("\n"));
        if !self.detail.tried.is_empty() {
            let prices = wants.iter().enumerate().map(|(place, want)| {
                let planned = plan.sizes().filter(|&size| size == place).count();
                let limit = want.limit.map(|limit| limit.to_string()).unwrap_or_default();
                let (letter, id) = (sketch::letter(place).into(), want.size.id.clone());
                vec![letter, id, number(want.value).to_string(), limit, planned.to_string()]
            });
            paragraphs.push(table(&["", "size", "price", "limit", "planned"], 2, prices));
            let tried = self.detail.tried.iter().map(|tried| attempt(tried, chosen));
            paragraphs.push(table(&["solver", "result", "value", "time"], 2, tried));
        }
        paragraphs.extend(self.plan.as_ref().map(|plan| {
            format!("Planned  {}", plan_text::describe(board, wants, plan).trim_end())
        }));
        paragraphs
    }
}

fn attempt(run: &SolverRun, chosen: Option<&str>) -> Vec<String> {
    let SolverRun { solver, micros, value, failure } = run;
    let result =
        failure.as_deref().unwrap_or(if chosen == Some(solver.name()) { "chosen" } else { "" });
    let value = value.map(|value| number(value).to_string()).unwrap_or_default();
    let time =
        if *micros > 0 { format!("{:.1} ms", *micros as f64 / 1000.0) } else { String::new() };
    vec![solver.name().into(), result.into(), value, time]
}

fn scan(board: &Board) -> Vec<String> {
    let unit = board.unit;
    let facts = [
        Some(heading(board)),
        board.thickness.map(|thickness| format!("{} thick", thickness.with_unit(unit))),
        board.species.clone(),
        board.grade.as_ref().map(|grade| format!("grade {grade}")),
        board.lot.as_ref().map(|lot| format!("lot {lot}")),
        Some(count(board.defects.len(), "defect")),
        (!board.dropped_marks.is_empty()).then(|| count(board.dropped_marks.len(), "dropped mark")),
        (!board.outline.is_empty()).then(|| count(board.outline.len(), "laser station")),
    ];
    let facts = facts.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let span =
        |span: Span| format!("{} to {}", span.low.without_unit(unit), span.high.without_unit(unit));
    let defect = |Defect { rect, kind, face }: &Defect| {
        let face = match face {
            Face::Top => "top",
            Face::Bottom => "bottom",
            Face::Both => "both",
        };
        let kind = kind.as_deref().unwrap_or("unknown");
        vec![kind.into(), face.into(), span(rect.x()), span(rect.y())]
    };
    let dropped = |mark: &Rect| vec![span(mark.x()), span(mark.y())];
    let lists = [
        listed(&["defect", "face", "x", "y"], board.defects.iter().map(defect)),
        listed(&["dropped mark at x", "y"], board.dropped_marks.iter().map(dropped)),
    ];
    let scanned = format!("Scanned  {}", printable(&facts));
    [scanned].into_iter().chain(lists.into_iter().flatten()).collect()
}

/// A table of the first rows, if there are any.
fn listed(header: &[&str], rows: impl ExactSizeIterator<Item = Vec<String>>) -> Option<String> {
    let all = rows.len();
    let mut text = table(header, header.len(), rows.take(DEFECTS_LISTED));
    if let more @ 1.. = all.saturating_sub(DEFECTS_LISTED) {
        text += &format!("\nand {more} more, which --json lists");
    }
    (all > 0).then_some(text)
}

fn describe(
    stored: &StoredBoard,
    story: Option<&Story<'_>>,
    earlier: &[i64],
    line: &History<'_>,
) -> String {
    let (id, at) = (printable(&stored.id), line.clock.local_time(stored.at));
    let mut paragraphs = vec![format!("Board {id}, serial {}, {at}", stored.serial)];
    paragraphs.extend(stored.rejected.as_ref().map(|why| {
        let used = if stored.used { "counts" } else { "does not count" };
        format!("Rejected: {}. It {used} as lumber used.", printable(why))
    }));
    paragraphs.extend(match story {
        Some(story) => story.paragraphs(stored.solver.as_deref()),
        None => vec!["Its scan and plan are older than ledger.keep_scans, and are gone.".into()],
    });
    paragraphs.extend(stored.jobs.iter().map(|ticket| describe_job(ticket, line.settings.unit)));
    if !earlier.is_empty() {
        let serials: Vec<String> = earlier.iter().map(i64::to_string).collect();
        paragraphs
            .push(format!("Earlier boards had this id too: --serial {}.", serials.join(", ")));
    }
    paragraphs.join("\n\n")
}

fn record(stored: &StoredBoard, earlier: &[i64], line: &History<'_>) -> serde_json::Result<Value> {
    let unit = line.settings.unit;
    let jobs: Vec<JobJson> = stored.jobs.iter().map(|ticket| JobJson::new(ticket, unit)).collect();
    let mut record = json!({
        "board": stored.id, "serial": stored.serial, "at": line.clock.stamped(stored.at), "unit": unit,
        "used": stored.used, "rejected": stored.rejected, "solver": stored.solver, "jobs": jobs, "earlier": earlier,
    });
    if let Some(Detail { scanned, edged, wants, tried, plan, .. }) = &stored.detail {
        for (key, board) in [("scanned", scanned), ("edged", edged)] {
            let line = board.as_ref().map(files::boards::to_line);
            record[key] = serde_json::from_str(line.as_deref().unwrap_or("null"))?;
        }
        let prices = wants
            .iter()
            .map(|it| json!({ "size": it.size.id, "value": Decimal(it.value), "limit": it.limit }));
        (record["prices"], record["solvers"], record["plan"]) =
            (prices.collect(), json!(tried), json!(plan));
    }
    Ok(record)
}

/// One job in the output of `board --json`, with its lengths in the board's unit.
#[derive(Serialize)]
struct JobJson {
    job: u64,
    saw: Saw,
    kind: JobKind,
    piece: u16,
    state: &'static str,
    outcome: Option<Outcome>,
    line_up: [Decimal; 2],
    /// `null` is a lifted blade.
    setpoints: Vec<Option<Decimal>>,
    outputs: Vec<OutputJson>,
}

#[derive(Serialize)]
struct OutputJson {
    what: String,
    #[serde(flatten)]
    rect: RectJson,
    /// `null` while the job is open.
    made: Option<bool>,
}

fn outcome(ticket: &Ticket) -> Option<(Outcome, &[usize])> {
    match &ticket.state {
        JobState::Closed { outcome, made } => Some((*outcome, made)),
        _ => None,
    }
}

impl JobJson {
    fn new(ticket: &Ticket, unit: Unit) -> Self {
        let number = |length| Decimal::length(length, unit);
        let outputs = ticket.job.outputs.iter().zip(status::job(ticket, unit).outputs).enumerate();
        let outputs = outputs.map(|(place, (output, what))| OutputJson {
            what,
            rect: RectJson::new(output.rect, unit),
            made: outcome(ticket).map(|(_, made)| made.contains(&place)),
        });
        Self {
            job: ticket.number,
            saw: ticket.saw,
            kind: ticket.job.kind,
            piece: ticket.job.piece.number,
            state: ticket.state.name(),
            outcome: outcome(ticket).map(|(outcome, _)| outcome),
            line_up: ticket.job.line_up.map(number),
            setpoints: ticket.job.setpoints.iter().map(|at| at.map(number)).collect(),
            outputs: outputs.collect(),
        }
    }
}

fn describe_job(ticket: &Ticket, unit: Unit) -> String {
    let (job, record) = (&ticket.job, JobJson::new(ticket, unit));
    let end = match record.outcome {
        None => record.state,
        Some(Outcome::Cut) => "cut",
        Some(Outcome::Rejected) => "taken off the line",
        Some(Outcome::Missing) => "its piece never came",
        Some(Outcome::WrongSize) => "its piece was of another size",
        Some(Outcome::Superseded) => "gave way to a board with the same id",
        Some(Outcome::Aborted) => "not finished",
        Some(Outcome::Refused) => "refused",
        Some(Outcome::Withdrawn) => "never sent",
        Some(Outcome::Settled) => "settled by an operator",
    };
    let mut lines =
        vec![format!("job {}  {}, piece {}: {end}", ticket.number, ticket.saw, record.piece)];
    if job.line_up != [Length::ZERO; 2] {
        let [leading, trailing] = job.line_up.map(|y| y.without_unit(unit));
        lines.push(format!("  line up on y = {leading} to {trailing}"));
    }
    if !job.setpoints.is_empty() {
        let texts =
            job.setpoints.iter().map(|at| at.map_or("up".into(), |at| at.without_unit(unit)));
        lines.push(format!("  setpoints {}", texts.collect::<Vec<_>>().join(", ")));
    }
    for (output, OutputJson { what, made, .. }) in job.outputs.iter().zip(record.outputs) {
        let made = made.map_or("open", |made| if made { "made" } else { "NOT MADE" });
        let place = match job.kind {
            JobKind::Crosscut => format!(", from x = {}", output.rect.x0.without_unit(unit)),
            _ => String::new(),
        };
        let recut = output.recut.map(|(Recut::KeepLow(at) | Recut::KeepHigh(at))| {
            format!(", recut at {}", at.without_unit(unit))
        });
        lines.push(format!("  {made:<8}  {what}{place}{}", recut.unwrap_or_default()));
    }
    lines.join("\n")
}
