//! The words of which tags, headings and file names are made.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

/// What a word speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    Acceleration,
    Velocity,
    /// A level of vibration, with no more said.
    Level,
    Peak,
    Temperature,
    Speed,
    Frequency,
    Load,
    Running,
    /// What is said of a level and is none, such as its limit or its kurtosis.
    Derived,
    /// Another quantity.
    Other,
    /// Belongs to the quantity beside it.
    Qualifier,
    Axis,
    /// Where a bearing sits.
    Place,
    /// A machine, or a part of one.
    Part,
    /// Where machines stand.
    Site,
    /// A sensor or its channel.
    Probe,
    /// Tells nothing of whose data it is.
    Filler,
    Number,
    Unknown,
}

const WORDS: [(Word, &str); 18] = [
    (
        Word::Acceleration,
        "acc accel acceleration accelerations accelerometer beschleunigung \
        aceleracion aceleración aceleracao aceleração accelerazione accélération envelope enveloped \
        enveloping env hüllkurve hf hfd ge grms arms peakvue demod",
    ),
    (
        Word::Velocity,
        "vel velo velocity velocities geschwindigkeit schwinggeschwindigkeit \
        velocidad velocidade velocita velocità vrms veff",
    ),
    (
        Word::Level,
        "vib vibr vibration vibrations schwingung vibracion vibración vibracao vibração \
        vibrazione rms overall oa level levels effektivwert vt ve vi vit",
    ),
    (Word::Peak, "peak pk pp pkpk apeak"),
    (
        Word::Temperature,
        "temp tmp temperature temperatures temperatur température temperatura \
        thermocouple rtd tt te ti tit",
    ),
    (Word::Speed, "rpm speed drehzahl"),
    (
        Word::Frequency,
        "frequency freq frequenz frequenza frecuencia fréquence frequência hz khz hertz cpm",
    ),
    (Word::Load, "load torque"),
    (Word::Running, "running uptime"),
    (
        Word::Derived,
        "kurtosis crest skew skewness phase deviation stddev variance snr quality \
        limit threshold alarm alert warning trip grenzwert baseline status flag code count counter \
        score health zone severity setpoint range index",
    ),
    (
        Word::Other,
        "battery batt bat vbat rssi lqi linkquality humidity humi ambient voltage volt \
        current amps power energy pressure flow tank oil noise sound sequence seq version firmware \
        runtime displacement disp strom druck pt ft",
    ),
    (
        Word::Qualifier,
        "max min avg mean average band axis high low to true value iso total \
        mm m s sec ms mms mmps ips in inch g gs mg um µm c f k deg degc degf celsius percent pct",
    ),
    (
        Word::Axis,
        "x y z horizontal vertical axial radial tangential horiz hor vert ver ax",
    ),
    (
        Word::Place,
        "de nde ode ds nds ib ob inboard outboard bearing brg lager end side mde mnde \
        pde pnde fde fnde mib mob pib pob antriebsseite lüfterseite loa",
    ),
    (
        Word::Part,
        "motor mtr pump pumpe bomba fan lüfter ventilator blower compressor gearbox \
        gear turbine generator conveyor mill mixer agitator crusher spindle machine asset",
    ),
    (
        Word::Site,
        "site plant area line building hall factory werk linie halle cell plc gateway gw",
    ),
    (
        Word::Probe,
        "sensor node device ch chan channel kanal point pos position probe mp",
    ),
    (
        Word::Filler,
        "pv val cv data payload features fields values readings measurements telemetry \
        object decoded uplink message event body result results metrics series export exports trend \
        trends log logs history archive archiv backup old raw waveform waveforms wave snapshot \
        snapshots recording recordings rec csv sheet tabelle week kw part batch page copy file \
        daily weekly monthly jan january feb february mar march apr april may jun june jul july aug \
        august sep sept september oct october nov november dec december",
    ),
];

/// No run of letters that is worth taking apart is longer.
const LONGEST_COMPOUND: usize = 40;

