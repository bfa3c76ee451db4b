//! The wires, PLCs and conveyors that one seed's mill is built with. They outlast the faults.

use std::time::Duration;

use super::injector::{Fault, Injector};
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
    pub fn draw(injector: &mut Injector) -> Self {
        let (mut wire, mut limits) = (Wire::default(), Limits::default());
        let mut timing = Timing { travel: SHORT_TRAVEL, patience: BRIEF_WAIT };
        if injector.strikes(Fault::SlowWire) {
            let (millis, baud) = injector.pick(&WIRES);
            wire = Wire { request: Duration::from_millis(millis), baud };
            timing.patience = ASKED_WAIT;
        }
        if injector.strikes(Fault::SlowScan) {
            limits.scan = Duration::from_millis(injector.pick(&[10, 30, 50]));
            timing.patience = ASKED_WAIT;
        }
        if injector.strikes(Fault::WriteLimit) {
            limits.write = Some(injector.pick(&[100, 100, 64]));
            limits.blames_address = injector.pick(&[false, true]);
        }
        if injector.strikes(Fault::LongTravel) {
            timing.travel += injector.up_to(4_000);
        }
        let conditions = Self { wire, limits, timing };
        injector.trace(format_args!("{conditions:?}"));
        conditions
    }
}
