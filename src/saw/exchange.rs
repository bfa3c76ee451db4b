//! One Modbus request, apart from the link that carries it.

use super::map;
use crate::settings::links::SawLink;

/// One Modbus request, at an address on the wire.
#[derive(Clone, Debug, PartialEq)]
pub enum Exchange {
    Read { address: u16, count: u16 },
    Write { address: u16, words: Vec<u16> },
}

impl Exchange {
    pub(super) const fn status(link: &SawLink) -> Self {
        Self::Read { address: link.base + map::STATUS, count: map::STATUS_WORDS }
    }

    /// Reading this proves that the PLC has the whole window.
    pub(super) const fn last_register(link: &SawLink) -> Self {
        Self::Read { address: link.base + (link.window - 1), count: 1 }
    }

    /// How many registers it moves.
    pub const fn registers(&self) -> u16 {
        match self {
            Self::Read { count, .. } => *count,
            Self::Write { words, .. } => words.len() as u16,
        }
    }
}
