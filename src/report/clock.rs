//! Shifts and working days in the mill's local time.
//!
//! A working day starts with the earliest shift, so a night shift belongs to the date on which it
//! began. A shift starts when the clock on the wall first reads its time or later.

use std::ops::Range;

use jiff::civil::{Date, Time};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{Error, Timestamp};

use crate::settings::calendar::{Calendar, DayOff};

/// The mill's time zone and shifts.
pub struct Clock {
    pub zone: TimeZone,
    calendar: Calendar,
}

/// One shift, the time between two, or one working day.
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    pub name: String,
    pub time: Range<Timestamp>,
    /// Whether the mill means to work then.
    pub is_worked: bool,
}

impl Clock {
    pub fn new(calendar: &Calendar) -> Self {
        Self { zone: calendar.zone(), calendar: calendar.clone() }
    }

    pub fn when(&self, date: Date, time: Time) -> Result<Timestamp, Error> {
        let reading = self.zone.to_ambiguous_timestamp(date.to_datetime(time));
        let skipped = matches!(reading.offset(), AmbiguousOffset::Gap { .. });
        let earlier = reading.earlier()?;
        let jump = self.zone.following(earlier).next().filter(|_| skipped);
        Ok(jump.map_or(earlier, |jump| jump.timestamp()))
    }

    pub fn day(&self, date: Date) -> Result<Period, Error> {
        let first = self.calendar.shifts[0].start;
        let is_off = |off: &DayOff| [DayOff::Every(date.weekday()), DayOff::On(date)].contains(off);
        Ok(Period {
            name: date.to_string(),
            is_worked: !self.calendar.days_off.iter().any(is_off),
            time: self.when(date, first)?..self.when(date.tomorrow()?, first)?,
        })
    }

    /// The date of the working day that holds `at`.
    pub fn date_at(&self, at: Timestamp) -> Result<Date, Error> {
        // Where clocks go back over midnight, a day can start before its date is last left behind.
        let mut date = self.zone.to_datetime(at).date().tomorrow()?;
        while at < self.when(date, self.calendar.shifts[0].start)? {
            date = date.yesterday()?;
        }
        Ok(date)
    }

    pub fn shift_at(&self, at: Timestamp) -> Result<Period, Error> {
        let date = self.date_at(at)?;
        let day = self.day(date)?;
        let off = |time| Period { name: format!("{date} off shift"), time, is_worked: false };
        if !day.is_worked {
            return Ok(off(day.time));
        }
        let (mut shift, mut time) = (&self.calendar.shifts[0], day.time);
        for next in &self.calendar.shifts[1..] {
            let start = self.when(date, next.start)?;
            if at < start {
                time.end = start;
                break;
            }
            (shift, time.start) = (next, start);
        }
        if let Some(end) = shift.end {
            let end = self.when(if end > shift.start { date } else { date.tomorrow()? }, end)?;
            if at >= end {
                return Ok(off(end..time.end));
            }
            time.end = end;
        }
        Ok(Period { name: format!("{date} {}", shift.name), time, is_worked: true })
    }

    /// `2026-03-08 14:00 CDT`
    pub fn local_time(&self, at: Timestamp) -> String {
        at.to_zoned_datetime(self.zone.clone()).strftime("%Y-%m-%d %H:%M %Z").to_string()
    }

    /// `2026-03-08T14:00:00-05:00`
    pub fn stamped(&self, at: Timestamp) -> String {
        format!("{:.0}", at.display_with_offset(self.zone.to_offset(at)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    fn chicago(keys: &str) -> Clock {
        let calendar = Settings::from_text(&format!("[report]\n{keys}")).unwrap().service.calendar;
        Clock { zone: TimeZone::posix("CST6CDT,M3.2.0,M11.1.0").unwrap(), ..Clock::new(&calendar) }
    }

    /// The name and the minutes of the shift that holds a moment.
    fn shift(clock: &Clock, at: &str) -> (String, i64) {
        let at = at.parse().unwrap();
        let Period { name, time, .. } = clock.shift_at(at).unwrap();
        assert!(time.contains(&at));
        (name, time.end.duration_since(time.start).as_mins())
    }

    #[test]
    fn a_night_shift_keeps_its_date_and_its_true_length() {
        let clock = chicago("shifts = { day = '06:00', night = '22:00' }");
        for (at, name, hours) in [
            ("2026-12-31T21:59:59-06:00", "2026-12-31 day", 16),
            ("2026-12-31T22:00:00-06:00", "2026-12-31 night", 8),
            ("2027-01-01T05:59:59-06:00", "2026-12-31 night", 8),
            ("2026-03-08T03:00:00-05:00", "2026-03-07 night", 7),
            ("2026-11-01T01:30:00-06:00", "2026-10-31 night", 9),
        ] {
            assert_eq!(shift(&clock, at), (name.into(), hours * 60), "{at}");
        }
    }

    #[test]
    fn the_time_after_a_shifts_end_and_a_day_off_belong_to_no_shift() {
        let clock = chicago(
            "shifts = { day = '06:00-14:30', late = '15:00-01:00' }\ndays_off = ['Sun', '2026-12-25']",
        );
        for (at, name, minutes) in [
            ("2026-12-24T14:29:00-06:00", "2026-12-24 day", 510),
            ("2026-12-24T14:30:00-06:00", "2026-12-24 off shift", 30),
            ("2026-12-25T00:30:00-06:00", "2026-12-24 late", 600),
            ("2026-12-25T01:00:00-06:00", "2026-12-24 off shift", 300),
            ("2026-12-25T09:00:00-06:00", "2026-12-25 off shift", 1440),
            ("2026-12-27T09:00:00-06:00", "2026-12-27 off shift", 1440),
        ] {
            assert_eq!(shift(&clock, at), (name.into(), minutes), "{at}");
        }
        for keys in ["shifts = { a = '06:00-15:00', b = '14:00' }", "days_off = ['s']"] {
            assert!(Settings::from_text(&format!("[report]\n{keys}")).is_err(), "{keys}");
        }
    }

    #[test]
    fn a_start_that_is_skipped_or_repeated_comes_once() {
        let clock = chicago("shifts = { a = '01:30', b = '02:30', c = '03:15' }");
        assert_eq!(shift(&clock, "2026-03-08T01:59:00-06:00"), ("2026-03-08 a".into(), 30));
        assert_eq!(shift(&clock, "2026-03-08T03:00:00-05:00"), ("2026-03-08 b".into(), 15));
        assert_eq!(shift(&clock, "2026-11-01T01:10:00-06:00"), ("2026-11-01 a".into(), 120));
    }
}
