//! The one snapshot of a run that is examined in full.

use super::Run;
use super::cache::{Cache, Stamp};
use super::examination::{Examination, Examiner};
use crate::diagnosis::SpectrumSettings;
use crate::order::sort_by_number;
use crate::plant::partial::PartialRig;
use crate::plant::rig::Rig;

const CACHE: &str = "evidence";

pub(crate) struct Evidence {
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) position: usize,
    pub(crate) examination: Examination,
}

impl Evidence {
    /// Examines the snapshot with the highest fault line, or with no line the latest one. A new
    /// file either is that snapshot or changes nothing, so no old file is read again.
    pub(super) fn gather(
        run: &Run,
        rig: &Rig,
        spectrum: &SpectrumSettings,
        cache: &Cache,
    ) -> Result<Self, String> {
        let verdict = run.status();
        let height = |position: usize| {
            let signal = run.signal(position, verdict.channel)?;
            Some((
                position,
                signal.line(verdict.fault).map_or(0.0, |line| line.height),
            ))
        };
        let since = verdict
            .onset
            .or(verdict.bearing().and_then(|bearing| bearing.installed));
        let mut heights: Vec<_> = (since.map_or(0, |since| since.position)..=run.last())
            .filter_map(height)
            .collect();
        sort_by_number(&mut heights, |height| height.1);
        // A history outlives its files.
        let exists = |position: &usize| run.snapshot(*position).path.exists();
        let mut positions = heights.into_iter().rev().map(|(position, _)| position);
        let position = positions
            .find(exists)
            .ok_or("no file with a reading of the channel is left")?;
        let snapshot = run.snapshot(position);
        // The file holds one point's channels, which need not be all of the machine's.
        let slot = run.statuses[position].channels[verdict.channel]
            .slot
            .unwrap_or(0);
        let stamp = Stamp::of(snapshot);
        if let Some((known, examination)) = cache.load::<(Stamp, Examination)>(CACHE)
            && (known, examination.channel) == (stamp.clone(), slot)
        {
            return Ok(Self {
                position,
                examination,
            });
        }

        let mut recording = snapshot.read().map_err(|error| error.to_string())?;
        rig.name_channels(&mut recording);
        let mut own = PartialRig::from(rig);
        (own.rate_hz, own.rpm) = (rig.rate_of(&recording), run.measurements[position].duty.rpm);
        let examiner = Examiner::new(&recording, &own, spectrum);
        let examination = examiner
            .diagnose(slot)
            .and_then(|diagnosis| examiner.examine(slot, diagnosis, false));
        let examination = examination.map_err(|reason| format!("{}: {reason}", snapshot.name))?;
        // A folder that cannot be written is reported when the results are.
        let _ = cache.store(CACHE, &(stamp, &examination));
        Ok(Self {
            position,
            examination,
        })
    }
}
