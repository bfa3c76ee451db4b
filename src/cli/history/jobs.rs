//! A stored job: what its saw was sent, and what it confirmed.

use serde::Serialize;

use crate::files::RectJson;
use crate::line::{JobState, Ticket};
use crate::model::job::{JobKind, Outcome, Recut, Saw};
use crate::model::{Decimal, Length, Unit};
use crate::status;

/// One job in the output of `board --json`, with its lengths in the board's unit.
#[derive(Serialize)]
pub struct JobJson {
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
    pub fn new(ticket: &Ticket, unit: Unit) -> Self {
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

pub fn describe(ticket: &Ticket, unit: Unit) -> String {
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
