//! What `analyze` understands of a table or a tree, and what `init` writes down.

use super::*;

/// The results of each machine, and the plant's, without what tells where a fact came from.
fn results(desk: &Desk, path: &str) -> Vec<Value> {
    let plant = desk.json(&format!("analyze {path} --no-report --out out"));
    let own = |machine: &Value| {
        let folder = machine["folder"].as_str().unwrap();
        let mut summary: Value =
            serde_json::from_str(&desk.read(&format!("out/{folder}/summary.json"))).unwrap();
        summary["rig"] = desk.read(&format!("out/{folder}/features.csv")).into();
        summary
    };
    (plant["machines"].as_array().unwrap().iter().map(own))
        .chain([plant.clone()])
        .collect()
}

/// A simulated historian's export, in which the drive end of P-101 wears.
fn historian(desk: &Desk) {
    let mut text = "Tag,Time,Value,Units,Quality\n".to_owned();
    for step in 0..240 {
        let time = format!(
            "2025-03-{:02}T{:02}:00:00+09:00",
            1 + step / 8,
            step % 8 * 3
        );
        let scatter = 1.0 + 0.03 * f64::from(step * step).sin();
        for point in ["P-101.DE", "P-101.NDE", "F-7.DE"] {
            let wear = if point == "P-101.DE" {
                f64::from(step - 160).max(0.0) / 40.0
            } else {
                0.0
            };
            text += &format!("{point}.VEL,{time},{:.3},mm/s,Good\n", scatter * wear.exp());
            text += &format!("{point}.BATTERY,{time},-1,V,Good\n");
        }
    }
    fs::create_dir(desk.path("tags")).unwrap();
    fs::write(desk.path("tags/export.csv"), text).unwrap();
}

#[test]
fn a_table_s_proposal_is_shown_and_gives_the_same_result_when_read_back() {
    let desk = Desk::new();
    historian(&desk);
    let said = desk.stderr("analyze tags/export.csv --no-report", 0);
    for words in [
        "pattern = \"{machine}.{point}.{quantity}\"",
        "machines: P-101, F-7",
        "points: DE, NDE",
        "BATTERY",
    ] {
        assert!(said.contains(words), "{said}");
    }
    let before = results(&desk, "tags/export.csv");
    let states: Vec<bool> = (before[0]["bearings"].as_array().unwrap().iter())
        .map(|one| one["state"] == "healthy")
        .collect();
    assert_eq!(states, [false, true]);
    assert!(
        before[0]["onset"]["date"]
            .as_str()
            .unwrap()
            .ends_with("+09:00")
    );
    desk.run("init tags/export.csv").success();
    assert!(desk.read("tags/rig.toml").contains("\ntag = \"Tag\"\n"));
    assert_eq!(results(&desk, "tags/export.csv"), before);

    // It is the file that counts, and a flag goes before it.
    let swapped = desk
        .read("tags/rig.toml")
        .replace("{machine}.{point}", "{point}.{machine}");
    fs::write(desk.path("tags/rig.toml"), swapped).unwrap();
    assert!(
        desk.stderr("analyze tags --no-report", 0)
            .contains("machines: DE, NDE")
    );
    let said = desk.stderr(
        "analyze tags --no-report --map pattern={machine}.{machine}.{quantity}",
        0,
    );
    assert!(
        said.contains("machines: P-101 DE, P-101 NDE, F-7 DE"),
        "{said}"
    );
}

#[test]
fn a_tree_s_proposal_gives_the_same_result_when_read_back() {
    let desk = Desk::new();
    fs::create_dir(desk.path("plant")).unwrap();
    for (series, fault) in [
        ("P-101_DE", "outer_race"),
        ("P-101_NDE", "none"),
        ("F-7_DE", "none"),
    ] {
        for file in desk.simulate(
            series,
            &format!("--snapshots 12 --channels 1 --fault {fault}"),
        ) {
            let name = file.file_name().unwrap().to_str().unwrap();
            fs::rename(&file, desk.path(&format!("plant/{series}_{name}"))).unwrap();
        }
    }
    let facts = "--fs 20480 --rpm 1800 --bearing 6205";
    let before = results(&desk, &format!("plant {facts}"));
    assert_eq!(before.len(), 3);
    desk.run(&format!("init plant {facts}")).success();
    assert!(
        desk.read("plant/rig.toml")
            .contains("\npath = \"{machine}_{point}_{time}\"\n")
    );
    assert_eq!(results(&desk, "plant"), before);
}

#[test]
fn predict_tells_series_apart_as_analyze_does() {
    let desk = Desk::new();
    let row = |step: usize| {
        let (point, level) = [("DE", 1 + step), ("NDE", 2 * step)][step % 2];
        let (level, quality) = if step == 38 {
            (999, "Bad")
        } else {
            (level, "Good")
        };
        format!("{},P-1,{point},{level},{quality}\n", step / 2)
    };
    let rows: String = (0..40).map(row).collect();
    fs::write(
        desk.path("a.csv"),
        format!("day,machine,point,value,quality\n{rows}"),
    )
    .unwrap();
    let assets = desk.json("predict a.csv --threshold 100 --out out");
    let names: Vec<&Value> = (assets["assets"].as_array().unwrap().iter())
        .map(|one| &one["asset"])
        .collect();
    assert_eq!(names, ["P-1 NDE", "P-1 DE"]);
}
