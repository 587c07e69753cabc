//! Deep groove ball bearings of the 60, 62 and 63 series, estimated from their rings.
//!
//! The number fixes the bore and the outside diameter (ISO 15). The balls are the maker's choice, but
//! a narrow one: they are as large as the rings allow, and as many as can be put in between them.

use super::Geometry;

/// The last two digits of the sizes that are known.
const SIZES: [u32; 27] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 24, 26, 28,
    30,
];

/// The first two digits, a ball's diameter over the outside diameter less the bore, and each size's
/// outside diameter in mm. The shares are those of the catalogue's bearings, which has none of the 60s.
#[rustfmt::skip]
const SERIES: [(u32, f64, [u16; SIZES.len()]); 3] = [
    (60, 0.296, [26, 28, 32, 35, 42, 47, 55, 62, 68, 75, 80, 90, 95, 100, 110, 115, 125, 130, 140, 145, 150, 160, 170, 180, 200, 210, 225]),
    (62, 0.296, [30, 32, 35, 40, 47, 52, 62, 72, 80, 85, 90, 100, 110, 120, 125, 130, 140, 150, 160, 170, 180, 190, 200, 215, 230, 250, 270]),
    (63, 0.317, [35, 37, 42, 47, 52, 62, 72, 80, 90, 100, 110, 120, 130, 140, 150, 160, 170, 180, 190, 200, 215, 225, 240, 260, 280, 300, 320]),
];

/// With the inner ring pushed aside, the balls go in over little more than half the circle. In the
/// catalogue's bearings that is 187° to 195°, from the first ball's centre to the last's.
const FILLED_DEG: f64 = 191.0;

/// The likeliest geometry of a bearing such as the 6308.
pub(super) fn estimate(number: u32) -> Option<Geometry> {
    let (_, share, outsides_mm) = SERIES.iter().find(|series| series.0 == number / 100)?;
    let size = SIZES.iter().position(|&size| size == number % 100)?;
    let bore_mm = [10, 12, 15, 17].get(size).map_or(5 * SIZES[size], |&mm| mm);
    let (bore_mm, outside_mm) = (f64::from(bore_mm), f64::from(outsides_mm[size]));
    let (ball_mm, pitch_mm) = (share * (outside_mm - bore_mm), bore_mm.midpoint(outside_mm));
    let ball_deg = 2.0 * (ball_mm / pitch_mm).asin().to_degrees();
    Some(Geometry {
        elements: (1.0 + FILLED_DEG / ball_deg).round() as u32,
        element_diameter: (100.0 * ball_mm).round() / 100.0,
        pitch_diameter: pitch_mm,
        angle_deg: 0.0,
        estimated: true,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bearing::catalogue;

    #[test]
    fn the_catalogues_bearings_are_estimated_to_within_a_per_cent() {
        let known = catalogue().filter_map(|(name, known)| Some((name.parse().ok()?, known)));
        let compared = known.inspect(|&(number, known): &(u32, Geometry)| {
            let (estimated, known) = (estimate(number).unwrap().orders(), known.orders());
            assert_eq!(estimated.elements(), known.elements(), "{number}");
            assert!((estimated.bpfo / known.bpfo - 1.0).abs() < 0.01, "{number}");
            assert!((estimated.bpfi / known.bpfi - 1.0).abs() < 0.01, "{number}");
        });
        assert_eq!(compared.count(), 9);
    }

    #[test]
    fn every_size_is_a_possible_bearing_and_no_other_number_is_one() {
        let counts: Vec<u32> = (0..10_000)
            .filter_map(estimate)
            .map(|one| one.elements)
            .collect();
        assert_eq!(counts.len(), 3 * SIZES.len());
        assert!(
            counts.iter().all(|count| (6..=16).contains(count)),
            "{counts:?}"
        );
    }
}
