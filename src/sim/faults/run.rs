//! One line in simulated time: the mill, the scanners and the PC, with the audit looking on.

use std::time::Duration;

use super::audit::Audit;
use super::injector::{Injector, STEP};
use super::pc::{Pc, Sabotage};
use super::plant::Conditions;
use super::scanning::Scanning;
use crate::line::Command;
use crate::settings::Settings;
use crate::sim::mill::Mill;

/// Everything that one seed moves.
pub struct Run {
    pub now: Duration,
    pub injector: Injector,
    pub scanning: Scanning,
    pub mill: Mill,
    pub pc: Pc,
    pub audit: Audit,
}

impl Run {
    pub fn new(
        settings: &Settings,
        orders: Vec<Command>,
        Conditions { wire, limits, timing }: Conditions,
        mut injector: Injector,
        sabotage: Option<Sabotage>,
    ) -> anyhow::Result<Self> {
        let pc = Pc::new(settings, orders, wire, sabotage)?;
        let items = pc.stored()?.orders.into_iter().flat_map(|order| order.items);
        let mut audit = Audit::default();
        audit.sorter.sizes = items.map(|item| item.line.size).collect();
        let scanning = Scanning::new(settings, &mut injector);
        let mill = Mill::new(settings, timing, limits);
        Ok(Self { now: Duration::ZERO, injector, scanning, mill, pc, audit })
    }

    /// Fails with the first promise that the line breaks.
    pub fn step(&mut self, faults_are_on: bool) -> anyhow::Result<()> {
        self.now += STEP;
        let Self { now, injector, scanning, mill, pc, audit } = self;
        injector.advance(*now, faults_are_on);
        injector.disturb(mill);
        mill.step(*now);
        let bytes = scanning.step(mill, injector, *now);
        pc.step(*now, bytes, mill, injector, audit)?;
        audit.watch(mill, &pc.settings.machine, |saw| pc.says_link_is_slow(saw))
    }
}
