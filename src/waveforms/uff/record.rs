//! Data set 58 and its binary form, 58b: one function, such as a time record.

use std::io::{self, Read};

use super::lines::Lines;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::{Flaw, quoted};
use crate::vocabulary::label::{Label, Role, Standing, seconds_in};
use crate::vocabulary::round::roundest;
use crate::vocabulary::stamp::Stamp;
use crate::waveforms::array::{Encoding, Kind, Records, deal};
use crate::waveforms::track::Track;

const HEADER_RECORDS: usize = 11;
/// The abscissa increment is printed with six digits.
const INCREMENT_PRECISION: f64 = 5e-6;
/// Specific data types of the ordinate: velocity and acceleration; rpm; and stress, strain,
/// temperature, reaction force, excitation force and pressure.
const MOTIONS: [f64; 2] = [11.0, 12.0];
const RPM: f64 = 19.0;
const OTHER_QUANTITIES: [f64; 6] = [2.0, 3.0, 5.0, 9.0, 13.0, 15.0];

#[derive(Clone, Copy)]
struct Binary {
    encoding: Encoding,
    bytes: u64,
}

/// Records 1 to 11 of data set 58.
pub(super) struct Header {
    pub(super) label: Label,
    /// The response's entity, node and direction, which tell records with one title apart.
    pub(super) whereabouts: [String; 3],
    pub(super) start: Option<Stamp>,
    quantity: f64,
    abscissa_unit: String,
    function_type: f64,
    abscissa_type: f64,
    complex: bool,
    pub(super) count: usize,
    /// The abscissa increment, or `None` if each value comes with its own time.
    increment_s: Option<f64>,
    binary: Option<Binary>,
}

impl Header {
    pub(super) fn read(lines: &mut Lines, kind: &[String]) -> Result<Self, Flaw> {
        let opening_line = lines.number;
        let mut records = Vec::new();
        for _ in 0..HEADER_RECORDS {
            lines.require()?;
            records.push(decode(&lines.text).into_owned());
        }
        let field =
            |record: usize, index: usize| {
                let text = records[record - 1]
                    .split_whitespace()
                    .nth(index)
                    .unwrap_or_default();
                text.replace(['D', 'd'], "E").parse::<f64>().map_err(|_| {
                Flaw::at(opening_line + record, format!(
                    "record {record} of data set 58 has {} for a number; export the file again",
                    quoted(text)
                ))
            })
            };
        let columns = |record: usize, first: usize, width: usize| {
            let text: String = records[record - 1]
                .chars()
                .skip(first - 1)
                .take(width)
                .collect();
            Some(text.trim().to_owned())
                .filter(|text| !text.is_empty() && !text.eq_ignore_ascii_case("none"))
        };
        // Ordinate types 2 and 4 are real, 5 and 6 complex, each in single then double precision.
        let ordinate_type = field(7, 0)?;
        let value_bytes = if ordinate_type == 2.0 || ordinate_type == 5.0 {
            4
        } else {
            8
        };
        let abscissa_unit = columns(8, 48, 20).filter(|unit| seconds_in(unit).is_some());
        let abscissa_unit_s = abscissa_unit.as_deref().and_then(seconds_in);
        let quantity = field(9, 0).unwrap_or_default();
        let direction = columns(6, 52, 4).and_then(|code| code.parse::<i8>().ok());
        let axis =
            direction.and_then(|code| ["", "X", "Y", "Z"].get(usize::from(code.unsigned_abs())));
        Ok(Self {
            label: Label {
                name: columns(1, 1, 80)
                    .or_else(|| columns(6, 32, 10))
                    .unwrap_or_default(),
                unit: columns(9, 48, 20).or((quantity == RPM).then(|| "rpm".to_owned())),
            },
            whereabouts: [
                columns(6, 32, 10),
                columns(6, 42, 10),
                axis.map(|&axis| axis.to_owned()),
            ]
            .map(Option::unwrap_or_default),
            quantity,
            abscissa_unit: abscissa_unit.unwrap_or_else(|| "s".to_owned()),
            start: Stamp::parse(records[2].trim().as_bytes()),
            function_type: field(6, 0)?,
            abscissa_type: field(8, 0)?,
            complex: ordinate_type > 4.0,
            count: field(7, 1)? as usize,
            increment_s: (field(7, 2)? == 1.0)
                .then_some(field(7, 4)? * abscissa_unit_s.unwrap_or(1.0)),
            binary: (kind[0] == "58b")
                .then(|| Binary::of(kind, value_bytes).map_err(|flaw| flaw.or_line(opening_line)))
                .transpose()?,
        })
    }

    /// Function type 1 is a time response. Type 0 is unspecified, and abscissa type 17 is time.
    pub(super) fn is_time_record(&self) -> bool {
        !self.complex
            && (self.function_type == 1.0
                || self.function_type == 0.0 && self.abscissa_type == 17.0)
    }

    pub(super) fn rate_hz(&self) -> Option<f64> {
        let rate_hz = roundest(1.0 / self.increment_s?, INCREMENT_PRECISION);
        (rate_hz.is_finite() && rate_hz > 0.0).then_some(rate_hz)
    }

