//! The `ticket` column of the `jobs` table.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::words;
use crate::control::{CutPart, SizeKey};
use crate::line::{JobState, Origin, Setup, Source, Ticket};
use crate::model::job::{Job, JobId, JobKind, Outcome, Output, Piece, Recut, Role, Route, Saw};
use crate::model::{Length, Rect};

/// What is stored in place of a board's serial for a sheet. Serials start at 1.
pub const NO_BOARD: u64 = 0;

words!(RoleV1 for Role { "rip" => Rip, "crosscut" => Crosscut, "edger" => Edger, "panel" => Panel });
words!(JobKindV1 for JobKind {
    "reject" => Reject,
    "pass" => Pass,
    "rip" => Rip,
    "crosscut" => Crosscut,
    "edge" => Edge,
    "panel" => Panel,
});
words!(OutcomeV1 for Outcome {
    "cut" => Cut,
    "rejected" => Rejected,
    "missing" => Missing,
    "wrong_size" => WrongSize,
    "superseded" => Superseded,
    "aborted" => Aborted,
    "refused" => Refused,
    "withdrawn" => Withdrawn,
    "settled" => Settled,
});

/// A job with its state. Version 1's `fingerprint` depended on the compiler, and is not read.
#[derive(Serialize, Deserialize)]
pub struct TicketV2 {
    number: u64,
    board: u64,
    name: String,
    /// Since version 2.
    #[serde(default)]
    scan_crc: u64,
    /// Since version 2.
    setup_crc: Option<u64>,
    /// Its name in the config.
    saw: Saw,
    job: JobV1,
    credits: Vec<Option<u32>>,
    /// Since version 2: what each output adds to its tally, unless all are solid parts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    amounts: Vec<u64>,
    order: Option<u32>,
    state: StateV1,
    garbled: u8,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", tag = "is")]
enum StateV1 {
    Waiting,
    Queued,
    Offered { id: JobIdV1, boot: u16 },
    Accepted { id: JobIdV1 },
    Unknown { id: Option<JobIdV1> },
    Closed { outcome: OutcomeV1, made: Vec<usize> },
}

/// The id of one offer to a saw.
#[derive(Serialize, Deserialize)]
pub struct JobIdV1 {
    epoch: u32,
    number: u32,
}

#[derive(Serialize, Deserialize)]
struct JobV1 {
    kind: JobKindV1,
    piece: PieceV1,
    line_up: [i64; 2],
    setpoints: Vec<Option<i64>>,
    outputs: Vec<OutputV1>,
}

#[derive(Serialize, Deserialize)]
struct PieceV1 {
    tag: u32,
    number: u16,
    length: i64,
    width: i64,
    /// Only a board from raw sensors has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    belt_position: Option<u32>,
}

#[derive(Serialize, Deserialize)]
struct OutputV1 {
    rect: RectV1,
    recut: Option<RecutV1>,
    route: RouteV1,
}

#[derive(Serialize, Deserialize)]
struct RectV1 {
    x0: i64,
    y0: i64,
    x1: i64,
    y1: i64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum RecutV1 {
    KeepLow(i64),
    KeepHigh(i64),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum RouteV1 {
    Saw { saw: RoleV1, piece: u16 },
    Bin { bin: u16, grade: u16 },
}

impl From<&Ticket> for TicketV2 {
    fn from(ticket: &Ticket) -> Self {
        let amounts = ticket.credits.iter().map(|part| part.map_or(0, |part| part.amount));
        let (board, scan_crc) = match ticket.origin.source {
            Source::Board { serial, fingerprint } => (serial, fingerprint),
            Source::Sheet { .. } => (NO_BOARD, 0),
        };
        Self {
            number: ticket.number,
            board,
            name: ticket.origin.name.clone(),
            scan_crc,
            setup_crc: ticket.setup.map(|setup| setup.0),
            saw: ticket.saw,
            job: JobV1::from(&*ticket.job),
            credits: ticket.credits.iter().map(|part| part.map(|part| part.key.0)).collect(),
            amounts: if ticket.parts().all(|it| it.amount == 1) {
                Vec::new()
            } else {
                amounts.collect()
            },
            order: ticket.order(),
            state: ticket.state.clone().into(),
            garbled: ticket.garbled,
        }
    }
}

impl From<TicketV2> for Ticket {
    fn from(stored: TicketV2) -> Self {
        let amounts = stored.amounts.into_iter().chain(std::iter::repeat(1));
        let part = |(key, amount): (Option<u32>, _)| Some(CutPart { key: SizeKey(key?), amount });
        let source = match stored.order {
            Some(order) => Source::Sheet { order },
            None => Source::Board { serial: stored.board, fingerprint: stored.scan_crc },
        };
        Self {
            number: stored.number,
            origin: Origin { name: stored.name, source },
            setup: stored.setup_crc.map(Setup),
            saw: stored.saw,
            job: Arc::new(stored.job.into()),
            credits: stored.credits.into_iter().zip(amounts).map(part).collect(),
            state: stored.state.into(),
            garbled: stored.garbled,
            since: Duration::ZERO,
        }
    }
}

impl From<JobState> for StateV1 {
    fn from(state: JobState) -> Self {
        match state {
            JobState::Waiting => Self::Waiting,
            JobState::Queued => Self::Queued,
            JobState::Offered { id, boot } => Self::Offered { id: id.into(), boot },
            JobState::Accepted { id } => Self::Accepted { id: id.into() },
            JobState::Unknown { id } => Self::Unknown { id: id.map(Into::into) },
            JobState::Closed { outcome, made } => Self::Closed { outcome: outcome.into(), made },
        }
    }
}

impl From<StateV1> for JobState {
    fn from(stored: StateV1) -> Self {
        match stored {
            StateV1::Waiting => Self::Waiting,
            StateV1::Queued => Self::Queued,
            StateV1::Offered { id, boot } => Self::Offered { id: id.into(), boot },
            StateV1::Accepted { id } => Self::Accepted { id: id.into() },
            StateV1::Unknown { id } => Self::Unknown { id: id.map(Into::into) },
            StateV1::Closed { outcome, made } => Self::Closed { outcome: outcome.into(), made },
        }
    }
}

impl From<JobId> for JobIdV1 {
    fn from(JobId { epoch, number }: JobId) -> Self {
        Self { epoch, number }
    }
}

impl From<JobIdV1> for JobId {
    fn from(JobIdV1 { epoch, number }: JobIdV1) -> Self {
        Self { epoch, number }
    }
}

impl From<&Job> for JobV1 {
    fn from(Job { kind, piece, line_up, setpoints, outputs }: &Job) -> Self {
        let Piece { tag, number, belt_position, .. } = *piece;
        let [length, width] = [piece.length, piece.width].map(Length::as_nanometres);
        Self {
            kind: (*kind).into(),
            piece: PieceV1 { tag, number, length, width, belt_position },
            line_up: line_up.map(Length::as_nanometres),
            setpoints: setpoints.iter().map(|at| at.map(Length::as_nanometres)).collect(),
            outputs: outputs.iter().copied().map(Into::into).collect(),
        }
    }
}

impl From<JobV1> for Job {
    fn from(JobV1 { kind, piece, line_up, setpoints, outputs }: JobV1) -> Self {
        let PieceV1 { tag, number, belt_position, .. } = piece;
        let [length, width] = [piece.length, piece.width].map(Length::nanometres);
        Self {
            kind: kind.into(),
            piece: Piece { tag, number, length, width, belt_position },
            line_up: line_up.map(Length::nanometres),
            setpoints: setpoints.into_iter().map(|at| at.map(Length::nanometres)).collect(),
            outputs: outputs.into_iter().map(Into::into).collect(),
        }
    }
}

impl From<Output> for OutputV1 {
    fn from(Output { rect, recut, route }: Output) -> Self {
        let [x0, y0, x1, y1] = [rect.x0, rect.y0, rect.x1, rect.y1].map(Length::as_nanometres);
        let recut = recut.map(|recut| match recut {
            Recut::KeepLow(at) => RecutV1::KeepLow(at.as_nanometres()),
            Recut::KeepHigh(at) => RecutV1::KeepHigh(at.as_nanometres()),
        });
        let route = match route {
            Route::Saw { role, piece } => RouteV1::Saw { saw: role.into(), piece },
            Route::Bin { bin, grade } => RouteV1::Bin { bin, grade },
        };
        Self { rect: RectV1 { x0, y0, x1, y1 }, recut, route }
    }
}

impl From<OutputV1> for Output {
    fn from(OutputV1 { rect, recut, route }: OutputV1) -> Self {
        let [x0, y0, x1, y1] = [rect.x0, rect.y0, rect.x1, rect.y1].map(Length::nanometres);
        let recut = recut.map(|recut| match recut {
            RecutV1::KeepLow(at) => Recut::KeepLow(Length::nanometres(at)),
            RecutV1::KeepHigh(at) => Recut::KeepHigh(Length::nanometres(at)),
        });
        let route = match route {
            RouteV1::Saw { saw, piece } => Route::Saw { role: saw.into(), piece },
            RouteV1::Bin { bin, grade } => Route::Bin { bin, grade },
        };
        Self { rect: Rect { x0, y0, x1, y1 }, recut, route }
    }
}
