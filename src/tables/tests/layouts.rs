use super::*;

const PLANT: [&str; 4] = [
    "P-1/DE 0: 1 mm/s",
    "P-1/NDE 0: 2 mm/s",
    "P-1/DE 1: 3 mm/s",
    "F-20/DE 1: 4 mm/s",
];

#[test]
fn one_plant_reads_the_same_in_every_layout() {
    for text in [
        "time,machine,point,velocity (mm/s)\n@0,P-1,DE,1\n@0,P-1,NDE,2\n@1,P-1,DE,3\n@1,F-20,DE,4\n",
        "Date;Equipment;Location;Overall;Unit\n@1;P-1;DE;3;mm/s\n@0;P-1;de.;1;mm/s\n@0;P-1;NDE;2;mm/s\n@1;F-20;DE;4;mm/s\n",
        "Tag,Time,Value,Units\nP-1.DE.VEL,@0,1,mm/s\nP-1.NDE.VEL,@0,2,mm/s\nP-1.DE.VEL,@1,0.003,m/s\nF-20.DE.VEL,@1,4,mm/s\nF-20.DE.BATTERY,@1,-4,V\n",
        ";P-1;;F-20\ntime;DE;NDE;DE\n;mm/s;mm/s;mm/s\n@0;1;2;\n@1;3;;4\n",
        r#"P-1 {"metrics": [{"name": "DE/vel_mm_s", "t": "@0", "value": 1}, {"name": "NDE/vel_mm_s", "t": "@0", "value": 2}]}
        P-1 {"metrics": [{"name": "DE/vel_mm_s", "t": "@1", "value": 3}]}
        F-20 {"metrics": [{"name": "DE/vel_mm_s", "t": "@1", "value": 4}]}"#,
        "time,P-1.DE.VEL [mm/s],P-1.NDE.VEL [mm/s],F-20.DE.VEL [mm/s]\n@0,1,2,\n@1,3,,4\n",
        "time,asset,b,vel\n1738540800000000000,P-1,DE,1 mm/s\n1738540800000000000,P-1,NDE,2 mm/s\n1738544400000000000,P-1,DE,3 mm/s\n1738544400000000000,F-20,DE,4 mm/s\n",
        r#"{"P-1": {"DE": [{"ts": "@0", "vel_mm_s": 1}, {"ts": "@1", "vel_mm_s": 3}], "NDE": [{"ts": "@0", "vel_mm_s": 2}]}, "F-20": {"DE": [{"ts": "@1", "vel_mm_s": 4}]}}"#,
        "plant/P-1/DE {\"t\": \"@0\", \"vel_mm_s\": 1, \"rssi\": -60}\nplant/P-1/NDE {\"t\": \"@0\", \"vel_mm_s\": 2}\nplant/P-1/DE {\"t\": \"@1\", \"vel_mm_s\": 3}\nplant/F-20/DE {\"t\": \"@1\", \"vel_mm_s\": 4}\n",
    ] {
        assert_eq!(read(&[("a.txt", text)]).unwrap(), PLANT, "{text}");
    }
}

#[test]
fn files_may_carry_the_names_overlap_and_lie_among_strays() {
    let mut found = read(&[
        ("P-1/DE_2025-02-03.csv", "time,vel (mm/s)\n@0,1\n@1,3\n"),
        ("P-1/DE_2025-02-04.csv", "time,vel (mm/s)\n@1,3\n"),
        ("P-1/NDE_2025-02-03.csv", "time,vel (mm/s)\n@0,2\n"),
        ("F-20/DE_2025-02-03.csv", "time,vel (mm/s)\n@1,4\n"),
        ("contacts.txt", "Call the night shift."),
    ])
    .unwrap();
    found.rotate_left(1);
    assert_eq!(found, PLANT);
}

#[test]
fn levels_are_told_from_other_columns_and_a_status_is_a_gap() {
    let text = "time (h),rpm setpoint,rpm,running,DE (mm/s RMS),NDE peak,T1,Flow,I (A),Kurtosis,counter,Temp (°F)\n\
        0,1500,1480,1,2.0,5.1,41,80.5,12,3.0,-1,212\n1,1500,1470,Bad Input,Bad Input,5.2,42,81.5,12,3.1,0,32\n";
    let expected = [
        "/ 0: 2 mm/s, 5.1 vibration, 100 temperature at 1480",
        "/ 1: NaN mm/s, 5.2 vibration, 0 temperature at 1470",
    ];
    assert_eq!(read(&[("a.csv", text)]).unwrap(), expected);
}

#[test]
fn a_bad_quality_is_a_gap_and_an_alarm_is_not() {
    for (heading, good, bad, level) in [
        ("Quality", "Good", "Bad", "NaN"),
        ("dataintegrity", "192", "0", "NaN"),
        ("quality", "0", "16", "NaN"),
        ("Status", "Good", "Uncertain_LastUsableValue", "NaN"),
        ("StatusCode", "0x00000000", "0x80000000", "NaN"),
        ("Status", "OK", "Alarm", "99"),
        ("Status", "0", "2", "99"),
    ] {
        let text = format!("time (h),rms (g),{heading}\n0,1,{good}\n1,99,{bad}\n2,1,{good}\n");
        assert_eq!(
            read(&[("a.csv", &text)]).unwrap()[1],
            format!("/ 1: {level} g"),
            "{text}"
        );
    }
}

