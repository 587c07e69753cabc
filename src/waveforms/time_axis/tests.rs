use super::*;

fn try_sampling(times: impl Iterator<Item = f64>, unit_s: Option<f64>) -> Result<Sampling, Flaw> {
    let mut axis = TimeAxis::clock();
    times
        .zip(1..)
        .for_each(|(time, line)| axis.push(time, line));
    axis.sampling(unit_s, &[], "line")
}

/// The rate, and how many samples are lost.
fn sampling(times: impl Iterator<Item = f64>, unit_s: Option<f64>) -> (Option<f64>, usize) {
    let found = try_sampling(times, unit_s).unwrap();
    (found.rate_hz.map(|rate| rate.0), Gap::total(&found.gaps))
}

fn rows(count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(f64::from)
}

#[test]
fn rounded_times_give_the_exact_rate() {
    for rate_hz in [
        6400.0, 8000.0, 9600.0, 12_000.0, 20_480.0, 25_600.0, 48_828.0, 51_200.0,
    ] {
        for ticks in [1e3, 1e4, 1e5, 1e6, 1e9] {
            let times = rows(40_000).map(|row| (row / rate_hz * ticks).round() / ticks);
            assert_eq!(sampling(times, None), (Some(rate_hz), 0), "{ticks}");
        }
    }
    let whole_seconds = rows(5000).map(|row| (9.3 + row / 1000.0).floor());
    assert_eq!(sampling(whole_seconds, Some(1.0)), (Some(1000.0), 0));
}

#[test]
fn lost_samples_are_counted_and_do_not_bend_the_rate() {
    let kept = |period: f64, lost: f64| {
        rows(8000).filter(move |row| (row + 1.0) % period < period - lost || *row > 7900.0)
    };
    for (period, lost) in [
        (5000.0, 1.0),
        (5000.0, 500.0),
        (80.0, 16.0),
        (7.0, 1.0),
        (100.0, 40.0),
    ] {
        let missing = 8000 - kept(period, lost).count();
        let jittered = kept(period, lost).map(|row| row * 500.0 + 4.0 * (row % 3.0));
        assert_eq!(
            sampling(jittered, Some(1e-6)),
            (Some(2000.0), missing),
            "{period} {lost}"
        );
    }
    // One stamp for each packet of 32 samples, and a clock that is slower than the samples.
    for rows_a_tick in [32.0, 2.0] {
        let stamped =
            kept(640.0, 64.0).map(|row| ((row + 1.0) / rows_a_tick).floor() * rows_a_tick / 2.0);
        assert_eq!(
            sampling(stamped, Some(1e-3)),
            (Some(2000.0), 12 * 64),
            "{rows_a_tick}"
        );
    }
}

#[test]
fn a_gap_is_found_past_the_fitted_rows() {
    let count = FITTED_ROWS as u32 + 5000;
    let times = rows(count).map(|row| {
        if row < f64::from(count - 100) {
            row
        } else {
            row + 30.0
        }
    });
    let found = try_sampling(times.map(|row| row / 8.0), Some(1e-3)).unwrap();
    assert_eq!(
        found.gaps,
        [Gap {
            row: count as usize - 100,
            lost: 30
        }]
    );
}

#[test]
fn late_stamps_that_catch_up_lose_nothing() {
    let stalled = rows(8000).map(|row| match row % 400.0 - 200.0 {
        into if (0.0..20.0).contains(&into) => (row - into + 20.0) * 500.0 - 20.0 + into,
        _ => row * 500.0,
    });
    let buffered = rows(8000).map(|row| (row / 32.0).floor() * 16_000.0 + row % 32.0 * 23.0);
    for (rate_hz, lost) in [
        sampling(stalled, Some(1e-6)),
        sampling(buffered, Some(1e-6)),
    ] {
        assert_eq!((rate_hz, lost), (Some(2000.0), 0));
    }
}

#[test]
fn an_unstated_unit_must_be_borne_out() {
    let day = |first: f64| rows(8192).map(move |row| first + row / 12_800.0 / 86_400.0);
    for first in [45_376.5, 739_336.5] {
        let found = try_sampling(day(first), None).unwrap();
        assert_eq!(found.rate_hz.unwrap().0, 12_800.0);
        assert_eq!(found.start.unwrap().unix_s(None), Some(1_711_368_000.0));
    }
    let uptime = |first: f64| rows(6000).map(move |row| (first + row * 500.0) % 2f64.powi(32));
    for first in [1.205e9, 4.294e9] {
        let found = try_sampling(uptime(first), None).unwrap();
        assert_eq!((found.rate_hz.unwrap().0, found.start), (2000.0, None));
    }
    let unclear = try_sampling(rows(100).map(|row| row * 0.05), None).unwrap();
    assert_eq!(unclear.rate_hz, None);
    assert!(unclear.warning.unwrap().contains("no unit"));
}

#[test]
fn snapshots_are_not_joined() {
    let paused = rows(4096).map(|row| (row / 1024.0).floor() * 600.0 + row % 1024.0 / 2000.0);
    let stamped = rows(4096).map(|row| 1.7e9 + (row / 1024.0).floor() * 10.0);
    assert!(try_sampling(paused, None).is_err());
    assert!(try_sampling(stamped, None).is_err());
}

#[test]
fn single_losses_are_told_from_rounding_and_too_many_are_refused() {
    let kept =
        || rows(8000).filter(|row| row * row % 1009.0 > 200.0 || !(1.0..7999.0).contains(row));
    assert_eq!(
        sampling(kept(), Some(1e-3)),
        (Some(1000.0), 8000 - kept().count())
    );
    assert!(
        try_sampling(
            rows(8000)
                .filter(|row| row % 90.0 < 30.0)
                .map(|row| row * 500.0),
            Some(1e-6)
        )
        .is_err()
    );
}
