//! The `[scanners]` and `[saws]` tables: how each device is reached.

mod address;
mod saws;
mod scanners;
mod sensors;

pub use self::address::{Listen, Parity, Serial};
pub use self::saws::{Bus, SawLink, SawsTable, WordOrder};
pub use self::scanners::{FeedLink, FeedSource, Scanner, ScannersTable};
pub use self::sensors::{DefectWhen, Level, Mounting, RawSensors, Threshold};
use crate::files::InputError;

/// Refuses two links that would get in each other's way.
pub fn require_no_clash(scanners: &[Scanner], saws: &[SawLink]) -> Result<(), InputError> {
    let clash =
        |key: String, problem: String, remedy| Err(InputError::new(problem, remedy).in_field(key));
    for (at, Scanner { link, .. }) in scanners.iter().enumerate() {
        let key = link.table.clone();
        if let Some(other) =
            scanners[..at].iter().find(|other| other.link.source.is_taken_by(&link.source))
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
                format!("the {} has the same serial port", other.station.name),
                "Give each its own.",
            );
        }
    }
    for (at, link) in saws.iter().enumerate() {
        let key = format!("saws.{}", link.station.name.key());
        for other in saws[..at].iter().filter(|other| other.bus.to_string() == link.bus.to_string())
        {
            if other.bus != link.bus {
                let problem = format!(
                    "the {} is on the same port with other serial settings",
                    other.station.name
                );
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
                    other.station.name,
                    its.start,
                    its.end - 1
                );
                return clash(key, problem, "Give it another `base` or `unit_id`.");
            }
        }
    }
    Ok(())
}
