//! A fleet from finished runs.

pub(crate) mod decision;
mod list;
mod validation;

use std::path::Path;

use serde::Serialize;

use super::{Error, Options, Progress, Run, Sources, quality};
use crate::bearing::Fault;
use crate::forecast::wear::{Fleet, FleetRun, Sign};
use crate::monitor::{BearingStatus, Status};
use decision::{Decision, USUAL_COST_RATIO};
#[cfg(feature = "cli")]
pub(crate) use validation::LATE_SHARES;
pub(crate) use validation::{Validation, folds};

/// A finished run, without the measurements that learning does not need.
pub(crate) struct Finished {
    pub(crate) run: FleetRun,
    /// What each usable snapshot showed; empty if only the life is known.
    pub(crate) signs: Vec<Sign>,
    /// Whether each showed damage, rising or not.
    damaged: Vec<bool>,
    fault: Fault,
    onset_s: Option<f64>,
    pub(crate) warnings: Vec<String>,
}

impl Finished {
    /// The lives in a folder of snapshots, a table of levels or a list of lives.
    pub(crate) fn open(
        path: &Path,
        name: String,
        failed: bool,
        options: &Options,
        progress: Progress,
    ) -> Result<Vec<Self>, Error> {
        if let Some(lives) = list::read(path, failed)? {
            return Ok(lives.into_iter().map(Self::of_life).collect());
        }
        let (sources, mut lives) = (Sources::find(path, options)?.all(), Vec::new());
        for source in sources
            .iter()
            .filter(|one| sources.len() == 1 || options.learns_from(&one.name))
        {
            let name = if sources.len() > 1 {
                &source.name
            } else {
                &name
            };
            let run = source.run(&source.options(options, None), progress)?;
            lives.extend(Self::in_run(name, &run, Some(failed))?);
        }
        Ok(lives)
    }

    fn of_life(run: FleetRun) -> Self {
        Self {
            run,
            signs: Vec::new(),
            damaged: Vec::new(),
            fault: Fault::None,
            onset_s: None,
            warnings: Vec::new(),
        }
    }

    /// The lives of the bearing that the verdict is about, and of any other that was replaced.
    ///
    /// A life that ends in a replacement has failed if it showed damage then. A bearing that was
    /// put in during the run and shows no damage is still running, whatever `failed` says.
    /// Without `failed` the machine is still in service, and all of its bearings count.
    pub(crate) fn in_run(name: &str, run: &Run, failed: Option<bool>) -> Result<Vec<Self>, Error> {
        let (in_service, failed) = (failed.is_none(), failed == Some(true));
        let (verdict, mut lives) = (run.status(), Vec::new());
        let is_shown = |bearing: &BearingStatus| bearing.channels.contains(&verdict.channel);
        let any_replaced = verdict.bearings.iter().any(|one| one.installed.is_some());
        let counts = |one: &BearingStatus| {
            in_service
                || one.installed.is_some()
                || (is_shown(one) && (!any_replaced || one.fault != Fault::None))
        };
        let counted: Vec<_> = (verdict.bearings.iter().enumerate())
            .filter(|(_, one)| counts(one))
            .collect();
        for &(number, bearing) in &counted {
            let installed = |status: &Status| status.bearings.get(number).map(|own| own.installed);
            let stretches: Vec<_> = run
                .statuses
                .chunk_by(|a, b| installed(a) == installed(b))
                .filter(|statuses| installed(&statuses[0]).is_some())
                .collect();
            for (count, statuses) in (1..).zip(&stretches) {
                let mut name = name.to_owned();
                if counted.len() > 1 {
                    name += &format!(", {}", bearing.name);
                }
                if stretches.len() > 1 {
                    name += &format!(", life {count}");
                }
                let damaged = statuses[statuses.len() - 1].bearings[number].fault != Fault::None;
                let failed = match stretches.len() {
                    1 => failed,
                    last if count == last => failed && damaged,
                    _ => damaged,
                };
                lives.extend(Self::of_bearing(name, statuses, number, failed));
            }
        }
        for life in &mut lives {
            life.run.rig = run.fleet_rig();
        }
        let first = lives.first_mut().ok_or_else(|| {
            Error::Unsuitable(format!(
                "{name}: its snapshots span no time; give --interval"
            ))
        })?;
        let warnings = run.warnings.iter().cloned().chain(run.first_skip());
        first
            .warnings
            .splice(..0, warnings.map(|warning| format!("{name}: {warning}")));
        Ok(lives)
    }

