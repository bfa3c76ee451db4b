//! The jobs that the test sends, and the ids by which they are told from a daemon's.

use crate::model::job::{Job, JobId, JobKind, Output, Piece, Role, Route};
use crate::model::{Length, Machine, Rect};
use crate::settings::links::SawLink;

/// A test's epoch is the letters "TES" and then any byte. A ledger draws its epoch at random, so it
/// gets one of these 256 only once in 16 million times.
const EPOCHS: u32 = 0x5445_5300;
/// A position, in counts, that fits in two registers but is beyond any saw at any scale.
const FAR: i64 = 1_000_000_000;

pub const fn is_test(id: JobId) -> bool {
    id.epoch & !0xFF == EPOCHS
}

/// A test's epoch that differs from that of the PLC's last `echo`. Under a new epoch, a PLC takes a
/// job with any number.
pub fn epoch_after(echo: Option<JobId>) -> u32 {
    let byte = echo.filter(|&id| is_test(id)).map_or_else(rand::random, |id| id.epoch + 1);
    EPOCHS | byte & 0xFF
}

/// A sound reject job. It can meet no wood, since no board is cut into so many pieces that one of
/// them has its piece number.
pub fn reject() -> Job {
    let board = Piece::whole(u32::MAX, Length::inches(96.0), Length::inches(6.0));
    Job {
        kind: JobKind::Reject,
        piece: Piece { number: u16::MAX, ..board },
        line_up: [Length::ZERO; 2],
        setpoints: Vec::new(),
        outputs: Vec::new(),
    }
}

/// A job of the saw's own kind, for the same piece, with a cut that is far out of reach.
pub fn out_of_range(link: &SawLink, machine: &Machine) -> Job {
    let (job, zero, far) = (reject(), Length::ZERO, link.scale * FAR);
    let (length, width) =
        (job.piece.length.floor_to(link.scale), job.piece.width.floor_to(link.scale));
    let part = |x0| Output {
        rect: Rect { x0, y0: zero, x1: x0 + length, y1: width },
        recut: None,
        route: Route::Bin { bin: 0, grade: 0 },
    };
    let (kind, setpoints, x0) = match link.station.role {
        Role::Rip => {
            let blades =
                (1..=machine.rip.blades).map(|it| (it == machine.rip.blades).then_some(far));
            (JobKind::Rip, blades.collect(), zero)
        }
        Role::Crosscut => (JobKind::Crosscut, Vec::new(), far),
        Role::Edger => (JobKind::Edge, [zero, length, far, far, width].map(Some).into(), zero),
        Role::Panel => (JobKind::Panel, [far, zero, far + width, width].map(Some).into(), zero),
    };
    Job { kind, setpoints, outputs: vec![part(x0)], ..job }
}
