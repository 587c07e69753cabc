//! The machines of one or many tables of levels.

use std::convert::Infallible;
use std::fmt;
use std::path::{Path, PathBuf};

use super::account::{Account, advice};
use super::decoder::{Decoder, Value};
use super::files::Named;
use super::gather::{Gatherer, Keep};
use super::guess::{Proposal, propose};
use super::readings::{join, settle};
use super::spool::Spool;
use super::table::Table;
use crate::formats::parts::read_file;
use crate::formats::row::{Halt, Row, Sink};
use crate::plant::facts::RigRequest;
use crate::plant::file::RigFile;
use crate::plant::installation::Installation;
#[cfg(feature = "cli")]
use crate::plant::mapping::Mapping;
use crate::plant::reading::Reading;
use crate::vocabulary::date::Zone;
use crate::vocabulary::error::{Flaw, ReadError, some_of};
use crate::vocabulary::file_name::stem;
use crate::vocabulary::meaning::Meaning;
use crate::vocabulary::stamp::{Calendar, future_s};

/// One machine's values are in memory while it is analysed.
const MOST_VALUES: usize = 10_000_000;
/// If more than one level in so many has the time of another and differs, the rows are of several
/// sensors. A few may come from a revised export, or from the end of summer time.
const LEVELS_A_REPEAT: usize = 4;

pub(crate) struct Levels {
    pub(crate) account: Account,
    pub(crate) installation: Installation,
    /// As the user has given it.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) calendar: Calendar,
    pub(crate) dated: bool,
    pub(crate) zone: Option<Zone>,
    /// Those that have levels, with their series that have values.
    machines: Vec<(usize, Vec<usize>)>,
    pub(super) intake: Intake,
}

/// One machine's values, settled and in time order.
pub(crate) struct Readings<'a> {
    levels: &'a Levels,
    used: &'a [usize],
    values: Vec<Value>,
    pub(crate) warning: Option<String>,
}

/// Where a user finds a line, which is how it displays.
#[derive(Clone, Copy)]
pub(crate) struct Spot<'a> {
    part: &'a Part,
    line: usize,
    is_among_parts: bool,
}

impl<'a> Spot<'a> {
    pub(crate) fn file(self) -> &'a Path {
        &self.part.file
    }
}

impl fmt::Display for Spot<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_among_parts {
            write!(formatter, "{} ", self.part.name)?;
        }
        formatter.write_str("line ")?;
        formatter.write_str(itoa::Buffer::new().format(self.line))
    }
}

/// A file or a part of one. Lines count on from part to part.
struct Part {
    file: PathBuf,
    name: String,
    lines_before: usize,
}

#[derive(Default)]
pub(super) struct Intake {
    pub(super) decoder: Decoder,
    spool: Spool,
    parts: Vec<Part>,
    file: PathBuf,
    lines: usize,
    row: Vec<Value>,
    has_value: Vec<bool>,
    /// Later values are left out, and the first of their lines is kept.
    future_s: f64,
    ahead: Option<usize>,
    warnings: Vec<String>,
}

impl Sink for Intake {
    fn begin(&mut self, path: &str) -> Result<(), Halt> {
        self.parts.push(Part {
            file: self.file.clone(),
            name: path.to_owned(),
            lines_before: self.lines,
        });
        self.decoder.begin(path).then_some(()).ok_or(Halt::Enough)
    }

