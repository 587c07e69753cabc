use super::*;
use crate::forecast::Quantiles;
use crate::model::Random;

const PRIOR: FailureLevel = FailureLevel::Uncertain {
    median: 2.0,
    log_deviation: 0.4,
};

/// A flat level plus an exponential that takes the sum to 2 at 60,000 s, at uneven times.
fn run_to_failure(count: usize) -> (Vec<f64>, Vec<f64>) {
    let mut random = Random::new(5);
    let time = |i| (i as f64 + 0.6 * random.uniform()) * 60_000.0 / count as f64;
    let times: Vec<f64> = (0..count).map(time).collect();
    let value = |t: &f64| 0.2 + 1.8 * (t / 10_000.0 - 6.0).exp() + 0.005 * random.normal();
    let values = times.iter().map(value).collect();
    (times, values)
}

#[test]
fn every_method_finds_the_end_of_a_curve_of_its_own_kind() {
    let (times, values) = run_to_failure(300);
    let level = FailureLevel::Known(2.0);
    let result = compare(&times, &values, 170, level, &Options::default()).unwrap();
    assert_eq!(result.fit.shape, Terms::Double);
    assert!(
        result.fit.double_mape < 2.5 && result.fit.single_mape > 4.0,
        "{:?}",
        result.fit
    );
    for track in &result.tracks {
        assert_eq!(track.points.len(), 130);
        let (point, truth) = (track.points[90], 60_000.0 - times[260]);
        assert!(
            (point.estimate / values[260] - 1.0).abs() < 0.05,
            "{:?}",
            track.method
        );
        assert!(
            (point.rul_s.p50.unwrap() / truth - 1.0).abs() < 0.25,
            "{:?} {point:?}",
            track.method
        );
    }
}

#[test]
fn cutting_the_series_short_changes_no_earlier_forecast() {
    let (times, values) = run_to_failure(120);
    let whole = compare(&times, &values, 60, PRIOR, &Options::default()).unwrap();
    let cut = compare(&times[..90], &values[..90], 60, PRIOR, &Options::default()).unwrap();
    assert_eq!(whole.fit, cut.fit);
    for (whole, cut) in whole.tracks.iter().zip(&cut.tracks) {
        assert_eq!(whole.points[..30], cut.points);
    }
}

#[test]
fn flat_and_wild_series_give_ordered_finite_forecasts() {
    let mut random = Random::new(2);
    let even: Vec<f64> = (0..40).map(f64::from).collect();
    let paused: Vec<f64> = even
        .iter()
        .map(|&t| if t < 25.0 { t } else { t + 1e9 })
        .collect();
    let wild: Vec<f64> = (0..40).map(|_| (12.0 * random.normal()).exp()).collect();
    let signed: Vec<f64> = (0..40).map(|_| random.normal()).collect();
    let options = Options {
        particles: 50,
        ..Options::default()
    };
    for values in [
        vec![1.0; 40],
        vec![0.0; 40],
        wild,
        signed,
        run_to_failure(40).1,
    ] {
        for (times, start) in [(&even, 2), (&even, 39), (&paused, 20)] {
            let result = compare(times, &values, start, PRIOR, &options).unwrap();
            for point in result.tracks.iter().flat_map(|track| &track.points) {
                let Quantiles { p05, p50, p95 } = point.rul_s;
                assert!(
                    [p05, p50, p95]
                        .map(|q| q.unwrap_or(f64::INFINITY))
                        .is_sorted()
                );
                assert!(point.estimate.is_finite(), "{point:?}");
            }
        }
    }
    assert!(compare(&even, &even, 1, PRIOR, &options).is_none());
    assert!(compare(&even, &even, 40, PRIOR, &options).is_none());
}

#[test]
fn a_filter_that_loses_the_feature_starts_again_and_says_so() {
    let (mut times, values) = run_to_failure(100);
    let restarts = |times: &[f64]| {
        let result = compare(times, &values, 60, PRIOR, &Options::default()).unwrap();
        result
            .tracks
            .iter()
            .map(Track::restarts)
            .collect::<Vec<_>>()
    };
    assert_eq!(restarts(&times), [0; 6]);
    // Growth overflows over such a pause. Only particles that decay can outlast it.
    times[80..].iter_mut().for_each(|time| *time += 1e12);
    let after_pause = restarts(&times);
    assert!(
        after_pause[0] == 0 && after_pause[1..4].iter().all(|&count| count > 0),
        "{after_pause:?}"
    );
}

#[test]
fn pushing_one_value_at_a_time_gives_the_same_points() {
    let (times, values) = run_to_failure(80);
    let whole = compare(&times, &values, 50, PRIOR, &Options::default()).unwrap();
    let mut methods =
        Methods::train(&times[..50], &values[..50], PRIOR, &Options::default()).unwrap();
    for position in 50..80 {
        let expected = whole
            .tracks
            .iter()
            .map(|track| (track.method, track.points[position - 50]));
        assert_eq!(
            methods.push(times[position], values[position]),
            expected.collect::<Vec<_>>()
        );
    }
}

#[test]
fn the_error_on_a_feature_that_steps_and_heals_hardly_depends_on_the_seed() {
    let mut random = Random::new(7);
    let times: Vec<f64> = (0..400).map(f64::from).collect();
    let value = |&time: &f64| {
        let wear = (time - 200.0).max(0.0) / 200.0;
        let step = f64::from(time > 280.0) * (1.0 + 0.3 * (time / 15.0).cos());
        1.0 + 2.0 * wear + step + 0.03 * random.normal()
    };
    let values: Vec<f64> = times.iter().map(value).collect();
    let errors = |seed| {
        let methods = PaperMethods::new(4.5).with_seed(seed);
        let error = |method: &MethodForecasts| {
            let forecasts = method.rul.iter().zip(&method.horizons).zip(&times[215..]);
            let outcomes =
                forecasts.map(|((rul, &horizon), time)| rul.against(400.0 - time, horizon));
            metrics::Scores::of(outcomes).unwrap().mae
        };
        methods
            .run(&times, &values, 215)
            .unwrap()
            .iter()
            .map(error)
            .collect::<Vec<_>>()
    };
    let by_seed: Vec<_> = (1..=5).map(errors).collect();
    for (i, method) in Method::ALL.iter().enumerate() {
        let errors = || by_seed.iter().map(|errors| errors[i]);
        let ratio = errors().fold(0.0, f64::max) / errors().fold(f64::MAX, f64::min);
        assert!(ratio < 1.5, "{method:?}: {by_seed:?}");
    }
}

#[test]
fn a_users_own_series_is_checked() {
    let (times, methods) = ([0.0, 1.0, 2.0, 3.0], PaperMethods::new(9.0));
    let invalid = |result| matches!(result, Err(crate::filter::Error::Invalid(_)));
    assert_eq!(methods.run(&times, &times, 3).unwrap().len(), 6);
    assert_eq!(
        methods.run(&times, &[1.0, 2.0, f64::NAN, 3.0], 2),
        Err(crate::filter::Error::NonFinite)
    );
    assert!(invalid(methods.run(&times, &times[1..], 2)));
    assert!(invalid(methods.run(&[0.0, 2.0, 1.0, 3.0], &times, 2)));
    assert!(
        [0, 1, 4, 9]
            .iter()
            .all(|&training| invalid(methods.run(&times, &times, training)))
    );
    assert!(invalid(methods.with_particles(0).run(&times, &times, 2)));
}
