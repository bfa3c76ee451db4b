mod registers;
mod sessions;
mod wires;

use std::sync::Arc;

use crate::model::job::{Job, JobId, JobKind, Offer, Output, Piece, Route};
use crate::model::{Length, Rect};
use crate::settings::Settings;
use crate::settings::links::SawLink;
use crate::sim::plc::Plc;

const ID: JobId = JobId { epoch: 7, number: 1 };

fn link(keys: &str) -> SawLink {
    let bus = if keys.contains("serial") || keys.contains("tcp") { "" } else { "tcp = 'plc:502'" };
    Settings::from_text(&format!("[saws.crosscut]\n{bus}\n{keys}")).unwrap().saws.remove(0)
}

fn plc(link: &SawLink) -> Plc {
    Plc::new(link.clone(), Settings::reference().rules.machine, 1)
}

/// A strip cut into this many parts.
fn offer(parts: u32) -> Offer {
    let output = |at: u32| Output {
        rect: Rect::inches(f64::from(at) * 2.0, 0.0, f64::from(at) * 2.0 + 1.5, 2.0),
        recut: None,
        route: Route::Bin { bin: 1, grade: 0 },
    };
    let job = Job {
        kind: JobKind::Crosscut,
        piece: Piece {
            tag: 412,
            number: 1,
            length: Length::inches(192.0),
            width: Length::inches(2.0),
            belt_position: None,
        },
        line_up: [Length::ZERO; 2],
        setpoints: Vec::new(),
        outputs: (0..parts).map(output).collect(),
    };
    Offer { id: ID, boot: 1, job: Arc::new(job) }
}
