//! One recording's results.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Analyzer, Error, ErrorKind};
use crate::attention::Condition;
use crate::diagnosis::Diagnosis;
use crate::folders::open::describe;
use crate::pipeline;
use crate::pipeline::examination::{self, Request, diagnose_file, diagnose_recording};
use crate::plant::recording::{Channel, Recording};
#[cfg(feature = "cli")]
use crate::report::recording as report;

/// What messages and plots call a recording that has no file.
const IN_MEMORY: &str = "samples";

/// All that `diagnose` finds out about one recording.
pub struct Diagnosed {
    /// `None` for samples in memory.
    file: Option<PathBuf>,
    whole: examination::Diagnosed,
}

impl Diagnosed {
    /// The verdict on the channel that shows the most.
    pub fn diagnosis(&self) -> &Diagnosis {
        &self.whole.examination.diagnosis
    }

    /// What any channel shows of the machine's other parts, which the rig file may describe.
    pub fn conditions(&self) -> Vec<Condition> {
        self.whole.conditions()
    }

    /// The verdict's channel, from 0.
    pub fn channel(&self) -> usize {
        self.whole.examination.channel
    }

    /// What was amiss, such as a channel that could not be judged.
    pub fn warnings(&self) -> &[String] {
        &self.whole.warnings
    }
}

#[cfg(feature = "cli")]
impl Diagnosed {
    /// What `diagnosis.json` holds.
    pub fn json(&self) -> String {
        super::json(&report::json(&self.whole))
    }

    /// The verdict as the command prints it.
    pub fn text(&self) -> String {
        report::text(&self.whole)
    }

    /// Writes the results, the plots and `report.html` into a folder.
    ///
    /// # Errors
    /// If a file cannot be written, or would replace the recording.
    pub fn write(&self, out: impl AsRef<Path>) -> Result<(), Error> {
        let (out, file) = (out.as_ref(), self.file.as_deref());
        let input = file.and_then(|file| file.canonicalize().ok());
        let is_input = |name: &&str| input.is_some() && out.join(name).canonicalize().ok() == input;
        if let Some(name) = report::TABLES.into_iter().find(is_input) {
            let text = format!("the results would replace {name}; give another folder");
            return Err(Error::usage(text));
        }
        let name = file.map_or(IN_MEMORY.to_owned(), pipeline::name_of);
        report::write_results(&self.whole, out)
            .and_then(|()| report::write_report(&self.whole, &name, super::NO_COMMAND, out))
            .map_err(Error::output)
    }
}

impl Analyzer {
    /// Diagnoses a file. The bearing and the speed may be unknown.
    ///
    /// # Errors
    /// If the file cannot be read or has no usable channel, or the rate is unknown.
    pub fn diagnose(&self, file: impl AsRef<Path>) -> Result<Diagnosed, Error> {
        Ok(Diagnosed {
            file: std::path::absolute(&file).ok(),
            whole: diagnose_file(file.as_ref(), &self.request()?)?,
        })
    }

    /// As [`diagnose`](Self::diagnose), for the samples of each channel.
    ///
    /// # Errors
    /// If a sample is not finite, no channel is usable, or the rate is unknown.
    pub fn diagnose_samples(&self, channels: Vec<Vec<f32>>) -> Result<Diagnosed, Error> {
        let (request, mut recording) = (self.request()?, Recording::default());
        if request.rig.flags.rate_hz.is_none() && request.rig.file.is_none() {
            return Err(Error::usage("samples need their rate_hz, or a rig file"));
        }
        for (number, samples) in (1..).zip(channels) {
            if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
                let text = format!("channel {number}: sample {index} is not a finite number");
                return Err(Error::new(ErrorKind::Input, text));
            }
            (recording.channels).push(Channel::new(format!("channel {number}"), samples));
        }
        let rig = describe(&mut recording, &request.rig).map_err(pipeline::Error::from)?;
        Ok(Diagnosed {
            file: None,
            whole: diagnose_recording(&recording, rig, Path::new(IN_MEMORY), &request)?,
        })
    }

    fn request(&self) -> Result<Request, Error> {
        let options = self.checked()?;
        Ok(Request {
            rig: options.input.rig.clone(),
            spectrum: options.settings.spectrum.clone(),
            channel: options.input.channel.clone(),
            zone_limits: options.settings.zone_limits,
            ..Request::default()
        })
    }
}

impl fmt::Debug for Diagnosed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Diagnosed"))
            .field("file", &self.file)
            .field("diagnosis", self.diagnosis())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Random;
    use crate::monitor::Settings;
    use crate::vocabulary::unit::Unit;

    #[test]
    fn the_velocity_is_judged_by_the_class_in_the_settings() {
        let mut random = Random::new(1);
        let samples = (0..12_800).map(|_| random.normal() as f32).collect();
        let settings = Settings::default().machine_class("0.5,1,2").unwrap();
        let analyzer = Analyzer::default()
            .rate_hz(12_800.0)
            .rpm(1800.0)
            .unit(Unit::G);
        let diagnosed = analyzer.settings(settings).diagnose_samples(vec![samples]);
        let (_, velocity) = diagnosed.unwrap().whole.velocity.unwrap();
        assert_eq!(velocity.zone, Some('D'));
    }
}
