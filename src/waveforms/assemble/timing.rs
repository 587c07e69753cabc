//! Which column tells the time, and where samples are lost.

use super::{Contents, long_table};
use crate::vocabulary::error::Flaw;
use crate::vocabulary::facts::{RATES_HZ, Weight};
use crate::vocabulary::label::{Role, Standing};
use crate::waveforms::time_axis::{Gap, Sampling};
use crate::waveforms::track::Track;

impl Contents {
    /// Takes the rate and the start from the best time column, and returns where samples are lost.
    pub(super) fn take_time(
        &mut self,
        signals: &[Track],
        others: &[Track],
    ) -> Result<Vec<Gap>, Flaw> {
        let stated_hz = self.facts.rates_hz();
        let is_time = |track: &&Track| match track.role {
            Role::Time => true,
            // A column of another name that climbs is time only for want of a better source.
            Role::Unknown => {
                track.axis.as_ref().is_some_and(|axis| axis.climbs())
                    && track.standing != Standing::Doubtful
                    && (track.label.name.is_empty()
                        || stated_hz.is_empty()
                        || track.label.seconds().is_some())
            }
            _ => false,
        };
        let mut samplings: Vec<(&Track, Sampling)> = Vec::new();
        let mut refusal = None;
        for track in others.iter().filter(is_time) {
            let Some(axis) = &track.axis else { continue };
            if let Some((position, what)) = track.defect.as_ref().or(track.gap.as_ref()) {
                self.warnings
                    .push(format!("{} {position}: the time has {what}", track.place));
            }
            let unit_s = track
                .label
                .seconds()
                .or(self.facts.axis_unit_s().filter(|_| !axis.counts_rows()));
            match axis.sampling(unit_s, &stated_hz, track.place) {
                Ok(sampling) => samplings.push((track, sampling)),
                Err(flaw) if track.role == Role::Time || track.label.name.is_empty() => {
                    refusal = refusal.or(Some(flaw))
                }
                Err(_) => {}
            }
        }
        let credible = |sampling: &Sampling| {
            sampling
                .rate_hz
                .filter(|(rate_hz, _)| RATES_HZ.contains(rate_hz))
        };
        let best = (samplings.into_iter().rev()).max_by_key(|(track, sampling)| {
            (
                credible(sampling).map(|(_, weight)| weight),
                track.role == Role::Time,
            )
        });
        let runs_through = best
            .as_ref()
            .is_some_and(|(_, sampling)| credible(sampling).is_some());
        if let Some(flaw) = refusal {
            return Err(flaw);
        }
        if !runs_through {
            long_table::refuse_snapshots(others, signals[0].len())?;
        }
        let mut gaps = Vec::new();
        if let Some((track, sampling)) = best {
            self.facts.start = self.facts.start.or(sampling.start);
            if sampling.rate_hz.is_some()
                || stated_hz.is_empty() && (track.role == Role::Time || track.label.name.is_empty())
            {
                self.warnings.extend(sampling.warning);
            }
            match sampling.rate_hz {
                Some((rate_hz, _)) if self.timed_on_arrival => {
                    self.facts
                        .claim_rate(rate_hz, Weight::Weak, "the times of arrival".to_owned())
                }
                Some((rate_hz, weight)) => {
                    self.facts
                        .claim_rate(rate_hz, weight, "the time column".to_owned())
                }
                None => {}
            }
            if runs_through || track.role == Role::Time {
                gaps = sampling.gaps;
            }
        }
        if runs_through && !self.timed_on_arrival || !gaps.is_empty() {
            return Ok(gaps);
        }
        // An unnamed first column that goes up by one is a counter as well.
        let counters = others.iter().enumerate().filter(|(index, track)| {
            track.role == Role::Index
                || *index == 0 && track.label.name.is_empty() && track.role != Role::Auxiliary
        });
        let skipped = counters
            .filter_map(|(_, track)| Some(track.axis.as_ref()?.skipped()))
            .find(|gaps| !gaps.is_empty());
        Ok(skipped.unwrap_or_else(|| std::mem::take(&mut self.empty_rows)))
    }
}
