//! Faults of a rig file, each with its line.

use toml::Spanned;

use crate::vocabulary::error::Flaw;

/// A key that is no more like an unknown one than this, by Jaro–Winkler, is not offered for it.
const LEAST_LIKENESS: f64 = 0.8;

pub(super) fn positive(value: f64) -> Result<f64, &'static str> {
    (value.is_finite() && value > 0.0)
        .then_some(value)
        .ok_or("expected a number above 0")
}

/// The file's text, which turns places in it into line numbers.
pub(super) struct Text<'a>(pub(super) &'a str);

impl Text<'_> {
    pub(super) fn line_at(&self, offset: usize) -> usize {
        1 + self
            .0
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    pub(super) fn check<T, U, E: std::fmt::Display>(
        &self,
        value: Option<Spanned<T>>,
        key: &str,
        convert: impl Fn(T) -> Result<U, E>,
    ) -> Result<Option<U>, Flaw> {
        let convert = |value: Spanned<T>| {
            let line = self.line_at(value.span().start);
            convert(value.into_inner()).map_err(|error| Flaw::at(line, format!("{key}: {error}")))
        };
        value.map(convert).transpose()
    }

    pub(super) fn explain(&self, error: &toml::de::Error) -> Flaw {
        let message = error.message().trim();
        let cause = unknown_key(message).unwrap_or_else(|| {
            let plain = message
                .replace("f64", "a number")
                .replace("u32", "a whole number")
                .replace("field", "key");
            format!("{plain}; write each line as in rpm = 1480.5 or bearing = \"6205\"")
        });
        match error.span() {
            Some(span) => Flaw::at(self.line_at(span.start), cause),
            None => Flaw::new(cause),
        }
    }
}

/// Rewords serde's "unknown field `a`, expected one of `b`, `c`" with the likeliest correction.
fn unknown_key(message: &str) -> Option<String> {
    let mut names = message
        .strip_prefix("unknown field ")?
        .split('`')
        .skip(1)
        .step_by(2);
    let key = names.next()?;
    let known: Vec<&str> = names.collect();
    let likeness = |name: &str| strsim::jaro_winkler(&key.to_lowercase(), name);
    let nearest = match key {
        "fs" | "sample_rate" | "sampling_rate" => Some("rate_hz"),
        "speed" => Some("rpm"),
        _ => (known
            .iter()
            .copied()
            .filter(|name| likeness(name) > LEAST_LIKENESS))
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b))),
    };
    Some(match nearest.filter(|name| known.contains(name)) {
        Some(name) => format!("unknown key `{key}`; did you mean `{name}`?"),
        None if known.contains(&"format") => {
            format!("unknown key `{key}`; the keys are {}", known.join(", "))
        }
        None => format!(
            "unknown key `{key}` in a table whose keys are {}; other keys go above the first [table]",
            known.join(", ")
        ),
    })
}
