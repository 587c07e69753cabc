//! The part of summary.json that the monitor knows by itself, at a cost that does not grow with the run.

use serde::{Deserialize, Serialize};

use crate::attention::{Condition, Notice};
use crate::bearing::Fault;
use crate::forecast::Quantiles;
use crate::monitor::{Alarm, Attention, BearingStatus, Moment, Monitor, Role, State, Velocity};
use crate::report::attention::notice;
use crate::vocabulary::date::{Date, later};

/// With this many of the latest files skipped, `outdated_by` tells their number.
const OUTDATED: usize = 3;

/// Channels count from 1 here, as everywhere that users see them.
#[derive(Clone, Serialize)]
pub(crate) struct Assessment {
    pub(crate) snapshots: usize,
    pub(crate) channel: usize,
    pub(crate) fault: Fault,
    pub(crate) state: State,
    pub(crate) attention: Vec<Notice>,
    pub(crate) conditions: Vec<Condition>,
    /// Present while normal is still being learned.
    pub(crate) learning: Option<Learning>,
    pub(crate) onset: Option<DatedMoment>,
    pub(crate) rul_s: Option<Quantiles>,
    pub(crate) latest: DatedMoment,
    pub(crate) outdated_by: Option<usize>,
    /// Whether the latest snapshot is of a standstill.
    pub(crate) standing: bool,
    pub(crate) severity: f64,
    pub(crate) plan: Option<Plan>,
    pub(crate) velocity: Option<Velocity>,
    pub(crate) bearings: Vec<BearingSummary>,
    pub(crate) channels: Vec<ChannelSummary>,
    pub(crate) ended_alarms: Vec<EndedAlarm>,
}

/// The date holds if the machine goes on running for as much of its time as so far.
#[derive(Clone, Serialize)]
pub(crate) struct Learning {
    pub(crate) running_s: f64,
    pub(crate) until: Option<Date>,
}

/// A snapshot.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DatedMoment {
    pub(crate) index: usize,
    pub(crate) time_s: f64,
    pub(crate) operating_s: f64,
    pub(crate) file: String,
    pub(crate) date: Option<Date>,
}

/// The latest forecast in a planner's terms. Its dates hold if the machine runs without a pause.
#[derive(Clone, Serialize)]
pub(crate) struct Plan {
    /// The reading from which the forecast counts.
    pub(crate) as_of: DatedMoment,
    pub(crate) p05_date: Option<Date>,
    pub(crate) p50_date: Option<Date>,
    pub(crate) p95_date: Option<Date>,
    pub(crate) horizon_s: f64,
    pub(crate) failure_probability: f64,
    pub(crate) passing_probability: f64,
    pub(crate) risk: f64,
    pub(crate) safe_s: Option<f64>,
    pub(crate) safe_date: Option<Date>,
    pub(crate) failure_level: LevelSource,
    pub(crate) fleet_runs: usize,
    pub(crate) fleet_failures: usize,
    /// How many of those are like enough to count.
    pub(crate) like_failures: usize,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LevelSource {
    Prior,
    Fleet,
    Threshold,
}

#[derive(Clone, Serialize)]
pub(crate) struct BearingSummary {
    pub(crate) name: String,
    pub(crate) channels: Vec<usize>,
    pub(crate) channel: usize,
    pub(crate) state: State,
    pub(crate) fault: Fault,
    pub(crate) second_fault: Option<Fault>,
    pub(crate) onset: Option<DatedMoment>,
    pub(crate) severity: f64,
    pub(crate) rul_s: Option<Quantiles>,
    pub(crate) failure_probability: Option<f64>,
    pub(crate) as_of: Option<DatedMoment>,
    pub(crate) transmitted_from: Option<String>,
    pub(crate) installed: Option<DatedMoment>,
}

#[derive(Clone, Serialize)]
pub(crate) struct ChannelSummary {
    pub(crate) channel: usize,
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) fault: Fault,
    pub(crate) onset: Option<DatedMoment>,
}

#[derive(Clone, Serialize)]
pub(crate) struct EndedAlarm {
    pub(crate) channel: usize,
    pub(crate) fault: Fault,
    pub(crate) onset: Option<DatedMoment>,
    pub(crate) raised: DatedMoment,
    pub(crate) ended: DatedMoment,
    pub(crate) replaced: bool,
}

impl DatedMoment {
    pub(super) fn new(moment: Moment, monitor: &Monitor, file: String) -> Self {
        Self {
            index: moment.index,
            time_s: moment.time_s,
            operating_s: moment.operating_s,
            file,
            date: later(monitor.settings().epoch, Some(moment.time_s)),
        }
    }
}

