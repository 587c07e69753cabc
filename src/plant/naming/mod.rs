//! Proposes the patterns that split tags, topics and paths.
//!
//! Known words give the quantity, the axis and the point. Of the levels that remain, one names the
//! machine, those after it the point, and those before it the site.

mod generalise;
mod words;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::pattern::{Names, Pattern, Slot};
use crate::vocabulary::lexicon::Word;
use words::{Spelling, Stretch};

/// What is known of the names from elsewhere.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    /// What the words that are not known name.
    pub(crate) rest: Slot,
    /// Whether a text may hold these. One that may not is passed over.
    pub(crate) has_point: bool,
    pub(crate) has_quantity: bool,
    /// Whether more names will come, so that no level can be dropped for being the same in all.
    pub(crate) is_open: bool,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            rest: Slot::Machine,
            has_point: true,
            has_quantity: true,
            is_open: false,
        }
    }
}

/// Patterns that split all of `texts`, which are distinct.
pub(crate) fn propose(texts: &[&str], context: Context) -> Vec<Pattern> {
    generalise::patterns(texts, &stretches(texts, context))
}

/// The names that [`propose`] finds in each text.
pub(crate) fn names(texts: &[&str], context: Context) -> Vec<Names> {
    let all = stretches(texts, context);
    (texts.iter().zip(&all))
        .map(|(text, own)| generalise::names(text, own))
        .collect()
}

fn stretches(texts: &[&str], context: Context) -> Vec<Vec<Stretch>> {
    let known: HashSet<&str> = texts.iter().copied().collect();
    let mut spellings: Vec<Spelling> = texts
        .iter()
        .map(|text| Spelling::new(text, &known))
        .collect();
    let measured = spellings.iter().filter(|one| one.has_quantity());
    let machines: HashSet<&str> = measured
        .filter_map(|one| Some(one.text_of(one.open_levels().last()?)))
        .collect();
    (spellings.iter_mut()).for_each(|one| one.shorten_to(&machines));
    let levels: Vec<Vec<Range<usize>>> = spellings.iter().map(Spelling::open_levels).collect();
    let mut parents: HashMap<&str, HashSet<&str>> = HashMap::new();
    for (spelling, levels) in spellings.iter().zip(&levels) {
        if let [.., parent, last] = &levels[..] {
            parents
                .entry(spelling.text_of(last))
                .or_default()
                .insert(spelling.text_of(parent));
        }
    }
    let recurs = |name: &str| parents.get(name).is_some_and(|parents| parents.len() > 1);
    let owners: Vec<usize> = (spellings.iter().zip(&levels))
        .map(|(one, levels)| owner(one, levels, &recurs))
        .collect();

    // The site is part of a machine's name only where two sites have a machine of one name.
    let (mut sites, mut has_namesakes) = (HashMap::new(), context.is_open);
    for ((spelling, levels), &owner) in spellings.iter().zip(&levels).zip(&owners) {
        if let Some(level) = levels.get(owner) {
            let site: Vec<&str> = levels[..owner]
                .iter()
                .map(|level| spelling.text_of(level))
                .collect();
            has_namesakes |= *sites.entry(spelling.text_of(level)).or_insert(site.clone()) != site;
        }
    }
    let roots = (spellings.iter().zip(&levels))
        .filter_map(|(one, levels)| Some(one.text_of(levels.first()?)));
    let skips_root = !context.is_open && roots.collect::<HashSet<_>>().len() == 1;
    let has_machines = levels.iter().any(|levels| !levels.is_empty());
    for ((spelling, levels), owner) in spellings.iter_mut().zip(levels).zip(owners) {
        for (depth, level) in levels.into_iter().enumerate() {
            let slot = match depth {
                _ if context.rest == Slot::Point => Slot::Point,
                _ if depth > owner => Slot::Point,
                _ if depth == owner || has_namesakes && !(skips_root && depth == 0) => context.rest,
                _ => Slot::Any,
            };
            spelling.fill(level, slot);
        }
        if !has_machines && context.rest == Slot::Machine {
            spelling.promote_sensors();
        }
    }
    let allowed = |slot| match slot {
        Slot::Point if !context.has_point => Slot::Any,
        Slot::Quantity if !context.has_quantity => Slot::Any,
        slot => slot,
    };
    spellings.iter().map(|one| one.stretches(allowed)).collect()
}