static LEXICON: LazyLock<HashMap<&str, Word>> = LazyLock::new(|| {
    let entries =
        |&(word, list): &(Word, &'static str)| list.split(' ').map(move |one| (one, word));
    WORDS.iter().flat_map(entries).collect()
});

impl Word {
    pub(crate) fn is_vibration(self) -> bool {
        matches!(
            self,
            Self::Acceleration | Self::Velocity | Self::Level | Self::Peak
        )
    }

    pub(crate) fn is_quantity(self) -> bool {
        use Word::*;
        self.is_vibration()
            || matches!(
                self,
                Temperature | Speed | Frequency | Load | Running | Derived | Other
            )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    /// In lower case.
    pub(crate) text: String,
    pub(crate) span: Range<usize>,
    pub(crate) word: Word,
}

/// The runs of letters and of digits in a name. `MotorRPM` and `xrmsmg` are taken apart.
pub(crate) fn tokens(name: &str) -> Vec<Token> {
    let kind = |c: char| (c.is_alphabetic(), c.is_ascii_digit());
    let mut found = Vec::new();
    for run in runs(name, 0, |a, b| kind(a) != kind(b)) {
        let text = &name[run.clone()];
        if text.starts_with(|c: char| c.is_ascii_digit()) {
            found.push(Token {
                text: text.to_owned(),
                span: run,
                word: Word::Number,
            });
        } else if text.starts_with(char::is_alphabetic)
            && !push_known(name, run.clone(), &mut found)
        {
            for hump in humps(text, run.start) {
                if !push_known(name, hump.clone(), &mut found) {
                    let text = name[hump.clone()].to_lowercase();
                    found.push(Token {
                        text,
                        span: hump,
                        word: Word::Unknown,
                    });
                }
            }
        }
    }
    found
}

/// The stretches of `text`, which lies at `offset`, between neighbours that `part`.
fn runs(text: &str, offset: usize, part: impl Fn(char, char) -> bool) -> Vec<Range<usize>> {
    let pairs = text.chars().zip(text.char_indices().skip(1));
    let cuts = pairs
        .filter(|&(a, (_, b))| part(a, b))
        .map(|(_, (at, _))| at);
    let mut start = 0;
    (cuts.chain([text.len()]))
        .map(|end| offset + std::mem::replace(&mut start, end)..offset + end)
        .collect()
}

/// `DEVelocityRms` has the humps `DE`, `Velocity` and `Rms`.
fn humps(text: &str, offset: usize) -> Vec<Range<usize>> {
    let split_capitals = |run: Range<usize>| {
        let own = &text[run.start - offset..run.end - offset];
        let capitals = own.bytes().take_while(u8::is_ascii_uppercase).count();
        match capitals > 1 && own.len() > capitals + 1 {
            true => vec![
                run.start..run.start + capitals - 1,
                run.start + capitals - 1..run.end,
            ],
            false => vec![run],
        }
    };
    let runs = runs(text, offset, |a, b| a.is_lowercase() && b.is_uppercase());
    runs.into_iter().flat_map(split_capitals).collect()
}

/// Adds the letters at `span` if they are a known word, or a compound around a quantity.
fn push_known(name: &str, span: Range<usize>, found: &mut Vec<Token>) -> bool {
    let text = name[span.clone()].to_lowercase();
    if let Some(&word) = LEXICON.get(text.as_str()) {
        found.push(Token { text, span, word });
        return true;
    }
    let fits = text.len() <= LONGEST_COMPOUND && text.is_ascii() && text.len() == span.len();
    let is_core = |part: &&str| part.len() > 2 && LEXICON[*part].is_quantity();
    let parts = fits.then(|| compound(&text, 0)).flatten();
    let Some(parts) = parts.filter(|parts| parts.iter().any(is_core)) else {
        return false;
    };
    let mut start = span.start;
    for part in parts.into_iter().rev() {
        let (span, word) = (start..start + part.len(), LEXICON[part]);
        start = span.end;
        found.push(Token {
            text: part.to_owned(),
            span,
            word,
        });
    }
    true
}

/// The few known words that make up `text`, from the last to the first.
fn compound(text: &str, depth: usize) -> Option<Vec<&str>> {
    const MOST_PARTS: usize = 5;
    if text.is_empty() || depth == MOST_PARTS {
        return text.is_empty().then(Vec::new);
    }
    (1..=text.len()).rev().find_map(|length| {
        let (first, rest) = text.split_at(length);
        let word = *LEXICON.get(first)?;
        // Two letters spell a word by chance too often.
        let is_sure =
            length > 2 || word == Word::Axis || ["de", "oa", "to", "mg", "pk"].contains(&first);
        let mut parts = is_sure.then(|| compound(rest, depth + 1))??;
        parts.push(first);
        Some(parts)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_taken_apart_at_capitals_digits_and_known_words() {
        for (name, expected) in [
            ("XRMSmg", "x rms mg"),
            ("XOAVelocity", "x oa velocity"),
            ("P101DEVibFoo", "p 101 de vib foo"),
            ("band10To1000Hz.xAxis", "band 10 to 1000 hz x axis"),
            ("Lagertemperatur °C", "lager temperatur c"),
            ("development index", "development index"),
        ] {
            let texts: Vec<String> = tokens(name).into_iter().map(|one| one.text).collect();
            assert_eq!(texts.join(" "), expected);
        }
    }
}
