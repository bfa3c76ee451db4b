//! Saws that make everything at once and never fail, for studies and for shadow mode.

use super::{Line, State, Ticket};
use crate::model::job::{Outcome, Report, Saw, SawStatus, Verdict};

impl Line {
    /// Answers every offer as a perfect PLC would, until no job is left to offer.
    pub fn cut_ideally(&mut self) {
        for saw in self.rules.saws.clone() {
            if self.desks[&saw].state.is_none() {
                let known = self.memory.saws.get(&saw).cloned().unwrap_or_default();
                let echo = known.echo.map(|id| (id, Verdict::Accepted));
                self.saw_status(saw, &SawStatus { boot: known.boot, echo, ..SawStatus::default() });
            }
        }
        loop {
            let Some((saw, status)) = self.tickets().find_map(finished) else { break };
            self.saw_status(saw, &status);
        }
    }
}

fn finished(ticket: &Ticket) -> Option<(Saw, SawStatus)> {
    let State::Offered { id, boot } = ticket.state else { return None };
    let report =
        Report { id, outcome: Outcome::Cut, made: (0..ticket.job.outputs.len()).collect() };
    let echo = Some((id, Verdict::Accepted));
    Some((ticket.saw, SawStatus { boot, echo, report: Some(report), ..SawStatus::default() }))
}