    fn row(&mut self, row: Row) -> Result<(), Halt> {
        let zone = self.decoder.zone;
        self.decoder.decode(row, &mut self.row)?;
        let line = row.line + self.parts.last().map_or(0, |part| part.lines_before);
        self.lines = self.lines.max(line);
        let series = &self.decoder.catalogue.series;
        self.has_value.resize(series.len(), false);
        for value in self.row.drain(..) {
            if value.time_s > self.future_s {
                self.ahead.get_or_insert(line);
                self.decoder.zone = zone;
                continue;
            }
            // A thermometer that only ever says 0 is none.
            let is_unset =
                value.number == 0.0 && series[value.series].meaning == Meaning::Temperature;
            self.has_value[value.series] |= !value.number.is_nan() && !is_unset;
            let count = (self
                .spool
                .push(series[value.series].machine, Value { line, ..value }))
            .map_err(|error| {
                Flaw::new(format!(
                    "the temporary folder cannot hold the table's values: {error}"
                ))
            })?;
            if count > MOST_VALUES {
                return Err(Flaw::at(row.line, format!("a machine has more than the limit of {MOST_VALUES} values; export fewer, such as one a minute")).into());
            }
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        let part = self.parts.last().filter(|_| self.parts.len() > 1);
        self.warnings
            .push(part.map_or(String::new(), |part| format!("{}: ", part.name)) + &warning);
    }
}

impl Intake {
    fn spot(&self, line: usize) -> Spot<'_> {
        let begun = self.parts.partition_point(|part| part.lines_before < line);
        let part = &self.parts[begun.max(1) - 1];
        Spot {
            part,
            line: line - part.lines_before,
            is_among_parts: self.parts.len() > 1,
        }
    }
}

impl Levels {
    /// `root` is the one file, or the folder of several.
    pub(crate) fn read(
        root: &Path,
        files: &[Named],
        request: &RigRequest,
    ) -> Result<Self, ReadError> {
        let rig = RigFile::load(
            request,
            if root.is_dir() {
                root
            } else {
                root.parent().unwrap_or(Path::new(""))
            },
        )?;
        let (mut sample, mut usable, mut warnings) = (
            Gatherer::new(Keep::Sample),
            Vec::new(),
            rig.warnings.clone(),
        );
        for (file, name) in files {
            let rows = sample.lines.len();
            match read_file(file, stem(name), &mut sample) {
                Err(error) if files.len() > 1 && sample.lines.len() == rows => {
                    warnings.push(format!("passed over: {name}: {}", error.reason()))
                }
                outcome => usable.push(outcome.map(|()| (file, name))?),
            }
        }
        let calendar = request.calendar.or(rig.calendar);
        let table = Table::of(sample, root, calendar).map_err(|flaw| flaw.of(root))?;
        let Proposal {
            mapping,
            clock,
            strays,
        } = propose(&table, &request.mapping.or(&rig.mapping), calendar)
            .map_err(|flaw| flaw.of(root))?;
        warnings.extend(
            (!strays.is_empty())
                .then(|| format!("passed over (no column of times): {}", some_of(&strays))),
        );
        let mut intake = Intake {
            warnings,
            future_s: table.horizon_s(&mapping, clock, future_s()),
            ..Intake::default()
        };
        let texts = table.into_text_headings();
        (intake.decoder.mapping, intake.decoder.clock) = (mapping, clock);
        intake.decoder.unit = request.flags.unit.or(rig.facts.unit);
        for (file, name) in usable {
            intake.file.clone_from(file);
            read_file(file, stem(name), &mut intake)?;
        }
        intake
            .decoder
            .catalogue
            .left_out
            .retain(|name| !texts.contains(name));
        Self::of(intake, rig.installation, calendar).map_err(|flaw| flaw.of(root))
    }

