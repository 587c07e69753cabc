//! Why a folder or a file does not make a machine.

use std::path::{Path, PathBuf};

use crate::vocabulary::error::{ReadError, some_of};

/// A fact that is never guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fact {
    Rate,
    Speed,
    Bearing,
    Times,
}

impl Fact {
    fn ask_for(facts: &[Fact], folder: &Path, hints: &[String]) -> String {
        let hints: String = hints.iter().map(|hint| format!("\nnote: {hint}")).collect();
        let lines: String = (facts.iter())
            .map(|fact| match fact {
                Fact::Rate => "\n  the sample rate: --fs HZ, or rate_hz in rig.toml",
                Fact::Speed => "\n  the shaft speed: --rpm RPM, or rpm in rig.toml",
                Fact::Bearing => "\n  the bearing: --bearing NAME, --geometry ELEMENTS,ELEMENT_DIAMETER,PITCH_DIAMETER,ANGLE_DEG or --orders BPFO,BPFI,BSF,FTF, or bearing, [geometry] or [orders] in rig.toml",
                Fact::Times => "\n  the time between snapshots: --interval SECONDS or --manifest FILE, or interval_s in rig.toml",
            })
            .collect();
        format!(
            "the files do not state these facts, so please give them:{lines}{hints}\n`bearing-rul init {:?}` writes a rig.toml to fill in",
            folder.display().to_string()
        )
    }
}

/// Why a folder or a file cannot be analysed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum InputError {
    #[error(
        "{} holds no recordings{}; name a folder with one recording for each snapshot",
        folder.display(),
        if passed_over.is_empty() { String::new() } else { format!(" (passed over: {})", some_of(passed_over)) }
    )]
    Empty {
        folder: PathBuf,
        passed_over: Vec<String>,
    },
    #[error("no snapshot in {} can be read; the first is {first}", folder.display())]
    Unreadable { folder: PathBuf, first: ReadError },
    #[error("{}", Fact::ask_for(facts, folder, hints))]
    Missing {
        folder: PathBuf,
        facts: Vec<Fact>,
        /// The recording's warnings, which may say why its time column gave no rate.
        hints: Vec<String>,
    },
    #[error("{0}")]
    Tachometer(String),
    #[error(transparent)]
    Read(#[from] ReadError),
}
