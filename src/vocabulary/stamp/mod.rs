//! Dates and times as people spell them, in cells and in file names.

mod spelling;

use std::ops::Range;
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

use spelling::Cursor;

use super::date::Zone;

pub(crate) const DAY_S: f64 = 86_400.0;
/// The numbers that spreadsheets give the days from 2000 to 2064, and the first day of 1970.
pub(crate) const SHEET_DAYS: Range<f64> = 36_526.0..60_000.0;
const SHEET_EPOCH: f64 = 25_569.0;
const EPOCH: Date = date(1970, 1, 1);
/// From 2001 to 2096: a bare number in this range is taken for seconds since 1970.
pub(crate) const UNIX_S: Range<f64> = 1e9..4e9;
/// The units in which clocks count, in seconds.
pub(crate) const UNITS_S: [f64; 4] = [1.0, 1e-3, 1e-6, 1e-9];
/// Four digits outside this range are a serial number or the like, and no year.
const YEARS: Range<i16> = 1900..2200;

/// How to read a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A date this far ahead of the clock is a sensor's mistake. No zone is further off.
const AHEAD_S: f64 = 2.0 * DAY_S;

/// The Unix time after which nothing can have been measured yet.
pub(crate) fn future_s() -> f64 {
    let since = std::time::SystemTime::now().duration_since(std::time::UNIX_EPOCH);
    since.map_or(0.0, |since| since.as_secs_f64()) + AHEAD_S
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "day-first" | "dmy" => Ok(Self::DayFirst),
            "month-first" | "mdy" => Ok(Self::MonthFirst),
            _ => Err("expected day-first or month-first".to_owned()),
        }
    }
}

/// What dates may leave unsaid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Calendar {
    pub(crate) order: Option<DateOrder>,
    pub(crate) zone: Option<Zone>,
}

impl Calendar {
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            order: self.order.or(other.order),
            zone: self.zone.or(other.zone),
        }
    }
}

/// The two readings of a date. They are equal if its spelling is clear, and at least one exists.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Readings {
    day_first: Option<Date>,
    month_first: Option<Date>,
}

impl Readings {
    fn clear(year: u64, month: u64, day: u64) -> Option<Self> {
        let date = Some(calendar_date(year, month, day)?);
        Some(Self {
            day_first: date,
            month_first: date,
        })
    }

    fn either(first: u64, second: u64, year: u64) -> Option<Self> {
        let day_first = calendar_date(year, second, first);
        let month_first = calendar_date(year, first, second);
        day_first.or(month_first).map(|_| Self {
            day_first,
            month_first,
        })
    }

    fn date(self, order: Option<DateOrder>) -> Option<Date> {
        match (order, self.day_first, self.month_first) {
            (Some(DateOrder::DayFirst), date, _) | (Some(DateOrder::MonthFirst), _, date) => date,
            (None, Some(one), Some(other)) => (one == other).then_some(one),
            (None, one, other) => one.or(other),
        }
    }
}

fn calendar_date(year: u64, month: u64, day: u64) -> Option<Date> {
    let year = i16::try_from(year)
        .ok()
        .filter(|year| YEARS.contains(year))?;
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    date: Option<Readings>,
    /// Seconds from the date's midnight, in UTC if an offset was given.
    pub(crate) clock_s: Option<f64>,
    /// The offset that was given.
    pub(crate) zone: Option<Zone>,
}

impl Stamp {
    pub(crate) fn from_clock(clock_s: f64) -> Self {
        Self {
            date: None,
            clock_s: Some(clock_s),
            zone: None,
        }
    }

    pub(crate) fn from_unix(unix_s: f64) -> Option<Self> {
        let day = date_time(unix_s)?.date();
        Some(Self {
            date: Readings::clear(day.year() as u64, day.month() as u64, day.day() as u64),
            clock_s: Some(unix_s.rem_euclid(DAY_S)),
            zone: Some(Zone::UTC),
        })
    }

    /// A Unix time in any of `UNITS_S`, which must be the `stated` one if there is one.
    pub(crate) fn from_unix_count(count: f64, stated: Option<f64>) -> Option<Self> {
        Self::from_unix(count * unix_unit_s(count, stated)?)
    }

