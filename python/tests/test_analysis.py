import os
import pickle
import subprocess
from pathlib import Path

import bearing_rul as br
import numpy as np
import pandas as pd
import pytest
from conftest import COMMAND, RIG, command


def assert_same_table(columns, csv):
    ours, theirs = pd.DataFrame(columns), pd.read_csv(csv)
    assert list(ours) == list(theirs)
    for name in ours:
        if pd.api.types.is_numeric_dtype(ours[name]):
            np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-7, err_msg=name)
        else:
            assert list(ours[name].fillna("")) == list(theirs[name].fillna(""))


def assert_as_the_command(folder, out):
    result = br.analyze(folder, failed=True)
    assert result == command("analyze", folder, "--failed", "--no-report", "--out", out)
    assert_same_table(result.features, out / "features.csv")
    assert_same_table(result.forecasts, out / "forecast.csv")
    return result


def test_analyze_gives_what_the_command_gives(folder, run, tmp_path):
    result = assert_as_the_command(folder, tmp_path)
    assert result.fault == "outer_race"
    assert result.onset.index == pytest.approx(run.onset_index, abs=5)
    assert list(result.history["state"][[0, -1]]) == ["healthy", result.state]


def test_a_belt_is_a_condition_and_no_bearing_damage(tmp_path):
    run = br.simulate.BearingRun(fault="none", condition="belt", snapshots=30, channels=1)
    run.write(tmp_path / "fan")
    last = br.diagnose(run[-1][1], rig=tmp_path / "fan" / "rig.toml")
    for result in (last, br.analyze(tmp_path / "fan")):
        assert (result.fault, [one.kind for one in result.conditions]) == ("none", ["belt"])


@pytest.mark.recorded
@pytest.mark.filterwarnings("ignore::bearing_rul.DataWarning")
def test_ims_test_2_gives_what_the_command_gives(tmp_path):
    folder = Path(os.environ["BEARING_RUL_DATA"], "ims/2nd_test")
    result = assert_as_the_command(folder, tmp_path)
    assert (result.snapshots, result.fault, result.channel) == (984, "outer_race", 1)
    file = result.history["file"][700]
    assert br.diagnose(file) == command("diagnose", file, "--no-report", "--out", tmp_path / "d")
    rig = {"rate_hz": result.rig.rate_hz, "rpm": result.rig.rpm, "bearing": "ZA-2115"}
    monitor = br.Monitor(**rig, unit="g")
    # The files have dates, so the monitor is given Unix times.
    for index, file in enumerate(result.history["file"]):
        status = monitor.push(1_076_581_959 + 600 * index, br.read(file).samples)
        assert status.state == result.history["state"][index]
    assert (status.onset.index, status.rul_s) == (result.onset.index, result.rul_s)


def test_samples_are_diagnosed_as_their_file(folder, tmp_path):
    file = sorted(folder.glob("2024*"))[-1]
    of_file, of_samples = br.diagnose(file), br.diagnose(br.read(file).samples, **RIG, unit="g")
    assert of_file == command("diagnose", file, "--no-report", "--out", tmp_path)
    assert (of_samples.fault, of_samples.levels) == ("outer_race", of_file.levels)
    assert of_samples.families[0].found_hz == pytest.approx(of_file.families[0].found_hz)
    assert "outer" in repr(of_samples).lower()


@pytest.mark.parametrize(
    ("samples", "changed", "error"),
    [
        (np.full(4096, np.nan), {}, br.InputError),
        ([], {}, br.InputError),
        ([1.0], {}, br.InputError),
        (np.ones((4096, 2, 2)), {}, br.InputError),
        (np.ones((2, 4096)), {}, br.InputError),
        (np.arange(4096), {"rate_hz": 0}, br.UsageError),
        (np.arange(4096), {"rate_hz": None}, br.UsageError),
        (np.arange(4096), {"rpm": np.nan}, br.UsageError),
        (np.arange(4096), {"channel": 2}, br.UsageError),
        (np.arange(4096), {"rpm": "fast"}, TypeError),
        (np.arange(4096), {"fs": 20480}, TypeError),
    ],
)
def test_diagnose_refuses(samples, changed, error):
    with pytest.raises(error):
        br.diagnose(samples, **RIG | changed)


def test_a_diagnosis_does_not_replace_its_recording(run, tmp_path):
    np.savetxt(file := tmp_path / "ees.csv", run[-1][1][:, 0])
    with pytest.raises(br.UsageError, match="would replace"):
        br.diagnose(file, **RIG).write(tmp_path)
    assert len(np.loadtxt(file)) == 10240


def test_a_result_shows_its_report_and_survives_pickling(folder, tmp_path):
    result = br.analyze(folder)
    unseen = pickle.loads(pickle.dumps(result))
    assert (unseen, repr(unseen), unseen._repr_html_()) == (result, repr(result), None)
    pd.testing.assert_frame_equal(pd.DataFrame(unseen.features), pd.DataFrame(result.features))
    assert "Bearing report: pump-7" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result))._repr_html_() == result._repr_html_()
    (tmp_path / "file").touch()
    with pytest.raises(br.OutputError):
        result.write(tmp_path / "file/out")


