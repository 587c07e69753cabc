//! Tables of readings.

use super::*;
use crate::tables::table::{Table, read_table};
use crate::vocabulary::error::Flaw;
use crate::vocabulary::stamp::{Calendar, DateOrder};

fn table(text: &str, order: Option<DateOrder>) -> Table {
    parse(text.as_bytes(), order).unwrap()
}

fn parse(mut bytes: &[u8], order: Option<DateOrder>) -> Result<Table, Flaw> {
    Table::parse(
        Input::of(&mut bytes),
        Path::new("trend.csv"),
        Calendar { order, zone: None },
    )
}

/// The times from the first, and the first column of values.
fn series(table: &Table) -> (Vec<f64>, Vec<Option<f64>>) {
    let times: Vec<f64> = table
        .numbers(table.time_column())
        .unwrap()
        .iter()
        .flatten()
        .copied()
        .collect();
    let values = table.numbers(table.value_columns()[0]).unwrap();
    (
        times.iter().map(|time| time - times[0]).collect(),
        values.to_vec(),
    )
}

#[test]
fn a_machine_s_name_is_the_same_when_padded_and_warned_of_when_garbled() {
    let text = "time,asset,level\n0,P1\0\0,1\n1,P1,2\n2,Насос,1\n";
    assert_eq!(table(text, None).columns[1].texts, ["P1", "P1", "Насос"]);
    let bytes = encoding_rs::WINDOWS_1251.encode(text).0;
    let garbled = parse(&bytes, None).unwrap();
    assert_says(&garbled.warnings[0], &["line 4", "UTF-8"]);
}

#[test]
fn a_short_table_reads_the_same_however_it_is_laid_out() {
    for text in [
        "time,value\n0,1\n10,NA\n20,2.5\n",
        "0,1\n10,\n20,2.5",
        "Date,value\n45376,1\n45376.00011574,\n45376.00023148,2.5\n",
        "Timestamp,value\n45376,1\n45376.00011574,I/O Timeout\n45376.00023148,2.5\n",
        "time,mm/s\n0,1\n10,[-11059] No Good Data For Calculation\n20,2.5\n",
        "Wear of pump 7\n\nvalue;hours\n1;0\n;10\n2,5;20\nTotal;30\n",
        "time,value,note\n0,1,\n10\ntime,value,note\n20,2.5,oil changed\n",
        ",age,level\n0,0,1\n1,10,#N/A\n2,20,2.5\n",
        "when,value\n2024-03-25 23:59:50,1\n2024-03-26 00:00:00,\n2024-03-26T01:00:10+01:00,2.5\n",
        "date;time;value\n25.03.2024;23:59:50;1\n26.03.2024;00:00:00;-\n26.03.2024;00:00:10;2,5\n",
    ] {
        let expected = (vec![0.0, 10.0, 20.0], vec![Some(1.0), None, Some(2.5)]);
        assert_eq!(series(&table(text, None)), expected, "{text}");
    }
}

#[test]
fn thousands_follow_the_rest_of_the_table() {
    let grouped = table("cycles;depth\n500;0,25\n1.000;0,5\n1.500;0,75\n", None);
    assert_eq!(series(&grouped).0, [0.0, 500.0, 1000.0]);
    assert_says(&grouped.warnings[0], &["\"1.000\"", "thousands"]);
    let unclear = parse(b"cycles\tcount\n500\t1\n1,000\t2\n", None);
    assert_says(
        unclear.err().unwrap().of(Path::new("")),
        &["\"1,000\"", "decimal mark or group thousands"],
    );
}

#[test]
fn a_bad_cell_or_an_unclear_date_names_its_line() {
    let spoilt = table("time (h),value\n0,1\n\n1,high\n2,3\n", None);
    assert_eq!(
        (spoilt.columns[0].unit.as_deref(), &spoilt.lines[..]),
        (Some("h"), &[2, 4, 5][..])
    );
    assert_says(
        spoilt.numbers(1).unwrap_err(),
        &["trend.csv, line 4", "\"high\" in \"value\""],
    );

    let text = "date,value\n01/02/2024,1\n01/03/2024,2\n";
    assert_says(
        table(text, None).numbers(0).unwrap_err(),
        &["line 2", "01/02/2024", "--date-order"],
    );
    assert_eq!(
        series(&table(text, Some(DateOrder::MonthFirst))).0,
        [0.0, 86_400.0]
    );
}

#[test]
fn a_workbook_is_a_table_whose_lines_are_its_rows() {
    let levels = read_table(
        &fixtures().with_file_name("levels.xlsx"),
        Calendar::default(),
    )
    .unwrap();
    assert_eq!(
        series(&levels),
        (
            vec![0.0, 3600.0, 7200.0],
            vec![Some(1.234), None, Some(2.5)]
        )
    );
    assert_eq!(
        (&levels.lines[..], levels.columns[0].texts[1].as_str()),
        (&[2, 3, 4][..], "1.wav")
    );
    assert!(levels.columns[1].on_calendar && levels.warnings.is_empty());
}
