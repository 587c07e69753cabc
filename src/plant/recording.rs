//! The samples that a point gives at one time.

use super::column::Column;
use super::companion::{Companion, Values};
use crate::signal::{Series, Tachometer};
use crate::vocabulary::label;
use crate::vocabulary::stamp::Stamp;
use crate::vocabulary::unit::Unit;

/// The signals of one file, with what the file says about them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recording {
    /// The signals, in the file's order. Times, counters and other quantities are left out.
    pub channels: Vec<Channel>,
    /// The sample rate, if the file states it or has a time column. One that is not credible, or
    /// that the file contradicts, is left out with a warning.
    pub rate_hz: Option<f64>,
    /// The shaft speed, if the file states it, on the same terms.
    pub rpm: Option<f64>,
    /// What was odd about the file but did not stop the reading.
    pub warnings: Vec<String>,
    /// The largest share of a usable channel's samples that were missing and are filled in.
    pub(crate) filled_share: f64,
    pub(crate) companions: Vec<Companion>,
    /// Set once a rig has said which series it is.
    pub(crate) tachometer: Option<Tachometer>,
    pub(crate) start: Option<Stamp>,
    pub(crate) layout: Option<Layout>,
}

/// One signal of a [`Recording`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The file's name for the signal, or `channel 1`, `channel 2` and so on.
    pub name: String,
    /// The unit, if the file states one of acceleration or velocity.
    pub unit: Option<Unit>,
    /// Finite values, evenly spaced in time: missing samples are filled in, with a warning. Empty if the channel has a `defect`.
    pub samples: Vec<f32>,
    /// Where and why the channel cannot be used, such as a spoilt cell or too many empty ones.
    pub defect: Option<String>,
    /// In place of `samples`, for a long recording that is being diagnosed.
    pub(crate) column: Option<Column>,
}

impl Channel {
    pub(crate) fn new(name: String, samples: Vec<f32>) -> Self {
        Self {
            name,
            unit: None,
            samples,
            defect: None,
            column: None,
        }
    }
}

impl Recording {
    /// When the recording began, in seconds since 1970, if the file states a date that has only
    /// one reading. A time with no offset from UTC is counted as UTC.
    pub fn start_unix_s(&self) -> Option<f64> {
        self.start?.unix_s(None)
    }

    /// As the free `find_channel`, among this recording's channels.
    pub(crate) fn find_channel(&self, wanted: &str) -> Result<usize, String> {
        let names: Vec<&str> = self.channels.iter().map(|one| one.name.as_str()).collect();
        find_channel(&names, wanted)
    }
}

/// The index of the channel that a user means by a number from 1, a name or a word of a name.
pub(crate) fn find_channel(names: &[&str], wanted: &str) -> Result<usize, String> {
    label::find(names, wanted, "channel")
}

impl Channel {
    /// The samples, wherever they are.
    pub(crate) fn series(&self) -> &dyn Series {
        match &self.column {
            Some(column) => column,
            None => &self.samples,
        }
    }
}

impl Recording {
    /// Takes out the series that a user calls the tachometer: a companion by its name or a word of
    /// it, else a channel, which is then no longer among the channels.
    pub(crate) fn take_tacho(&mut self, wanted: &str) -> Result<Companion, String> {
        let channels = self.channels.iter().map(|channel| channel.name.as_str());
        let companions = self.companions.iter().map(|one| one.name.as_str());
        let names: Vec<&str> = channels.chain(companions).collect();
        let index = label::find(&names, wanted, "channel or variable")?;
        if let Some(index) = index.checked_sub(self.channels.len()) {
            let tacho = self.companions.remove(index);
            // It is used after all.
            let named_alone = format!(": {}", tacho.name);
            self.warnings
                .retain(|one| !(one.starts_with("left out") && one.ends_with(&named_alone)));
            return Ok(tacho);
        }
        if self.channels.len() == 1 {
            return Err(format!(
                "{wanted} is the only channel, so it cannot be the tachometer"
            ));
        }
        let channel = self.channels.remove(index);
        Ok(Companion {
            is_rpm: false,
            unit: channel.unit.map(|unit| unit.to_string()),
            name: channel.name,
            values: (channel.column).map_or(Values::Samples(channel.samples), Values::InFile),
        })
    }

    /// The speed at each sample, if the file has the column that `rpm` is taken from.
    pub(crate) fn rpm_column(&self) -> Option<&Companion> {
        let samples = self.channels.iter().map(|one| one.samples.len()).max();
        (self.companions.iter()).find(|one| one.is_rpm && Some(one.len()) == samples)
    }
}

/// A way of laying out a file that only one data set has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    Femto,
    Xjtu,
    Cwru,
    Mfpt,
}
