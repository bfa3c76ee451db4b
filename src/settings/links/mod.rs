//! The `[scanners]` and `[saws]` tables: how each device is reached.

mod saws;
mod scanners;
mod sensors;

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use serde::Deserialize;

pub use self::saws::{Bus, SawLink, SawsTable, WordOrder};
pub use self::scanners::{FeedLink, FeedSource, Scanner, ScannersTable};
pub use self::sensors::{DefectWhen, Level, Mounting, RawSensors, Threshold};
use crate::files::InputError;
use crate::settings::source::{require, within};

/// Refuses two links that would get in each other's way.
pub fn require_no_clash(scanners: &[Scanner], saws: &[SawLink]) -> Result<(), InputError> {
    let clash =
        |key: &str, problem: String, remedy| Err(InputError::new(problem, remedy).in_field(key));
    for (at, Scanner { link, .. }) in scanners.iter().enumerate() {
        let (key, remedy) = (&link.table, "Give each its own.");
        let is_taken = |other: &&Scanner| other.link.source.is_taken_by(&link.source);
        if let Some(other) = scanners[..at].iter().find(is_taken) {
            return clash(key, format!("the {} has the same address", other.feed), remedy);
        }
        let FeedSource::Serial(own) = &link.source else { continue };
        let is_own =
            |bus: &Bus| matches!(bus, Bus::Rtu { serial, .. } if serial.device == own.device);
        if let Some(other) = saws.iter().find(|saw| is_own(&saw.bus)) {
            let problem = format!("the {} has the same serial port", other.station.name);
            return clash(key, problem, remedy);
        }
    }
    for (at, link) in saws.iter().enumerate() {
        let key = &format!("saws.{}", link.station.name.key());
        for other in saws[..at].iter().filter(|it| it.bus.to_string() == link.bus.to_string()) {
            let (saw, own, its) = (other.station.name, link.registers(), other.registers());
            if other.bus != link.bus {
                let problem = format!("the {saw} is on the same port with other serial settings");
                let remedy = "Make baud, parity, stop_bits and silence_ms the same.";
                return clash(key, problem, remedy);
            }
            if other.unit_id == link.unit_id && own.start < its.end && its.start < own.end {
                let (first, last) = (its.start, its.end - 1);
                let problem = format!("its registers overlap the {saw}'s, {first} to {last}");
                return clash(key, problem, "Give it another `base` or `unit_id`.");
            }
        }
    }
    Ok(())
}

/// A serial port, and how its characters are framed.
#[derive(Clone, Debug, PartialEq)]
pub struct Serial {
    pub device: String,
    pub baud: u32,
    pub parity: Parity,
    pub stop_bits: u8,
}

/// The parity bit of a serial character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Parity {
    #[default]
    None,
    Even,
    Odd,
}

impl Serial {
    /// The time of one byte on the wire, with its start, parity and stop bits.
    pub fn byte_time(&self) -> Duration {
        let bits = 9 + u64::from(self.parity != Parity::None) + u64::from(self.stop_bits);
        Duration::from_secs(bits) / self.baud
    }

    pub fn checked(self, table: &str) -> Result<Self, InputError> {
        let key = |name| format!("{table}.{name}");
        require(!self.device.is_empty(), &key("serial"), "a device such as /dev/ttyUSB0")?;
        within(self.baud, 300..=4_000_000, &key("baud"))?;
        require(matches!(self.stop_bits, 1 | 2), &key("stop_bits"), "1 or 2")?;
        Ok(self)
    }
}

/// An address to listen on. A bare port is on loopback.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Listen(pub SocketAddr);

/// The value of a `listen` key is none of the forms that it takes.
#[derive(Debug, thiserror::Error)]
#[error("this must be a port, or an IP address and a port such as \"0.0.0.0:7001\"")]
pub struct NotAnAddress;

impl TryFrom<toml::Value> for Listen {
    type Error = NotAnAddress;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let on_loopback = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let address = match value {
            toml::Value::Integer(port) => u16::try_from(port).ok().map(on_loopback),
            toml::Value::String(text) => {
                text.parse().ok().or_else(|| text.parse().ok().map(on_loopback))
            }
            _ => None,
        };
        address.map(Self).ok_or(NotAnAddress)
    }
}

/// A host and port to connect to. The name is looked up at each attempt.
pub fn peer(address: String, key: &str) -> Result<String, InputError> {
    let sound = address.rsplit_once(':').is_some_and(|(host, port)| {
        !host.is_empty()
            && !host.contains([' ', '/'])
            && port.parse::<u16>().is_ok_and(|port| port > 0)
    });
    require(sound, key, "a host and a port, such as \"192.168.0.20:502\"").map(|()| address)
}
