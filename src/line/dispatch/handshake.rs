//! The part of the handshake that must last through a restart.

use std::collections::BTreeMap;

use crate::model::job::{JobId, Saw};

/// The epoch of the line's job ids, and where it stands with each saw.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Handshake {
    /// 0 until the line has drawn one. A backup has 0 too, so that restoring it draws anew.
    pub epoch: u32,
    pub saws: BTreeMap<Saw, SawHandshake>,
}

/// The last things that the line and one PLC said to each other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SawHandshake {
    pub last_offer: u32,
    /// The PLC's boot counter and echo, as last seen.
    pub boot: u16,
    pub echo: Option<JobId>,
    pub ack: Option<JobId>,
    /// The latest jobs that operators settled, in case the PLC reports on them after all.
    pub settled: Vec<Settled>,
}

/// What an operator said that a job made.
#[derive(Clone, Debug, PartialEq)]
pub struct Settled {
    pub id: JobId,
    pub job: u64,
    pub made: Vec<usize>,
}
