//! A run as its result files know it: a few numbers for each snapshot.

use std::fmt::{Display, Write};
use std::path::Path;

use super::rows::{Features, Focus, Headline, Said};
use super::{Error, Options};
use crate::bearing::Fault;
use crate::folders::listing::Listing;
use crate::forecast::wear::FleetRig;
use crate::monitor::smoothing::{held, trailing_median};
use crate::monitor::{
    FalseStart, Measurer, Moment, Monitor, Record, Settings, Skip, Status, paper,
};
use crate::plant::rig::Rig;
use crate::vocabulary::unit::Unit;

/// The share of the run's span that pauses and standstills take without a warning.
const UNREMARKED_IDLE: f64 = 0.2;

#[derive(Clone, Debug)]
pub(crate) struct Skipped {
    pub(crate) index: usize,
    pub(crate) reason: Skip,
}

/// An *index* counts all the snapshots, and a *position* only the usable ones.
pub(crate) struct Outline {
    /// Without its snapshots.
    pub(crate) listing: Listing,
    /// As it stands after the last snapshot.
    pub(crate) monitor: Monitor,
    /// The snapshots' names in a row, and where each ends.
    names: (String, Vec<usize>),
    /// By index.
    pub(crate) times_s: Vec<f64>,
    pub(crate) said: Vec<Said>,
    pub(crate) skipped: Vec<Skipped>,
    pub(crate) usable: Usable,
    pub(crate) warnings: Vec<String>,
    /// The files that the cache did not spare.
    pub(crate) files_read: usize,
}

#[derive(Default)]
pub(crate) struct Usable {
    /// By position.
    pub(crate) indices: Vec<usize>,
    pub(crate) operating_s: Vec<f64>,
    /// In the order of their positions.
    pub(crate) features: Vec<Features>,
    pub(crate) headlines: Vec<Headline>,
    pub(crate) clipped: Vec<usize>,
    /// Each with the position from which it holds.
    pub(super) focuses: Vec<(usize, Focus)>,
    /// Those of the first.
    samples: usize,
}

impl Outline {
    /// Of a run that has had no snapshot. `options` have the number of any chosen channel.
    pub(super) fn begin(
        listing: Listing,
        mut rig: Option<Rig>,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut settings = Settings {
            epoch: listing.start,
            ..options.settings.clone()
        };
        let events = &mut rig
            .as_mut()
            .map_or(&mut settings.installation, |rig| &mut rig.installation)
            .events;
        events.retain(|work| work.machine.is_none() || work.machine == options.input.machine);
        if listing.start.is_none() && events.iter().any(|work| work.date.is_some()) {
            let advice = "the snapshots have no dates, so give each event of the rig file time_s, the seconds from the first snapshot";
            return Err(Error::Unsuitable(advice.to_owned()));
        }
        let rig_warnings = rig
            .as_ref()
            .map(|rig| rig.warnings.clone())
            .unwrap_or_default();
        let monitor = match rig {
            Some(rig) => Monitor::new(rig, settings)?,
            None => Monitor::of_levels(settings)?,
        };
        Ok(Self {
            warnings: [listing.warnings.clone(), rig_warnings].concat(),
            listing,
            monitor,
            names: Default::default(),
            times_s: Vec::new(),
            said: Vec::new(),
            skipped: Vec::new(),
            usable: Usable::default(),
            files_read: 0,
        })
    }

    pub(super) fn reserve(&mut self, (snapshots, channels): (usize, usize)) {
        self.names.1.reserve(snapshots);
        self.times_s.reserve(snapshots);
        self.said.reserve(snapshots);
        self.usable.indices.reserve(snapshots);
        self.usable.operating_s.reserve(snapshots);
        self.usable.features.reserve(channels);
    }

