//! A folder or a file together with its rig.

use std::path::Path;
#[cfg(feature = "cli")]
use std::path::PathBuf;

use super::listing::Listing;
use super::snapshot::FolderOptions;
use super::snapshot::first_recording;
use super::timing::Timing;
use crate::plant::data_set::DataSet;
use crate::plant::error::InputError;
use crate::plant::facts::RigRequest;
use crate::plant::file::RigFile;
use crate::plant::findings::Findings;
use crate::plant::partial::PartialRig;
use crate::plant::recording::Recording;
use crate::plant::rig::Rig;
use crate::waveforms::format::read;
use crate::waveforms::long::leave_in_file;

/// What a folder reveals, which may not be enough to analyse it.
#[cfg(feature = "cli")]
pub(crate) struct Survey {
    pub(crate) listing: Listing,
    /// The first snapshot that can be read.
    pub(crate) first: Recording,
    pub(crate) findings: Findings,
    pub(super) folder: PathBuf,
    /// The options given, with those of the rig file.
    pub(super) options: FolderOptions,
}

/// A listed folder, before any snapshot has been asked about the rig.
struct Listed {
    listing: Listing,
    file: RigFile,
    options: FolderOptions,
}

impl Listed {
    fn new(
        folder: &Path,
        request: &RigRequest,
        options: &FolderOptions,
    ) -> Result<Self, InputError> {
        let file = RigFile::load(request, folder)?;
        let options = FolderOptions {
            interval_s: options.interval_s.or(file.facts.interval_s),
            calendar: request.calendar.or(file.calendar),
            manifest: options.manifest.clone().or(file.manifest.clone()),
            ..options.clone()
        };
        Ok(Self {
            listing: Listing::of(folder, &options)?,
            file,
            options,
        })
    }

    fn findings(&self, folder: &Path, request: &RigRequest, first: &Recording) -> Findings {
        let data_set = self
            .listing
            .data_set
            .clone()
            .or_else(|| DataSet::of_recording(first, folder));
        let speeds: Option<Vec<f64>> = self
            .listing
            .snapshots
            .iter()
            .map(|snapshot| snapshot.rpm)
            .collect();
        let listed_rpm = speeds.and_then(|speeds| speeds.into_iter().find(|&rpm| rpm > 0.0));
        let mut findings =
            Findings::gather(&request.flags, &self.file, first, data_set, listed_rpm);
        findings.interval_s = self.options.interval_s.or(findings.interval_s);
        findings
    }
}

#[cfg(feature = "cli")]
pub(crate) fn survey(
    folder: &Path,
    request: &RigRequest,
    options: &FolderOptions,
) -> Result<Survey, InputError> {
    let listed = Listed::new(folder, request, options)?;
    let first = first_recording(folder, &listed.listing.snapshots)?;
    let mut findings = listed.findings(folder, request, &first);
    if findings.speed.tacho.is_some() {
        findings.apply(&mut first.clone())?;
    }
    Ok(Survey {
        findings,
        listing: listed.listing,
        first,
        folder: folder.to_owned(),
        options: listed.options,
    })
}

/// The first snapshot is asked about the rig only if a fact is missing without it.
pub(crate) fn open_folder(
    folder: &Path,
    request: &RigRequest,
    options: &FolderOptions,
) -> Result<(Listing, Rig), InputError> {
    let listed = Listed::new(folder, request, options)?;
    let mut findings = listed.findings(folder, request, &Recording::default());
    if !findings.are_complete() {
        let mut first = first_recording(folder, &listed.listing.snapshots)?;
        findings = listed.findings(folder, request, &first);
        findings.apply(&mut first)?;
    }
    let listing = listed.listing;
    let times_known = listing.timing != Timing::Unknown || listing.snapshots.len() == 1;
    Ok((listing, findings.into_rig(times_known, folder)?))
}

/// What `work` makes of one recording and as much of its rig as is known. The channels carry the
/// rig file's names.
///
/// The samples of a long recording may stay in its file, so `work` takes them from
/// [`Channel::series`](crate::plant::recording::Channel::series). If some turn out to be missing, it is called again
/// with the file read whole and its gaps filled.
pub(crate) fn with_recording<T>(
    path: &Path,
    request: &RigRequest,
    work: impl Fn(&Recording, PartialRig) -> T,
) -> Result<T, InputError> {
    let attempt = |mut recording: Recording| {
        let (findings, folder) = inspect(&mut recording, path, request)?;
        Ok(work(&recording, findings.into_partial_rig(folder)?))
    };
    if let Some((recording, file)) = leave_in_file(path) {
        let outcome = attempt(recording);
        if !file.is_spoilt() {
            return outcome;
        }
    }
    attempt(read(path)?)
}

/// The rig of samples that have no file, and so no `rig.toml` beside them.
pub(crate) fn describe(
    recording: &mut Recording,
    request: &RigRequest,
) -> Result<PartialRig, InputError> {
    let folder = Path::new(".");
    let file = match &request.file {
        Some(_) => RigFile::load(request, folder)?,
        None => RigFile::default(),
    };
    let mut findings = Findings::gather(&request.flags, &file, recording, None, None);
    findings.apply(recording)?;
    findings.into_partial_rig(folder)
}

/// One recording, with a rig that must be whole.
#[cfg(test)]
pub(crate) fn open_file(path: &Path, request: &RigRequest) -> Result<(Recording, Rig), InputError> {
    let mut recording = read(path)?;
    let (findings, folder) = inspect(&mut recording, path, request)?;
    Ok((recording, findings.into_rig(true, folder)?))
}

fn inspect<'a>(
    recording: &mut Recording,
    path: &'a Path,
    request: &RigRequest,
) -> Result<(Findings, &'a Path), InputError> {
    let folder = path
        .parent()
        .filter(|parent| *parent != Path::new(""))
        .unwrap_or(Path::new("."));
    let file = RigFile::load(request, folder)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let data_set = DataSet::of_names([name.as_ref()].into_iter())
        .or_else(|| DataSet::of_recording(recording, folder));
    let mut findings = Findings::gather(&request.flags, &file, recording, data_set, None);
    findings.apply(recording)?;
    Ok((findings, folder))
}