    /// A spreadsheet's day number, to the millisecond.
    pub(crate) fn from_sheet_day(day: f64) -> Option<Self> {
        let unix_ms = ((day - SHEET_EPOCH) * DAY_S * 1e3).round();
        let stamp = Self::from_unix(unix_ms / 1e3).filter(|_| SHEET_DAYS.contains(&day))?;
        Some(stamp.in_zone(None))
    }

    /// The same numbers, known to be in UTC or not.
    pub(crate) fn in_zone(self, zone: Option<Zone>) -> Self {
        Self { zone, ..self }
    }

    /// As [`Stamp::unix_s`], where a stamp without an offset is in the calendar's zone.
    pub(crate) fn moment_s(self, calendar: Calendar) -> Option<f64> {
        let unix_s = self.unix_s(calendar.order)?;
        Some(
            (calendar.zone.filter(|_| self.zone.is_none()))
                .map_or(unix_s, |zone| zone.unix_s(unix_s)),
        )
    }

    pub(crate) fn has_date(self) -> bool {
        self.date.is_some()
    }

    pub(crate) fn is_on_the_day_of(self, other: Self) -> bool {
        self.date == other.date
    }

    /// Fills what this stamp lacks from `other`, for a date and a time in separate fields.
    pub(crate) fn joined(self, other: Self) -> Self {
        Self {
            date: self.date.or(other.date),
            clock_s: self.clock_s.or(other.clock_s),
            zone: self.zone.or(other.zone),
        }
    }

    /// Seconds since 1970, unless the date is absent, ambiguous or impossible in that `order`.
    pub(crate) fn unix_s(self, order: Option<DateOrder>) -> Option<f64> {
        let midnight_s = self.date?.date(order)?.duration_since(EPOCH).as_secs_f64();
        Some(midnight_s + self.clock_s.unwrap_or(0.0))
    }

    /// Reads a cell that holds a date or a time and nothing else.
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        let mut cursor = Cursor::new(text, false);
        let stamp = cursor.attempt(Cursor::date_and_time).or_else(|| {
            let colon = text.iter().take(3).any(|&byte| byte == b':');
            colon.then(|| cursor.clock().map(Self::from_clock))?
        })?;
        cursor.rest.is_empty().then_some(stamp)
    }

    /// The first date in a file name, with the time that follows it and the place of both.
    pub(crate) fn find_in(name: &str) -> Option<(Self, Range<usize>)> {
        let bytes = name.as_bytes();
        let mut found = (0..bytes.len())
            .filter(|&at| {
                at == 0 || !(bytes[at - 1].is_ascii_digit() && bytes[at].is_ascii_digit())
            })
            .filter_map(|at| {
                let mut cursor = Cursor::new(&bytes[at..], true);
                let stamp =
                    (cursor.attempt(Cursor::date_and_time)).or_else(|| cursor.unix_time())?;
                Some((stamp, at..bytes.len() - cursor.rest.len()))
            });
        let first = found.next()?;
        // In `pump_1_2_2024_03_05`, the numbers before the year are not a day and a month.
        let leading_digits = bytes[first.1.clone()]
            .iter()
            .take_while(|b| b.is_ascii_digit());
        if leading_digits.count() < 4 {
            let mut overlapping = found.take_while(|(_, place)| place.start < first.1.end);
            let longer = overlapping.find(|(_, place)| place.end > first.1.end);
            return longer.or(Some(first));
        }
        Some(first)
    }
}

/// The unit in which `count` is a Unix time, which must be the `stated` one if there is one.
pub(crate) fn unix_unit_s(count: f64, stated: Option<f64>) -> Option<f64> {
    (UNITS_S.into_iter()).find(|&unit| {
        UNIX_S.contains(&(count * unit)) && stated.is_none_or(|stated| stated == unit)
    })
}

pub(crate) fn date_time(unix_s: f64) -> Option<DateTime> {
    let since = SignedDuration::try_from_secs_f64(unix_s).ok()?;
    EPOCH.at(0, 0, 0, 0).checked_add(since).ok()
}

