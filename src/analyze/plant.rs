//! A plant's machines, each analyzed wherever there is room, and ranked into one table.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::conclusion::{Conclusion, Placed, Reports, for_machines, placed};
#[cfg(feature = "cli")]
use super::table::Filling;
use super::{Analyzer, Error, ErrorKind, json};
use crate::monitor::{Monitor, State, Status};
use crate::order::sort_by;
use crate::pipeline::{Run, Source, Sources, name_of};
use crate::report::ranking;
#[cfg(feature = "cli")]
use crate::report::{self, Presentation, card::Card};
use crate::stored;

/// The version of what [`Verdict::save`] writes.
const FORMAT: u32 = 1;

/// Where one machine's data is. It can be sent to another process that sees the same files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    name: String,
    /// Its folder, or the tables or the tree in which it is among others.
    path: PathBuf,
    #[serde(default)]
    is_among_others: bool,
    /// The plant's, if it has none of its own.
    rig_file: Option<PathBuf>,
    /// The folder of its results.
    folder: String,
    /// Its place among the plant's machines, which settles ties.
    place: usize,
    /// How many the plant has.
    #[serde(default)]
    among: usize,
}

impl Machine {
    /// The name of its folder, or the table's name for it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// As much of one machine's analysis as the plant's table needs, or why there is none.
#[derive(Clone, Serialize, Deserialize)]
pub struct Verdict {
    place: usize,
    row: ranking::Machine,
    monitor: Option<Monitor>,
    #[cfg(feature = "cli")]
    #[serde(default)]
    card: Option<Card>,
    warnings: Vec<String>,
}

impl Verdict {
    pub(crate) fn new(
        place: usize,
        name: &str,
        folder: &str,
        outcome: Result<Conclusion, String>,
    ) -> Self {
        let now = outcome.as_ref().map(|one| &one.summary.now);
        let row = ranking::Machine::new(name, folder, now.map_err(String::clone));
        #[cfg(feature = "cli")]
        let card = outcome.as_ref().ok().map(|one| Card {
            is_undrawn: one.is_spared(),
            ..Card::of_run(one.outline(), &one.summary.now)
        });
        let (warnings, monitor) = match outcome {
            Ok(one) => {
                let named = one
                    .summary
                    .warnings
                    .iter()
                    .map(|text| format!("{name}: {text}"));
                (named.collect(), Some(one.outline().monitor.clone()))
            }
            Err(error) => (vec![format!("{name} is not analyzed: {error}")], None),
        };
        Self {
            place,
            row,
            monitor,
            #[cfg(feature = "cli")]
            card,
            warnings,
        }
    }

    fn into_row(self) -> (ranking::Machine, Option<Monitor>) {
        let row = ranking::Machine {
            #[cfg(feature = "cli")]
            card: self.card,
            ..self.row
        };
        (row, self.monitor)
    }

    /// The machine's name.
    pub fn name(&self) -> &str {
        &self.row.name
    }

    /// What is known after its last snapshot; `None` if it could not be analyzed.
    pub fn status(&self) -> Option<&Status> {
        self.monitor.as_ref().map(Monitor::status)
    }

    /// What was amiss, with the machine's name.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The verdict as bytes, for another process.
    #[inline]
    pub fn save(&self) -> Vec<u8> {
        stored::encode(FORMAT, self)
    }

    /// The verdict that [`Verdict::save`] saved.
    ///
    /// # Errors
    /// If the bytes are damaged, or come from a later version.
    #[inline]
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        stored::decode(FORMAT, bytes).map_err(|_| {
            let text = "this is not a saved verdict, or it is one of a later version";
            Error::new(ErrorKind::Input, text)
        })
    }
}

/// Machines in one table, the most urgent first.
pub struct Plant {
    pub(crate) table: ranking::Plant,
    name: String,
    warnings: Vec<String>,
}

impl Plant {
    /// Ranks verdicts, whose order does not matter. A machine whose data ends long before the
    /// others' gets the attention `stale`.
    pub fn rank(name: impl Into<String>, verdicts: impl IntoIterator<Item = Verdict>) -> Self {
        let mut verdicts: Vec<Verdict> = verdicts.into_iter().collect();
        sort_by(&mut verdicts, |a, b| a.place.cmp(&b.place));
        let warnings = verdicts.iter().flat_map(Verdict::warnings);
        Self {
            name: name.into(),
            warnings: warnings.cloned().collect(),
            table: ranking::Plant::as_of_the_latest(
                (verdicts.into_iter().map(Verdict::into_row)).collect(),
            ),
        }
    }

    /// The name of its folder or table.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each machine's name and state, the most urgent first. One that was not analyzed has no state.
    pub fn machines(&self) -> impl Iterator<Item = (&str, Option<State>)> {
        (self.table.machines.iter()).map(|one| (one.name.as_str(), one.state()))
    }

    /// The warnings of all its machines.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What the plant's `summary.json` holds.
    pub fn json(&self) -> String {
        json(&self.table)
    }
}

