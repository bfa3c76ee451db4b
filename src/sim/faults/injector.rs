//! Which faults strike, and when. Each seed has its own mix, and leaves some faults out, since one
//! fault can hide another.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::time::Duration;

use clap::ValueEnum;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use serde::Serialize;

use crate::model::Digest;
use crate::model::job::Saw;
use crate::sim::mill::{Condition, Mill};

/// The generator that every chance in a run is drawn from, so that a seed replays exactly.
pub type Random = Xoshiro256PlusPlus;

/// How far simulated time moves at once.
pub const STEP: Duration = Duration::from_millis(25);

/// One thing that can go wrong, or one way in which a mill is not ideal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    Noise,
    CutOffFrame,
    DuplicateFrame,
    LateFrame,
    MissingFrame,
    SizesDisagree,
    IdsRestart,
    ScannerUnplugged,
    SawBusy,
    SawFaulted,
    SawRefusing,
    SawRebooted,
    SawSilent,
    RequestLost,
    ReplyLost,
    WriteDiscarded,
    WordGarbled,
    PieceRemoved,
    PiecesSwapped,
    OutputDropped,
    Killed,
    DiskFull,
    ClockStepped,
    SolverPanicked,
    SolverOverran,
    SolverWrong,
    ServerBusy,
    SlowWire,
    SlowScan,
    WriteLimit,
    LongTravel,
    GatewayUnanswered,
    WarpedBoard,
    MixedLumber,
    OrderHeld,
    SawSpoiling,
    WrongBaud,
    MachineChanged,
    PinKnots,
    OrderChanged,
    PartRejected,
    EncoderReset,
    CountsApart,
    CountRestarted,
    CountStands,
    BeltSpliced,
    EmptyProfiles,
    FenceInView,
    TwoHeads,
    ChannelsHigh,
    FaceWarped,
    Sawdust,
    BoardsAbreast,
}

impl Fault {
    /// Its greatest chance at each occasion: a frame, a board, a request, a step or a run.
    const fn chance(self) -> f64 {
        use Fault::*;
        match self {
            Noise | CutOffFrame | DuplicateFrame | LateFrame | MissingFrame | SizesDisagree => 0.08,
            IdsRestart | SolverPanicked | SolverOverran | SolverWrong => 0.12,
            RequestLost | ReplyLost | WriteDiscarded | WordGarbled | PiecesSwapped => 0.02,
            ServerBusy => 0.2,
            MachineChanged | PinKnots | FaceWarped | Sawdust => 0.5,
            WarpedBoard | MixedLumber | BeltSpliced | FenceInView | ChannelsHigh => 1.0,
            EncoderReset | CountsApart | CountRestarted | CountStands | TwoHeads => 0.08,
            EmptyProfiles | BoardsAbreast => 0.15,
            OrderChanged | PartRejected => 0.002,
            SlowWire | SlowScan | WriteLimit | LongTravel => 1.0,
            Killed | PieceRemoved | OutputDropped | SawRebooted => 0.002,
            DiskFull | ClockStepped | ScannerUnplugged | WrongBaud | OrderHeld => 0.001,
            SawBusy | SawFaulted | SawRefusing | SawSpoiling | SawSilent | GatewayUnanswered => {
                0.0006
            }
        }
    }
}

/// One seed's mix of faults, which decides at each occasion whether one strikes.
pub struct Injector {
    pub random: Random,
    pub counts: BTreeMap<Fault, u64>,
    /// Of every line that was traced.
    pub traced: Digest,
    chances: Vec<f64>,
    /// When each spell of a lasting fault ends.
    lasting: BTreeMap<(Fault, Option<Saw>), Duration>,
    now: Duration,
    is_on: bool,
    tracing: bool,
}

impl Injector {
    pub fn new(mut random: Random, tracing: bool) -> Self {
        let chance = |fault: &Fault| fault.chance() * random.random_range(-0.7..1.0_f64).max(0.0);
        let chances = Fault::value_variants().iter().map(chance).collect();
        let (counts, lasting) = Default::default();
        let traced = Digest::new();
        Self { random, counts, traced, chances, lasting, now: Duration::ZERO, is_on: true, tracing }
    }

    pub const fn advance(&mut self, now: Duration, is_on: bool) {
        (self.now, self.is_on) = (now, is_on);
    }

    pub const fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn strikes(&mut self, fault: Fault) -> bool {
        let strikes = self.is_on && self.random.random_bool(self.chances[fault as usize]);
        if strikes {
            self.trace(format_args!("{fault:?}"));
            *self.counts.entry(fault).or_default() += 1;
        }
        strikes
    }

    /// Whether a fault that lasts some seconds is on. Ask once a step.
    pub fn lasts(&mut self, fault: Fault, saw: Option<Saw>) -> bool {
        if self.strikes(fault) {
            let end = self.now + self.up_to(5_000);
            self.lasting.insert((fault, saw), end);
        }
        self.lasting.get(&(fault, saw)).is_some_and(|&end| self.now < end)
    }

    /// Puts a lasting fault on until `end`, even while the faults are off.
    #[cfg(test)]
    pub fn impose(&mut self, fault: Fault, saw: Option<Saw>, end: Duration) {
        self.lasting.insert((fault, saw), end);
    }

    /// Makes one fault strike at every occasion, and no other at all.
    #[cfg(test)]
    pub fn keep_only(&mut self, fault: Option<Fault>) {
        self.chances.fill(0.0);
        fault.into_iter().for_each(|fault| self.chances[fault as usize] = 1.0);
    }

    pub fn trace(&mut self, what: impl Display) {
        if self.tracing {
            let line = format!("{:8.3} {what}", self.now.as_secs_f64());
            self.traced.text(&line);
            eprintln!("{line}");
        }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    pub fn up_to(&mut self, millis: u64) -> Duration {
        Duration::from_millis(self.random.random_range(0..millis))
    }

    /// Does to the saws and the wood what chance will.
    pub fn disturb(&mut self, mill: &mut Mill) {
        let conditions = [
            (Fault::SawBusy, Condition::Busy),
            (Fault::SawFaulted, Condition::Faulted),
            (Fault::SawRefusing, Condition::Refusing),
        ];
        for (&saw, station) in &mut mill.stations {
            if self.strikes(Fault::SawRebooted) {
                station.plc.reboot();
            }
            let condition = conditions.into_iter().find(|&(fault, _)| self.lasts(fault, Some(saw)));
            station.plc.condition = condition.map_or(Condition::Sound, |(_, condition)| condition);
            station.drops_next_output |= self.strikes(Fault::OutputDropped);
            station.drops_all = self.lasts(Fault::SawSpoiling, Some(saw));
            let pieces = station.conveyor.len();
            if pieces > 1 && self.strikes(Fault::PiecesSwapped) {
                let (a, b) =
                    (self.random.random_range(0..pieces), self.random.random_range(0..pieces));
                station.conveyor.swap(a, b);
            }
            if pieces > 0 && self.strikes(Fault::PieceRemoved) {
                station.conveyor.remove(self.random.random_range(0..pieces));
            }
        }
    }
}
