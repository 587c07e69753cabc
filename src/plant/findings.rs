//! Weighs the sources of a rig's facts against each other.

use std::path::Path;

use super::data_set::DataSet;
use super::error::Fact;
use super::error::InputError;
use super::facts::{Bearing, RigFacts, RigRequest, Source, disagrees};
use super::file::RigFile;
use super::installation::Installation;
use super::partial::{PartialRig, PartialSources};
use super::recording::Recording;
use super::rig::{Rig, Sources, prepare};
use super::speed::SpeedFacts;
use crate::bearing::FaultOrders;
use crate::vocabulary::error::{Flaw, ReadError};
use crate::vocabulary::unit::Unit;

/// The facts that some source has, each with that source.
pub(crate) struct Findings {
    pub(crate) rate_hz: Option<(f64, Source)>,
    pub(crate) rpm: Option<(f64, Source)>,
    pub(crate) bearing: Option<(Bearing, Source)>,
    pub(crate) unit: Option<(Unit, Source)>,
    pub(crate) interval_s: Option<f64>,
    pub(crate) speed: SpeedFacts,
    pub(crate) data_set: Option<DataSet>,
    pub(crate) warnings: Vec<String>,
    pub(crate) channels: Vec<String>,
    hints: Vec<String>,
    installation: Installation,
}

impl Findings {
    /// `listed_rpm` is a manifest's speed, if it has one for every snapshot.
    pub(crate) fn gather(
        flags: &RigFacts,
        file: &RigFile,
        recording: &Recording,
        data_set: Option<DataSet>,
        listed_rpm: Option<f64>,
    ) -> Self {
        let own = RigFacts {
            rate_hz: recording.rate_hz,
            rpm: recording.rpm,
            unit: recording.channels.iter().find_map(|channel| channel.unit),
            ..RigFacts::default()
        };
        let of_set = data_set
            .as_ref()
            .map(|set| set.facts.clone())
            .unwrap_or_default();
        let sources = [
            (flags, Source::Flag),
            (&file.facts, Source::RigFile),
            (&own, Source::Recording),
            (&of_set, Source::DataSet),
        ];
        fn first<T>(
            sources: &[(&RigFacts, Source)],
            fact: impl Fn(&RigFacts) -> Option<T>,
        ) -> Option<(T, Source)> {
            sources
                .iter()
                .find_map(|(facts, source)| Some((fact(facts)?, *source)))
        }
        let mut found = Self {
            rate_hz: first(&sources, |facts| facts.rate_hz),
            rpm: listed_rpm
                .map(|rpm| (rpm, Source::Manifest))
                .or(first(&sources, |facts| facts.rpm)),
            bearing: first(&sources, |facts| facts.bearing.clone()),
            unit: first(&sources, |facts| facts.unit),
            interval_s: first(&sources, |facts| facts.interval_s).map(|(interval_s, _)| interval_s),
            speed: flags.speed.or(&file.facts.speed),
            data_set,
            warnings: file.warnings.clone(),
            channels: file.channels.clone(),
            installation: file.installation.clone(),
            hints: recording.warnings.clone(),
        };
        found.warn_of_conflicts(&own, flags, recording.channels.len());
        found
    }

    fn warn_of_conflicts(&mut self, own: &RigFacts, flags: &RigFacts, channels: usize) {
        let mut warn = |used: String, source: Source, stated: String| {
            (self.warnings).push(format!(
                "{used} from {source} is used, although the recording states {stated}"
            ));
        };
        for (used, stated, unit) in [
            (self.rate_hz, own.rate_hz, "Hz"),
            (self.rpm, own.rpm, "rpm"),
        ] {
            if let (Some((used, source)), Some(stated)) = (used, stated)
                && disagrees(used, stated)
            {
                warn(format!("{used} {unit}"), source, format!("{stated} {unit}"));
            }
        }
        if let (Some((used, source)), Some(stated)) = (self.unit, own.unit)
            && used != stated
        {
            warn(format!("the unit {used}"), source, stated.to_string());
        }
        if flags.rpm.is_some()
            && self
                .rpm
                .is_some_and(|(_, source)| source == Source::Manifest)
        {
            self.warnings.push(
                "--rpm is not used, since the manifest gives each snapshot's speed".to_owned(),
            );
        }
        if !self.channels.is_empty() && channels > 0 && self.channels.len() != channels {
            let named = self.channels.len();
            self.warnings.push(format!(
                "the rig file names {named} channels, and the recording has {channels}"
            ));
        }
    }

    /// Whether nothing is left to ask of a recording.
    pub(crate) fn are_complete(&self) -> bool {
        self.rate_hz.is_some()
            && self.rpm.is_some()
            && self.bearing.is_some()
            && self.speed.tacho.is_none()
    }