/// Why a series of dates cannot be read, with the index of a date that shows it.
#[derive(Debug, PartialEq)]
pub(crate) enum DateProblem {
    Ambiguous(usize),
    Impossible(usize),
}

impl DateProblem {
    pub(crate) fn index(&self) -> usize {
        let (Self::Ambiguous(index) | Self::Impossible(index)) = self;
        *index
    }

    /// What to say after the date.
    pub(crate) fn advice(&self) -> &'static str {
        match self {
            Self::Ambiguous(_) => {
                "may have the day or the month first; give --date-order day-first or --date-order month-first"
            }
            Self::Impossible(_) => {
                "does not fit the order of day and month given by --date-order or by the other dates; correct one or the other"
            }
        }
    }
}

/// The order of day and month for `stamps`: the `stated` one, else the only one that fits them
/// all. Dates that are all one day give `None`, since either order gives the same intervals.
fn settle_order(
    stamps: &[Stamp],
    stated: Option<DateOrder>,
) -> Result<Option<DateOrder>, DateProblem> {
    let misfit = |order| (stamps.iter()).position(|stamp| stamp.unix_s(Some(order)).is_none());
    if let Some(order) = stated {
        return misfit(order).map_or(Ok(stated), |index| Err(DateProblem::Impossible(index)));
    }
    match (misfit(DateOrder::DayFirst), misfit(DateOrder::MonthFirst)) {
        (None, Some(_)) => Ok(Some(DateOrder::DayFirst)),
        (Some(_), None) => Ok(Some(DateOrder::MonthFirst)),
        (Some(one), Some(other)) => Err(DateProblem::Impossible(one.max(other))),
        (None, None) => match stamps.iter().position(|stamp| stamp.unix_s(None).is_none()) {
            None => Ok(Some(DateOrder::DayFirst)),
            Some(_) if stamps.iter().all(|stamp| stamp.date == stamps[0].date) => Ok(None),
            Some(index) => Err(DateProblem::Ambiguous(index)),
        },
    }
}

/// A series of stamps on one scale of seconds.
#[derive(Default)]
pub(crate) struct Timeline {
    pub(crate) seconds: Vec<f64>,
    /// Whether `seconds` surely count from 1970.
    pub(crate) on_calendar: bool,
    /// The order that fits the stamps, and the zone that is given or else that of the latest.
    pub(crate) calendar: Calendar,
}

impl Timeline {
    /// Bare times of day are taken to be in order, and to pass midnight where they fall back.
    pub(crate) fn of(stamps: &[Stamp], given: Calendar) -> Result<Self, DateProblem> {
        if !stamps.iter().any(|stamp| stamp.has_date()) {
            let mut clock = DayClock::default();
            return Ok(Self {
                seconds: (stamps.iter().filter_map(|stamp| stamp.clock_s))
                    .map(|clock_s| clock.elapsed_s(clock_s))
                    .collect(),
                on_calendar: false,
                calendar: Calendar::default(),
            });
        }
        let settled = settle_order(stamps, given.order)?;
        let order = settled.or(Some(DateOrder::DayFirst));
        let moment_s = |stamp: &Stamp| stamp.moment_s(Calendar { order, ..given });
        let latest = stamps
            .iter()
            .max_by_key(|stamp| stamp.unix_s(order).map(|unix_s| unix_s as i64));
        Ok(Self {
            seconds: stamps.iter().filter_map(moment_s).collect(),
            on_calendar: settled.is_some(),
            calendar: Calendar {
                order,
                zone: given.zone.or(latest.and_then(|stamp| stamp.zone)),
            },
        })
    }
}

/// Turns successive times of day into a time that runs on through midnight.
#[derive(Clone, Copy, Default)]
pub(crate) struct DayClock {
    last_s: f64,
    days: f64,
}

impl DayClock {
    pub(crate) fn elapsed_s(&mut self, clock_s: f64) -> f64 {
        if clock_s < self.last_s - DAY_S / 2.0 {
            self.days += 1.0;
        }
        self.last_s = clock_s;
        self.days * DAY_S + clock_s
    }
}
