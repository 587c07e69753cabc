//! How far a level stands above normal in the state that the machine is in, and since when.

use serde::{Deserialize, Serialize};

use super::{Normal, STATES};
use crate::monitor::Moment;
use crate::monitor::smoothing::latest_median;
use crate::recent::Recent;

/// A state is judged by the jump of the rise that it would mean. To that come this share of the
/// rise itself, and this price for a change to any state but the middle one.
const SMALL_RISES: f64 = 0.3;
const CHANGE: f64 = 0.1;
/// The time since which the rise has stayed above it is kept for each of so many steps of this height.
const RUNGS: (usize, f64) = (6, 0.1);
/// A rise began when it passed this share of its height. What lay under that may be the season.
const BEGINNING: f64 = 0.25;
/// A step that the machine took within this share of its life so far was its running in.
const RUNNING_IN: f64 = 0.25;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::monitor) struct States {
    /// An index into [`STATES`]; at first the middle one.
    pub(in crate::monitor) present: Option<usize>,
    rises: Recent<5>,
    rise: f64,
    rungs: Vec<Moment>,
}

impl States {
    /// One that goes on from these latest rises.
    pub(in crate::monitor) fn resume(rises: Recent<5>) -> Self {
        Self {
            rise: rises.median(),
            rises,
            ..Self::default()
        }
    }

    /// Damage changes slowly and the load at a stroke, so a jump that another state explains is
    /// a change of state. The rise is a median of `smoothing` readings.
    pub(in crate::monitor) fn push(
        &mut self,
        now: Moment,
        level: f64,
        normal: &Normal,
        smoothing: usize,
    ) {
        let Some(band) = normal.band() else { return };
        let middle = STATES.len() / 2;
        let rise = |state: usize| level - band.states[state] + normal.creep();
        let cost = |state: usize| {
            let is_free = state == middle || Some(state) == self.present;
            let change = if is_free { 0.0 } else { CHANGE };
            (rise(state) - self.rise).abs() + SMALL_RISES * rise(state).abs() + change
        };
        let costs: [f64; STATES.len()] = std::array::from_fn(cost);
        let best = (0..STATES.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let latest = rise(best.unwrap_or(middle));
        self.present = best;
        self.rises.push(latest);
        self.rise = latest_median(&self.rises, smoothing);
        let rungs = |rise: f64| ((rise / RUNGS.1) as usize).min(RUNGS.0);
        self.rungs.truncate(rungs(latest.max(self.rise)));
        self.rungs.resize(self.rungs.len().max(rungs(latest)), now);
    }

    /// ln(level / healthy level in this state), from 0.
    pub(in crate::monitor) fn rise(&self) -> f64 {
        self.rise.max(0.0)
    }

    /// Where the present rise began.
    pub(in crate::monitor) fn since(&self) -> Option<Moment> {
        let rung = ((BEGINNING * self.rise / RUNGS.1) as usize).saturating_sub(1);
        let last = self.rungs.last()?;
        let mut rungs = self.rungs.iter().skip(rung);
        let is_late = |one: &&Moment| one.operating_s >= RUNNING_IN * last.operating_s;
        Some(*rungs.find(is_late).unwrap_or(last))
    }
}
