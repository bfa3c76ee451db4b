//! Panel orders, which are laid out beforehand and queued a sheet at a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::book::{Order, OrderKind, Standing};
use super::ticket::{Draft, Origin};
use super::{Line, Ticket};
use crate::model::job::{Job, JobKind, Output, Piece, Route, Saw};
use crate::model::{Length, OrderLine, Rect, limits};

/// Sheets that are all cut the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SheetRun {
    pub sheet: String,
    pub length: Length,
    pub width: Length,
    pub count: u64,
    /// Kerfs, in cutting order.
    pub cuts: Vec<Rect>,
    /// Each part, with its size's place in the order.
    pub parts: Vec<(Rect, usize)>,
}

impl Line {
    pub(super) fn queue_sheets(
        &mut self,
        name: &str,
        lines: Vec<OrderLine>,
        runs: Vec<SheetRun>,
    ) -> Result<Order, String> {
        if !self.rules.saws.contains(&Saw::Panel) {
            return Err("This line has no panel saw. Add [saws.panel] to the config.".into());
        }
        let queued = self.tickets().filter(|ticket| ticket.saw == Saw::Panel).count() as u64;
        if runs.iter().fold(queued, |sum, run| sum.saturating_add(run.count))
            > limits::QUEUED_SHEETS as u64
        {
            return Err(format!(
                "The panel saw's queue holds {} sheets. Split the order.",
                limits::QUEUED_SHEETS
            ));
        }
        let fits = |run: &SheetRun| {
            run.parts.len() <= limits::JOB_OUTPUTS
                && run.parts.iter().all(|&(_, size)| size < lines.len())
        };
        if !runs.iter().all(fits) {
            return Err(format!(
                "A sheet may hold {} parts, all of its order.",
                limits::JOB_OUTPUTS
            ));
        }
        let order = self.book.add(name, OrderKind::Panel, 0, lines)?.clone();
        for run in runs {
            let output = |&(rect, size): &(Rect, usize)| {
                let route = Route::Bin { bin: size as u16 + 1, grade: 0 };
                (Output { rect, recut: None, route }, Some(order.items[size].key))
            };
            let (outputs, credits): (_, Vec<_>) = run.parts.iter().map(output).unzip();
            let job = Arc::new(Job {
                kind: JobKind::Panel,
                piece: Piece { tag: 0, number: 0, length: run.length, width: run.width },
                line_up: [Length::ZERO; 2],
                setpoints: run
                    .cuts
                    .iter()
                    .flat_map(|c| [c.x0, c.y0, c.x1, c.y1])
                    .map(Some)
                    .collect(),
                outputs,
            });
            let origin =
                Origin { board: 0, name: run.sheet, fingerprint: 0, order: Some(order.number) };
            for _ in 0..run.count {
                self.open(
                    &origin,
                    vec![Draft { saw: Saw::Panel, job: job.clone(), credits: credits.clone() }],
                );
            }
        }
        Ok(order)
    }

    /// Whether this is a sheet of an order that an operator has held.
    pub(super) fn is_held(&self, ticket: &Ticket) -> bool {
        let held =
            |order: &Order| Some(order.number) == ticket.order && order.standing == Standing::Held;
        ticket.order.is_some() && self.book.orders().iter().any(held)
    }
}