    /// Names a recording's channels and takes its tachometer, whose speed goes before a stated one.
    pub(crate) fn apply(&mut self, recording: &mut Recording) -> Result<(), InputError> {
        /// A stated speed this far from the tachometer's is not just a nameplate's.
        const APART: f64 = 0.2;
        let Some((rate_hz, _)) = self.rate_hz else {
            return Ok(());
        };
        let own_speed = matches!(self.rpm, Some((_, Source::Recording)));
        prepare(recording, &self.channels, &self.speed, rate_hz, own_speed)
            .map_err(InputError::Tachometer)?;
        if let (Some(_), Some(measured)) =
            (&self.speed.tacho, recording.rpm.filter(|&rpm| rpm > 0.0))
        {
            if let Some((stated, source)) = self
                .rpm
                .filter(|(stated, _)| (measured / stated - 1.0).abs() > APART)
            {
                self.warnings.push(format!(
                    "the tachometer's {measured:.0} rpm is used, although {source} states {stated} rpm; check --pulses-per-turn"
                ));
            }
            self.rpm = Some((measured, Source::Recording));
        }
        Ok(())
    }

    fn fan_end(&self) -> Option<FaultOrders> {
        let fan_end = self.data_set.as_ref()?.fan_end.as_ref()?;
        matches!(self.bearing, Some((_, Source::DataSet))).then_some(fan_end.orders)
    }

    /// The rig of one recording, which needs only the rate.
    pub(crate) fn into_partial_rig(self, folder: &Path) -> Result<PartialRig, InputError> {
        let Some(rate) = self.rate_hz else {
            return Err(InputError::Missing {
                folder: folder.to_owned(),
                facts: vec![Fact::Rate],
                hints: self.hints,
            });
        };
        Ok(PartialRig {
            rate_hz: rate.0,
            rpm: self.rpm.map(|(rpm, _)| rpm),
            orders: self.bearing.as_ref().map(|(bearing, _)| bearing.orders),
            bearing: self
                .bearing
                .as_ref()
                .map(|(bearing, _)| bearing.to_string()),
            unit: self.unit.map(|(unit, _)| unit),
            interval_s: self.interval_s,
            sources: PartialSources {
                rate_hz: rate.1,
                rpm: self.rpm.map(|(_, source)| source),
                bearing: self.bearing.as_ref().map(|(_, source)| *source),
                unit: self.unit.map(|(_, source)| source),
            },
            fan_end: self.fan_end(),
            installation: self.installation,
            channels: self.channels,
            data_set: self.data_set.map(|set| set.name),
            speed: self.speed,
            warnings: self.warnings,
        })
    }

    /// The rig, or every fact that it still lacks.
    pub(crate) fn into_rig(self, times_known: bool, folder: &Path) -> Result<Rig, InputError> {
        let missing: Vec<Fact> = [
            (Fact::Rate, self.rate_hz.is_some()),
            (Fact::Speed, self.rpm.is_some()),
            (Fact::Bearing, self.bearing.is_some()),
            (Fact::Times, times_known),
        ]
        .into_iter()
        .filter_map(|(fact, known)| (!known).then_some(fact))
        .collect();
        let fan_end = self.fan_end();
        let (Some(rate), Some(rpm), Some(bearing), true) =
            (self.rate_hz, self.rpm, self.bearing, times_known)
        else {
            return Err(InputError::Missing {
                folder: folder.to_owned(),
                facts: missing,
                hints: self.hints,
            });
        };
        Ok(Rig {
            rate_hz: rate.0,
            rpm: rpm.0,
            orders: bearing.0.orders,
            bearing: bearing.0.to_string(),
            unit: self.unit.map(|(unit, _)| unit),
            interval_s: self.interval_s,
            channels: self.channels,
            data_set: self.data_set.map(|set| set.name),
            sources: Sources {
                rate_hz: rate.1,
                rpm: rpm.1,
                bearing: bearing.1,
                unit: self.unit.map(|(_, source)| source),
            },
            installation: self.installation,
            warnings: self.warnings,
            speed: self.speed,
            fan_end,
        })
    }
}

impl Rig {
    /// Reads a `rig.toml` that states the rate, the speed and the bearing. For a monitor, the dates
    /// of its events mean that times are pushed as seconds since 1970.
    ///
    /// # Errors
    /// If the file cannot be read, is faulty, or lacks one of those facts.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let (path, folder) = (path.as_ref(), Path::new(""));
        let request = RigRequest {
            file: Some(path.to_owned()),
            ..RigRequest::default()
        };
        let file = RigFile::load(&request, folder)?;
        let findings = Findings::gather(
            &RigFacts::default(),
            &file,
            &Recording::default(),
            None,
            None,
        );
        let lacking = || Flaw::new("it must state rate_hz, rpm and the bearing").of(path);
        findings.into_rig(true, folder).map_err(|_| lacking())
    }
}
