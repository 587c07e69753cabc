//! The fast path: lines that hold nothing but plain decimal numbers.
//!
//! It gives the values that `Cell::parse` would, and stops at the first line it is not sure of.

use super::fixed::Fixed;
use super::split::{SPACES, line_end_bytes};

/// Vibration changes sign at random, so the sign is looked up and costs no branch.
const SIGNS: [f64; 2] = [1.0, -1.0];
/// Values parsed in one go: few enough to stay in the first-level cache.
const BATCH_VALUES: usize = 2048;
/// Up to 15 digits and these powers of ten are exact in an `f64`, so one division or product is
/// rounded correctly.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

#[derive(Clone, Copy)]
pub(crate) struct Plain {
    pub(crate) separator: u8,
    pub(crate) decimal_mark: u8,
    pub(crate) width: usize,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    bytes: usize,
    rows: usize,
}

impl Plain {
    /// Replaces `values` with those of the first lines of `text`, and returns the bytes used.
    pub(crate) fn parse(self, text: &[u8], values: &mut Vec<f64>) -> usize {
        values.resize(BATCH_VALUES.next_multiple_of(self.width), 0.0);
        let mut done = Progress::default();
        if let Some(shape) = Fixed::like(text, self.decimal_mark) {
            self.lines(values, &mut done, |at, row| {
                shape.line(text, at, self.separator, row)
            });
            shape.convert(&mut values[..done.rows * self.width]);
        }
        // Numbers printed in full are better not tried as short ones first.
        let mut digit_runs = text[..text.len().min(64)].split(|byte| !byte.is_ascii_digit());
        if self.decimal_mark == b'.' && digit_runs.any(|run| run.len() >= EXACT_DIGITS) {
            self.lines(values, &mut done, |at, row| {
                self.line::<true>(text, at, row)
            });
        } else {
            self.lines(values, &mut done, |at, row| {
                self.line::<false>(text, at, row)
            });
        }
        values.truncate(done.rows * self.width);
        done.bytes
    }

    /// Goes on for as long as `line` fills a row and returns where the next line starts.
    #[inline(never)]
    fn lines(
        self,
        values: &mut [f64],
        done: &mut Progress,
        line: impl Fn(usize, &mut [f64]) -> Option<usize>,
    ) {
        let Progress {
            mut bytes,
            mut rows,
        } = *done;
        for row in values[rows * self.width..].chunks_exact_mut(self.width) {
            match line(bytes, row) {
                Some(next) => (bytes, rows) = (next, rows + 1),
                None => break,
            }
        }
        *done = Progress { bytes, rows };
    }

    #[inline(always)]
    fn line<const LONG: bool>(self, text: &[u8], mut at: usize, row: &mut [f64]) -> Option<usize> {
        let (last, others) = row.split_last_mut()?;
        for value in others {
            (*value, at) = self.number::<LONG>(text, at)?;
            if *text.get(at)? != self.separator {
                return None;
            }
            at += 1;
        }
        (*last, at) = self.number::<LONG>(text, at)?;
        if *text.get(at)? == b'\n' {
            return Some(at + 1);
        }
        while *text.get(at)? == self.separator || text[at] == SPACES {
            at += 1;
        }
        // A CR at the edge of the window may be the start of a longer line end.
        match line_end_bytes(text.get(at..at + 3)?) {
            0 => None,
            bytes => Some(at + bytes),
        }
    }

    #[inline(always)]
    fn number<const LONG: bool>(self, text: &[u8], mut at: usize) -> Option<(f64, usize)> {
        while *text.get(at)? == b' ' {
            at += 1;
        }
        let start = at;
        if LONG {
            return self.long_number(text, start);
        }
        let negative = text[at] == b'-';
        at += usize::from(negative | (text[at] == b'+'));
        let mut mantissa = 0;
        let mut count = digits(text, &mut at, &mut mantissa)?;
        let mut decimals = 0;
        if text[at] == self.decimal_mark {
            at += 1;
            decimals = digits(text, &mut at, &mut mantissa)?;
            count += decimals;
        }
        if count > EXACT_DIGITS {
            return self.long_number(text, start);
        }
        let mut value = mantissa as i64 as f64 * SIGNS[usize::from(negative)];
        if text[at] | 0x20 == b'e' {
            let power = exponent(text, &mut at)? - decimals as i64;
            let Some(scale) = POWERS_OF_TEN.get(power.unsigned_abs() as usize) else {
                return self.long_number(text, start);
            };
            value = if power < 0 {
                value / scale
            } else {
                value * scale
            };
        } else {
            value /= POWERS_OF_TEN[decimals];
        }
        Some((value, at))
    }