def test_a_plant_is_the_commands_and_warns_of_a_broken_machine(plant, tmp_path):
    with pytest.warns(br.DataWarning, match="broken is not analyzed") as caught:
        result = br.analyze(plant)
    assert caught[0].filename == __file__
    assert result == command("analyze", plant, "--no-report", "--out", tmp_path)
    assert_same_table(result.table, tmp_path / "machines.csv")
    assert (result.state, result.machines[-1].name) == ("critical", "broken")


def test_the_machines_of_a_table_can_be_assessed_one_by_one(tmp_path):
    day = np.arange(60)
    noise = np.random.default_rng(1).normal(1, 0.02, (2, 60))
    levels = {"fan": 2 * noise[0], "pump": (2 + np.maximum(day - 35, 0) ** 2 / 60) * noise[1]}
    dates = pd.date_range("2024-01-01", periods=60)
    parts = [pd.DataFrame({"date": dates, "machine": k, "rms": v}) for k, v in levels.items()]
    pd.concat(parts).to_csv(path := tmp_path / "levels.csv", index=False)
    whole = br.analyze(path, out=tmp_path / "out")
    assert br.rank(br.assess(machine) for machine in br.machines(path)) == whole
    assert [one.state != "healthy" for one in whole.machines] == [True, False]
    assert (tmp_path / "out/report.html").is_file()
    assert (tmp_path / "out/pump/report.html").is_file()


def test_a_large_plant_draws_its_calm_machines_on_request(tmp_path):
    hours = pd.date_range("2025-01-01", periods=5, freq="h")
    frame = pd.concat(
        pd.DataFrame({"time": hours, "machine": f"m{k}", "rms": 1.0}) for k in range(51)
    )
    frame.to_csv(path := tmp_path / "levels.csv", index=False)
    for all_reports in (False, True):
        br.assess(br.machines(path)[7], out=tmp_path / "out", all_reports=all_reports)
        assert (tmp_path / "out/m7/summary.json").is_file()
        assert (tmp_path / "out/m7/report.html").is_file() == all_reports


def test_a_table_s_compared_methods_are_there_when_asked_for_also_in_a_copy():
    days = pd.date_range("2025-01-01", periods=60)
    level = 2 + np.maximum(np.arange(60) - 35, 0) ** 2 / 60 + 0.03 * np.sin(np.arange(60) ** 2)
    result = br.analyze(pd.DataFrame({"date": days, "rms": level}))
    copy = pickle.loads(pickle.dumps(result))
    assert len(set(copy.forecasts["method"])) == 7
    pd.testing.assert_frame_equal(pd.DataFrame(copy.forecasts), pd.DataFrame(result.forecasts))


def test_a_learned_fleet_is_the_commands_and_gives_a_healthy_machine_a_life(plant, tmp_path):
    failed, healthy = [plant / "machine 5", plant / "machine 9"], plant / "machine 0"
    fleet = br.learn(failed)
    assert fleet.summary == command("learn", *failed, "--out", tmp_path / "theirs.json")
    pickle.loads(pickle.dumps(fleet)).save(tmp_path / "ours.json")
    assert (tmp_path / "ours.json").read_text() == (tmp_path / "theirs.json").read_text()
    assert br.analyze(healthy).rul_s is None
    with_fleet = br.analyze(healthy, fleet=fleet)
    assert with_fleet.rul_s.p50 > 0
    assert with_fleet == br.analyze(healthy, fleet=tmp_path / "ours.json")
    with pytest.raises(br.UsageError, match="twice"):
        br.learn(failed * 2)


def test_the_command_has_its_exit_codes_and_its_version(folder, tmp_path):
    def code(*arguments):
        return subprocess.run([COMMAND, *arguments], cwd=tmp_path, capture_output=True).returncode

    assert code("analyze", "nowhere") == 1
    assert code("analyze", "--no-such-flag") == 2
    assert code("analyze", folder, "--fail-on", "damaged") == 3
    report = (tmp_path / "bearing-rul-out/report.html").read_text(encoding="utf-8")
    assert "<code>bearing-rul analyze " in report
    version = subprocess.check_output([COMMAND, "--version"], text=True)
    assert version.split() == ["bearing-rul", br.__version__]


def test_a_data_frame_is_a_table_of_levels():
    times = pd.date_range("2025-02-03", periods=300, freq="4h", tz="Asia/Tokyo")
    noise = np.exp(0.03 * np.random.default_rng(1).normal(size=300))
    wear = 8 ** np.clip(np.arange(300) / 100 - 2, 0, None)
    frame = pd.concat(
        pd.DataFrame({"who": name, "q7": level * noise}, index=times)
        for name, level in [("sound", 1), ("worn", wear)]
    )
    plant = br.analyze(frame, mapping={"machine": "who", "q7": "acceleration"})
    sound = {machine["name"]: machine["state"] == "healthy" for machine in plant.machines}
    assert sound == {"worn": False, "sound": True}
    with pytest.raises(TypeError, match="data frame"):
        br.analyze(3)
