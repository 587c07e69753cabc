//! The Level 4 MAT-file format, which many instruments still write: one matrix after another, each
//! behind five numbers and its name.

use std::io::{self, BufRead, Read};

use crate::vocabulary::error::Flaw;
use crate::waveforms::array::{Encoding, Kind, Shape, check_claim};
use crate::waveforms::variables::{MAX_TEXT_BYTES, Variables, text_of};

const HEADER_BYTES: usize = 20;
/// The format has no signature, so a longer name is taken to show that the bytes are no header.
const MAX_NAME_BYTES: u32 = 256;

struct Header {
    encoding: Encoding,
    /// 0 for numbers, 1 for a text and 2 for a sparse matrix.
    class: u32,
    sides: [usize; 2],
    complex: bool,
    name_bytes: usize,
}

impl Header {
    fn parse(bytes: &[u8; HEADER_BYTES]) -> Option<Self> {
        [false, true].into_iter().find_map(|big_endian| {
            let word = if big_endian {
                u32::from_be_bytes
            } else {
                u32::from_le_bytes
            };
            let [code, rows, columns, complex, name_bytes] =
                std::array::from_fn(|index| word(bytes.as_chunks().0[index]));
            // The code's decimal digits are the byte order, a zero, the precision and the class.
            let precisions = [
                (Kind::Float, 8),
                (Kind::Float, 4),
                (Kind::Signed, 4),
                (Kind::Signed, 2),
                (Kind::Unsigned, 2),
                (Kind::Unsigned, 1),
            ];
            let &(kind, bytes) = precisions.get(code as usize / 10 % 100)?;
            let sound = code / 1000 == u32::from(big_endian)
                && code % 10 <= 2
                && complex <= 1
                && (2..=MAX_NAME_BYTES).contains(&name_bytes);
            sound.then_some(Self {
                encoding: Encoding::new(kind, bytes, big_endian)?,
                class: code % 10,
                sides: [rows as usize, columns as usize],
                complex: complex == 1,
                name_bytes: name_bytes as usize,
            })
        })
    }
}

pub(super) fn has_header(head: &[u8]) -> bool {
    head.first_chunk().and_then(Header::parse).is_some()
        && head.get(HEADER_BYTES).is_some_and(u8::is_ascii_graphic)
}

pub(super) fn read(
    input: &mut dyn BufRead,
    file_bytes: u64,
    found: &mut Variables,
) -> Result<(), Flaw> {
    let mut position = 0u64;
    while !input.fill_buf()?.is_empty() {
        found.count_entry()?;
        let mut bytes = [0; HEADER_BYTES];
        input.read_exact(&mut bytes)?;
        let header =
            Header::parse(&bytes).ok_or_else(|| Flaw::damaged("MAT", "a matrix has no header"))?;
        let mut name = vec![0; header.name_bytes];
        input.read_exact(&mut name)?;
        let path = [String::from_utf8_lossy(&name)
            .trim_end_matches('\0')
            .to_owned()];
        let (encoding, count) = (
            header.encoding,
            header.sides[0].saturating_mul(header.sides[1]),
        );
        let data_bytes =
            (count as u64).saturating_mul(encoding.bytes as u64 * (1 + u64::from(header.complex)));
        position = position
            .saturating_add(data_bytes)
            .saturating_add((HEADER_BYTES + name.len()) as u64);
        check_claim(position, file_bytes)?;
        let mut data = input.take(data_bytes);
        match (header.class, Shape::new(header.sides.into_iter())) {
            (0, Some(shape)) if !header.complex && count > 0 => {
                found.array(&path, shape, &mut |count| encoding.read(&mut data, count))?
            }
            (1, _) if count <= MAX_TEXT_BYTES => {
                found.text(&path, &text_of(&encoding.read(&mut data, count)?))
            }
            _ => {}
        }
        io::copy(&mut data, &mut io::sink())?;
    }
    Ok(())
}
