//! Many machines in one table, the most urgent first.

use serde::{Deserialize, Serialize};

use super::summary::{Assessment, DatedMoment};
use crate::attention::Notice;
use crate::bearing::Fault;
use crate::forecast::Quantiles;
use crate::monitor::{Monitor, State};
use crate::order::sort_by;
use crate::pipeline::FORMAT;
use crate::report::attention;
use crate::vocabulary::date::later;

#[derive(Serialize)]
pub(crate) struct Plant {
    format: u32,
    pub(crate) machines: Vec<Machine>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Machine {
    pub(crate) name: String,
    /// The folder of its results.
    pub(crate) folder: String,
    /// Why it has no status.
    pub(crate) error: Option<String>,
    pub(crate) attention: Vec<Notice>,
    #[serde(flatten)]
    pub(crate) status: Option<Overview>,
    #[cfg(feature = "cli")]
    #[serde(skip)]
    pub(crate) card: Option<super::card::Card>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Overview {
    pub(crate) state: State,
    pub(crate) channel: usize,
    pub(crate) fault: Fault,
    pub(crate) onset: Option<DatedMoment>,
    pub(crate) latest: DatedMoment,
    pub(crate) outdated_by: Option<usize>,
    pub(crate) rul_s: Option<Quantiles>,
    pub(crate) failure_probability: Option<f64>,
    pub(crate) safe_s: Option<f64>,
}

impl Machine {
    pub(crate) fn new(name: &str, folder: &str, outcome: Result<&Assessment, String>) -> Self {
        let status = |now: &Assessment| Overview {
            state: now.state,
            channel: now.channel,
            fault: now.fault,
            onset: now.onset.clone(),
            latest: now.latest.clone(),
            outdated_by: now.outdated_by,
            rul_s: now.rul_s,
            failure_probability: now.plan.as_ref().map(|plan| plan.failure_probability),
            safe_s: now.plan.as_ref().and_then(|plan| plan.safe_s),
        };
        Self {
            name: name.to_owned(),
            folder: folder.to_owned(),
            attention: match &outcome {
                Ok(now) => now.attention.clone(),
                Err(error) => vec![attention::not_analyzed(error)],
            },
            status: outcome.as_deref().ok().map(status),
            error: outcome.err(),
            #[cfg(feature = "cli")]
            card: None,
        }
    }

    pub(crate) fn state(&self) -> Option<State> {
        self.status.as_ref().map(|status| status.state)
    }
}

impl Plant {
    /// By state; the healthy with attention first; then by the time left to act. Those that could
    /// not be read come last.
    pub(crate) fn ranked(mut machines: Vec<Machine>) -> Self {
        let urgency = |one: &Machine| {
            (
                one.state(),
                one.state() == Some(State::Healthy) && !one.attention.is_empty(),
            )
        };
        let wait_s = |one: &Machine| {
            one.status
                .as_ref()
                .and_then(|status| status.safe_s)
                .unwrap_or(f64::INFINITY)
        };
        sort_by(&mut machines, |a, b| {
            urgency(b)
                .cmp(&urgency(a))
                .then(wait_s(a).total_cmp(&wait_s(b)))
        });
        Self {
            format: FORMAT,
            machines,
        }
    }

    /// As [`Plant::ranked`]. A machine whose data ends long before the others' is out of date.
    pub(crate) fn as_of_the_latest(machines: Vec<(Machine, Option<Monitor>)>) -> Self {
        let end = |monitor: &Monitor| later(monitor.settings().epoch, monitor.latest_s());
        let latest = machines
            .iter()
            .filter_map(|(_, monitor)| end(monitor.as_ref()?))
            .max();
        let dated = |(mut machine, monitor): (Machine, Option<Monitor>)| {
            machine.attention.extend(monitor.and_then(|monitor| {
                let overdue =
                    monitor.overdue(latest?.duration_since(end(&monitor)?).as_secs_f64())?;
                Some(attention::notice(&overdue, &monitor))
            }));
            machine
        };
        Self::ranked(machines.into_iter().map(dated).collect())
    }

    pub(crate) fn worst(&self) -> Option<State> {
        self.machines.first()?.state()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn needs_attention(&self) -> bool {
        self.machines.iter().any(|one| !one.attention.is_empty())
    }
}
