//! Saws that make everything at once and never fail, for studies and for shadow mode.

use super::coordinator::Line;
use super::jobs::{JobState, Ticket};
use crate::model::job::{Outcome, Report, Saw, SawStatus, Verdict};

/// Answers every offer as a perfect PLC would, until no job is left to offer.
pub fn cut_ideally(line: &mut Line) {
    for saw in Vec::from_iter(line.rules().stations.iter().map(|station| station.name)) {
        if !line.is_linked(saw) {
            let known = line.handshake().saws.get(&saw).cloned().unwrap_or_default();
            let echo = known.echo.map(|id| (id, Verdict::Accepted));
            line.saw_status(saw, &SawStatus { boot: known.boot, echo, ..SawStatus::default() });
        }
    }
    loop {
        let Some((saw, status)) = line.tickets().find_map(finished) else { break };
        line.saw_status(saw, &status);
    }
}

fn finished(ticket: &Ticket) -> Option<(Saw, SawStatus)> {
    let JobState::Offered { id, boot } = ticket.state else { return None };
    let report =
        Report { id, outcome: Outcome::Cut, made: (0..ticket.job.outputs.len()).collect() };
    let echo = Some((id, Verdict::Accepted));
    Some((ticket.saw, SawStatus { boot, echo, report: Some(report), ..SawStatus::default() }))
}