    pub(super) fn push(
        &mut self,
        name: impl Display,
        time_s: f64,
        record: &Record,
    ) -> Result<Option<FalseStart>, Error> {
        let false_start = self.monitor.push_record(time_s, record)?;
        if let Some(start) = &false_start {
            self.begin_anew(start);
        }
        let (index, status) = (self.said.len(), self.monitor.status());
        let _ = write!(self.names.0, "{name}");
        self.names.1.push(self.names.0.len());
        self.times_s.push(time_s);
        self.said.push(Said::of(status));
        let skipped = self
            .usable
            .take(index, record, status, self.monitor.settings());
        self.skipped.extend(skipped);
        Ok(false_start)
    }

    fn begin_anew(&mut self, start: &FalseStart) {
        let mut before = std::mem::take(&mut self.skipped).into_iter().peekable();
        let mut joined = start.joined.iter().peekable();
        self.usable = Usable::default();
        for (index, said) in self.said.iter_mut().enumerate() {
            let own = before.next_if(|one| one.index == index);
            self.skipped
                .extend(match joined.next_if(|one| one.0 == index) {
                    Some((_, record, status)) => {
                        // The attention stays what it was at its time.
                        (said.state, said.fault) = (status.state, status.fault);
                        self.usable
                            .take(index, record, status, self.monitor.settings())
                    }
                    None => own.or_else(|| {
                        Some(Skipped {
                            index,
                            reason: start.reason.clone(),
                        })
                    }),
                });
        }
    }

    /// Refuses a run that gives no verdict. Else adds `warnings`, and its own.
    pub(super) fn check_verdict(
        &mut self,
        folder: &Path,
        warnings: Vec<String>,
    ) -> Result<(), Error> {
        if self.usable.indices.is_empty() {
            return Err(Error::NoneUsable {
                folder: folder.to_owned(),
                skipped: self.first_skip().unwrap_or_default(),
            });
        }
        if self.usable.features.is_empty() {
            return Err(Error::Channel(
                "that channel holds no signal in any snapshot; choose another".to_owned(),
            ));
        }
        // A standstill that was seen is no doubt; a gap might have been running.
        let seen_standing = self.skipped.iter().any(|one| one.reason.is_standstill());
        let idle =
            1.0 - self.operating_s()[self.last()] / (self.time_s(self.last()) - self.time_s(0));
        let idle = (idle > UNREMARKED_IDLE && !seen_standing).then(|| {
            format!("{:.0} % of the time counts as pauses; if the machine ran through its gaps, give a longer --pause", 100.0 * idle)
        });
        self.warnings.extend(warnings.into_iter().chain(idle));
        Ok(())
    }

    /// Whether the rig file names only what the snapshots have, and the fleet suits the rig.
    pub(crate) fn check_options(&mut self) -> Result<(), Error> {
        let settings = self.monitor.settings();
        (self.monitor.check_installation())
            .map_err(|cause| Error::Unsuitable(format!("the rig file: {cause}")))?;
        if let Some((fleet, rig)) = settings.fleet.as_ref().zip(self.fleet_rig()) {
            let differences = fleet.differences(&rig, &settings.spectrum);
            (self.warnings).extend(differences.map_err(Error::Unsuitable)?);
        }
        Ok(())
    }

    /// Whether the last usable snapshot is the failure.
    pub(crate) fn has_failed(&self, options: &Options) -> bool {
        options.failed || self.listing.failed
    }

    /// `None` for a table of levels.
    pub(crate) fn rig(&self) -> Option<&Rig> {
        self.monitor.measurer().map(Measurer::rig)
    }

    /// The name and the unit of each.
    pub(crate) fn channels(&self) -> &[(String, Option<Unit>)] {
        self.monitor.channels()
    }

    /// What the profiles of the verdict's channel span, at the rig's speed.
    pub(crate) fn alpha_max_hz(&self) -> Option<f64> {
        let names = Vec::from_iter(self.channels().iter().map(|(name, _)| name.as_str()));
        Some((self.monitor.measurer()?).alpha_max_hz(&names, self.status().channel))
    }

    pub(crate) fn moment(&self, position: usize) -> Moment {
        Moment {
            index: self.usable.indices[position],
            time_s: self.time_s(position),
            operating_s: self.operating_s()[position],
            position,
        }
    }