    fn of(
        mut intake: Intake,
        installation: Installation,
        calendar: Calendar,
    ) -> Result<Self, Flaw> {
        let catalogue = &mut intake.decoder.catalogue;
        let mut machines: Vec<(usize, Vec<usize>)> = (0..catalogue.machines.len())
            .map(|machine| (machine, Vec::new()))
            .collect();
        for (id, &has_value) in intake.has_value.iter().enumerate() {
            machines[catalogue.series[id].machine]
                .1
                .extend(has_value.then_some(id));
        }
        // A machine whose levels are all gaps must get its error, and not just go missing.
        let mut has_level = vec![false; machines.len()];
        (catalogue.series.iter())
            .for_each(|series| has_level[series.machine] |= series.meaning.is_level());
        for (machine, _) in machines
            .extract_if(.., |(machine, _)| !has_level[*machine])
            .collect::<Vec<_>>()
        {
            let name = catalogue.machines[machine].clone();
            catalogue.leave_out(&name);
        }
        catalogue.left_out.retain(|name| !name.is_empty());
        if machines.is_empty() {
            return Err(advice::no_level(&intake.decoder));
        }
        let mut warnings = std::mem::take(&mut intake.warnings);
        warnings.extend(intake.ahead.map(|line| {
            format!(
                "dates in the future are left out, the first on {}",
                intake.spot(line)
            )
        }));
        Ok(Self {
            account: Account::of_table(&intake.decoder, &machines, warnings),
            dated: intake.decoder.clock.dated,
            zone: intake.decoder.shown_zone(),
            installation,
            calendar,
            machines,
            intake,
        })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn unit(&self) -> Option<crate::vocabulary::unit::Unit> {
        self.intake.decoder.unit
    }

    #[cfg(feature = "cli")]
    pub(crate) fn mapping(&self) -> &Mapping {
        &self.intake.decoder.mapping
    }

    /// In the order in which they first appear. A table may leave its one machine unnamed.
    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        let names = &self.intake.decoder.catalogue.machines;
        (self.machines.iter())
            .map(|(machine, _)| Some(names[*machine].as_str()).filter(|name| !name.is_empty()))
    }

    /// Those of the machine at `place` among the names.
    pub(crate) fn readings(&self, place: usize) -> Result<Readings<'_>, ReadError> {
        let ((machine, used), intake) = (&self.machines[place], &self.intake);
        let catalogue = &intake.decoder.catalogue;
        let mut values =
            (intake.spool.values(*machine)).map_err(|error| Flaw::from(error).of(&intake.file))?;
        if !used
            .iter()
            .any(|&id| catalogue.series[id].meaning.is_level())
        {
            return Err(Flaw::new("every level is missing or of bad quality").of(&intake.file));
        }
        let repeats = settle(&mut values, &catalogue.series);
        let example = repeats
            .example
            .map(|lines| lines.map(|line| intake.spot(line)));
        if let Some([first, second]) =
            example.filter(|_| LEVELS_A_REPEAT * repeats.differing > repeats.levels)
        {
            let advice = advice::same_time(&first.to_string(), first.is_among_parts);
            return Err(Flaw::at(second.line, advice).of(second.file()));
        }
        let warning = example.map(|[first, second]| {
            format!("{second} has the time of {first} and another level, so it counts in its place ({} in all)", repeats.differing)
        });
        Ok(Readings {
            levels: self,
            used,
            values,
            warning,
        })
    }
}

impl Readings<'_> {
    /// Hands them to `take` until it fails. Their `place` is left to those who need it.
    pub(crate) fn each<E>(
        &self,
        take: &mut dyn FnMut(Reading, Spot) -> Result<(), E>,
    ) -> Result<(), E> {
        let (
            Levels {
                intake,
                dated,
                zone,
                ..
            },
            mut outcome,
        ) = (self.levels, Ok(()));
        let series = &intake.decoder.catalogue.series;
        join(
            &self.values,
            series,
            self.used,
            false,
            &mut |mut reading, line| {
                (reading.dated, reading.zone) = (*dated, *zone);
                outcome = take(reading, intake.spot(line));
                outcome.is_ok()
            },
        );
        outcome
    }

    /// About how many there are, and how many levels they hold.
    pub(crate) fn size(&self) -> (usize, usize) {
        let series = &self.levels.intake.decoder.catalogue.series;
        let levels = self
            .values
            .iter()
            .filter(|one| series[one.series].meaning.is_level());
        (
            self.values.chunk_by(|a, b| a.time_s == b.time_s).count(),
            levels.count(),
        )
    }

    pub(crate) fn all(&self, take: &mut dyn FnMut(Reading, Spot)) {
        let Ok(()) = self.each::<Infallible>(&mut |reading, spot| {
            take(reading, spot);
            Ok(())
        });
    }
}
