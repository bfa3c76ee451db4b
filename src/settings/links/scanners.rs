//! The `[scanners]` tables.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::ops::RangeInclusive;
use std::time::Duration;

use ipnet::IpNet;
use serde::Deserialize;

use super::sensors::{DefectWhen, Level, Mounting, RawSensors, Threshold, WarpTable};
use super::{Listen, Parity, Serial, peer};
use crate::files::{InputError, Measure};
use crate::line::Pairing;
use crate::model::{Feed, Length, Unit, limits};
use crate::settings::source::{against, milliseconds, require};

/// A rough mill's lumber is 4 ft or longer, and what falls off it is seldom over a foot.
const SHORTEST_BOARD: Length = Length::inches(18.0);
/// An encoder's count is at least a micrometre, and at most an inch.
const ENCODER: RangeInclusive<Length> = Length::millimetres(0.001)..=Length::inches(1.0);
/// No sensor sits further than this from position 0.
const FURTHEST_SENSOR: Length = Length::millimetres(100_000.0);

/// One feed as the config describes it: its role, its link, and how its readings are judged.
#[derive(Clone, Debug, PartialEq)]
pub struct Scanner {
    pub feed: Feed,
    pub link: FeedLink,
    pub threshold: Option<Threshold>,
    /// Marks that are shorter and narrower than this are dropped. With none, every mark is kept.
    pub least_defect: Option<Length>,
    /// The belt that raw frames are placed on, which the laser and the ultrasonic feed share.
    pub raw: Option<RawSensors>,
}

/// How a feed's bytes reach the PC, whatever they mean.
#[derive(Clone, Debug, PartialEq)]
pub struct FeedLink {
    /// What messages call it, such as `laser scanner`.
    pub name: String,
    /// The table that has its keys, such as `scanners.laser`.
    pub table: String,
    pub source: FeedSource,
    /// Whether the infeed is held while no scanner is connected to a link that listens.
    pub hold_if_unconnected: bool,
    /// Whether its frames make sense only in order, so that two connections' must not be mixed.
    pub is_one_stream: bool,
}

/// Where a feed's bytes come from.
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

/// `[scanners]`, as it is written.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScannersTable {
    pair_timeout_ms: Option<u32>,
    tolerance: Option<Measure>,
    encoder: Option<Measure>,
    shortest_board: Option<Measure>,
    #[serde(default)]
    most_warp: WarpTable,
    ultrasonic: Option<FeedTable>,
    laser: Option<FeedTable>,
    boards: Option<FeedTable>,
}

/// One feed's table, as it is written. The keys of its link come first.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FeedTable {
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
    threshold: Option<Level>,
    defect_when: Option<DefectWhen>,
    least_defect: Option<Measure>,
    position: Option<Measure>,
    y_offset: Option<Measure>,
}

impl ScannersTable {
    pub fn resolve(self, unit: Unit) -> Result<(Vec<Scanner>, Pairing), InputError> {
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
        let raw = self.raw_sensors(unit, pairing.timeout)?;
        let tables = [
            (Feed::Ultrasonic, self.ultrasonic),
            (Feed::Laser, self.laser),
            (Feed::Boards, self.boards),
        ];
        let scanners = tables.into_iter().filter_map(|(feed, table)| {
            Some(table?.resolve(feed, &format!("scanners.{}", feed.key()), unit, raw))
        });
        Ok((scanners.collect::<Result<_, _>>()?, pairing))
    }

    fn raw_sensors(
        &self,
        unit: Unit,
        patience: Duration,
    ) -> Result<Option<RawSensors>, InputError> {
        let Some(encoder) = self.encoder.map(|encoder| encoder.resolve(unit)) else {
            return Ok(None);
        };
        let rule = "the belt's travel for one count, from 0.001 mm to 1 in";
        require(ENCODER.contains(&encoder), "scanners.encoder", rule)?;
        let shortest_board = self.shortest_board.map_or(SHORTEST_BOARD, |it| it.resolve(unit));
        let is_a_board = (limits::SHORTEST_PART..limits::BOARD_LENGTH).contains(&shortest_board);
        require(is_a_board, "scanners.shortest_board", "from 25 mm to 12.5 m")?;
        let no_laser =
            || against("scanners.encoder", "given with a [scanners.laser], which finds the boards");
        let laser = self.laser.as_ref().ok_or_else(no_laser)?.mounting(Feed::Laser, unit)?;
        let ultrasonic = self.ultrasonic.as_ref().map(|it| it.mounting(Feed::Ultrasonic, unit));
        let ultrasonic = ultrasonic.transpose()?;
        let most_warp = self.most_warp.resolve(unit)?;
        Ok(Some(RawSensors { encoder, laser, ultrasonic, shortest_board, patience, most_warp }))
    }
}

