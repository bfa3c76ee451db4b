//! The `[saws.*]` tables.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

use serde::Deserialize;

use super::{Parity, Serial, peer};
use crate::files::{InputError, Measure};
use crate::line::{Rules, Station, Stations};
use crate::model::job::{Role, Saw};
use crate::model::{Length, Unit, limits};
use crate::settings::source::{milliseconds, require};

/// How to reach one saw's PLC, and how its registers are laid out.
#[derive(Clone, Debug, PartialEq)]
pub struct SawLink {
    pub station: Station,
    pub bus: Bus,
    pub unit_id: u8,
    /// The address on the wire, from 0, of the saw's first register.
    pub base: u16,
    /// How many registers the PLC has from `base` on.
    pub window: u16,
    pub word_order: WordOrder,
    /// The length of one count in a register.
    pub scale: Length,
    pub timeout: Duration,
    pub poll: Duration,
    /// How long the PLC's heartbeat may stand still.
    pub heartbeat: Duration,
}

/// The connection that carries a saw's requests. Saws may share one.
#[derive(Clone, Debug, PartialEq)]
pub enum Bus {
    Tcp(String),
    /// `silence` is the least gap between two frames.
    Rtu {
        serial: Serial,
        silence: Duration,
    },
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tcp(address) => address,
            Self::Rtu { serial, .. } => &serial.device,
        })
    }
}

/// Which half of a 32-bit value has the lower address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum WordOrder {
    #[default]
    HighFirst,
    LowFirst,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SawTable {
    tcp: Option<String>,
    serial: Option<String>,
    baud: u32,
    parity: Parity,
    stop_bits: u8,
    silence_ms: Option<u32>,
    unit_id: u8,
    base: u16,
    window: u16,
    word_order: WordOrder,
    scale: Option<Measure>,
    timeout_ms: u32,
    poll_ms: u32,
    heartbeat_ms: u32,
}

impl Default for SawTable {
    fn default() -> Self {
        Self {
            tcp: None,
            serial: None,
            baud: 115_200,
            parity: Parity::None,
            stop_bits: 1,
            silence_ms: None,
            unit_id: 1,
            base: 0,
            window: 8_000,
            word_order: WordOrder::HighFirst,
            scale: None,
            timeout_ms: 1_000,
            poll_ms: 20,
            heartbeat_ms: 3_000,
        }
    }
}

/// `[saws]`, as the file gives it.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SawsTable {
    rip: Option<SawTable>,
    crosscut: Option<SawTable>,
    edger: Option<SawTable>,
    panel: Option<SawTable>,
}

impl SawsTable {
    pub const fn has_panel_saw(&self) -> bool {
        self.panel.is_some()
    }

    /// A saw that is none of the `stations` takes no pieces.
    pub fn resolve(self, unit: Unit, stations: &Stations) -> Result<Vec<SawLink>, InputError> {
        let station = |role| *stations.named(Saw::OfRole(role)).unwrap_or(&Station::new(role, &[]));
        let Self { rip, crosscut, edger, panel } = self;
        let tables = [
            (Role::Rip, rip),
            (Role::Crosscut, crosscut),
            (Role::Edger, edger),
            (Role::Panel, panel),
        ];
        let link =
            |(role, table): (Role, Option<SawTable>)| Some(table?.resolve(station(role), unit));
        tables.into_iter().filter_map(link).collect()
    }
}

impl SawTable {
    fn resolve(self, station: Station, unit: Unit) -> Result<SawLink, InputError> {
        let table = format!("saws.{}", station.name.key());
        let key = |name| format!("{table}.{name}");
        let Self { baud, parity, stop_bits, .. } = self;
        let bus = match (self.tcp, self.serial) {
            (Some(address), None) => Bus::Tcp(peer(address, &key("tcp"))?),
            (None, Some(device)) => {
                let serial = Serial { device, baud, parity, stop_bits }.checked(&table)?;
                let is_on_the_bus = (1..=247).contains(&self.unit_id);
                require(is_on_the_bus, &key("unit_id"), "from 1 to 247 on a serial bus")?;
                let asked =
                    self.silence_ms.map(|ms| milliseconds(ms, &key("silence_ms"))).transpose()?;
                // The standard asks for 3.5 characters of 11 bits, and never under 1.75 ms.
                let standard = Duration::from_micros((38_500_000 / u64::from(baud)).max(1_750));
                Bus::Rtu { serial, silence: standard.max(asked.unwrap_or_default()) }
            }
            _ => {
                let remedy = "Give either `tcp` or `serial`.";
                return Err(InputError::new("a saw has one link", remedy).in_field(table));
            }
        };
        let is_usable = (200..=10_000).contains(&self.window);
        require(is_usable, &key("window"), "from 200 to 10000 registers")?;
        let fits = u32::from(self.base) + u32::from(self.window) <= 1 << 16;
        require(fits, &key("base"), "low enough for `window` registers to end by 65535")?;
        let usual =
            if unit == Unit::In { Length::inches(0.001) } else { Length::millimetres(0.01) };
        let scale = self.scale.map_or(usual, |scale| scale.resolve(unit));
        let holds_a_board = || scale * i64::from(i32::MAX) > limits::BOARD_LENGTH * 2;
        let is_fine = (Length::ZERO..=Length::inches(1.0)).contains(&scale);
        require(is_fine && holds_a_board(), &key("scale"), "from 0.00002 mm to 1 in")?;
        Ok(SawLink {
            station,
            bus,
            unit_id: self.unit_id,
            base: self.base,
            window: self.window,
            word_order: self.word_order,
            scale,
            timeout: milliseconds(self.timeout_ms, &key("timeout_ms"))?,
            poll: milliseconds(self.poll_ms, &key("poll_ms"))?,
            heartbeat: milliseconds(self.heartbeat_ms, &key("heartbeat_ms"))?,
        })
    }
}

impl SawLink {
    /// What is allowed in its settings, but is likely to be a mistake.
    pub fn warning(&self) -> Option<String> {
        let Bus::Rtu { serial, .. } = &self.bus else { return None };
        let (saw, bus, key) = (self.station.name, &self.bus, self.station.name.key());
        (serial.parity == Parity::None && serial.stop_bits == 1).then(|| {
            format!(
                "{saw} ({bus}) is set to 8N1, but Modbus RTU calls for even parity, or else two stop \
                 bits. Unless the PLC is set to 8N1 too, set parity = \"even\" or stop_bits = 2 in \
                 [saws.{key}]."
            )
        })
    }

    pub fn registers(&self) -> Range<u32> {
        u32::from(self.base)..u32::from(self.base) + u32::from(self.window)
    }

    /// Setpoints are never rounded on their way to a saw, so its registers must hold every one.
    pub(in crate::settings) fn require_scale_for(&self, rules: &Rules) -> Result<(), InputError> {
        let machine = &rules.machine;
        let mut steps = match self.station.role {
            Role::Rip | Role::Crosscut => vec![
                ("machine.rip.resolution", machine.rip.resolution),
                ("machine.crosscut.resolution", machine.crosscut.resolution),
            ],
            Role::Edger | Role::Panel => Vec::new(),
        };
        let edger = rules.edger.filter(|_| self.station == *rules.stations.first());
        steps.extend(edger.map(|edger| ("edger.resolution", edger.options.resolution)));
        let key = format!("saws.{}.scale", self.station.name.key());
        steps.into_iter().try_for_each(|(name, step)| {
            let rule = format!("a length that divides {name}, {}", step.with_unit(rules.unit));
            require(step.is_multiple_of(self.scale), &key, &rule)
        })
    }
}
