use std::fs;

use crate::{Desk, number};

#[test]
fn a_fleet_forecasts_before_onset_and_knows_its_own_rig() {
    let desk = Desk::new();
    for (seed, snapshots) in [(1, 40), (2, 60), (3, 80)] {
        desk.simulate(
            &format!("failed/{seed}"),
            &format!("--seed {seed} --snapshots {snapshots} --channels 1"),
        );
    }
    desk.simulate("sound", "--seed 4 --snapshots 20 --fault none");
    let lesson = desk.json("learn failed --survived sound --out fleet.json --cost-ratio 10");
    assert_eq!(lesson["runs"][3]["failed"], false);
    let [wear, age] = [0, 1].map(|row| &lesson["leave_one_out"][row]);
    assert_eq!(
        (&wear["method"], &age["method"]),
        (&"wear".into(), &"age".into())
    );
    assert!(number(&wear["error_factor"]) < number(&age["error_factor"]));
    println!(
        "three simulated sisters, late in life: off by {}",
        wear["error_factor"]
    );
    assert!(number(&wear["error_factor"]) < 1.6);
    let decisions = lesson["decisions"].as_array().unwrap();
    let best = decisions
        .iter()
        .find(|one| one["risk"] == lesson["recommended_risk"])
        .unwrap();
    let alarm = decisions
        .iter()
        .find(|one| one["policy"] == "first_alarm")
        .unwrap();
    assert!(
        best["failures"] == 0 && number(&best["life_given_up"]) < number(&alarm["life_given_up"])
    );
    let text = desk
        .run("analyze failed/2 --fleet fleet.json --no-report")
        .success();
    let text = String::from_utf8_lossy(&text.get_output().stdout).into_owned();
    assert!(
        text.lines().nth(2).unwrap().trim().starts_with("Act")
            && text.contains("3 failures of this kind"),
        "{text}"
    );

    let summary = desk.json("analyze sound --fleet fleet.json --horizon 10h --risk 5%");
    assert_eq!(summary["state"], "healthy");
    assert_eq!(summary["plan"]["safe_s"], summary["rul_s"]["p05"]);
    assert!((0.01..0.6).contains(&number(&summary["plan"]["failure_probability"])));
    assert_eq!(
        desk.read("bearing-rul-out/forecast.csv")
            .matches("online,wear,")
            .count(),
        20
    );

    assert!(
        desk.stderr("analyze sound --fleet fleet.json --window 64", 0)
            .contains("another --window")
    );
    assert!(
        desk.stderr("analyze sound --fleet fleet.json --bearing ZA-2115", 1)
            .contains("another bearing")
    );
    assert!(
        desk.stderr("analyze sound --fleet sound/rig.toml", 1)
            .contains("not a fleet file")
    );
    assert!(desk.stderr("learn failed failed/1", 2).contains("twice"));
    assert!(
        desk.stderr("learn failed --out sound/rig.toml", 2)
            .contains("not a fleet file")
    );
}

#[test]
fn a_plain_list_of_lives_makes_a_fleet() {
    let desk = Desk::new();
    let list =
        "pump,life (h),status\nP1,900,failed\nP2,1100,failed\nP3,1300,failed\nP4,700,survived\n";
    fs::write(desk.path("lives.csv"), list).unwrap();
    let learned = desk.json("learn lives.csv --out fleet.json --seed 2");
    assert_eq!(learned["runs"][3]["name"], "P4");
    assert_eq!(learned["runs"][3]["failed"], false);
    assert!(number(&learned["leave_one_out"][2]["coverage"]) > 0.8);

    desk.simulate("sound", "--snapshots 20 --fault none");
    let summary = desk.json("analyze sound --fleet fleet.json");
    assert!((600.0..1500.0).contains(&(number(&summary["rul_s"]["p50"]) / 3600.0)));
    assert!(
        desk.stderr("learn --out other.json lives.csv lives.csv", 2)
            .contains("twice")
    );
}

