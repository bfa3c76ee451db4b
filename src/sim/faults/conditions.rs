//! The wires, PLCs and conveyors that one seed's mill is built with. They outlast the storm.

use std::time::Duration;

use super::{Fault, Storm};
use crate::sim::mill::Timing;
use crate::sim::plc::Limits;
use crate::sim::wire::Wire;

const SHORT_TRAVEL: Duration = Duration::from_millis(400);
/// How long a piece waits for its job: briefly in a mill where all is instant, and otherwise as
/// long as `docs/plc.md` asks.
const BRIEF_WAIT: Duration = Duration::from_secs(2);
const ASKED_WAIT: Duration = Duration::from_secs(5);
/// Milliseconds for a request, and the baud rate: gateways, and serial buses.
const WIRES: [(u64, Option<u32>); 6] =
    [(10, None), (40, None), (125, None), (2, Some(115_200)), (2, Some(38_400)), (2, Some(19_200))];

/// How one mill falls short of an ideal one.
#[derive(Debug)]
pub struct Conditions {
    pub wire: Wire,
    pub limits: Limits,
    pub timing: Timing,
}

impl Conditions {
    pub fn draw(storm: &mut Storm) -> Self {
        let (mut wire, mut limits) = (Wire::default(), Limits::default());
        let mut timing = Timing { travel: SHORT_TRAVEL, patience: BRIEF_WAIT };
        if storm.strikes(Fault::SlowWire) {
            let (millis, baud) = storm.pick(&WIRES);
            wire = Wire { request: Duration::from_millis(millis), baud };
            timing.patience = ASKED_WAIT;
        }
        if storm.strikes(Fault::SlowScan) {
            limits.scan = Duration::from_millis(storm.pick(&[10, 30, 50]));
            timing.patience = ASKED_WAIT;
        }
        if storm.strikes(Fault::WriteLimit) {
            limits.write = Some(storm.pick(&[100, 100, 64]));
            limits.blames_address = storm.pick(&[false, true]);
        }
        if storm.strikes(Fault::LongTravel) {
            timing.travel += storm.up_to(4_000);
        }
        let conditions = Self { wire, limits, timing };
        storm.trace(format_args!("{conditions:?}"));
        conditions
    }
}
