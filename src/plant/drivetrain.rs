//! The tables of `rig.toml` for the other parts: `[motor]`, `[[gears]]`, `[[belts]]` and `[[blades]]`.

use std::f64::consts::PI;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::located::{Text, positive};
use crate::bearing::{Drivetrain, Motor, Stage, Supply};
use crate::order::sort_by;
use crate::vocabulary::error::Flaw;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MotorKeys {
    poles: Spanned<u32>,
    supply: Spanned<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GearKeys {
    teeth: Spanned<Vec<u32>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BeltKeys {
    pulleys_mm: Spanned<Vec<f64>>,
    length_mm: Spanned<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BladeKeys {
    count: Spanned<u32>,
}

impl Text<'_> {
    /// Gears and belts follow one another as they do in the file.
    pub(super) fn drivetrain(
        &self,
        motor: Option<MotorKeys>,
        gears: Vec<GearKeys>,
        belts: Vec<BeltKeys>,
        blades: Vec<BladeKeys>,
    ) -> Result<Drivetrain, Flaw> {
        let mut stages = Vec::new();
        for GearKeys { teeth } in gears {
            let place = teeth.span().start;
            let stage = self.check(Some(teeth), "teeth", |teeth| match teeth[..] {
                [driving, driven] if driving > 0 && driven > 0 => Ok(Stage::Gears {
                    teeth: [driving, driven],
                }),
                _ => Err("expected the driving gear's and the driven one's, as in [23, 67]; give each further pair its own [[gears]]"),
            })?;
            stages.extend(stage.map(|stage| (place, stage)));
        }
        for keys in belts {
            let place = keys.length_mm.span().start;
            stages.extend(self.belt(keys)?.map(|stage| (place, stage)));
        }
        sort_by(&mut stages, |a, b| a.0.cmp(&b.0));
        let mut counts = Vec::new();
        for BladeKeys { count } in blades {
            counts.extend(self.check(Some(count), "count", |count| match count {
                2.. => Ok(count),
                _ => Err("expected 2 or more blades or vanes"),
            })?);
        }
        Ok(Drivetrain {
            motor: motor.map(|keys| self.motor(keys)).transpose()?.flatten(),
            stages: stages.into_iter().map(|(_, stage)| stage).collect(),
            blades: counts,
        })
    }

    fn belt(&self, keys: BeltKeys) -> Result<Option<Stage>, Flaw> {
        let pulleys_mm = self.check(Some(keys.pulleys_mm), "pulleys_mm", |sizes| match sizes[..] {
            [driving, driven] => Ok([positive(driving)?, positive(driven)?]),
            _ => Err("expected the diameters of the driving pulley and the driven one, as in [140, 250]"),
        })?;
        let pulleys_mm = pulleys_mm.unwrap_or_default();
        self.check(Some(keys.length_mm), "length_mm", |length_mm| {
            // Only a length in another unit is refused: the pulleys' sizes are often rough.
            let least_mm = PI * pulleys_mm[0].min(pulleys_mm[1]);
            match length_mm.is_finite() && length_mm >= least_mm {
                true => Ok(Stage::Belt {
                    pulleys_mm,
                    length_mm,
                }),
                false => Err(format!(
                    "a belt around these pulleys is over {least_mm:.0} mm long; give its whole length, in mm"
                )),
            }
        })
    }

    fn motor(&self, keys: MotorKeys) -> Result<Option<Motor>, Flaw> {
        let poles = self.check(Some(keys.poles), "poles", |poles| match poles {
            2.. if poles % 2 == 0 => Ok(poles),
            _ => Err("expected an even number: the poles, and not their pairs"),
        })?;
        let supply = self.check(Some(keys.supply), "supply", |supply| {
            let text = supply
                .as_str()
                .map_or(supply.to_string(), str::to_lowercase);
            match text.trim_end_matches("hz").trim() {
                "inverter" => Ok(Supply::Inverter),
                hz => (hz.parse().ok().and_then(|hz| positive(hz).ok()))
                    .map(Supply::MainsHz)
                    .ok_or("expected \"inverter\", or the frequency of the mains: 50 or 60"),
            }
        })?;
        Ok(poles
            .zip(supply)
            .map(|(poles, supply)| Motor { poles, supply }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plant::file::RigFile;

    #[test]
    fn gears_and_belts_follow_one_another_as_they_are_written() {
        let text = "[motor]\npoles = 4\nsupply = 50\n[[belts]]\npulleys_mm = [140, 250]\nlength_mm = 1600\n\
                    [[gears]]\nteeth = [23, 67]\n[[belts]]\npulleys_mm = [100.5, 201]\nlength_mm = 900\n[[blades]]\ncount = 7\n";
        let found = RigFile::parse(text).unwrap().installation.drivetrain;
        let ratios: Vec<f64> = found.stages.iter().map(|stage| stage.ratio()).collect();
        assert_eq!(ratios, [0.56, 23.0 / 67.0, 0.5]);
        assert_eq!(found.motor.unwrap().supply, Supply::MainsHz(50.0));
        assert_eq!(found.blades, [7]);
    }

    #[test]
    fn a_part_that_cannot_be_is_refused_with_its_line() {
        for (text, cause) in [
            (
                "[motor]\npoles = 3\nsupply = 50",
                "line 2: poles: expected an even",
            ),
            (
                "[motor]\npoles = 2\nsupply = \"dc\"",
                "line 3: supply: expected \"inverter\"",
            ),
            ("[motor]\npoles = 2\nsupply = nan", "line 3: supply"),
            ("[[gears]]\nteeth = [23, 0]", "line 2: teeth"),
            ("[[gears]]\nteeth = [23, 67, 19]", "line 2: teeth"),
            (
                "[[belts]]\npulleys_mm = [140, -1]\nlength_mm = 1600",
                "line 2: pulleys_mm",
            ),
            (
                "[[belts]]\npulleys_mm = [140, 250]\nlength_mm = 63",
                "line 3: length_mm: a belt around",
            ),
            ("[[blades]]\ncount = 0", "line 2: count"),
            ("[[blades]]\ncuont = 7", "did you mean `count`"),
        ] {
            let message = RigFile::parse(text)
                .unwrap_err()
                .of("rig.toml".as_ref())
                .to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