#[test]
fn a_table_of_levels_is_split_into_lives_where_bearings_were_replaced() {
    let desk = Desk::new();
    // The first bearing wears from hour 60, the second is changed while sound, the third still runs.
    let row = |hour: i32| {
        let wear = if hour < 100 {
            (f64::from(hour - 60) / 20.0).max(0.0)
        } else {
            0.0
        };
        format!(
            "{hour},{}\n",
            wear.exp() * (1.0 + 0.02 * f64::from(hour * hour).sin())
        )
    };
    let rows: String = (0..220).map(row).collect();
    fs::write(desk.path("pump.csv"), format!("time (h),rms (g)\n{rows}")).unwrap();
    let event = |hour: i32| {
        format!(
            "[[events]]\nkind = \"bearing replaced\"\ntime_s = {}\n",
            3600 * hour
        )
    };
    fs::write(desk.path("work.toml"), event(100) + &event(170)).unwrap();
    let learned = desk.json("learn pump.csv --rig work.toml --out fleet.json");
    let life = |run: &serde_json::Value| (number(&run["life_s"]) / 3600.0, run["failed"] == true);
    let lives: Vec<_> = learned["runs"]
        .as_array()
        .unwrap()
        .iter()
        .map(life)
        .collect();
    assert_eq!(lives, [(99.0, true), (69.0, false), (49.0, false)]);
    let summary = desk.json("analyze pump.csv --rig work.toml --fleet fleet.json");
    assert!(summary["state"] == "healthy" && summary["plan"]["fleet_runs"] == 3);
}

#[test]
fn a_plants_history_teaches_its_failures_its_survivors_and_its_alarms_that_passed() {
    let desk = Desk::new();
    // Simulated. Two pumps wear and are repaired, one has a rise that passes, and the fan is of another kind.
    let mut table = "time,machine,rms (g)\n".to_owned();
    for step in 0..480 {
        let day = f64::from(step) / 4.0;
        let wear = |end: f64| {
            if day < end {
                (0.1 * (day - end + 20.0)).max(0.0)
            } else {
                0.0
            }
        };
        let passing = f64::from((50.0..55.0).contains(&day));
        for (name, rise) in [
            ("pump 1", wear(80.0)),
            ("pump 2", wear(100.0)),
            ("pump 3", passing),
            ("fan", 0.0),
        ] {
            let level = (rise + 0.03 * f64::from(step * step).sin()).exp();
            table += &format!("{},{name},{level}\n", 1_735_689_600 + 21_600 * step);
        }
    }
    fs::write(desk.path("levels.csv"), table).unwrap();
    let event = |machine: &str, date: &str| {
        format!("[[events]]\nkind = \"bearing replaced\"\nmachine = \"{machine}\"\ndate = {date}\n")
    };
    fs::write(
        desk.path("rig.toml"),
        event("pump 1", "2025-03-22") + &event("pump 2", "2025-04-11"),
    )
    .unwrap();
    desk.run("watch levels.csv --settle 0.01 --exit-after-idle 0.5 --no-report --out out")
        .success();
    let learned = desk.json("learn out/history.sqlite --like PUMP --out fleet.json");
    let runs = learned["runs"].as_array().unwrap().iter();
    let ends: Vec<_> = runs
        .map(|run| (run["failed"] == true, number(&run["passed_alarms"])))
        .collect();
    assert_eq!(
        ends,
        [
            (true, 0.0),
            (false, 0.0),
            (true, 0.0),
            (false, 0.0),
            (false, 1.0)
        ]
    );
    assert!(
        desk.stderr("learn out/history.sqlite --like fan --out fan.json", 1)
            .contains("bearing replaced")
    );
}

#[test]
fn like_chooses_among_the_folders_of_a_plant() {
    let desk = Desk::new();
    for name in ["pump-1", "fan-1", "Pump-2"] {
        desk.simulate(&format!("plant/{name}"), "--snapshots 30 --channels 1");
    }
    let learned = desk.json("learn plant --like pump --out fleet.json");
    let runs = learned["runs"].as_array().unwrap().iter();
    let mut names = Vec::from_iter(runs.map(|run| run["name"].as_str().unwrap()));
    names.sort_unstable();
    assert_eq!(names, ["Pump-2", "pump-1"]);
}

/// Every later version must open this file, which format 1 was released with.
#[test]
fn a_stored_fleet_of_format_1_opens() {
    let desk = Desk::new();
    desk.simulate("sound", "--snapshots 20 --fault none");
    fs::write(
        desk.path("fleet.json"),
        include_str!("../../fixtures/fleet-format-1.json"),
    )
    .unwrap();
    let summary = desk.json("analyze sound --fleet fleet.json");
    assert_eq!(
        (
            number(&summary["plan"]["fleet_runs"]),
            number(&summary["plan"]["fleet_failures"])
        ),
        (3.0, 2.0)
    );
    assert!(!summary["warnings"].to_string().contains("fleet"));
}