/// Which of the open levels names the machine.
fn owner(spelling: &Spelling, levels: &[Range<usize>], recurs: &dyn Fn(&str) -> bool) -> usize {
    let has = |level: &Range<usize>, word| spelling.words(level).any(|own| own == word);
    if let [.., parent, last] = levels
        && recurs(spelling.text_of(last))
        && !has(parent, Word::Site)
        && !(has(last, Word::Part) && has(last, Word::Number))
        && (has(parent, Word::Number)
            || !has(last, Word::Number)
            || spelling.text_of(last).len() < 3)
    {
        return levels.len() - 2;
    }
    // A plant's code for a machine has a number, and is longer than that of a point.
    let likeness = |(_, level): &(usize, &Range<usize>)| {
        let is_code = has(level, Word::Number) && spelling.text_of(level).len() > 2;
        (!has(level, Word::Site), is_code, has(level, Word::Part))
    };
    (levels.iter().enumerate().max_by_key(likeness)).map_or(0, |(depth, _)| depth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_are_split_by_their_words_and_their_levels() {
        for (tags, first) in [
            ("P-101.DE.VEL F-7.NDE.TEMP", "P-101,DE,VEL,"),
            (
                "site/M-32/DE/velocity_mm_s site/F-7/DE/accel_g",
                "M-32,DE,velocity_mm_s,",
            ),
            (
                "sensor.f_7_vibration_velocity sensor.f_7_temperature",
                "f_7,,vibration_velocity,",
            ),
            ("P101DEVibX P101NDEVibY F7DEVibX", "P101,DE,Vib,X"),
            (
                "Line1/Pump1/A/vel Line2/Pump1/A/vel Line2/Pump1/B/vel",
                "Line1 Pump1,A,vel,",
            ),
            (
                "P-101_1H_Vel P-101_1V_Vel F-7_2H_Vel F-7_2V_Vel",
                "P-101,1,Vel,H",
            ),
            (
                "Oil_pump_3.Motor_DE.Vel.PV Fan.Motor_DE.Temp.PV",
                "Oil_pump_3,Motor_DE,Vel,",
            ),
            ("Vel_F_7_DE Vel_P_101_DE", "F_7,DE,Vel,"),
            (
                "accelerationRms/x velocityRms/y temperature",
                ",,accelerationRms,x",
            ),
            ("P101-AT-02.PV P101-VT-01.PV", "P101,02,AT,"),
            ("Channel1.P-101.DE_Vel Channel1.F-7.DE_Vel", "P-101,DE,Vel,"),
            ("sensor-1 sensor-2", "sensor-1,,,"),
            ("P-101/ch1/rms P-101/ch2/rms", "P-101,ch1,rms,"),
        ] {
            let tags: Vec<&str> = tags.split(' ').collect();
            let written: Vec<String> = propose(&tags, Context::default())
                .iter()
                .map(Pattern::to_string)
                .collect();
            let patterns: Vec<Pattern> = written.iter().map(|text| text.parse().unwrap()).collect();
            let found: Vec<Names> = tags
                .iter()
                .map(|tag| Pattern::split_by(&patterns, tag).unwrap())
                .collect();
            assert_eq!(found, names(&tags, Context::default()), "{written:?}");
            let Names {
                machine,
                point,
                quantity,
                axis,
            } = &found[0];
            assert_eq!(format!("{machine},{point},{quantity},{axis}"), first);
        }
    }
}
