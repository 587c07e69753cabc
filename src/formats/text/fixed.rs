//! Short numbers that all have one shape, such as `-0.049`, converted eight bytes at a time.

use super::split::line_end_bytes;
use crate::signal::vectorized;

const SIGN_BIT: u64 = 1 << 63;
const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

/// The shape of a number without its sign: so many digits, the decimal mark, so many digits.
#[derive(Clone, Copy)]
pub(crate) struct Fixed {
    length: usize,
    /// The shape with zeros for digits. XOR with it leaves each digit's value, and 0 for the mark.
    template: u64,
    /// Added to that, it sets the high bit of any byte above 9, or above 0 for the mark.
    headroom: u64,
    /// The bytes of the number, and those of them before the mark.
    used: u64,
    whole: u64,
    spare_bits: u32,
    divisor: f64,
}

impl Fixed {
    /// The shape of the number that `text` starts with, if it has a fraction and fits a word.
    pub(crate) fn like(text: &[u8], decimal_mark: u8) -> Option<Self> {
        let text = text.strip_prefix(b"-").unwrap_or(text);
        let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let whole = digits(text);
        let decimals = digits(text[whole..].strip_prefix(&[decimal_mark])?);
        let length = whole + 1 + decimals;
        if whole == 0 || decimals == 0 || length > 8 {
            return None;
        }
        let word = |digit: u8, mark: u8| {
            let mut bytes = [digit; 8];
            bytes[whole] = mark;
            u64::from_le_bytes(bytes)
        };
        Some(Self {
            length,
            template: word(b'0', decimal_mark),
            headroom: word(0x7F - 9, 0x7F),
            used: u64::MAX >> (64 - 8 * length),
            whole: u64::MAX >> (64 - 8 * whole),
            spare_bits: 64 - 8 * length as u32,
            divisor: f64::from(10u32.pow(decimals as u32)),
        })
    }

    /// Fills `row` from the line at `at`, and returns where the next one starts. Until
    /// [`Fixed::convert`], each value only holds its digits and its sign.
    #[inline(always)]
    pub(crate) fn line(
        &self,
        text: &[u8],
        mut at: usize,
        separator: u8,
        row: &mut [f64],
    ) -> Option<usize> {
        let mut following = separator;
        for value in row {
            // A sign, eight bytes and the byte after them.
            let bytes: &[u8; 10] = text.get(at..at + 10)?.try_into().ok()?;
            let sign = usize::from(bytes[0] == b'-');
            let word =
                (u64::from_le_bytes(*bytes[sign..].first_chunk()?) ^ self.template) & self.used;
            if following != separator || (word | word.wrapping_add(self.headroom)) & HIGH_BITS != 0
            {
                return None;
            }
            *value = f64::from_bits(word | (sign as u64 * SIGN_BIT));
            following = bytes[sign + self.length.min(8)];
            at += sign + self.length + 1;
        }
        if following == b'\n' {
            return Some(at);
        }
        match line_end_bytes(text.get(at - 1..at + 2)?) {
            0 => None,
            bytes => Some(at - 1 + bytes),
        }
    }

    /// Each number waits for the length of the one before. Their arithmetic need not, and here
    /// runs in vectors.
    pub(crate) fn convert(self, values: &mut [f64]) {
        vectorized(
            #[inline(always)]
            move || {
                for value in values {
                    let (word, sign) = (value.to_bits() & !SIGN_BIT, value.to_bits() & SIGN_BIT);
                    // The whole part moves up over the mark, and zeros fill the word from the left.
                    let closed = (word & self.whole) << 8 | word & !self.whole;
                    let size = f64::from(eight_digits(closed << self.spare_bits)) / self.divisor;
                    *value = f64::from_bits(size.to_bits() | sign);
                }
            },
        );
    }
}

/// The number whose digits are the bytes of `word`, the lowest byte leading. Each step joins
/// neighbours: digits to pairs, pairs to fours, fours to eight.
#[inline(always)]
fn eight_digits(word: u64) -> i32 {
    let pairs = word.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i32
}