    /// One life of a bearing; `None` if it spans no time.
    fn of_bearing(name: String, statuses: &[Status], number: usize, failed: bool) -> Option<Self> {
        let born_s = statuses.first()?.latest?.operating_s;
        let onset_s = |bearing: &BearingStatus| {
            bearing
                .onset
                .map_or(0.0, |onset| onset.operating_s - born_s)
        };
        let sign = |status: &Status| {
            let own = &status.bearings[number];
            let rising = if own.channel == status.channel {
                status.rising
            } else {
                own.onset.is_some()
            };
            Some(Sign {
                age_s: status.latest?.operating_s - born_s,
                severity: own.severity,
                onset_s: rising.then(|| onset_s(own)),
                may_pass: own
                    .forecast
                    .is_some_and(|one| one.passing_probability > 0.0),
                beside: own.beside,
            })
        };
        let signs: Vec<Sign> = statuses.iter().map(sign).collect::<Option<_>>()?;
        let last = &statuses.last()?.bearings[number];
        let unseen = (failed && last.fault == Fault::None).then(|| {
            format!("{name}: it shows no damage; if it did not fail, give it after --survived")
        });
        Some(Self {
            warnings: unseen.into_iter().collect(),
            run: FleetRun::of_signs(name, &signs, failed).ok()?,
            damaged: (statuses.iter())
                .map(|status| status.bearings[number].fault != Fault::None)
                .collect(),
            signs,
            fault: last.fault,
            onset_s: (last.fault != Fault::None).then(|| onset_s(last)),
        })
    }
}

/// What `learn` tells of a fleet: its runs, and how well each is forecast from the others.
#[derive(Serialize)]
pub(crate) struct FleetSummary {
    pub(crate) format: u32,
    pub(crate) runs: Vec<RunSummary>,
    /// Of the severity, over the failed runs; null for fewer than two.
    pub(crate) prognosability: Option<f64>,
    /// Empty for fewer than two failed runs.
    pub(crate) leave_one_out: Vec<Validation>,
    /// Empty for fewer than two failed runs with readings.
    pub(crate) decisions: Vec<Decision>,
    pub(crate) cost_ratio: f64,
    /// Null unless the user gave that ratio.
    pub(crate) recommended_risk: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct RunSummary {
    pub(crate) name: String,
    pub(crate) failed: bool,
    pub(crate) fault: Fault,
    pub(crate) life_s: f64,
    pub(crate) onset_s: Option<f64>,
    /// Null if only the life is known.
    pub(crate) final_severity: Option<f64>,
    pub(crate) passed_alarms: usize,
}

pub(crate) fn learn(
    finished: &[Finished],
    options: &Options,
) -> Result<(Fleet, FleetSummary), Error> {
    let runs = finished.iter().map(|finished| &finished.run);
    let mut rigs = runs.clone().filter_map(|run| Some((&run.name, run.rig?)));
    if let Some((first, rig)) = rigs.next()
        && let Some((odd, _)) = rigs.find(|(_, other)| !other.has_bearing_of(&rig))
    {
        return Err(Error::Unsuitable(format!(
            "{odd} has another bearing than {first}; learn a fleet for each kind of rig"
        )));
    }
    let mut fleet = Fleet::learn(runs.clone().cloned()).map_err(|_| {
        let advice = "none of these runs failed, and a fleet needs a failure. In a history, that is a `bearing replaced` event during an alarm";
        Error::Unsuitable(advice.to_owned())
    })?;
    fleet.spectrum = options.settings.spectrum.clone();
    let ends: Vec<(f64, f64)> = (runs.filter(|run| run.failed))
        .filter_map(|run| run.severity(1.0).zip(run.severity(0.0)))
        .collect();
    let summary = |finished: &Finished| RunSummary {
        name: finished.run.name.clone(),
        failed: finished.run.failed,
        fault: finished.fault,
        life_s: finished.run.life_s,
        onset_s: finished.onset_s,
        final_severity: finished.run.severity(0.0),
        passed_alarms: finished.run.passed,
    };
    let (folds, cost_ratio) = (
        folds(&Vec::from_iter(finished)),
        options.cost_ratio.unwrap_or(USUAL_COST_RATIO),
    );
    let decisions = decision::replay(std::slice::from_ref(&folds), cost_ratio);
    let summary = FleetSummary {
        format: super::FORMAT,
        runs: finished.iter().map(summary).collect(),
        prognosability: (ends.len() > 1).then(|| quality::prognosability(&ends)),
        leave_one_out: validation::leave_one_out(&folds),
        recommended_risk: options.cost_ratio.and(decision::best_risk(&decisions)),
        decisions,
        cost_ratio,
    };
    Ok((fleet, summary))
}
