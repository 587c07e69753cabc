use super::*;

/// Daily readings with 2 % of noise.
fn series(count: u32, value: impl Fn(f64) -> f64) -> (Vec<f64>, Vec<f64>) {
    let mut random = Random::new(3);
    let reading = |day| {
        (
            f64::from(day),
            value(f64::from(day)) * (1.0 + 0.02 * random.normal()),
        )
    };
    (0..count).map(reading).unzip()
}

fn forecast(threshold: f64, (times, values): &(Vec<f64>, Vec<f64>)) -> TrendForecast {
    Trend::new(threshold).forecast(times, values).unwrap()
}

fn end(forecast: &TrendForecast) -> f64 {
    forecast.last_time + forecast.rul.quantile(0.5).unwrap()
}

#[test]
fn standstills_are_left_out_however_common_and_on_either_side() {
    for running_days in [1.0, 5.0] {
        let runs = |day: f64| (day + 5.0) % 7.0 < running_days;
        let rising = series(140, |day| if runs(day) { 2.0 + 0.025 * day } else { 0.05 });
        let falling = series(140, |day| if runs(day) { 90.0 - 0.15 * day } else { 0.0 });
        for found in [forecast(7.0, &rising), forecast(60.0, &falling)] {
            assert_eq!(found.standstills.len() as f64, 20.0 * (7.0 - running_days));
            assert!((end(&found) - 200.0).abs() < 20.0, "{}", end(&found));
            assert_eq!(found.repair, None);
        }
    }
}

#[test]
fn stops_and_loads_are_no_wear_and_wear_under_them_is_found() {
    // It stands for three weeks, feels its neighbour, and then has two loads and free weekends.
    let duty = |day: f64| match day % 7.0 {
        _ if day < 21.0 => None,
        0.0..2.0 => Some(0.6),
        2.0..5.0 => Some(1.0),
        _ => None,
    };
    let sound = forecast(
        4.5,
        &series(140, |day| duty(day).map_or(0.42, |load| 3.5 * load)),
    );
    assert_eq!(sound.status, Status::NotReached);
    assert_eq!((sound.standstills.len(), sound.lighter.len()), (55, 34));
    let wear = |day: f64| 3.5 + 0.02 * (day - 70.0).max(0.0);
    let worn = forecast(
        6.0,
        &series(140, |day| duty(day).map_or(0.42, |load| load * wear(day))),
    );
    assert!((end(&worn) - 195.0).abs() < 20.0, "{}", end(&worn));
}

#[test]
fn growth_from_near_zero_and_a_sudden_end_are_no_standstills() {
    let growth = series(100, |day| 0.01 * (0.06 * day).exp());
    let step = series(100, |day| if day < 70.0 { 0.3 } else { 4.0 });
    let collapse = series(100, |day| if day < 90.0 { 90.0 } else { 0.0 });
    assert!(forecast(7.0, &growth).standstills.is_empty());
    // The healthy days are no standstill, though one stop is.
    let mut stopped = step.clone();
    stopped.1[90] = 0.01;
    assert_eq!(forecast(7.0, &stopped).standstills, [90]);
    assert!(forecast(7.0, &step).standstills.is_empty());
    assert_eq!(forecast(60.0, &collapse).status, Status::Crossed);
}

#[test]
fn the_trend_starts_again_after_the_latest_repair() {
    let sawtooth = series(200, |day| 2.0 + 0.05 * (day % 80.0));
    let found = forecast(7.0, &sawtooth);
    assert_eq!(found.repair, Some(160));
    assert!((end(&found) - 260.0).abs() < 10.0);
    let whole = Trend::new(7.0)
        .keeping_all()
        .forecast(&sawtooth.0, &sawtooth.1);
    assert_eq!(whole.unwrap().repair, None);
    let (times, values) = (&sawtooth.0[..82], &sawtooth.1[..82]);
    assert_eq!(
        Trend::new(7.0).forecast(times, values),
        Err(TrendError::TooFew(2))
    );
}

#[test]
fn a_change_of_load_a_burst_and_slow_healing_are_no_repairs() {
    let load = |day: f64| if day % 40.0 < 20.0 { 2.0 } else { 5.0 };
    let burst = |day: f64| {
        if (60.0..63.0).contains(&day) {
            6.0
        } else {
            2.0
        }
    };
    let healing = |day: f64| 2.0 + 4.0 * (-((day - 50.0) / 15.0).powi(2)).exp();
    for readings in [series(95, load), series(95, burst), series(95, healing)] {
        assert_eq!(forecast(7.0, &readings).repair, None);
    }
}

#[test]
fn erratic_growth_after_a_calm_is_wear_and_may_end_soon() {
    let level = |day: f64| {
        let steps = [(200.0, 0.3), (230.0, 0.4), (262.0, -0.15), (280.0, 0.3)];
        steps
            .iter()
            .filter(|step| day >= step.0)
            .map(|step| step.1)
            .sum::<f64>()
            .exp()
    };
    let found = forecast(5.0, &series(300, level));
    assert_eq!(found.shapes[0].0, "wear");
    let [low, median, high] = [0.05, 0.5, 0.95].map(|share| found.rul.quantile(share).unwrap());
    assert!(
        low < 15.0 && (60.0..200.0).contains(&median) && high > 400.0,
        "{low} {median} {high}"
    );
    // The drawn future meets the threshold at the median life.
    let meets = found
        .future
        .iter()
        .find(|band| band.values[1] >= 5.0)
        .unwrap();
    assert!((meets.time - end(&found)).abs() < 0.2 * median);
}

#[test]
fn each_fault_of_the_input_has_its_error() {
    let (times, trend) = ([0.0, 1.0, 2.0, 3.0, 4.0], Trend::new(9.0));
    let error = |times: &[f64], values: &[f64]| trend.forecast(times, values).unwrap_err();
    assert_eq!(error(&[], &[]), TrendError::TooFew(0));
    assert_eq!(
        error(&times, &[1.0, f64::NAN, 2.0, f64::NAN, 3.0]),
        TrendError::TooFew(3)
    );
    assert_eq!(
        error(&times, &times[1..]),
        TrendError::Lengths {
            times: 5,
            values: 4
        }
    );
    assert_eq!(
        error(&times, &[1.0, 2.0, f64::INFINITY, 3.0, 4.0]),
        TrendError::NonFinite(2)
    );
    assert_eq!(
        error(&[0.0, 2.0, 1.0, 3.0, 4.0], &times),
        TrendError::Unordered(2)
    );
    assert_eq!(error(&[1.0; 5], &times), TrendError::NoTimeSpan);
    for wrong in [Trend::new(f64::NAN), trend.with_horizon(0.0)] {
        assert_eq!(wrong.forecast(&times, &times), Err(TrendError::Setting));
    }
}
