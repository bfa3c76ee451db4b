//! Shifts and working days in the mill's local time.
//!
//! A working day starts with the earliest shift, so a night shift belongs to the date on which it
//! began. A shift starts when the clock on the wall first reads its time or later.

use std::ops::Range;

use jiff::civil::{Date, Time};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{Error, Timestamp};

use crate::settings::service::Calendar;

/// The mill's time zone and shifts.
pub struct Clock {
    pub zone: TimeZone,
    shifts: Vec<(Time, String)>,
}

/// One shift or one working day.
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    pub name: String,
    pub time: Range<Timestamp>,
}

impl Clock {
    pub fn new(calendar: &Calendar) -> Self {
        Self { zone: calendar.zone(), shifts: calendar.shifts.clone() }
    }

    pub fn when(&self, date: Date, time: Time) -> Result<Timestamp, Error> {
        let reading = self.zone.to_ambiguous_timestamp(date.to_datetime(time));
        let skipped = matches!(reading.offset(), AmbiguousOffset::Gap { .. });
        let earlier = reading.earlier()?;
        let jump = self.zone.following(earlier).next().filter(|_| skipped);
        Ok(jump.map_or(earlier, |jump| jump.timestamp()))
    }

    pub fn day(&self, date: Date) -> Result<Period, Error> {
        let first = self.shifts[0].0;
        Ok(Period {
            name: date.to_string(),
            time: self.when(date, first)?..self.when(date.tomorrow()?, first)?,
        })
    }

    /// The date of the working day that holds `at`.
    pub fn date_at(&self, at: Timestamp) -> Result<Date, Error> {
        // Where clocks go back over midnight, a day can start before its date is last left behind.
        let mut date = self.zone.to_datetime(at).date().tomorrow()?;
        while at < self.when(date, self.shifts[0].0)? {
            date = date.yesterday()?;
        }
        Ok(date)
    }

    pub fn shift_at(&self, at: Timestamp) -> Result<Period, Error> {
        let date = self.date_at(at)?;
        let mut shift = self.day(date)?;
        for (time, name) in &self.shifts {
            let start = self.when(date, *time)?;
            if at < start {
                shift.time.end = start;
                break;
            }
            (shift.name, shift.time.start) = (format!("{date} {name}"), start);
        }
        Ok(shift)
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

    fn chicago(shifts: &[(i8, i8, &str)]) -> Clock {
        let shift = |&(hour, minute, name): &(i8, i8, &str)| {
            (Time::constant(hour, minute, 0, 0), name.into())
        };
        let zone = TimeZone::posix("CST6CDT,M3.2.0,M11.1.0").unwrap();
        Clock { zone, shifts: shifts.iter().map(shift).collect() }
    }

    /// The name and the minutes of the shift that holds a moment.
    fn shift(clock: &Clock, at: &str) -> (String, i64) {
        let at = at.parse().unwrap();
        let Period { name, time } = clock.shift_at(at).unwrap();
        assert!(time.contains(&at));
        (name, time.end.duration_since(time.start).as_mins())
    }

    #[test]
    fn a_night_shift_keeps_its_date_and_its_true_length() {
        let clock = chicago(&[(6, 0, "day"), (22, 0, "night")]);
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
    fn a_start_that_is_skipped_or_repeated_comes_once() {
        let clock = chicago(&[(1, 30, "a"), (2, 30, "b"), (3, 15, "c")]);
        assert_eq!(shift(&clock, "2026-03-08T01:59:00-06:00"), ("2026-03-08 a".into(), 30));
        assert_eq!(shift(&clock, "2026-03-08T03:00:00-05:00"), ("2026-03-08 b".into(), 15));
        assert_eq!(shift(&clock, "2026-11-01T01:10:00-06:00"), ("2026-11-01 a".into(), 120));
    }
}