    pub(super) fn skip_values(&self, lines: &mut Lines) -> io::Result<u64> {
        let bytes = self.binary.map_or(0, |binary| binary.bytes);
        io::copy(&mut lines.input.take(bytes), &mut io::sink())
    }

    /// The fewest bytes that the values can take.
    pub(super) fn least_bytes(&self) -> u64 {
        let each = self.binary.map_or(2, |binary| binary.encoding.bytes as u64);
        (self.count as u64).saturating_mul(each)
    }

    /// The title is free text, so the stated quantity overrules what it suggests.
    fn track(&self) -> Track {
        if MOTIONS.contains(&self.quantity) && !self.label.is_of_the_shaft() {
            let mut track = Track::signal(Label::default(), self.count);
            (track.label, track.standing) = (self.label.clone(), Standing::Vibration);
            return track;
        }
        let mut track = Track::signal(self.label.clone(), self.count);
        if OTHER_QUANTITIES.contains(&self.quantity)
            && track.role == Role::Unknown
            && self.label.vibration_unit().is_none()
        {
            track.standing = Standing::Doubtful;
        }
        track
    }

    /// The times, if each value has its own, and then the values.
    pub(super) fn read_values(&self, lines: &mut Lines) -> Result<Vec<Track>, Flaw> {
        let mut tracks = Vec::new();
        if self.increment_s.is_none() {
            let label = Label {
                name: "time".to_owned(),
                unit: Some(self.abscissa_unit.clone()),
            };
            tracks.push(Track::new(label, "sample", 0));
        }
        tracks.push(self.track());
        let Some(Binary { encoding, bytes }) = self.binary else {
            read_text_values(lines, self.count, &mut tracks)?;
            return Ok(tracks);
        };
        let row_bytes = (bytes.checked_div(self.count as u64))
            .filter(|_| bytes.is_multiple_of(self.count as u64));
        let size = encoding.bytes;
        // The abscissa should be single precision, but some writers give it the ordinate's, and
        // pyuff then leaves it out of the stated size.
        let fields = match (tracks.len(), row_bytes.map(|bytes| bytes as usize)) {
            (1, Some(bytes)) if bytes == size => vec![(0, encoding)],
            (2, Some(12)) if size == 8 => vec![(0, encoding.single()), (4, encoding)],
            (2, Some(bytes)) if bytes == size || bytes == 2 * size => {
                vec![(0, encoding), (size, encoding)]
            }
            _ => {
                return Err(Flaw::new(format!(
                    "a binary record states {bytes} bytes, which does not fit its {} values; export it as UFF 58 in ASCII",
                    self.count
                )));
            }
        };
        let row_bytes = fields.iter().map(|(_, encoding)| encoding.bytes).sum();
        Records { row_bytes, fields }.read_into(lines.input, self.count, &mut tracks)?;
        Ok(tracks)
    }
}

impl Binary {
    /// After `58b` come the byte order (1 little, 2 big), the number format (2 is IEEE 754), the
    /// number of text lines and the number of bytes.
    fn of(kind: &[String], value_bytes: usize) -> Result<Self, Flaw> {
        let field = |index: usize| kind.get(index)?.parse::<u64>().ok();
        let binary = match (field(1), field(2), field(4)) {
            (Some(order @ (1 | 2)), Some(2), Some(bytes)) => {
                Encoding::new(Kind::Float, value_bytes, order == 2)
                    .map(|encoding| Self { encoding, bytes })
            }
            _ => None,
        };
        binary.ok_or_else(|| {
            Flaw::new("the binary record is not in IEEE 754 format; export it as UFF 58 in ASCII")
        })
    }
}

/// Fixed-width fields may touch, as in `1.00000E+00-2.00000E+00`, so each number ends itself.
fn read_text_values(lines: &mut Lines, count: usize, tracks: &mut [Track]) -> Result<(), Flaw> {
    let (mut rows, mut values) = (0, Vec::new());
    while rows < count {
        lines.require()?;
        if lines.at_delimiter() || !lines.text.ends_with(b"\n") {
            let evidence = format!("a record of {count} values ends after {rows}");
            return Err(Flaw::half_written(&evidence).or_line(lines.number));
        }
        // Fortran writes the exponent of a double with a D.
        lines
            .text
            .iter_mut()
            .filter(|byte| matches!(byte, b'D' | b'd'))
            .for_each(|byte| *byte = b'E');
        let mut rest = lines.text.trim_ascii();
        while !rest.is_empty() {
            let parsed = fast_float2::parse_partial::<f64, _>(rest).ok();
            let whole = |(_, used): &(f64, usize)| {
                rest.get(*used).is_none_or(|next| b" \t+-".contains(next))
            };
            let (value, used) = parsed.filter(whole).ok_or_else(|| {
                Flaw::at(
                    lines.number,
                    format!(
                        "{} is not a number; export the file again",
                        quoted(&decode(rest))
                    ),
                )
            })?;
            values.push(value);
            rest = rest[used..].trim_ascii_start();
        }
        // Some writers fill the last line with zeros.
        let complete = (values.len() / tracks.len()).min(count - rows);
        deal(&values[..complete * tracks.len()], tracks, rows + 1);
        values.drain(..complete * tracks.len());
        rows += complete;
    }
    Ok(())
}
