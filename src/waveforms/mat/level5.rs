//! The Level 5 MAT-file format: tagged elements, which may be compressed and nested.

use std::io::{self, Read};

use flate2::read::ZlibDecoder;

use crate::vocabulary::error::Flaw;
use crate::waveforms::array::{Encoding, Kind, Shape, check_claim};
use crate::waveforms::variables::{Variables, child, is_too_deep, numbered, text_of};

const HEADER_BYTES: usize = 128;
const MI_MATRIX: u32 = 14;
const MI_COMPRESSED: u32 = 15;
const CELL_CLASS: u8 = 1;
const STRUCT_CLASS: u8 = 2;
const CHAR_CLASS: u8 = 4;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u8> = 6..=15;
const COMPLEX_OR_LOGICAL: u32 = 0x0800 | 0x0200;

/// For names, dimensions and texts.
const MAX_SMALL_BYTES: usize = 1 << 16;
/// Deflate cannot shrink data by more than this factor.
const MAX_COMPRESSION: u64 = 1032;

/// The version in a file's header: 1 for this format, and 2 for v7.3.
pub(super) fn version(head: &[u8]) -> Option<u8> {
    match head.get(124..HEADER_BYTES) {
        Some([0, version @ (1 | 2), b'I', b'M'] | [version @ (1 | 2), 0, b'M', b'I']) => {
            Some(*version)
        }
        _ if head.starts_with(b"MATLAB 7.3 MAT-file") => Some(2),
        _ => head.starts_with(b"MATLAB 5.0 MAT-file").then_some(1),
    }
}

pub(super) fn read(
    input: &mut dyn Read,
    file_bytes: u64,
    found: &mut Variables,
) -> Result<(), Flaw> {
    let mut header = [0; HEADER_BYTES];
    input.read_exact(&mut header)?;
    let mut parser = Parser {
        big_endian: header.ends_with(b"MI"),
        found,
    };
    let (mut position, mut unpacked) = (HEADER_BYTES as u64, 0);
    loop {
        let mut first = Vec::new();
        if input.take(8).read_to_end(&mut first)? == 0 {
            return Ok(());
        }
        let tag = parser.tag(&mut first.as_slice())?;
        position += 8 + tag.bytes as u64;
        check_claim(position, file_bytes)?;
        let mut body = input.take(tag.bytes as u64);
        if tag.kind == MI_COMPRESSED {
            let mut inflated = Inflated(ZlibDecoder::new(&mut body));
            let inner = parser.tag(&mut inflated)?;
            unpacked += inner.bytes as u64;
            if inner.bytes as u64 > tag.bytes as u64 * MAX_COMPRESSION {
                return Err(damaged());
            }
            parser.found.options.check_unpacked(unpacked)?;
            parser.array(&mut inflated, inner, &[])?;
            // Reading past the data makes the decoder compare its checksum.
            io::copy(&mut inflated.take(8), &mut io::sink())?;
        } else {
            parser.array(&mut body, tag, &[])?;
        }
        io::copy(&mut body, &mut io::sink())?;
    }
}

fn damaged() -> Flaw {
    Flaw::new("the MAT file is damaged: its parts do not fit together; save or copy it again")
}

/// A decoder whose errors say what they mean for the file.
struct Inflated<R>(ZlibDecoder<R>);

impl<R: Read> Read for Inflated<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                io::Error::other("its compressed data are damaged; save or copy it again")
            }
            _ => error,
        })
    }
}

#[derive(Clone, Copy)]
struct Tag {
    kind: u32,
    bytes: usize,
    /// Up to four bytes of data are stored in the tag itself.
    packed: Option<[u8; 4]>,
}

struct Parser<'a, 'b> {
    big_endian: bool,
    found: &'a mut Variables<'b>,
}

impl Parser<'_, '_> {
    fn word(&self, bytes: [u8; 4]) -> u32 {
        if self.big_endian {
            u32::from_be_bytes(bytes)
        } else {
            u32::from_le_bytes(bytes)
        }
    }

    fn tag(&self, input: &mut dyn Read) -> Result<Tag, Flaw> {
        let mut halves = [[0; 4]; 2];
        input.read_exact(halves.as_flattened_mut())?;
        let first = self.word(halves[0]);
        match first >> 16 {
            0 => Ok(Tag {
                kind: first,
                bytes: self.word(halves[1]) as usize,
                packed: None,
            }),
            bytes @ 1..=4 => Ok(Tag {
                kind: first & 0xFFFF,
                bytes: bytes as usize,
                packed: Some(halves[1]),
            }),
            _ => Err(damaged()),
        }
    }

    /// The data of a small element, whose padding to eight bytes is passed over.
    fn data(&self, input: &mut dyn Read, tag: Tag) -> Result<Vec<u8>, Flaw> {
        let mut data = match tag.packed {
            Some(packed) => packed.to_vec(),
            None if tag.bytes > MAX_SMALL_BYTES => return Err(damaged()),
            None => {
                let mut data = vec![0; tag.bytes.next_multiple_of(8)];
                input.read_exact(&mut data)?;
                data
            }
        };
        data.truncate(tag.bytes);
        Ok(data)
    }

