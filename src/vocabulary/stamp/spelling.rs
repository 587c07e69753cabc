//! The grammar of dates and times.

use super::{Readings, Stamp};
use crate::vocabulary::date::Zone;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Unix times from 2001 to 2039, which a ten-digit number in a name is taken for.
const UNIX_RANGE_S: std::ops::Range<f64> = 1e9..2.2e9;
/// Years of two digits are read as 1970 to 2069, since clocks count from 1970.
const FIRST_SHORT_YEAR: u64 = 70;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) rest: &'a [u8],
    /// Names cannot hold `:` or `/`, so their punctuation says less than a cell's.
    in_name: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(rest: &'a [u8], in_name: bool) -> Self {
        Self { rest, in_name }
    }

    /// Runs `rule`, and moves on only if it matches.
    pub(super) fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = rule(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    fn digits_ahead(&self) -> usize {
        self.rest
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()
    }

    /// Exactly `count` digits, whatever follows them.
    fn digits(&mut self, count: usize) -> Option<u64> {
        if count == 0 || count > self.digits_ahead().min(18) {
            return None;
        }
        let (digits, rest) = self.rest.split_at(count);
        self.rest = rest;
        Some(
            digits
                .iter()
                .fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0')),
        )
    }

    /// A whole run of digits, of one of the given `lengths`.
    fn number(&mut self, lengths: &[usize]) -> Option<u64> {
        let count = self.digits_ahead();
        lengths.contains(&count).then(|| self.digits(count))?
    }

    fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        let (&first, rest) = self
            .rest
            .split_first()
            .filter(|(first, _)| bytes.contains(first))?;
        self.rest = rest;
        Some(first)
    }

    fn skip(&mut self, bytes: &[u8]) {
        while self.one_of(bytes).is_some() {}
    }

    /// A whole run of letters that `lookup` knows, in lower case.
    fn word<T>(&mut self, lookup: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        let count = self
            .rest
            .iter()
            .take_while(|byte| byte.is_ascii_alphabetic())
            .count();
        let (word, rest) = self.rest.split_at(count);
        let mut room = [0; "september".len()];
        let lower = room.get_mut(..count).filter(|_| count > 0)?;
        (lower.iter_mut().zip(word))
            .for_each(|(lower, letter)| *lower = letter.to_ascii_lowercase());
        let found = lookup(lower)?;
        self.rest = rest;
        Some(found)
    }

    fn month_name(&mut self) -> Option<u64> {
        self.attempt(|cursor| {
            cursor.skip(b" -_./");
            let index = cursor.word(|word| {
                (MONTHS.iter()).position(|month| {
                    word.len() >= 3
                        && month.as_bytes()[0] == word[0]
                        && month.as_bytes().starts_with(word)
                })
            })?;
            cursor.skip(b" -_./,");
            Some(index as u64 + 1)
        })
    }

    fn year(&mut self, short_allowed: bool) -> Option<u64> {
        self.number(&[4]).or_else(|| {
            let year = self.number(&[2]).filter(|_| short_allowed)?;
            Some(year + if year < FIRST_SHORT_YEAR { 2000 } else { 1900 })
        })
    }

    fn year_first(&mut self) -> Option<Readings> {
        if [8, 12, 14, 17].contains(&self.digits_ahead()) {
            return Readings::clear(self.digits(4)?, self.digits(2)?, self.digits(2)?);
        }
        let year = self.number(&[4])?;
        let month = self.month_name().or_else(|| {
            let separator = self.one_of(b"-./_ ")?;
            let month = self.number(&[1, 2])?;
            self.one_of(&[separator]).map(|_| month)
        })?;
        Readings::clear(year, month, self.number(&[1, 2])?)
    }

    fn year_last(&mut self) -> Option<Readings> {
        if self.digits_ahead() == 8 {
            return Readings::either(self.digits(2)?, self.digits(2)?, self.digits(4)?);
        }
        let Some(first) = self.number(&[1, 2]) else {
            self.rest
                .first()
                .filter(|byte| byte.is_ascii_alphabetic())?;
            let (month, day) = (self.month_name()?, self.number(&[1, 2])?);
            self.skip(b" -_.,");
            return Readings::clear(self.year(false)?, month, day);
        };
        if let Some(month) = self.month_name() {
            return Readings::clear(self.year(true)?, month, first);
        }
        let separator = self.one_of(b"-./_")?;
        let second = self.number(&[1, 2])?;
        self.one_of(&[separator])?;
        let year = self.year(!self.in_name && separator != b'-')?;
        if separator == b'.' && !self.in_name && second <= 12 {
            return Readings::clear(year, second, first);
        }
        Readings::either(first, second, year)
    }

    pub(super) fn date_and_time(&mut self) -> Option<Stamp> {
        let date = self
            .attempt(Self::year_first)
            .or_else(|| self.year_last())?;
        let mut zone = None;
        let clock_s = self.attempt(|cursor| {
            cursor.skip(b" _-.,T@");
            cursor.word(|word| (word == b"at").then_some(()));
            cursor.skip(b" ");
            let clock_s = cursor.clock()?;
            let offset_s = cursor.attempt(Self::offset_s);
            zone = offset_s.map(|offset_s| Zone::Offset(offset_s as i32));
            Some(clock_s - offset_s.unwrap_or(0.0))
        });
        Some(Stamp {
            date: Some(date),
            clock_s,
            zone,
        })
    }

    pub(super) fn unix_time(&mut self) -> Option<Stamp> {
        let seconds = (self.number(&[10]).map(|seconds| seconds as f64))
            .or_else(|| Some(self.number(&[13])? as f64 / 1e3))?;
        UNIX_RANGE_S
            .contains(&seconds)
            .then(|| Stamp::from_unix(seconds))?
    }

    /// Seconds from midnight.
    pub(super) fn clock(&mut self) -> Option<f64> {
        let (mut hour, minute, second);
        let mut fraction = 0.0;
        if [4, 6, 9].contains(&self.digits_ahead()) {
            (hour, minute, second) = (self.digits(2)?, self.digits(2)?, self.digits(2));
            fraction = self.digits(3).unwrap_or(0) as f64 / 1e3;
        } else {
            hour = self.number(&[1, 2])?;
            let separator = self.one_of(b":.-_h")?;
            minute = self.number(&[1, 2])?;
            second = self.attempt(|cursor| {
                cursor.one_of(&[separator, b'm'])?;
                cursor.number(&[1, 2])
            });
        }
        if second.is_some() {
            fraction += self.attempt(Self::fraction).unwrap_or(0.0);
        }
        if let Some(afternoon) = self.attempt(Self::half_of_day).filter(|_| hour <= 12) {
            hour = hour % 12 + if afternoon { 12 } else { 0 };
        }
        let second = second.unwrap_or(0);
        (hour < 24 && minute < 60 && second <= 60)
            .then_some((hour * 3600 + minute * 60 + second) as f64 + fraction)
    }

    fn fraction(&mut self) -> Option<f64> {
        // Some analysers put a colon before the milliseconds.
        let mark = self.one_of(b".,:")?;
        if mark == b':' && self.digits_ahead() < 3 {
            return None;
        }
        let count = self.digits_ahead().min(12);
        let digits = self.digits(count)?;
        self.skip(b"0123456789");
        Some(digits as f64 / 10f64.powi(count as i32))
    }

    fn half_of_day(&mut self) -> Option<bool> {
        self.skip(b" _-");
        self.word(|word| matches!(word, b"am" | b"pm").then_some(word == b"pm"))
    }

    fn offset_s(&mut self) -> Option<f64> {
        self.skip(b" ");
        let utc = self.word(|word| matches!(word, b"z" | b"utc" | b"gmt").then_some(0.0));
        // In a name, `-0100` is as likely a counter as an offset.
        let Some(sign) = self.one_of(if self.in_name { b"+" } else { b"+-" }) else {
            return utc;
        };
        let hours = self.digits(2).filter(|&hours| hours <= 14)?;
        let minutes = self.attempt(|cursor| {
            cursor.one_of(b":-_");
            cursor.digits(2)
        });
        let offset_s = (hours * 3600 + minutes.unwrap_or(0) * 60) as f64;
        Some(if sign == b'-' { -offset_s } else { offset_s })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vocabulary::stamp::{DateOrder, DateProblem, Timeline, date_time};

    fn iso(stamp: Option<Stamp>) -> Option<String> {
        Some(date_time(stamp?.unix_s(None)?)?.to_string())
    }

    #[test]
    fn cells_in_common_spellings_give_one_instant() {
        for text in [
            "2024-03-25T14:05:09",
            "2024-03-25 14:05:09Z",
            "2024-03-25T19:35:09+05:30",
            "2024-03-25T09:05:09.000-0500",
            "2024/03/25 14:05:09 UTC",
            "25.03.2024 14:05:09",
            "25/03/24 14:05:09",
            "3/25/2024 2:05:09 PM",
            "25-Mar-24 14:05:09",
            "March 25, 2024, 14:05:09",
            "20240325T140509",
        ] {
            let found = iso(Stamp::parse(text.as_bytes()));
            assert_eq!(found.as_deref(), Some("2024-03-25T14:05:09"), "{text}");
        }
        for text in ["2024-02-30", "12.5", "2024-03-25 25:00", "25 Mar", ""] {
            assert_eq!(Stamp::parse(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn names_in_common_spellings_give_one_instant() {
        for name in [
            "2024.03.25.14.05.09",
            "pump7_2024-03-25_14-05-09",
            "pump_1_2_2024_03_25_14_05_09",
            "acc20240325140509",
            "vibration-20240325T140509Z",
            "20240325_140509_ch1",
            "25-03-2024 14h05m09s",
            "Messung ü 25Mar2024_140509",
            "rec 2024-03-25 at 2.05.09 PM",
            "node3_1711375509",
            "1711375509000",
        ] {
            let found = iso(Stamp::find_in(name).map(|(stamp, _)| stamp));
            assert_eq!(found.as_deref(), Some("2024-03-25T14:05:09"), "{name}");
        }
        for name in ["acc_00012", "Bearing1_1", "00000017", "12"] {
            assert_eq!(Stamp::find_in(name), None, "{name}");
        }
    }

    #[test]
    fn day_and_month_are_settled_by_the_whole_series_or_asked_about() {
        let days = |texts: [&str; 2], order| {
            let stamps = texts.map(|text| Stamp::parse(text.as_bytes()).unwrap());
            Timeline::of(
                &stamps,
                crate::vocabulary::stamp::Calendar { order, zone: None },
            )
            .map(|line| (line.seconds[1] - line.seconds[0]) / 86_400.0)
        };
        assert_eq!(days(["01/02/2024", "13/02/2024"], None), Ok(12.0));
        assert_eq!(days(["01/02/2024", "01/13/2024"], None), Ok(11.0));
        assert_eq!(
            days(["01/02/2024 06:00", "01/02/2024 18:00"], None),
            Ok(0.5)
        );
        assert_eq!(days(["23:00", "05:00"], None), Ok(0.25));
        let unclear = ["01/02/2024", "01/03/2024"];
        assert_eq!(days(unclear, None), Err(DateProblem::Ambiguous(0)));
        assert_eq!(days(unclear, Some(DateOrder::DayFirst)), Ok(29.0));
        assert_eq!(
            days(["13/02/2024", "02/14/2024"], None),
            Err(DateProblem::Impossible(1))
        );
    }
}
