//! The `ticket` column of the `jobs` table, and the `tried` and `kerfs` columns of the `scans` table.
//! Boards and plans are stored in the formats that users read, which are kept stable for them.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Stores, fields, words};
use crate::control::{CutPart, SizeKey};
use crate::line::{JobState, Origin, Setup, SolverRun, Source, Ticket};
use crate::model::job::{Job, JobId, JobKind, Outcome, Output, Piece, Recut, Role, Route, Saw};
use crate::model::{Kerfs, Rect};
use crate::solve::Solver;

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

words!(#[serde(tag = "is")] StateV1 for JobState {
    "waiting" => Waiting,
    "queued" => Queued,
    "offered" => Offered { "id" => id: JobIdV1, "boot" => boot: u16 },
    "accepted" => Accepted { "id" => id: JobIdV1 },
    "unknown" => Unknown { "id" => id: Option<JobIdV1> },
    "closed" => Closed { "outcome" => outcome: OutcomeV1, "made" => made: Vec<usize> },
});
fields!(JobIdV1 for JobId { "epoch" => epoch: u32, "number" => number: u32 });
fields!(JobV1 for Job {
    "kind" => kind: JobKindV1,
    "piece" => piece: PieceV1,
    "line_up" => line_up: [i64; 2],
    "setpoints" => setpoints: Vec<Option<i64>>,
    "outputs" => outputs: Vec<OutputV1>,
});
fields!(PieceV1 for Piece {
    "tag" => tag: u32,
    "number" => number: u16,
    "length" => length: i64,
    "width" => width: i64,
    /// Only a board from raw sensors has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    "belt_position" => belt_position: Option<u32>,
});
fields!(OutputV1 for Output {
    "rect" => rect: RectV1,
    "recut" => recut: Option<RecutV1>,
    "route" => route: RouteV1,
});
fields!(RectV1 for Rect { "x0" => x0: i64, "y0" => y0: i64, "x1" => x1: i64, "y1" => y1: i64 });
words!(RecutV1 for Recut { "keep_low" => KeepLow(at: i64), "keep_high" => KeepHigh(at: i64) });
words!(RouteV1 for Route {
    "saw" => Saw { "saw" => role: RoleV1, "piece" => piece: u16 },
    "bin" => Bin { "bin" => bin: u16, "grade" => grade: u16 },
});

impl Stores<Ticket> for TicketV2 {
    fn store(ticket: &Ticket) -> Self {
        let amounts = ticket.credits.iter().map(|part| part.map_or(0, |part| part.amount));
        let are_all_solid = ticket.parts().all(|part| part.amount == 1);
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
            job: JobV1::store(&ticket.job),
            credits: ticket.credits.iter().map(|part| part.map(|part| part.key.0)).collect(),
            amounts: if are_all_solid { Vec::new() } else { amounts.collect() },
            order: ticket.order(),
            state: StateV1::store(&ticket.state),
            garbled: ticket.garbled,
        }
    }

    fn load(self) -> Ticket {
        let amounts = self.amounts.into_iter().chain(std::iter::repeat(1));
        let part = |(key, amount): (Option<u32>, _)| Some(CutPart { key: SizeKey(key?), amount });
        let source = match self.order {
            Some(order) => Source::Sheet { order },
            None => Source::Board { serial: self.board, fingerprint: self.scan_crc },
        };
        Ticket {
            number: self.number,
            origin: Origin { name: self.name, source },
            setup: self.setup_crc.map(Setup),
            saw: self.saw,
            job: self.job.load(),
            credits: self.credits.into_iter().zip(amounts).map(part).collect(),
            state: self.state.load(),
            garbled: self.garbled,
            since: Duration::ZERO,
        }
    }
}

words!(SolverV1 for Solver {
    "ripyld" => Ripyld,
    "cory" => Cory,
    "cory-single" => CorySingle,
    "exact" => Exact,
});
fields!(TriedV1 for SolverRun {
    "solver" => solver: SolverV1,
    "micros" => micros: u64,
    "value" => value: Option<f64>,
    /// Only people read it.
    "failure" => failure: Option<String>,
});
fields!(KerfsV1 for Kerfs { "rip" => rip: i64, "crosscut" => crosscut: i64, "recut" => recut: i64 });