#[cfg(feature = "cli")]
impl Plant {
    /// What `machines.csv` holds.
    pub fn table(&self) -> super::Table {
        report::plant::csv(&self.table).sheet::<Filling>().0
    }

    /// The table as the command prints it.
    pub fn text(&self) -> String {
        report::plant::text(&self.table)
    }

    /// Writes `summary.json`, `machines.csv` and the plant's `report.html` into a folder.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn write(&self, out: impl AsRef<Path>) -> Result<(), Error> {
        (self.present(super::NO_COMMAND, true, out.as_ref())).map_err(Error::output)
    }

    pub(crate) fn present(&self, command: &str, drawn: bool, out: &Path) -> std::io::Result<()> {
        let shown = Presentation {
            title: &self.name,
            command,
            drawn,
        };
        report::plant::write(&self.table, shown, out)
    }
}

impl Analyzer {
    /// The machines that a path holds. To [`assess`](Self::assess) each and [rank](Plant::rank)
    /// the verdicts gives the table of [`analyze`](Self::analyze).
    ///
    /// # Errors
    /// If a fact is impossible, or the path is a table that cannot be read.
    pub fn machines(&self, path: impl AsRef<Path>) -> Result<Vec<Machine>, Error> {
        let options = self.checked()?;
        let sources = Sources::find(path.as_ref(), options)?.all();
        let among = sources.len();
        let machine = |(place, folder, source): Placed| Machine {
            rig_file: source.options(options, None).input.rig.file,
            is_among_others: source.root().is_some(),
            path: source.root().unwrap_or(&source.path).to_owned(),
            name: source.name,
            folder,
            place,
            among,
        };
        Ok(placed(sources).map(machine).collect())
    }

    /// Analyzes one machine of a plant. Data that cannot be used gives a verdict which says so.
    ///
    /// # Errors
    /// If a fact is impossible, or the results cannot be written.
    pub fn assess(&self, machine: &Machine) -> Result<Verdict, Error> {
        self.checked()?;
        let outcome = self.run_again(machine, self.reports(machine.among));
        self.verdict(machine.place, &machine.name, &machine.folder, outcome)
    }

    fn run_again(&self, machine: &Machine, reports: Reports) -> Result<Conclusion, Error> {
        let Machine { name, path, .. } = machine;
        if machine.is_among_others || path.is_file() {
            let sources = Sources::find(path, &self.options)?.all();
            let source = sources.get(machine.place).filter(|one| one.name == *name);
            let gone = format!("{} no longer lists it where it did", path.display());
            return self.conclude(source.ok_or(Error::new(ErrorKind::Input, gone))?, reports);
        }
        let mut options = self.options.clone();
        let input = &mut options.input;
        input.machine = Some(name.clone());
        input.rig.file = input.rig.file.take().or(machine.rig_file.clone());
        let run = Run::open(path, &options, &|files| self.tell(files))?;
        Ok(Conclusion::of_run(run, &options, reports))
    }

    fn conclude(&self, source: &Source, reports: Reports) -> Result<Conclusion, Error> {
        let options = source.options(&self.options, None);
        Ok(Conclusion::of(source, &options, reports, &|files| {
            self.tell(files)
        })?)
    }

    #[cfg_attr(not(feature = "cli"), expect(unused_variables))]
    fn reports(&self, machines: usize) -> Reports {
        #[cfg(feature = "cli")]
        if self.out.is_some() {
            return Reports::among(machines, self.all_reports);
        }
        Reports::None
    }

    fn verdict(
        &self,
        place: usize,
        name: &str,
        folder: &str,
        outcome: Result<Conclusion, Error>,
    ) -> Result<Verdict, Error> {
        #[cfg(feature = "cli")]
        if let (Ok(one), Some(out)) = (&outcome, &self.out) {
            (one.write(name, super::NO_COMMAND, &out.join(folder))).map_err(Error::output)?;
        }
        let outcome = outcome.map_err(|error| error.to_string());
        Ok(Verdict::new(place, name, folder, outcome))
    }

    pub(super) fn plant(&self, path: &Path, sources: Vec<Source>) -> Result<Plant, Error> {
        let reports = self.reports(sources.len());
        let assessed = for_machines(sources, |(place, folder, source)| {
            let outcome = self.conclude(&source, reports);
            let kind = outcome.as_ref().err().map(Error::kind);
            (kind, self.verdict(place, &source.name, &folder, outcome))
        });
        let first_kind = assessed.iter().find_map(|one| one.0);
        let verdicts: Result<Vec<_>, _> = assessed.into_iter().map(|one| one.1).collect();
        let plant = Plant::rank(name_of(path), verdicts?);
        if let (None, Some(kind)) = (plant.table.worst(), first_kind) {
            let (path, first) = (path.display(), &plant.warnings[0]);
            let text = format!("no machine in {path} could be analyzed; {first}");
            return Err(Error::new(kind, text));
        }
        #[cfg(feature = "cli")]
        self.out.iter().try_for_each(|out| plant.write(out))?;
        Ok(plant)
    }
}

impl fmt::Debug for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&json(&self.row))
    }
}

impl fmt::Debug for Plant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.machines()).finish()
    }
}
