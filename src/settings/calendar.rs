//! The `[report]` table: the mill's time zone, shifts and days off.

use std::collections::BTreeMap;

use jiff::civil::{Date, Time, Weekday};
use jiff::tz::TimeZone;
use serde::Deserialize;

use super::source::{against, require};
use crate::files::InputError;

const USUAL_SHIFTS: [(&str, &str); 3] =
    [("day", "06:00"), ("evening", "14:00"), ("night", "22:00")];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// `[report]`, as the file gives it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReportTable {
    time_zone: Option<String>,
    shifts: Option<BTreeMap<String, String>>,
    days_off: Vec<String>,
}

/// The mill's local time, and when it works.
#[derive(Clone, Debug, PartialEq)]
pub struct Calendar {
    /// `None` for the PC's own.
    pub time_zone: Option<TimeZone>,
    /// Earliest first. None overlaps another.
    pub shifts: Vec<Shift>,
    pub days_off: Vec<DayOff>,
}

/// One of a working day's shifts, by the clock on the wall.
#[derive(Clone, Debug, PartialEq)]
pub struct Shift {
    pub name: String,
    pub start: Time,
    /// On the next date unless it is later than `start`. `None` if it ends when the next one starts.
    pub end: Option<Time>,
}

/// A working day on which no shift is worked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DayOff {
    Every(Weekday),
    On(Date),
}

impl Calendar {
    pub fn zone(&self) -> TimeZone {
        self.time_zone.clone().unwrap_or_else(TimeZone::system)
    }
}

impl ReportTable {
    pub(super) fn resolve(&self) -> Result<Calendar, InputError> {
        let rule = "a zone that this PC knows, such as \"America/Chicago\"";
        let zone =
            |name: String| TimeZone::get(&name).map_err(|_| against("report.time_zone", rule));
        let usual = || USUAL_SHIFTS.map(|(name, start)| (name.into(), start.into())).into();
        let rule = "a list of weekdays and dates, such as [\"sat\", \"sun\", \"2026-12-25\"]";
        let days_off = self.days_off.iter().map(|text| day_off(text)).collect::<Option<_>>();
        Ok(Calendar {
            time_zone: self.time_zone.clone().map(zone).transpose()?,
            shifts: shifts(self.shifts.clone().unwrap_or_else(usual))?,
            days_off: days_off.ok_or_else(|| against("report.days_off", rule))?,
        })
    }
}

fn shifts(named: BTreeMap<String, String>) -> Result<Vec<Shift>, InputError> {
    let time = |text: &str| match text.trim() {
        "24:00" => Some(Time::MIN),
        text => Time::strptime("%H:%M", text).ok(),
    };
    let shift = |(name, hours): (&String, &String)| {
        let (start, end) = match hours.split_once(['-', '–']) {
            Some((start, end)) => (time(start)?, Some(time(end)?)),
            None => (time(hours)?, None),
        };
        Some(Shift { name: name.clone(), start, end })
    };
    let mut shifts: Vec<Shift> = named.iter().filter_map(shift).collect();
    shifts.sort_by_key(|shift| shift.start);
    shifts.dedup_by_key(|shift| shift.start);
    let rule = "one or more shifts with different starts, such as { day = \"06:00-14:30\", night = \"18:00\" }";
    require(!shifts.is_empty() && shifts.len() == named.len(), "report.shifts", rule)?;
    for (shift, next) in shifts.iter().zip(shifts.iter().cycle().skip(1)) {
        // Times on the next date come after all those on this one.
        let later = |time: Time| (time <= shift.start, time);
        let ends_in_time = shift.end.is_none_or(|end| later(end) <= later(next.start));
        let key = format!("report.shifts.{}", shift.name);
        let rule = format!("a shift that ends by the time that {} starts", next.name);
        require(ends_in_time, &key, &rule)?;
    }
    Ok(shifts)
}

fn day_off(text: &str) -> Option<DayOff> {
    let text = text.trim().to_lowercase();
    let place = WEEKDAYS.iter().position(|name| text.len() >= 3 && name.starts_with(&text));
    let weekday = place.and_then(|place| Weekday::from_monday_zero_offset(place as i8).ok());
    weekday.map(DayOff::Every).or_else(|| Date::strptime("%Y-%m-%d", &text).ok().map(DayOff::On))
}
