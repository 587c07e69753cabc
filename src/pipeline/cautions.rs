//! What is amiss in a run's usable snapshots.

use super::Run;
use crate::monitor::Measurement;
use crate::plant::facts::{Source, disagrees};

/// A warning names this many of its files.
const NAMED_FILES: usize = 3;

impl Run {
    /// Each thing that is amiss, once, with the files that it concerns.
    pub(super) fn file_warnings(&self) -> Vec<String> {
        let (rig, mut groups) = (self.rig(), Vec::<(String, Vec<&str>)>::new());
        let usable: &[Measurement] = &self.measurements;
        for (position, measurement) in usable.iter().enumerate() {
            let (name, channels) = (
                self.file(position),
                (1..).zip(&self.statuses[position].channels),
            );
            // A level comes and goes by itself. If it stays away, that is attention.
            let defects = channels
                .clone()
                .filter(|_| measurement.samples > 0)
                .filter_map(|(number, channel)| {
                    Some(format!(
                        "channel {number} is left out ({})",
                        channel.defect.as_ref()?
                    ))
                });
            let clips = channels
                .filter(|(_, channel)| channel.clipped)
                .map(|(number, _)| {
                    format!("channel {number} is clipped, so its levels read too low")
                });
            let other_rate = measurement.rate_hz.zip(rig).and_then(|(rate_hz, rig)| {
                let (source, used_hz) = (rig.sources.rate_hz, rig.rate_hz);
                (source != Source::Recording && disagrees(rate_hz, used_hz))
                    .then(|| format!("the file states {rate_hz:.0} Hz, but {source} gives {used_hz} Hz, which is used"))
            });
            let first = usable[0].samples;
            let other_length = (measurement.samples.abs_diff(first) > 1)
                .then(|| format!("its length differs from the first snapshot's {first} samples"));
            for text in measurement
                .warnings
                .iter()
                .cloned()
                .chain(defects)
                .chain(clips)
                .chain(other_rate)
                .chain(other_length)
            {
                match groups.iter_mut().find(|(known, _)| *known == text) {
                    Some((_, files)) => files.push(name),
                    None => groups.push((text, vec![name])),
                }
            }
        }
        let warning = |(text, files): (String, Vec<&str>)| match files.split_at_checked(NAMED_FILES)
        {
            Some((named, rest)) if !rest.is_empty() => {
                format!("{} and {} more: {text}", named.join(", "), rest.len())
            }
            _ => format!("{}: {text}", files.join(", ")),
        };
        groups.into_iter().map(warning).collect()
    }
}
