//! The thread that writes the result files, so that neither a long report nor a slow disk holds up a reading.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use serde_json::{Map, Value};

use super::Error;
use super::history::Past;
use super::inbox::{Letter, Mailer};
use super::ledger::{Appended, Recipe};
use super::view::View;
use crate::pipeline::comparison::Online;
use crate::pipeline::rows::{Features, Headline, Said};
use crate::pipeline::{self, Analysis, FORMAT, Options};
use crate::report::csv::Csv;
use crate::report::summary::{Assessment, Summary};
use crate::report::tables::Tables;
use crate::report::{self, Presentation};

pub(super) enum Job {
    Machine(Box<MachineJob>),
    /// The plant's table, under this title and in this folder.
    Plant(String, PathBuf),
}

/// What it takes to go on where the CSV files end.
#[derive(Default)]
pub(super) struct Pen {
    /// The compared methods.
    online: Online,
    /// The last row of states.csv.
    said: Option<Said>,
}

pub(super) struct MachineJob {
    pub(super) name: String,
    pub(super) out: PathBuf,
    pub(super) now: Arc<Assessment>,
    pub(super) recipe: Recipe,
    pub(super) appended: Appended,
    pub(super) pen: Box<Pen>,
    /// With this, everything is written anew.
    pub(super) past: Option<Past>,
    /// Whether no job will follow.
    pub(super) is_last: bool,
}

#[derive(Default)]
pub(super) struct Outcome {
    /// `None` for the plant's table.
    pub(super) machine: Option<String>,
    pub(super) took: Duration,
    /// `None` if rows cannot be appended to the CSV files as they are now.
    pub(super) pen: Option<Box<Pen>>,
    pub(super) was_redraw: bool,
    /// What the rig file or the settings ask for and the readings do not have.
    pub(super) slip: Option<pipeline::Error>,
    pub(super) warnings: Vec<String>,
    pub(super) error: Option<String>,
}

/// How the reports present themselves.
struct Style {
    command: String,
    drawn: bool,
}

impl Style {
    fn titled<'a>(&'a self, title: &'a str) -> Presentation<'a> {
        Presentation {
            title,
            command: &self.command,
            drawn: self.drawn,
        }
    }
}

/// Takes one job at a time.
pub(super) struct Scribe {
    jobs: Sender<Job>,
    outcomes: Receiver<Outcome>,
    is_busy: bool,
}

