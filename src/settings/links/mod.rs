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
        |key: &str, problem: String, remedy| Err(InputError::new(problem, remedy).in_field(key));
    for (at, Scanner { link, .. }) in scanners.iter().enumerate() {
        let (key, remedy) = (&link.table, "Give each its own.");
        if let Some(other) =
            scanners[..at].iter().find(|it| it.link.source.is_taken_by(&link.source))
        {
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
                return clash(
                    key,
                    problem,
                    "Make baud, parity, stop_bits and silence_ms the same.",
                );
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