    pub(super) fn focus(&self, position: usize) -> Focus {
        let focuses = &self.usable.focuses;
        focuses[focuses.partition_point(|one| one.0 <= position) - 1].1
    }

    /// How many snapshots were skipped, with the first as an example.
    pub(super) fn first_skip(&self) -> Option<String> {
        let Skipped { index, reason } = self.skipped.first()?;
        let (count, file) = (self.skipped.len(), self.name(*index));
        Some(format!("{count} skipped, such as {file}: {reason}"))
    }

    /// What is known after the last snapshot, usable or not.
    pub(crate) fn status(&self) -> &Status {
        self.monitor.status()
    }

    pub(crate) fn last(&self) -> usize {
        self.usable.indices.len() - 1
    }

    /// By position.
    pub(crate) fn operating_s(&self) -> &[f64] {
        &self.usable.operating_s
    }

    /// Clock time since the first file.
    pub(crate) fn time_s(&self, position: usize) -> f64 {
        self.times_s[self.usable.indices[position]]
    }

    /// That of a snapshot's file, or its line in a table.
    pub(crate) fn name(&self, index: usize) -> &str {
        let (text, ends) = &self.names;
        &text[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
    }

    pub(crate) fn file(&self, position: usize) -> &str {
        self.name(self.usable.indices[position])
    }

    /// The true remaining life, if the last usable snapshot is the failure.
    pub(crate) fn remaining_s(&self, position: usize) -> f64 {
        self.operating_s()[self.last()] - self.operating_s()[position]
    }

    /// None if the channel is not chosen, or never holds a signal.
    pub(crate) fn readings(&self, channel: usize) -> impl Iterator<Item = &Features> {
        (self.usable.features.iter()).filter(move |one| one.channel == channel)
    }

    /// A fault's feature in one channel. Where the channel is dead it keeps its latest value, and
    /// before the channel's first value it has that one.
    pub(crate) fn feature(&self, channel: usize, fault: Fault) -> Vec<f64> {
        let mut values = vec![None; self.usable.indices.len()];
        (self.readings(channel)).for_each(|one| values[one.position] = Some(one.feature(fault)));
        held(values.iter().copied())
    }

    /// The fault whose feature is followed in the verdict's channel.
    pub(crate) fn followed(&self) -> Fault {
        self.monitor.settings().followed(self.status().fault)
    }

    /// That feature, raw and smoothed by a trailing median.
    pub(crate) fn followed_feature(&self) -> (Vec<f64>, Vec<f64>) {
        let raw = self.feature(self.status().channel, self.followed());
        let smoothed = trailing_median(&raw, paper::SMOOTHING);
        (raw, smoothed)
    }

    pub(crate) fn fleet_rig(&self) -> Option<FleetRig> {
        self.rig().map(|rig| FleetRig {
            orders: rig.orders,
            rpm: rig.rpm,
            rate_hz: rig.rate_hz,
            samples: self.usable.samples,
        })
    }
}

impl Usable {
    /// Gives the snapshot back if it is not usable.
    fn take(
        &mut self,
        index: usize,
        record: &Record,
        status: &Status,
        settings: &Settings,
    ) -> Option<Skipped> {
        if let Some(reason) = status.skipped.clone() {
            return Some(Skipped { index, reason });
        }
        let (measurement, now) = record.as_ref().ok().zip(status.latest)?;
        if self.indices.is_empty() {
            self.samples = measurement.samples;
        }
        self.indices.push(index);
        self.operating_s.push(now.operating_s);
        self.features.extend(Features::of(measurement, status));
        self.headlines.extend(Headline::of(status));
        if status.channels.iter().any(|one| one.clipped) {
            self.clipped.push(now.position);
        }
        let focus = Focus::of(status, settings);
        if self.focuses.last().is_none_or(|last| last.1 != focus) {
            self.focuses.push((now.position, focus));
        }
        None
    }
}
