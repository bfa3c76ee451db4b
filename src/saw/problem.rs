//! What can be wrong with a saw's link, and what to do about each.

use std::time::Duration;

use crate::line::Alarm;
use crate::model::job::Role;
use crate::model::{Length, Unit};
use crate::settings::links::{Bus, SawLink, WordOrder};

/// Modbus's exception codes. PLCs answer a write that is too long with either of the first two.
pub const NO_SUCH_ADDRESS: u8 = 2;
pub const BAD_VALUE: u8 = 3;
pub const BUSY: u8 = 6;
/// A PLC that answers "busy" is asked again after this, which is about one scan of its program.
pub const BUSY_PAUSE: Duration = Duration::from_millis(10);

/// Why a saw cannot be talked to.
#[derive(Clone, Debug, PartialEq)]
pub enum Problem {
    Unreachable(String),
    Closed,
    /// No reply came within the timeout.
    Silent,
    BadReply(String),
    Exception(u8),
    /// What was read does not hold the constant that starts a status block.
    NoMagic,
    WordOrder,
    /// The status block starts this many registers after `base`.
    Shifted(i32),
    /// The status block's checksum is wrong, as when it is read while the PLC is rewriting it.
    Torn,
    Unknown {
        register: u16,
        value: u16,
    },
    OtherSaw(Role),
    /// One count in its registers is this length, which is not the config's `scale`.
    Scale(Length),
    /// It answers, but its heartbeat does not change, so its program is not running.
    Stopped,
    /// It acknowledges writes, and acts on none.
    IgnoresWrites,
    /// It speaks register map 1, and is the first saw of a line with raw sensors.
    NoPositions,
}

impl Problem {
    /// Whether the connection must be opened afresh. A late reply may still be on its way, and
    /// would be taken for the answer to the next request.
    pub const fn spoils_the_connection(&self) -> bool {
        matches!(self, Self::Unreachable(_) | Self::Closed | Self::Silent | Self::BadReply(_))
    }

    pub fn alarm(&self, link: &SawLink) -> Alarm {
        let saw = link.station.name;
        let problem = format!("{saw} ({}) {}", link.bus, self.symptom(link));
        Alarm::new(format!("{saw} link"), problem, self.remedy(link))
    }

    /// What the PLC does, as the rest of a sentence that starts with its name.
    fn symptom(&self, SawLink { base, timeout, .. }: &SawLink) -> String {
        match self {
            Self::Unreachable(why) => format!("cannot be reached: {why}"),
            Self::Closed => "closed the connection".into(),
            Self::Silent => format!("is silent for {:.1} s", timeout.as_secs_f64()),
            Self::BadReply(why) => format!("sent a bad reply: {why}"),
            Self::Exception(code @ (10 | 11)) => {
                format!("is not answering its gateway (exception {code})")
            }
            Self::Exception(BUSY) => format!("keeps answering that it is busy (exception {BUSY})"),
            Self::Exception(code) => format!("refused a request with exception {code}"),
            Self::NoMagic => format!("has no roughmill status block at register {base}"),
            Self::WordOrder => "uses the other word order".into(),
            Self::Shifted(by) => format!("has its status block off by {by} from register {base}"),
            Self::Torn => "keeps showing a status block with a wrong checksum".into(),
            Self::Unknown { register, value } => {
                format!("shows {value} in register {register}, which means nothing")
            }
            Self::OtherSaw(other) => format!("is really the {other}"),
            Self::Scale(its) => format!("counts in steps of {} mm", its.decimal(Unit::Mm)),
            Self::Stopped => "answers, but its heartbeat has stopped".into(),
            Self::IgnoresWrites => "acknowledges writes but does not act on them".into(),
            Self::NoPositions => "speaks register map version 1, so it cannot tell which board of \
                                  the raw sensors a job is for"
                .into(),
        }
    }

    fn remedy(&self, link: &SawLink) -> String {
        let table = format!("saws.{}", link.station.name.key());
        let cable = match link.bus {
            Bus::Tcp(_) => "Check the PLC, its cable and that no other client holds its connections; reconnecting.".to_owned(),
            Bus::Rtu { .. } => format!("Check the PLC, its cable, and baud, parity, unit_id and silence_ms in [{table}]; retrying."),
        };
        match self {
            Self::Unreachable(_) | Self::Closed | Self::Silent | Self::BadReply(_) => cable,
            Self::Exception(10 | 11) => cable,
            Self::Exception(BUSY) => {
                "Check the PLC's load, and its other Modbus clients; retrying.".into()
            }
            Self::Exception(_) => format!("Check unit_id, base and window in [{table}]."),
            Self::NoMagic => format!(
                "Check unit_id and base in [{table}], and that the PLC's program is running."
            ),
            Self::WordOrder => match link.word_order {
                WordOrder::HighFirst => format!("Set {table}.word_order = \"low-first\"."),
                WordOrder::LowFirst => format!("Set {table}.word_order = \"high-first\"."),
            },
            Self::Shifted(by) => match i32::from(link.base) + by {
                ..0 => "Move the PLC's block up: addresses here count from 0.".into(),
                base => format!("Set {table}.base = {base}: addresses here count from 0."),
            },
            Self::Torn | Self::Unknown { .. } => {
                "Check the PLC's program against docs/plc.md.".into()
            }
            Self::OtherSaw(_) => format!("Check the address, unit_id and base in [{table}]."),
            Self::Scale(its) => format!(
                "Set {table}.scale = \"{} mm\", or change the PLC's.",
                its.decimal(Unit::Mm)
            ),
            Self::Stopped => "Put the PLC in RUN.".into(),
            Self::IgnoresWrites => {
                "Check that its registers are writable, and that no other client writes to them."
                    .into()
            }
            Self::NoPositions => {
                "Give the PLC the encoder and version 2: see \"Boards with no id\" in docs/plc.md."
                    .into()
            }
        }
    }
}
