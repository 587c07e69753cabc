use super::*;

#[test]
fn what_cannot_be_read_for_sure_is_refused_with_what_to_do() {
    let turns: String = (0..60)
        .map(|step| format!("{step},{},{}\n", ["Anna", "Berta"][step % 2], 1 + step % 7))
        .collect();
    for (text, words) in [
        (
            "Frequency (Hz),Amplitude (mm/s)\n0,0\n4,0.3\n8,0.4\n",
            "is a spectrum",
        ),
        (
            "time,rms (g)\n@0,1\n@0,2\n@1,1\n@1,2\n",
            "line 3: the time is the same as on line 2",
        ),
        (
            "time,rms (g)\n@0,1\n@1,-2\n",
            "line 3: \"-2\" in \"rms\" is negative",
        ),
        (
            "time,rms (g)\n@0,1\n@1,high\n@1,2\n",
            "line 3: \"high\" in \"rms\" is not a number",
        ),
        (
            "time,asset,rms (g)\n@0,A,1\n@1,A,1\n@1,,2\n",
            "line 4: \"asset\" is empty",
        ),
        (
            "time,battery\n@0,1\n@1,2\n",
            "[mapping.series]\n  \"battery\" =",
        ),
        ("time,rms (g)\n01/02/2025,1\n01/03/2025,1\n", "--date-order"),
        (
            "asset,2025-02-03,2025-02-04\nA,1,2\nB,3,1\nC,2,2\n",
            "transpose",
        ),
        (&format!("time (h),wer,rms (g)\n{turns}"), "point = \"wer\""),
    ] {
        let message = read(&[("a.csv", text)]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_mapping_that_names_no_column_lists_them() {
    let files = [
        ("a.csv", "time,rms (g)\n@0,1\n"),
        ("rig.toml", "[mapping]\nmachine = \"Asset\"\n"),
    ];
    let message = read(&files).unwrap_err().to_string();
    assert!(
        message.ends_with("machine is \"Asset\", and the columns are time, rms (g)"),
        "{message}"
    );
}