impl FeedTable {
    /// The laser is at position 0 unless it says otherwise. The array must say, since a guess would
    /// put every defect in the wrong place.
    fn mounting(&self, feed: Feed, unit: Unit) -> Result<Mounting, InputError> {
        let key = |name| format!("scanners.{}.{name}", feed.key());
        let rule = "given with scanners.encoder. `roughmill calibrate` finds both";
        require(self.position.is_some() || feed == Feed::Laser, &key("position"), rule)?;
        let [position, y_offset] =
            [self.position, self.y_offset].map(|it| it.map_or(Length::ZERO, |it| it.resolve(unit)));
        require(position.abs() <= FURTHEST_SENSOR, &key("position"), "within 100 m of 0")?;
        require(y_offset.abs() <= limits::BOARD_WIDTH, &key("y_offset"), "within 1.5 m of 0")?;
        Ok(Mounting { position, y_offset })
    }

    /// `table` is where this stands in the config.
    pub(super) fn resolve(
        &self,
        feed: Feed,
        table: &str,
        unit: Unit,
        raw: Option<RawSensors>,
    ) -> Result<Scanner, InputError> {
        let key = |name| format!("{table}.{name}");
        let is_ultrasonic = feed == Feed::Ultrasonic;
        let is_sensor = is_ultrasonic || feed == Feed::Laser;
        let raw = raw.filter(|_| is_sensor);
        let link = self.link(feed.to_string(), table, raw.is_some())?;
        let rule = "given together with `defect_when`, \"above\" or \"below\"";
        require(self.threshold.is_some() == self.defect_when.is_some(), &key("threshold"), rule)?;
        for (name, is_set, may_be, rule) in [
            ("threshold", self.threshold.is_some(), is_ultrasonic, "on the ultrasonic feed"),
            ("least_defect", self.least_defect.is_some(), is_ultrasonic, "on the ultrasonic feed"),
            ("position", self.position.is_some(), is_sensor, "on a sensor's feed"),
            ("y_offset", self.y_offset.is_some(), is_sensor, "on a sensor's feed"),
        ] {
            require(!is_set || may_be, &key(name), rule)?;
        }
        let least_defect = self.least_defect.map(|least| least.resolve(unit));
        let is_a_size = least_defect.is_none_or(|it| it >= Length::ZERO);
        require(is_a_size, &key("least_defect"), "0 or more")?;
        let threshold = self.threshold.zip(self.defect_when);
        let threshold = threshold.map(|(level, defect_when)| Threshold { level, defect_when });
        Ok(Scanner { feed, link, threshold, least_defect, raw })
    }

    fn link(&self, name: String, table: &str, is_one_stream: bool) -> Result<FeedLink, InputError> {
        let key = |name| format!("{table}.{name}");
        let Self { hold_if_unconnected, parity, .. } = *self;
        for (name, is_set) in
            [("allow", !self.allow.is_empty()), ("hold_if_unconnected", hold_if_unconnected)]
        {
            let rule = "left out, unless the feed has `listen`";
            require(!is_set || self.listen.is_some(), &key(name), rule)?;
        }
        let source = match (&self.listen, self.connect.clone(), self.serial.clone()) {
            (&Some(Listen(address)), None, None) => {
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
                FeedSource::Serial(Serial { device, baud, parity, stop_bits }.checked(table)?)
            }
            _ => {
                let remedy = "Give one of `listen`, `connect` and `serial`.";
                return Err(InputError::new("a feed has one link", remedy).in_field(table));
            }
        };
        Ok(FeedLink { name, table: table.to_owned(), source, hold_if_unconnected, is_one_stream })
    }
}
