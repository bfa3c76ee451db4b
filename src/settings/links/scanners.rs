//! The `[scanners]` tables.

use std::fmt;
use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use serde::Deserialize;

use super::{Listen, Parity, Serial, peer};
use crate::files::{InputError, Measure};
use crate::line::Pairing;
use crate::model::{Feed, Length, Unit};
use crate::settings::line::milliseconds;
use crate::settings::source::require;

#[derive(Clone, Debug, PartialEq)]
pub struct ScannerLink {
    pub feed: Feed,
    pub source: FeedSource,
    pub threshold: Option<Threshold>,
    /// Whether the infeed is held while no scanner is connected to a feed that listens.
    pub hold_if_unconnected: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FeedSource {
    /// An empty `allow` takes any peer, which only a loopback address may do.
    Listen {
        address: SocketAddr,
        allow: Vec<IpNet>,
    },
    Connect(String),
    Serial(Serial),
}

/// Which ultrasonic readings are defects.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Threshold {
    pub level: f64,
    pub defect_when: DefectWhen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DefectWhen {
    Above,
    Below,
}

impl Threshold {
    /// A reading at the level itself is in doubt, so it is a defect.
    pub fn is_defect(self, reading: f64) -> bool {
        match self.defect_when {
            DefectWhen::Above => reading >= self.level,
            DefectWhen::Below => reading <= self.level,
        }
    }
}

impl FeedSource {
    pub(super) fn is_taken_by(&self, other: &Self) -> bool {
        let any_port = matches!(self, Self::Listen { address, .. } if address.port() == 0);
        !any_port && self.to_string() == other.to_string()
    }
}

impl fmt::Display for FeedSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Listen { address, .. } => address.fmt(f),
            Self::Connect(address) => address.fmt(f),
            Self::Serial(serial) => serial.device.fmt(f),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScannersTable {
    pair_timeout_ms: Option<u32>,
    tolerance: Option<Measure>,
    ultrasonic: Option<FeedTable>,
    laser: Option<FeedTable>,
    boards: Option<FeedTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FeedTable {
    listen: Option<Listen>,
    #[serde(default)]
    allow: Vec<String>,
    #[serde(default)]
    hold_if_unconnected: bool,
    connect: Option<String>,
    serial: Option<String>,
    baud: Option<u32>,
    #[serde(default)]
    parity: Parity,
    stop_bits: Option<u8>,
    threshold: Option<f64>,
    defect_when: Option<DefectWhen>,
}

impl ScannersTable {
    pub fn resolve(self, unit: Unit) -> Result<(Vec<ScannerLink>, Pairing), InputError> {
        let pairing = Pairing {
            halves: self.ultrasonic.is_some() && self.laser.is_some(),
            timeout: milliseconds(
                self.pair_timeout_ms.unwrap_or(5_000),
                "scanners.pair_timeout_ms",
            )?,
            tolerance: self
                .tolerance
                .map_or(Length::inches(0.5), |tolerance| tolerance.resolve(unit)),
        };
        require(pairing.tolerance >= Length::ZERO, "scanners.tolerance", "0 or more")?;
        let tables = [
            (Feed::Ultrasonic, self.ultrasonic),
            (Feed::Laser, self.laser),
            (Feed::Boards, self.boards),
        ];
        let links = tables.into_iter().filter_map(|(feed, table)| Some(table?.resolve(feed)));
        Ok((links.collect::<Result<_, _>>()?, pairing))
    }
}

impl FeedTable {
    fn resolve(self, feed: Feed) -> Result<ScannerLink, InputError> {
        let table = format!("scanners.{}", feed.key());
        let key = |name| format!("{table}.{name}");
        let hold_if_unconnected = self.hold_if_unconnected;
        for (name, is_set) in
            [("allow", !self.allow.is_empty()), ("hold_if_unconnected", hold_if_unconnected)]
        {
            let rule = "left out, unless the feed has `listen`";
            require(!is_set || self.listen.is_some(), &key(name), rule)?;
        }
        let source = match (self.listen, self.connect, self.serial) {
            (Some(Listen(address)), None, None) => {
                let network = |text: &String| {
                    text.parse().ok().or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from))
                };
                let allow: Vec<IpNet> = self.allow.iter().filter_map(network).collect();
                let rule = "a list of the peers that may send boards, such as [\"192.168.0.30\", \"10.1.0.0/24\"]";
                let guarded = address.ip().is_loopback() || !allow.is_empty();
                require(guarded && allow.len() == self.allow.len(), &key("allow"), rule)?;
                FeedSource::Listen { address, allow }
            }
            (None, Some(address), None) => FeedSource::Connect(peer(address, &key("connect"))?),
            (None, None, Some(device)) => {
                let (baud, stop_bits) = (self.baud.unwrap_or(115_200), self.stop_bits.unwrap_or(1));
                FeedSource::Serial(
                    Serial { device, baud, parity: self.parity, stop_bits }.checked(&table)?,
                )
            }
            _ => {
                let remedy = "Give one of `listen`, `connect` and `serial`.";
                return Err(InputError::new("a feed has one link", remedy).in_field(table));
            }
        };
        let both = self.threshold.is_some() == self.defect_when.is_some();
        require(
            both,
            &key("threshold"),
            "given together with `defect_when`, \"above\" or \"below\"",
        )?;
        let usable = |level: f64| level.is_finite() && feed == Feed::Ultrasonic;
        require(
            self.threshold.is_none_or(usable),
            &key("threshold"),
            "a number, and on the ultrasonic feed",
        )?;
        let threshold = self
            .threshold
            .zip(self.defect_when)
            .map(|(level, defect_when)| Threshold { level, defect_when });
        Ok(ScannerLink { feed, source, threshold, hold_if_unconnected })
    }
}