#[test]
fn a_column_of_any_name_tells_machines_apart_where_their_levels_show_it() {
    let row = |step: usize| {
        format!(
            "{},{},{}\n",
            step * 30,
            ["Anna", "Berta"][step % 2],
            1 + 5 * (step % 2)
        )
    };
    let text = format!(
        "time (min),wer,rms (g)\n{}",
        (0..24).map(row).collect::<String>()
    );
    let found = read(&[("a.csv", &text)]).unwrap();
    assert_eq!([&found[1], &found[12]], ["Anna/ 1: 1 g", "Berta/ 0.5: 6 g"]);
}

#[test]
fn a_rig_file_says_what_no_name_does() {
    let rig = "time_zone = \"+09:00\"\n[mapping]\ntime = \"k\"\ntag = \"n\"\npattern = \"{point}@{machine}#{quantity}\"\nvalue = \"w\"\n\
        [mapping.series]\nq7 = { unit = \"mm/s\", scale = 0.01 }\n";
    let text = "k,n,w\n2025-02-03 09:00,1@P#q7,250\n2025-02-03 09:00,1@P#q8,-3\n2025-02-03 10:00,2@P#q7,100\n";
    assert_eq!(
        read(&[("a.csv", text), ("rig.toml", rig)]).unwrap(),
        ["P/1 0: 2.5 mm/s", "P/2 1: 1 mm/s"]
    );
}

#[test]
fn a_date_keeps_its_zone_and_one_in_the_future_is_left_out() {
    let text =
        "time,rms (g)\n2025-02-03T09:00+09:00,1\n2099-01-01T00:00Z,9\n2025-02-03T10:00+09:00,2\n";
    let levels = open(folder_of(&[("a.csv", text)]).path()).unwrap();
    assert_eq!(readings(&levels).unwrap(), ["/ 0: 1 g", "/ 1: 2 g"]);
    assert_eq!(levels.zone.unwrap().to_string(), "+09:00");
    assert_eq!(
        levels.account.warnings,
        ["dates in the future are left out, the first on line 3"]
    );
}

#[test]
fn packed_tables_read_like_plain_ones() {
    use std::io::Write;
    let (folder, text) = (folder_of(&[]), b"time (h),rms (g)\n0,1\n1,2\n");
    let create = |name| std::fs::File::create(folder.path().join(name)).unwrap();
    flate2::write::GzEncoder::new(create("P-1.csv.gz"), Default::default())
        .write_all(text)
        .unwrap();
    let mut archive = zip::ZipWriter::new(create("export.zip"));
    archive
        .start_file("P-2.csv", zip::write::SimpleFileOptions::default())
        .unwrap();
    archive.write_all(text).unwrap();
    archive.finish().unwrap();
    let found = readings(&open(folder.path()).unwrap()).unwrap();
    assert_eq!(
        found,
        ["P-1/ 0: 1 g", "P-1/ 1: 2 g", "P-2/ 0: 1 g", "P-2/ 1: 2 g"]
    );
}

#[test]
fn parquet_gives_its_instants_and_numbers() {
    use parquet::data_type::{FloatType, Int64Type};
    use parquet::file::writer::SerializedFileWriter;
    let schema = "message m { required int64 at (TIMESTAMP(NANOS,true)); optional float rms_g; }";
    let schema = parquet::schema::parser::parse_message_type(schema).unwrap();
    let folder = folder_of(&[]);
    let file = std::fs::File::create(folder.path().join("a.parquet")).unwrap();
    let mut writer = SerializedFileWriter::new(file, schema.into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    let times = [0, 3600].map(|time_s| (START_S as i64 + time_s) * 1_000_000_000);
    column
        .typed::<Int64Type>()
        .write_batch(&times, None, None)
        .unwrap();
    column.close().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<FloatType>()
        .write_batch(&[0.1], Some(&[1, 0]), None)
        .unwrap();
    column.close().unwrap();
    group.close().unwrap();
    writer.close().unwrap();
    assert_eq!(
        readings(&open(folder.path()).unwrap()).unwrap(),
        ["/ 0: 0.1 g", "/ 1: NaN g"]
    );
}

#[test]
fn headings_are_machines_only_by_a_plant_s_codes() {
    for (headings, first) in [
        ("P-101 (g),F-7 (g)", "P-101/ 0: 1 g"),
        ("P-101,F-7", "P-101/ 0: 1 vibration"),
        ("S01 (g),S02 (g)", "/ 0: 1 g, 2 g"),
        ("Motor DE (g),Fan DE (g)", "/ 0: 1 g, 2 g"),
    ] {
        assert_eq!(
            read(&[("a.csv", &format!("time,{headings}\n@0,1,2\n@1,2,1\n"))]).unwrap()[0],
            first
        );
    }
}
