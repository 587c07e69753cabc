import pickle

import bearing_rul as br
import numpy as np
import pandas as pd
import pytest
from bearing_rul import filters, metrics, models

DAYS = np.arange(40)
LINE = 2 + 0.05 * DAYS + 0.02 * np.sin(DAYS**2)
WIENER = models.Wiener(0.02, 0.1, upper_limit=10)
PRIOR = {"mean": [0, 0], "deviation": [0.1, 0.1]}


def test_a_line_meets_its_threshold_when_it_should():
    found = pickle.loads(pickle.dumps(br.predict(DAYS, LINE, 7.1)))
    assert (found.status, found.rul.p50) == ("approaching", pytest.approx(63, abs=2))
    assert found.rul.probability_within(found.rul.p95) == pytest.approx(0.95, abs=0.01)
    assert found.rul.samples[1].sum() + found.rul.beyond_horizon == pytest.approx(1)
    assert pd.DataFrame(found.future).time[0] == 39
    assert sum(found.shapes.values()) == pytest.approx(1)


def test_predict_refuses():
    for times, values in [(DAYS[::-1], LINE), (DAYS, LINE[1:]), ([], []), (DAYS, LINE * np.inf)]:
        with pytest.raises(br.InputError):
            br.predict(times, values, 7.1)
    with pytest.raises(br.UsageError):
        br.predict(DAYS, LINE, np.nan)


def test_the_papers_six_methods_find_the_end_of_an_exponential():
    times = np.arange(80)
    table = pd.DataFrame(br.paper_methods(times, 1 + np.exp(times / 20 - 5), 2, training=60))
    last = table[table.time == 79]
    assert sorted(last.method) == ["ckf", "cpf", "ekf", "epf", "ext", "ukf"]
    np.testing.assert_allclose(last.p50, 21, atol=4)
    epf = table[table.method == "epf"]
    assert metrics.scores(100 - epf.time, epf.p05, epf.p50, epf.p95, epf.horizon).ac > 0.7


def test_the_kalman_filter_is_the_textbooks_and_particles_agree():
    times, _, values = br.simulate.trajectory(WIENER, [0, 0.1], count=50)
    values[20:25] = np.nan
    mean, covariance, move = np.zeros(2), 0.01 * np.eye(2), np.array([[1, 1], [0, 1]])
    for time, value in zip(times, values, strict=True):
        if time > 0:
            mean, covariance = move @ mean, move @ covariance @ move.T + np.diag([0.02**2, 0])
        if not np.isnan(value):
            gain = covariance[0] / (covariance[0, 0] + 0.1**2)
            mean = mean + gain * (value - mean[0])
            covariance = covariance - np.outer(gain, covariance[0])
    for kind in ("extended", "unscented"):
        track = filters.kalman(WIENER, times, values, **PRIOR, kind=kind, horizon=200)
        np.testing.assert_allclose(track.mean[-1], mean)
        np.testing.assert_allclose(track.deviation[-1], np.sqrt(np.diag(covariance)))
    assert track.rul.p50 == pytest.approx((10 - mean[0]) / mean[1], rel=0.03)
    cloud = filters.particle(WIENER, times, values, **PRIOR, learn=[1], count=5000, horizon=200)
    assert cloud.rul.p50 == pytest.approx(track.rul.p50, rel=0.05)
    assert pickle.loads(pickle.dumps(cloud)).rul.causes == [("upper limit", pytest.approx(1))]


@pytest.mark.parametrize("run_filter", [filters.kalman, filters.particle])
@pytest.mark.parametrize(
    ("model", "start"),
    [
        (models.Exponential((0.01, 0), 0.1), [1, 0.02]),
        (models.Exponential((0.01, 0, 0.01, 0), 0.1), [1, -0.01, 0.1, 0.03]),
        (models.Weibull(1, 0.001, 0.02), [0.95, 0.005]),
        (models.Crack(), [0.5, 0]),
        (models.Pump(), models.Pump.start(2e-3, 4e-11, 2e-11)),
    ],
)
def test_each_model_is_followed_better_than_it_is_measured(run_filter, model, start):
    times, states, values = br.simulate.trajectory(model, start, count=100)
    track = run_filter(model, times, values, mean=start, deviation=1e-4 * np.abs(start))
    measured = values.reshape(100, -1)[:, 0]
    assert metrics.mse(track.mean[:, 0], states[:, 0]) < metrics.mse(measured, states[:, 0]) / 2


@pytest.mark.parametrize(
    "changed",
    [
        {"times": [2, 1, 0]},
        {"values": [1, np.inf, 1]},
        {"values": [1, 1]},
        {"mean": [0]},
        {"deviation": [np.nan, 1]},
        {"learn": [2]},
        {"shrinkage": 2},
        {"count": 0},
        {"horizon": -1},
        {"resampler": "other"},
    ],
)
def test_a_filter_refuses(changed):
    with pytest.raises((br.InputError, br.UsageError)):
        filters.particle(WIENER, **{"times": [0, 1, 2], "values": [0, 0, 0]} | PRIOR | changed)


def test_metrics_match_values_worked_by_hand():
    assert metrics.mse(np.array([1, 2]), [2, 4]) == 2.5
    assert metrics.mape([1, 2], [2, 4]) == 50
    assert metrics.coverage(np.array([[0, 1], [0, 1]]), [0.5, 2]) == 0.5
    assert metrics.phm2012_score(105, 100) == pytest.approx(0.5)
    assert metrics.scores([10, 5], [8, 1], [11, np.nan], [12, np.nan], 20).mae == 8
    with pytest.raises(br.InputError):
        metrics.mse([1], [1, 2])


@pytest.mark.parametrize(
    "changed", [{"rate_hz": 0}, {"fault": "shaft"}, {"condition": "rust"}, {"snapshots": 1}]
)
def test_the_simulator_refuses(changed):
    with pytest.raises(br.UsageError):
        br.simulate.BearingRun(**changed)