    fn bytes(&self, input: &mut dyn Read) -> Result<Vec<u8>, Flaw> {
        let tag = self.tag(input)?;
        self.data(input, tag)
    }

    fn words(&self, input: &mut dyn Read) -> Result<Vec<u32>, Flaw> {
        Ok(self
            .bytes(input)?
            .as_chunks()
            .0
            .iter()
            .map(|bytes| self.word(*bytes))
            .collect())
    }

    /// MATLAB stores numbers in the smallest type that holds them, whatever the array's class.
    fn encoding(&self, tag: Tag) -> Result<Encoding, Flaw> {
        let (kind, bytes) = match tag.kind {
            1 => (Kind::Signed, 1),
            2 | 16 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 | 17 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 | 18 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged()),
        };
        Encoding::new(kind, bytes, self.big_endian).ok_or_else(damaged)
    }

    /// Reads the array that `tag` opens. Only a variable stores its own name, and has an empty
    /// `path`; a field or a cell is given one.
    fn array(&mut self, input: &mut dyn Read, tag: Tag, path: &[String]) -> Result<(), Flaw> {
        self.found.count_entry()?;
        if tag.kind != MI_MATRIX {
            return Err(damaged());
        }
        let mut body = input.take(tag.bytes as u64);
        if tag.bytes > 0 && !is_too_deep(path) {
            self.contents(&mut body, path)?;
        }
        io::copy(&mut body, &mut io::sink())?;
        if body.limit() > 0 {
            return Err(Flaw::half_written("it ends inside a variable"));
        }
        Ok(())
    }

    fn contents(
        &mut self,
        body: &mut io::Take<&mut dyn Read>,
        path: &[String],
    ) -> Result<(), Flaw> {
        let flags = *self.words(body)?.first().ok_or_else(damaged)?;
        let class = flags as u8;
        let numeric = NUMERIC_CLASSES.contains(&class) && flags & COMPLEX_OR_LOGICAL == 0;
        if !numeric && ![CELL_CLASS, STRUCT_CLASS, CHAR_CLASS].contains(&class) {
            return Ok(());
        }
        let sides = self.words(body)?;
        let own = [String::from_utf8_lossy(&self.bytes(body)?).into_owned()];
        let path = if path.is_empty() { &own } else { path };
        // A variable without a name holds MATLAB's own data about objects.
        let shape = Shape::new(sides.iter().map(|&side| side as usize));
        let Some(shape) = shape.filter(|shape| shape.count() > 0 && !path[0].is_empty()) else {
            return Ok(());
        };
        match class {
            CHAR_CLASS => self.text(body, path),
            STRUCT_CLASS => self.structs(body, shape.count(), path),
            CELL_CLASS => (0..shape.count()).try_for_each(|index| {
                let tag = self.tag(body)?;
                self.array(body, tag, &numbered(path, index))
            }),
            _ => self.numbers(body, shape, path),
        }
    }

    fn numbers(
        &mut self,
        body: &mut io::Take<&mut dyn Read>,
        shape: Shape,
        path: &[String],
    ) -> Result<(), Flaw> {
        let tag = self.tag(body)?;
        let encoding = self.encoding(tag)?;
        let fits = tag.packed.is_some() || tag.bytes as u64 <= body.limit();
        if shape.count().checked_mul(encoding.bytes) != Some(tag.bytes) || !fits {
            return Err(damaged());
        }
        let packed = tag.packed.as_ref().map_or(&[][..], |packed| packed);
        let mut data = packed.chain(body);
        self.found
            .array(path, shape, &mut |count| encoding.read(&mut data, count))
    }

    fn text(&mut self, body: &mut dyn Read, path: &[String]) -> Result<(), Flaw> {
        let tag = self.tag(body)?;
        if tag.bytes > MAX_SMALL_BYTES {
            return Ok(());
        }
        let (encoding, data) = (self.encoding(tag)?, self.data(body, tag)?);
        let text = if encoding.bytes == 1 {
            String::from_utf8_lossy(&data).into_owned()
        } else {
            text_of(&encoding.read(&mut data.as_slice(), data.len() / encoding.bytes)?)
        };
        self.found.text(path, &text);
        Ok(())
    }

    fn structs(&mut self, body: &mut dyn Read, count: usize, path: &[String]) -> Result<(), Flaw> {
        let width = *self.words(body)?.first().ok_or_else(damaged)? as usize;
        let names = self.bytes(body)?;
        let fields: Vec<_> = (names.chunks(width.max(1)))
            .map(|name| {
                String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or(name))
            })
            .collect();
        for index in 0..if fields.is_empty() { 0 } else { count } {
            let path = if count == 1 {
                path.to_vec()
            } else {
                numbered(path, index)
            };
            for field in &fields {
                let tag = self.tag(body)?;
                self.array(body, tag, &child(&path, field))?;
            }
        }
        Ok(())
    }
}
