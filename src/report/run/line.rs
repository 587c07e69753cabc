//! A line of `watch`.

use serde::{Deserialize, Serialize};

use super::statement::life;
use crate::attention::Notice;
use crate::bearing::Fault;
use crate::forecast::Quantiles;
use crate::monitor::{Monitor, State, Status};
use crate::pipeline::FORMAT;
use crate::prose::names;
use crate::report::attention;

/// What is known at one snapshot.
#[derive(Serialize, Deserialize)]
pub(crate) struct Line {
    format: u32,
    pub(crate) machine: String,
    pub(crate) index: usize,
    pub(crate) file: String,
    pub(crate) time_s: f64,
    /// The reason, if the snapshot was skipped. The verdict is then the previous one's.
    pub(crate) skipped: Option<String>,
    pub(crate) state: State,
    pub(crate) fault: Fault,
    pub(crate) channel: Option<usize>,
    pub(crate) rul_s: Option<Quantiles>,
    pub(crate) failure_probability: Option<f64>,
    pub(crate) attention: Vec<Notice>,
}

impl Line {
    pub(crate) fn new(
        machine: &str,
        (index, file, time_s): (usize, &str, f64),
        status: &Status,
        monitor: &Monitor,
    ) -> Self {
        Self {
            format: FORMAT,
            machine: machine.to_owned(),
            index,
            file: file.to_owned(),
            time_s,
            skipped: status.skipped.as_ref().map(ToString::to_string),
            state: status.state,
            fault: status.fault,
            channel: (status.fault != Fault::None).then_some(status.channel + 1),
            rul_s: status.forecast.map(|forecast| forecast.rul_s),
            failure_probability: status.forecast.map(|forecast| forecast.failure_probability),
            attention: status
                .attention
                .iter()
                .map(|one| attention::notice(one, monitor))
                .collect(),
        }
    }

    pub(crate) fn text(&self) -> String {
        let attention = match names::kinds(&self.attention) {
            kinds if kinds.is_empty() => kinds,
            kinds => format!("; attention: {kinds}"),
        };
        if let Some(reason) = &self.skipped {
            return format!("{}  skipped: {reason}{attention}", self.file);
        }
        let damage = self
            .channel
            .map(|channel| format!(", {} on channel {channel}", names::part(self.fault)));
        let left = self
            .rul_s
            .map(|rul_s| format!("; life left {}", life(rul_s)));
        format!(
            "{}  {}{}{}{attention}",
            self.file,
            self.state.name(),
            damage.unwrap_or_default(),
            left.unwrap_or_default()
        )
    }
}
