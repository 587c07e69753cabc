//! The settings in a line of text, such as `fs=12000, rpm=1797` or `# 3 000 rpm`.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::names::{is_setting_unit, meaning};
use super::{Facts, Number, Topic, topic};
use crate::vocabulary::error::quoted;

/// A number that is no part of a word or a unit, and the word after it.
static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    let number = r"(?:\d{1,3}(?:[ '’]\d{3})+\b(?:[.,]\d+)?|\.?\d(?:[\d.,]*\d)?)(?:[eE][-+]?\d+)?";
    let unit = r"(?:1/|[A-Za-zµμ°%])[A-Za-z/]*(?:-1)?";
    Regex::new(&format!(
        r#"(?:^|[\s:=,;|"@(#~≈+])({number})(?:[\s";]*[(\[]?({unit})[)\]]?)?"#
    ))
    .expect("the pattern is valid")
});

impl Facts {
    /// Takes what a line above a table states.
    pub(crate) fn take_line(&mut self, line: &str) {
        let line = with_tabs_for_separating_commas(&line.replace("⁻¹", "-1"));
        if let Some((key, values)) = line.split_once([':', '=', ';', '\t']) {
            let mut values = (values.split([';', '\t']))
                .map(|value| value.trim_matches([' ', '"', ':', '=']))
                .filter(|value| !value.is_empty());
            let first = values.next().unwrap_or_default();
            // Units that differ belong to the columns.
            match topic(key) {
                Some(Topic::Unit) if values.any(|value| value != first) => {}
                Some(_) => self.take_text(key, first),
                None => {}
            }
        }
        if line.contains(|c: char| c.is_ascii_digit()) {
            self.take_numbers(
                &line,
                &quoted(line.replace('\t', " ").replace('"', "").trim()),
            );
        }
    }

    /// Each number is named by the text since the one before it.
    pub(super) fn take_numbers(&mut self, line: &str, source: &str) {
        let line = &line.replace(['\u{a0}', '\u{202f}'], " ");
        let (mut from, mut at) = (0, 0);
        while let Some(groups) = NUMBER.captures_at(line, at) {
            let Some(figures) = groups.get(1) else { break };
            at = figures.end();
            // The 1 of `1/min`.
            if line[at..].starts_with('/') {
                continue;
            }
            let name = &line[from..figures.start()];
            let mut unit = groups.get(2).filter(|unit| is_setting_unit(unit.as_str()));
            // In `fs 12800 rpm 3000`, `rpm` is the next name.
            unit.take_if(|unit| {
                let rest = line[unit.end()..].trim_start();
                rest.starts_with([':', '='])
                    || unit.as_str().eq_ignore_ascii_case("rpm")
                        && rest.starts_with(|c: char| c.is_ascii_digit())
                        && meaning(name, "").is_some()
            });
            at = unit.map_or(at, |unit| unit.end());
            // As in `3600 rpm (rated)`.
            let remark =
                (line[at..].trim_start().strip_prefix('(')).and_then(|rest| rest.split_once(')'));
            let remark = remark
                .map(|(remark, _)| remark)
                .filter(|remark| remark.chars().all(char::is_alphabetic));
            if let Some(number) = Number::parse(figures.as_str()) {
                let name = format!("{} {name}", remark.unwrap_or_default());
                self.take(&name, number, unit.map_or("", |unit| unit.as_str()), source);
            }
            from = remark
                .and_then(|_| line[at..].find(')'))
                .map_or(at, |end| at + end);
            at = from;
        }
    }
}

/// In `Rate,51200,51200` commas separate, and in `Rate: 51,200` or `Rate;51,2` they do not.
fn with_tabs_for_separating_commas(line: &str) -> String {
    let first = line
        .find([',', ':', '=', ';', '\t'])
        .filter(|&at| line[at..].starts_with(','));
    if first.is_none_or(|at| line[..at].ends_with(|c: char| c.is_ascii_digit())) {
        return line.to_owned();
    }
    let parts = line.split('"').enumerate();
    parts
        .map(|(index, part)| {
            if index % 2 == 0 {
                part.replace(',', "\t")
            } else {
                part.to_owned()
            }
        })
        .collect()
}

impl Number {
    fn parse(text: &str) -> Option<Self> {
        let text = text.replace([' ', '\'', '’'], "");
        let ungrouped = |text: &str| text.replace([',', '.'], "");
        let Some((whole, fraction)) = text.rsplit_once([',', '.']) else {
            return Some(Self {
                value: text.parse().ok()?,
                grouped: None,
            });
        };
        let mark = &text[whole.len()..=whole.len()];
        let grouped = ungrouped(&text)
            .parse()
            .ok()
            .filter(|_| fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit()));
        if whole.contains(mark) {
            return Some(Self {
                value: grouped?,
                grouped: None,
            });
        }
        Some(Self {
            value: format!("{}.{fraction}", ungrouped(whole)).parse().ok()?,
            grouped: grouped.filter(|_| whole.len() <= 3 && !whole.starts_with('0')),
        })
    }
}
