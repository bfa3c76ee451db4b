//! The `[scanners]` and `[saws]` tables: how each device is reached.

mod saws;
mod scanners;
mod sensors;

use std::net::{Ipv4Addr, SocketAddr};

use serde::Deserialize;

pub use self::saws::{Bus, SawLink, SawsTable, WordOrder};
pub use self::scanners::{FeedSource, ScannerLink, ScannersTable};
pub use self::sensors::{DefectWhen, Level, Mounting, RawSensors, Threshold};
use super::source::require;
use crate::files::InputError;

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
    fn checked(self, table: &str) -> Result<Self, InputError> {
        require(
            !self.device.is_empty(),
            &format!("{table}.serial"),
            "a device such as /dev/ttyUSB0",
        )?;
        require(
            (300..=4_000_000).contains(&self.baud),
            &format!("{table}.baud"),
            "from 300 to 4000000",
        )?;
        require(matches!(self.stop_bits, 1 | 2), &format!("{table}.stop_bits"), "1 or 2")?;
        Ok(self)
    }
}

/// An address to listen on. A bare port is on loopback.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Listen(pub SocketAddr);

impl TryFrom<toml::Value> for Listen {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let on_loopback = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let address = match value {
            toml::Value::Integer(port) => u16::try_from(port).ok().map(on_loopback),
            toml::Value::String(text) => {
                text.parse().ok().or_else(|| text.parse().ok().map(on_loopback))
            }
            _ => None,
        };
        address
            .map(Self)
            .ok_or("this must be a port, or an IP address and a port such as \"0.0.0.0:7001\"")
    }
}

/// A host and port to connect to. The name is looked up at each attempt.
fn peer(address: String, key: &str) -> Result<String, InputError> {
    let sound = address.rsplit_once(':').is_some_and(|(host, port)| {
        !host.is_empty()
            && !host.contains([' ', '/'])
            && port.parse::<u16>().is_ok_and(|port| port > 0)
    });
    require(sound, key, "a host and a port, such as \"192.168.0.20:502\"").map(|()| address)
}

/// Refuses two links that would get in each other's way.
pub fn require_no_clash(scanners: &[ScannerLink], saws: &[SawLink]) -> Result<(), InputError> {
    let clash =
        |key: String, problem: String, remedy| Err(InputError::new(problem, remedy).in_field(key));
    for (at, link) in scanners.iter().enumerate() {
        let key = format!("scanners.{}", link.feed.key());
        if let Some(other) =
            scanners[..at].iter().find(|other| other.source.is_taken_by(&link.source))
        {
            return clash(
                key,
                format!("the {} has the same address", other.feed),
                "Give each its own.",
            );
        }
        let same_port = |saw: &&SawLink| matches!((&saw.bus, &link.source), (Bus::Rtu { serial, .. }, FeedSource::Serial(own)) if serial.device == own.device);
        if let Some(other) = saws.iter().find(same_port) {
            return clash(
                key,
                format!("the {} has the same serial port", other.saw),
                "Give each its own.",
            );
        }
    }
    for (at, link) in saws.iter().enumerate() {
        let key = format!("saws.{}", link.saw.key());
        for other in saws[..at].iter().filter(|other| other.bus.to_string() == link.bus.to_string())
        {
            if other.bus != link.bus {
                let problem =
                    format!("the {} is on the same port with other serial settings", other.saw);
                return clash(
                    key,
                    problem,
                    "Make baud, parity, stop_bits and silence_ms the same.",
                );
            }
            let (own, its) = (link.registers(), other.registers());
            if other.unit_id == link.unit_id && own.start < its.end && its.start < own.end {
                let problem = format!(
                    "its registers overlap the {}'s, {} to {}",
                    other.saw,
                    its.start,
                    its.end - 1
                );
                return clash(key, problem, "Give it another `base` or `unit_id`.");
            }
        }
    }
    Ok(())
}