impl Assessment {
    /// `file` names a snapshot by its index, and `overdue` is what only the caller's clock can tell.
    pub(crate) fn of(
        monitor: &Monitor,
        file: &dyn Fn(usize) -> String,
        overdue: Option<Attention>,
    ) -> Self {
        let (status, snapshots) = (monitor.status(), monitor.snapshots());
        let dated = |moment: Moment| DatedMoment::new(moment, monitor, file(moment.index));
        let latest = status.latest.unwrap_or_default();
        let bearing = |one: &BearingStatus| BearingSummary {
            name: one.name.clone(),
            channels: one.channels.iter().map(|channel| channel + 1).collect(),
            channel: one.channel + 1,
            state: one.state,
            fault: one.fault,
            second_fault: one.second_fault,
            onset: one.onset.map(dated),
            severity: one.severity,
            rul_s: one.forecast.map(|forecast| forecast.rul_s),
            failure_probability: one.forecast.map(|forecast| forecast.failure_probability),
            as_of: one.as_of.map(dated),
            transmitted_from: one
                .transmitted_from
                .map(|source| status.bearings[source].name.clone()),
            installed: one.installed.map(dated),
        };
        let channels = (1..).zip(status.channels.iter().zip(monitor.channels()));
        let ended = |alarm: &Alarm| EndedAlarm {
            channel: alarm.channel + 1,
            fault: alarm.fault,
            onset: alarm.onset.map(dated),
            raised: dated(alarm.raised),
            ended: dated(alarm.ended),
            replaced: alarm.replaced,
        };
        let condition = |one: &Attention| {
            let kind = one.condition()?;
            let text = notice(one, monitor).text;
            Some(Condition { kind, text })
        };
        let learning = |running_s: f64| Learning {
            running_s,
            until: later(
                dated(latest).date,
                Some(running_s / monitor.running_share()),
            ),
        };
        Self {
            snapshots,
            conditions: status.attention.iter().filter_map(condition).collect(),
            learning: status.learning_s.map(learning),
            channel: status.channel + 1,
            fault: status.fault,
            state: status.state,
            attention: overdue
                .iter()
                .chain(&status.attention)
                .map(|one| notice(one, monitor))
                .collect(),
            onset: status.onset.map(dated),
            rul_s: status.forecast.map(|forecast| forecast.rul_s),
            latest: dated(latest),
            outdated_by: snapshots
                .checked_sub(latest.index + 1)
                .filter(|&files| files >= OUTDATED),
            standing: status
                .skipped
                .as_ref()
                .is_some_and(|skip| skip.is_standstill()),
            severity: status.severity,
            plan: status
                .bearing()
                .and_then(|bearing| plan(monitor, dated(bearing.as_of?))),
            velocity: status.velocity,
            bearings: status.bearings.iter().map(bearing).collect(),
            channels: (channels.map(|(channel, (one, (name, _)))| ChannelSummary {
                channel,
                name: name.clone(),
                role: one.role,
                fault: one.fault,
                onset: one.onset.map(dated),
            }))
            .collect(),
            ended_alarms: monitor.ended_alarms().iter().map(ended).collect(),
        }
    }
}

fn plan(monitor: &Monitor, as_of: DatedMoment) -> Option<Plan> {
    let (status, settings) = (monitor.status(), monitor.settings());
    let (forecast, fleet, now) = (status.forecast?, settings.fleet.as_ref(), as_of.date);
    Some(Plan {
        as_of,
        p05_date: later(now, forecast.rul_s.p05),
        p50_date: later(now, forecast.rul_s.p50),
        p95_date: later(now, forecast.rul_s.p95),
        horizon_s: settings.horizon_s,
        failure_probability: forecast.failure_probability,
        passing_probability: forecast.passing_probability,
        risk: settings.risk,
        safe_s: forecast.safe_s,
        safe_date: later(now, forecast.safe_s),
        failure_level: match fleet {
            _ if settings.threshold.is_some() && status.fault != Fault::None => {
                LevelSource::Threshold
            }
            Some(_) => LevelSource::Fleet,
            None => LevelSource::Prior,
        },
        like_failures: forecast.failures,
        fleet_runs: fleet.map_or(0, |fleet| fleet.runs.len()),
        fleet_failures: fleet.map_or(0, |fleet| fleet.failures()),
    })
}