    #[inline(never)]
    fn long_number(self, text: &[u8], start: usize) -> Option<(f64, usize)> {
        let (value, used): (f64, usize) = if self.decimal_mark == b'.' {
            fast_float2::parse_partial(&text[start..]).ok()?
        } else {
            let mut copy: [u8; 48] = *text[start..].first_chunk()?;
            for byte in &mut copy {
                *byte = match *byte {
                    b',' => b'.',
                    b'.' => b'?',
                    other => other,
                };
            }
            fast_float2::parse_partial(copy).ok()?
        };
        value.is_finite().then_some((value, start + used))
    }
}

/// Appends at least one digit to `number` and returns how many. A byte is sure to follow them.
#[inline(always)]
fn digits(text: &[u8], at: &mut usize, number: &mut u64) -> Option<usize> {
    let start = *at;
    loop {
        let digit = text.get(*at)?.wrapping_sub(b'0');
        if digit > 9 {
            return (*at > start).then_some(*at - start);
        }
        *number = number.wrapping_mul(10).wrapping_add(u64::from(digit));
        *at += 1;
    }
}

/// The power of ten after the `e` at `at`.
#[inline(always)]
fn exponent(text: &[u8], at: &mut usize) -> Option<i64> {
    let sign = *text.get(*at + 1)?;
    *at += 1 + usize::from((sign == b'-') | (sign == b'+'));
    let mut power = 0;
    digits(text, at, &mut power).filter(|&count| count <= 3)?;
    Some(if sign == b'-' {
        -(power as i64)
    } else {
        power as i64
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::formats::text::cell::{Cell, Mark};
    use crate::formats::text::split::split;
    use crate::recording::tests::seeded;

    const NUMBER: &str = r" ?[-+]?[0-9]{1,9}(\.[0-9]{1,19})?([eE][-+]?[0-9]{1,2})?";

    /// Checks what the fast path makes of `line` against the general path, and returns whether it
    /// took the line.
    fn agrees(line: &str, separator: u8, mark: Mark, width: usize) -> bool {
        let text = format!("{line}{}", "\n".repeat(64));
        let decimal_mark = if mark == Mark::Comma { b',' } else { b'.' };
        let (mut fast, mut fields) = (Vec::new(), Vec::new());
        let plain = Plain {
            separator,
            decimal_mark,
            width,
        };
        let bytes = plain.parse(text.as_bytes(), &mut fast);
        if bytes == 0 {
            return false;
        }
        assert_eq!(split(text.as_bytes(), separator, &mut fields).bytes, bytes);
        assert!(fields[width..].iter().all(|field| field.is_empty()));
        for (value, field) in fast.iter().zip(fields) {
            let general = Cell::parse(text[field].as_bytes(), mark);
            assert!(
                matches!(general, Cell::Number(n) if n.to_bits() == value.to_bits()),
                "{line}"
            );
        }
        true
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn plain_numbers_have_the_bits_of_the_general_path(
            numbers in prop::collection::vec(NUMBER, 1..5),
            separator in prop::sample::select(b"\t;, ".to_vec()),
            line_end in "\n|\r\n|\r",
        ) {
            let line = numbers.join(&char::from(separator).to_string()) + &line_end;
            prop_assert!(agrees(&line, separator, Mark::Point, numbers.len()));
            if separator != b',' {
                prop_assert!(agrees(&line.replace('.', ","), separator, Mark::Comma, numbers.len()));
            }
        }

        #[test]
        fn numbers_of_one_shape_have_those_bits_too(
            numbers in (1..5usize, 1..7usize).prop_flat_map(|(whole, decimals)| {
                let number = format!(r"-?[0-9]{{{whole}}}\.[0-9]{{{decimals}}}");
                prop::collection::vec(prop::string::string_regex(&number).unwrap(), 1..5)
            }),
            line_end in "\n|\r\n",
        ) {
            let line = numbers.join(";") + &line_end;
            prop_assert!(agrees(&line, b';', Mark::Point, numbers.len()));
            prop_assert!(agrees(&line.replace('.', ","), b';', Mark::Comma, numbers.len()));
        }

        #[test]
        fn anything_else_is_left_alone_or_read_the_same(
            line in "(-?[0-9][.,][0-9][; ])?[-0-9:]{1,2}[-+0-9.,e; /]{0,5}",
            width in 1..3usize,
        ) {
            for mark in [Mark::Point, Mark::Comma] {
                agrees(&line, b';', mark, width);
                agrees(&line, SPACES, mark, width);
            }
        }
    }
}
