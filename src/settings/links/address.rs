//! Where a device is: a serial port, an address to listen on, or a host to connect to.

use std::net::{Ipv4Addr, SocketAddr};

use serde::Deserialize;

use crate::files::InputError;
use crate::settings::rule::{require, within};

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
