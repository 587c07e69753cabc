//! Where the columns that a mapping names lie in one part of a table.

use super::clock::Dial;
use super::gather::heading;
use crate::plant::mapping::Mapping;
use crate::plant::pattern::Slot;
use crate::vocabulary::label::Label;

#[derive(Default)]
pub(super) struct Layout {
    pub(super) headings: Vec<Label>,
    pub(super) names: Vec<(Slot, usize)>,
    pub(super) tags: Vec<usize>,
    /// The columns whose texts tell which series a row has.
    pub(super) keys: Vec<usize>,
    pub(super) dials: Vec<Dial>,
    pub(super) has_time: bool,
    pub(super) values: Vec<ValueColumn>,
}

pub(super) struct ValueColumn {
    pub(super) place: usize,
    /// Whether other columns say what it holds.
    pub(super) is_narrow: bool,
    /// Its own first.
    pub(super) times: Vec<usize>,
    pub(super) unit: Option<usize>,
    pub(super) quality: Option<usize>,
}

/// A mapping names a column with or without its unit, in any case.
pub(super) fn is_called(label: &Label, name: &str) -> bool {
    let (name, written) = (name.trim().to_lowercase(), label.written().to_lowercase());
    written == name || label.name.to_lowercase() == name || Label::new(&name).written() == written
}

impl Layout {
    pub(super) fn new(labels: &[Label], mapping: &Mapping) -> Self {
        let headings: Vec<Label> = (labels.iter().enumerate())
            .map(|(index, label)| heading(label, index))
            .collect();
        let find = |names: &[String]| -> Vec<usize> {
            (names.iter())
                .filter_map(|name| headings.iter().position(|label| is_called(label, name)))
                .collect()
        };
        let of_slot = |slot| {
            find(mapping.columns(slot))
                .into_iter()
                .map(move |place| (slot, place))
        };
        let names: Vec<(Slot, usize)> = Slot::NAMING.into_iter().flat_map(of_slot).collect();
        let [times, tags, units, qualities, narrow] = [
            &mapping.time,
            &mapping.tag,
            &mapping.unit,
            &mapping.quality,
            &mapping.value,
        ]
        .map(|list| find(list));
        let keys: Vec<usize> = (names
            .iter()
            .map(|(_, place)| place)
            .chain(&tags)
            .chain(&units))
        .copied()
        .collect();
        let is_free = |place: &usize| {
            ![&keys, &times, &qualities]
                .iter()
                .any(|taken| taken.contains(place))
        };
        // Of several, a value has the one that is named most like it, else the nearest on the usual side.
        let likeness = |place: usize, other: usize, follows: bool| {
            let same = headings[place]
                .name
                .chars()
                .zip(headings[other].name.chars());
            (
                same.take_while(|(a, b)| a == b).count(),
                (other > place) == follows,
                usize::MAX - place.abs_diff(other),
            )
        };
        let own = |place, others: &[usize], follows| {
            others
                .iter()
                .copied()
                .max_by_key(|&other| likeness(place, other, follows))
        };
        let value = |place| ValueColumn {
            place,
            is_narrow: narrow.contains(&place),
            times: own(place, &times, false)
                .into_iter()
                .chain(times.iter().copied())
                .collect(),
            unit: own(place, &units, true),
            quality: own(place, &qualities, true),
        };
        let wide = (0..headings.len()).filter(|place| is_free(place) && !narrow.contains(place));
        let values = narrow.iter().copied().chain(wide).map(value).collect();
        Self {
            dials: headings.iter().map(Dial::of).collect(),
            has_time: !times.is_empty(),
            values,
            headings,
            names,
            tags,
            keys,
        }
    }
}
