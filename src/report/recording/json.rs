//! A diagnosis as diagnosis.json holds it.

use serde_json::{Value, json};

use super::statement::notices;
use crate::diagnosis::Diagnosis;
use crate::pipeline::FORMAT;
use crate::pipeline::examination::Diagnosed;

pub(crate) fn json(diagnosed: &Diagnosed) -> Value {
    let Diagnosed {
        rig,
        examination,
        channels,
        warnings,
        ..
    } = diagnosed;
    let (diagnosis, levels) = (&examination.diagnosis, &examination.levels);
    let channel = |(number, name, diagnosis): &(usize, String, Diagnosis)| {
        json!({
            "channel": number + 1,
            "name": name,
            "fault": diagnosis.fault,
            "second_fault": diagnosis.second_fault,
            "attention": diagnosis.attention(),
        })
    };
    let block_s =
        [diagnosis.block.start, diagnosis.block.end].map(|sample| sample as f64 / rig.rate_hz);
    json!({
        "format": FORMAT,
        "fault": diagnosis.fault,
        "second_fault": diagnosis.second_fault,
        "attention": notices(diagnosed),
        "conditions": diagnosed.conditions(),
        "cannot_judge": diagnosis.cannot_judge,
        "channel": examination.channel + 1,
        "basis": diagnosis.basis,
        "band_hz": diagnosis.band_hz,
        "shaft_found_hz": diagnosis.found_rpm.map(|rpm| rpm / 60.0),
        "speed_change": diagnosis.speed_change,
        "candidates_rpm": diagnosis.candidates_rpm,
        "families": diagnosis.families,
        "unexplained": diagnosis.unexplained,
        "levels": {
            "unit": examination.unit,
            "rms": levels.rms,
            "peak": levels.peak,
            "crest_factor": levels.crest_factor,
            "kurtosis": levels.kurtosis,
            "velocity_rms_mm_s": examination.velocity_rms_mm_s,
        },
        "velocity": diagnosed.velocity.map(|(_, velocity)| velocity),
        "kurtogram": examination.kurtogram.as_ref().map(|kurtogram| json!({
            "band_hz": kurtogram.best.band_hz,
            "kurtosis": kurtogram.best.kurtosis,
        })),
        "channels": channels.iter().map(channel).collect::<Vec<_>>(),
        "samples": examination.samples,
        "blocks": diagnosis.blocks,
        "block_s": block_s,
        "window": examination.window,
        "prewhitened": examination.prewhitened,
        "rig": rig,
        "warnings": warnings,
    })
}
