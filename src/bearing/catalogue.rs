//! Bearings known by name. docs/rig.md gives the source of each.

use std::sync::LazyLock;

use super::{Geometry, series};

pub(crate) struct Entry {
    pub(crate) name: &'static str,
    /// Other names for it, without case and punctuation.
    aliases: &'static [&'static str],
    pub(crate) geometry: Geometry,
}

const fn entry(
    name: &'static str,
    aliases: &'static [&'static str],
    elements: u32,
    element_diameter: f64,
    pitch_diameter: f64,
    angle_deg: f64,
) -> Entry {
    Entry {
        name,
        aliases,
        geometry: Geometry {
            elements,
            element_diameter,
            pitch_diameter,
            angle_deg,
            estimated: false,
        },
    }
}

/// Diameters are in each source's own unit.
static CATALOGUE: [Entry; 13] = [
    entry(
        "ZA-2115",
        &["rexnordza2115", "ims"],
        16,
        0.331,
        2.815,
        15.17,
    ),
    entry("6205", &["skf6205"], 9, 0.3126, 1.537, 0.0),
    entry("6203", &["skf6203"], 8, 0.2656, 1.122, 0.0),
    entry("6204", &[], 8, 7.938, 33.5, 0.0),
    entry("6206", &[], 9, 9.525, 46.0, 0.0),
    entry("6207", &[], 9, 11.112, 53.5, 0.0),
    entry("6309", &[], 8, 17.462, 72.5, 0.0),
    entry("6310", &[], 8, 19.05, 80.0, 0.0),
    entry("6312", &[], 8, 22.225, 95.0, 0.0),
    entry("6314", &[], 8, 25.4, 110.0, 0.0),
    entry("FEMTO", &["pronostia"], 13, 3.5, 25.6, 0.0),
    entry("MFPT", &["nice"], 8, 0.235, 1.245, 0.0),
    entry(
        "UER204",
        &["ldkuer204", "xjtu", "xjtusy"],
        8,
        7.92,
        34.55,
        0.0,
    ),
];

/// The other bearings of the usual series.
static ESTIMATES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |number: u32| {
        Some(Entry {
            geometry: series::estimate(number)?,
            name: number.to_string().leak(),
            aliases: &[],
        })
    };
    (6000..6400).filter_map(entry).collect()
});

/// Seals, shields and clearances, which do not change the balls.
const SUFFIXES: [&str; 9] = ["jem", "c3", "2rsh", "2rs1", "2rs", "2z", "zz", "rs", "z"];

/// The bearings that are known by name, with their dimensions. Makers differ, even in the number of
/// balls, so prefer the maker's own fault orders where you have them.
pub fn catalogue() -> impl Iterator<Item = (&'static str, Geometry)> {
    CATALOGUE.iter().map(|entry| (entry.name, entry.geometry))
}

/// The catalogue's names, for a message.
pub(crate) fn catalogue_names() -> String {
    catalogue()
        .map(|(name, _)| name)
        .collect::<Vec<_>>()
        .join(", ")
        + ", or by estimate any other of 6000 to 6030, 6200 to 6230 and 6300 to 6330"
}

/// A name that is not in the [`catalogue`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0:?} is not in the catalogue ({names}); give the bearing's geometry or its fault orders instead", names = catalogue_names())]
pub struct UnknownBearing(String);

fn find(name: &str) -> Result<&'static Entry, UnknownBearing> {
    let bare = |name: &str| {
        name.to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    let wanted = bare(name);
    let wanted = SUFFIXES.iter().fold(wanted.as_str(), |name, suffix| {
        name.strip_suffix(suffix).unwrap_or(name)
    });
    (CATALOGUE.iter().chain(&*ESTIMATES))
        .find(|entry| bare(entry.name) == wanted || entry.aliases.contains(&wanted))
        .ok_or_else(|| UnknownBearing(name.to_owned()))
}

pub(crate) fn look_up(name: &str) -> Result<&'static Entry, String> {
    find(name).map_err(|unknown| unknown.to_string())
}

impl Geometry {
    /// A bearing of the [`catalogue`]. Case, punctuation and a suffix such as `-2RS` do not matter.
    ///
    /// Any other of the 60, 62 and 63 series is [estimated](super::FaultOrders::estimated).
    pub fn from_catalogue(name: &str) -> Result<Self, UnknownBearing> {
        find(name).map(|entry| entry.geometry)
    }

    /// The rolling elements of one row.
    pub fn elements(&self) -> u32 {
        self.elements
    }

    /// In the unit of the pitch diameter, which in the catalogue is the inch or the millimetre.
    pub fn element_diameter(&self) -> f64 {
        self.element_diameter
    }

    /// The diameter of the circle through the elements' centres.
    pub fn pitch_diameter(&self) -> f64 {
        self.pitch_diameter
    }

    /// The contact angle.
    pub fn angle_deg(&self) -> f64 {
        self.angle_deg
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_give_the_orders_that_their_sources_publish() {
        for (name, bpfo, bpfi) in [
            ("za 2115", 236.4 * 0.03, 296.9 * 0.03),
            ("SKF 6205-2RS JEM", 3.5848, 5.4152),
            ("6203", 3.0530, 4.9469),
            ("6204", 3.052, 4.948),
            ("6206-2RS1/C3", 3.568, 5.432),
            ("6207 ZZ", 3.565, 5.435),
            ("6309-2Z", 3.037, 4.963),
            ("6310", 3.047, 4.953),
            ("6312", 3.064, 4.936),
            ("6314", 3.076, 4.924),
            ("mfpt", 81.125 / 25.0, 118.875 / 25.0),
            ("LDK UER204", 3.083, 4.917),
        ] {
            let orders = Geometry::from_catalogue(name).unwrap().orders();
            assert!((orders.bpfo - bpfo).abs() < 2e-3, "{name}: {orders:?}");
            assert!((orders.bpfi - bpfi).abs() < 2e-3, "{name}: {orders:?}");
        }
    }

    #[test]
    fn a_bearing_of_the_usual_series_is_estimated_unless_it_is_listed() {
        let orders = |name| Geometry::from_catalogue(name).unwrap().orders();
        assert!(orders("6308-2RS/C3").estimated && !orders("6309").estimated);
        let counts: Vec<f64> = orders("6308")
            .candidates()
            .map(|one| one.elements())
            .collect();
        assert_eq!(counts, [8.0, 7.0, 9.0]);
    }

    #[test]
    fn a_near_name_is_another_bearing() {
        assert!(look_up("62050").is_err_and(|message| message.contains("ZA-2115, 6205")));
    }
}