impl Scribe {
    pub(super) fn start(command: String, drawn: bool, view: View, mailer: Mailer) -> Self {
        let ((jobs, queue), (done, outcomes)) = (channel(), channel());
        let style = Style { command, drawn };
        std::thread::spawn(move || {
            for job in queue {
                let _ = done.send(work(job, &style, &view));
                mailer.send(Letter::Wake);
            }
        });
        Self {
            jobs,
            outcomes,
            is_busy: false,
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_busy
    }

    pub(super) fn give(&mut self, job: Job) {
        self.is_busy = self.jobs.send(job).is_ok();
    }

    pub(super) fn collect(&mut self, patience: Duration) -> Option<Outcome> {
        let outcome = self
            .is_busy
            .then(|| self.outcomes.recv_timeout(patience))?
            .ok()?;
        self.is_busy = false;
        Some(outcome)
    }
}

fn work(job: Job, style: &Style, view: &View) -> Outcome {
    let (started, mut outcome) = (Instant::now(), Outcome::default());
    let written = catch_unwind(AssertUnwindSafe(|| match job {
        Job::Plant(title, out) => {
            let plant = if style.drawn {
                view.pictured_plant()
            } else {
                view.plant()
            };
            report::plant::write(&plant, style.titled(&title), &out).map_err(Error::Output)
        }
        Job::Machine(job) => write(*job, style, &mut outcome),
    }));
    outcome.error = match written {
        Ok(written) => written.err().map(|error| error.to_string()),
        Err(_) => Some("the results could not be drawn".to_owned()),
    };
    outcome.pen.take_if(|_| outcome.error.is_some());
    outcome.took = started.elapsed();
    outcome
}

fn write(mut job: MachineJob, style: &Style, outcome: &mut Outcome) -> Result<(), Error> {
    (outcome.machine, outcome.was_redraw) = (Some(job.name.clone()), job.past.is_some());
    let tables = follow(&mut job);
    let options = &job.recipe.options;
    let Some(past) = job.past else {
        for (name, table) in tables.iter().flat_map(Tables::files) {
            table.append(&job.out.join(name)).map_err(Error::Output)?;
        }
        outcome.pen = tables.map(|_| job.pen);
        let summary = summary_with(&job.now, &job.out);
        return report::write_json(&job.out.join("summary.json"), &summary).map_err(Error::Output);
    };
    let rows = past.read()?;
    let is_whole = rows.len() == job.now.snapshots;
    let mut run = job.recipe.follow(rows)?.with_verdict(&job.recipe.path())?;
    outcome.slip = run.check_options().err();
    run.warnings
        .extend(outcome.slip.iter().map(ToString::to_string));
    let analysis = Analysis::of(run, options);
    let mut summary = Summary::of(&analysis);
    summary.now = Assessment::clone(&job.now);
    outcome.warnings.clone_from(&summary.warnings);
    report::run::write(&analysis, &summary, style.titled(&job.name), &job.out)
        .map_err(Error::Output)?;
    // Scores change with each row, and a thinned run numbers its rows anew.
    if summary.scores.is_empty() && is_whole && !job.is_last {
        outcome.pen = Some(match tables {
            Some(_) => job.pen,
            None => caught_up(&analysis, options),
        });
    }
    Ok(())
}

/// The rows to append; `None` if they cannot be made without the whole run.
fn follow(job: &mut MachineJob) -> Option<Tables<Csv>> {
    let (Pen { online, said }, options) = (&mut *job.pen, &job.recipe.options);
    let (rows, mut tables) = (job.appended.as_ref()?, Tables::after(said.take()));
    for (index, (kept, status)) in (job.now.snapshots.checked_sub(rows.len())?..).zip(rows) {
        tables.push_state((index, kept.time_s), job.recipe.start(), &Said::of(status));
        let (Ok(measurement), None, Some(now)) = (&kept.record, &status.skipped, status.latest)
        else {
            continue;
        };
        let mut needs_past = false;
        let points = online.push(status, measurement, options, |_, _| {
            needs_past = true;
            Default::default()
        });
        if needs_past {
            return None;
        }
        Features::of(measurement, status)
            .for_each(|one| tables.push_features(now, &kept.file, &one));
        tables.push_forecasts(now, Headline::of(status).as_ref(), &points);
    }
    said.clone_from(&tables.said);
    Some(tables)
}

fn caught_up(Analysis { run, .. }: &Analysis, options: &Options) -> Box<Pen> {
    let mut online = Online::default();
    for (position, (status, measurement)) in run.statuses.iter().zip(&run.measurements).enumerate()
    {
        online.push(status, measurement, options, |channel, fault| {
            let mut feature = run.feature(channel, fault);
            feature.truncate(position + 1);
            (run.operating_s()[..=position].to_vec(), feature)
        });
    }
    Box::new(Pen {
        online,
        said: Some(Said::of(run.status())),
    })
}

/// The summary.json in `out` with the present verdict, or that alone if there is none yet.
pub(super) fn summary_with(now: &Assessment, out: &Path) -> Map<String, Value> {
    let bytes = std::fs::read(out.join("summary.json")).unwrap_or_default();
    let mut summary: Map<String, Value> = serde_json::from_slice(&bytes).unwrap_or_default();
    summary.insert("format".to_owned(), FORMAT.into());
    if let Ok(Value::Object(verdict)) = serde_json::to_value(now) {
        summary.extend(verdict);
    }
    summary
}
