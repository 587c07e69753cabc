//! A commented `rig.toml` with what a folder reveals filled in, and the rest left to fill in.

use super::open::Survey;
use super::timing::Timing;
use crate::bearing::catalogue_names;
use crate::plant::facts::{Bearing, Source};
use crate::plant::mapping::{Mapping, toml_text as quoted};
use crate::tables::levels::Levels;
use crate::vocabulary::stamp::{Calendar, DateOrder};

pub(crate) struct RigTemplate {
    pub(crate) text: String,
    /// The keys that an analysis needs and the user has yet to give.
    pub(crate) blanks: Vec<&'static str>,
}

impl RigTemplate {
    pub(crate) fn new(survey: &Survey) -> Self {
        let mut template = Self {
            text: String::new(),
            blanks: Vec::new(),
        };
        let (listing, found) = (&survey.listing, &survey.findings);
        let samples = survey
            .first
            .channels
            .iter()
            .map(|channel| channel.samples.len())
            .max();
        template.comment("The machine behind this folder's snapshots, for bearing-rul. Flags override these keys.");
        template.comment(&format!(
            "Snapshots: {}. Channels: {}. Samples a channel: {}.",
            listing.snapshots.len(),
            survey.first.channels.len(),
            samples.unwrap_or(0)
        ));
        if let Some(set) = &found.data_set {
            template.comment(&format!("Recognised as the public data set {}.", set.name));
        }
        template.line("format = 1");
        template.number("Sample rate in Hz", "rate_hz", found.rate_hz, "25600");
        template.number(
            "Shaft speed in revolutions a minute",
            "rpm",
            found.rpm,
            "1480",
        );
        template.paragraph("The channel or variable with a tachometer's pulses, their times or a speed (optional).");
        match &found.speed.tacho {
            Some(name) => template.line(&format!("tacho = {}", quoted(name))),
            None => template.line("# tacho = \"tach\""),
        }
        match found.speed.pulses_per_turn {
            Some(pulses) => template.line(&format!("pulses_per_turn = {pulses}")),
            None => template.line("# pulses_per_turn = 1"),
        }
        if let Some(share) = found.speed.tolerance {
            template.line(&format!("speed_tolerance = {share}"));
        }
        template.paragraph("Unit of the samples (optional): g, mg, m/s2, mm/s2, in/s2, mm/s, in/s or m/s. It allows velocity levels.");
        match found.unit {
            Some((unit, source)) => {
                template.known("unit", &quoted(&unit.to_string().replace('²', "2")), source)
            }
            None => template.line("# unit = \"g\""),
        }
        template.paragraph("Names of the channels (optional), for reports and --channel.");
        let own_names = survey.first.channels.iter().map(|channel| &channel.name);
        let (sign, names): (_, Vec<&String>) = match found.channels.as_slice() {
            [] => ("# ", own_names.collect()),
            given => ("", given.iter().collect()),
        };
        let names: Vec<String> = names.into_iter().map(|name| quoted(name)).collect();
        template.line(&format!("{sign}channels = [{}]", names.join(", ")));
        template.paragraph("Class for the velocity zones of ISO 20816-3 (optional): group1 above 300 kW, group2 from 15 kW; rigid or flexible.");
        template.line("# machine_class = \"group2-rigid\"");
        template.paragraph("A bearing above this temperature is overheating (optional).");
        template.line("# temperature_limit_c = 95");
        template.paragraph("The machine is known to have been sound up to this date (optional).");
        template.line("# healthy_until = \"2025-02-01\"");
        template.times(survey);
        // A key would put the same bearing under both sensors of a rig that has two kinds.
        let two_kinds = found
            .data_set
            .as_ref()
            .is_some_and(|set| set.fan_end.is_some());
        let bearing = found.bearing.clone().map(|(bearing, source)| match source {
            Source::DataSet if two_kinds => (bearing, Source::Recording),
            _ => (bearing, source),
        });
        template.bearing(bearing.as_ref());
        template.paragraph(
            "For each bearing with several axes, another type or another shaft (optional).",
        );
        for line in [
            "[[bearings]]",
            "name = \"drive end\"",
            "channels = [1]",
            "shaft_ratio = 1.0",
        ] {
            template.comment(line);
        }
        template.paragraph(
            "The other parts, so that their lines are not taken for the bearing's (optional).",
        );
        for line in [
            "[motor]",
            "poles = 4",
            "supply = 50              # or 60, or \"inverter\"",
            "[[gears]]",
            "teeth = [23, 67]         # driving, driven",
            "[[belts]]",
            "pulleys_mm = [140, 250]  # driving, driven",
            "length_mm = 1600",
            "[[blades]]",
            "count = 7",
        ] {
            template.comment(line);
        }
        template.paragraph("For each \"bearing replaced\", \"sensor remounted\", \"lubricated\" or \"normal\" (optional).");
        for line in [
            "[[events]]",
            "kind = \"bearing replaced\"",
            "date = \"2025-03-24 14:05\"",
        ] {
            template.comment(line);
        }
        template
    }

    pub(crate) fn of_tables(levels: &Levels) -> Self {
        let mut template = Self {
            text: String::new(),
            blanks: Vec::new(),
        };
        template.comment("How bearing-rul reads the tables of levels beside this file. Flags override these keys.");
        template.line("format = 1");
        template.paragraph("Unit of the levels that state none (optional).");
        match levels.unit() {
            Some(unit) => template.line(&format!(
                "unit = {}",
                quoted(&unit.to_string().replace('²', "2"))
            )),
            None => template.line("# unit = \"mm/s\""),
        }
        template.paragraph("Class for the velocity zones of ISO 20816-3 (optional): group1 above 300 kW, group2 from 15 kW; rigid or flexible.");
        template.line("# machine_class = \"group2-rigid\"");
        template.calendar(levels.calendar);
        template.with_mapping(levels.mapping())
    }

    pub(crate) fn with_mapping(mut self, mapping: &Mapping) -> Self {
        if *mapping != Mapping::default() {
            self.paragraph("Which column, part of a tag or part of a path gives what.");
            self.text += &mapping.to_string();
        }
        self
    }

    fn calendar(&mut self, calendar: Calendar) {
        match calendar.order {
            Some(DateOrder::DayFirst) => self.line("date_order = \"day-first\""),
            Some(DateOrder::MonthFirst) => self.line("date_order = \"month-first\""),
            None => {}
        }
        self.paragraph("Zone of times that state none, and in which dates are shown (optional).");
        match calendar.zone {
            Some(zone) => self.line(&format!("time_zone = \"{zone}\"")),
            None => self.line("# time_zone = \"Europe/Berlin\""),
        }
    }

    fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    fn comment(&mut self, text: &str) {
        self.line(&format!("# {text}"));
    }

    fn paragraph(&mut self, text: &str) {
        self.line("");
        self.comment(text);
    }

    /// What each snapshot states for itself stays a comment, since a key would override it in all.
    fn known(&mut self, key: &str, value: &str, source: Source) {
        self.line(&match source {
            Source::Recording | Source::Manifest => {
                format!("# {key} = {value}  # read from {source}, so not needed here")
            }
            _ => format!("{key} = {value}  # from {source}"),
        });
    }

    fn number(
        &mut self,
        meaning: &str,
        key: &'static str,
        found: Option<(f64, Source)>,
        example: &str,
    ) {
        self.paragraph(&format!("{meaning}."));
        match found {
            Some((value, source)) => self.known(key, &format!("{value:?}"), source),
            None => self.blank(key, example),
        }
    }

    fn blank(&mut self, key: &'static str, example: &str) {
        self.line(&format!(
            "# {key} = {example}  # TO FILL IN: this is only an example"
        ));
        self.blanks.push(key);
    }

    fn times(&mut self, survey: &Survey) {
        self.paragraph("Seconds between snapshots, for files that carry no time.");
        match survey.listing.timing {
            Timing::Interval { interval_s } => self.line(&format!("interval_s = {interval_s:?}")),
            Timing::Unknown => self.blank("interval_s", "600"),
            timing => self.comment(&format!(
                "interval_s is not needed: the times are {timing}."
            )),
        }
        self.calendar(survey.options.calendar);
        if let Some(manifest) = survey
            .options
            .manifest
            .as_ref()
            .and_then(|path| path.canonicalize().ok())
        {
            let folder = survey.folder.canonicalize().unwrap_or_default();
            let path = manifest.strip_prefix(folder).unwrap_or(&manifest);
            self.line(&format!("manifest = {}", quoted(&path.to_string_lossy())));
        }
    }

    /// Last in the file, because every key after a table's heading belongs to that table.
    fn bearing(&mut self, found: Option<&(Bearing, Source)>) {
        self.paragraph(&format!(
            "The bearing, in one of three ways. By name: {}.",
            catalogue_names()
        ));
        match found {
            Some((
                Bearing {
                    name: Some(name), ..
                },
                source,
            )) => self.known("bearing", &quoted(name), *source),
            Some(_) => self.line("# bearing = \"6205\""),
            None => self.blank("bearing", "\"6205\""),
        }
        let unnamed = found
            .map(|(bearing, _)| bearing)
            .filter(|bearing| bearing.name.is_none());
        self.paragraph(
            "Or by its dimensions: the elements of one row, and both diameters in one unit.",
        );
        let size = unnamed.and_then(|bearing| bearing.geometry);
        self.table(
            "geometry",
            [
                ("elements", 9.0),
                ("element_diameter", 7.94),
                ("pitch_diameter", 39.04),
                ("angle_deg", 0.0),
            ],
            size.map(|size| {
                [
                    size.elements.into(),
                    size.element_diameter,
                    size.pitch_diameter,
                    size.angle_deg,
                ]
            }),
        );
        self.paragraph("Or by its fault frequencies, as multiples of the shaft speed. bsf is one spin of an element.");
        let orders = unnamed
            .filter(|_| size.is_none())
            .map(|bearing| bearing.orders);
        self.table(
            "orders",
            [
                ("bpfo", 3.585),
                ("bpfi", 5.415),
                ("bsf", 2.357),
                ("ftf", 0.398),
            ],
            orders.map(|orders| [orders.bpfo, orders.bpfi, orders.bsf, orders.ftf]),
        );
    }

    fn table(&mut self, name: &str, examples: [(&str, f64); 4], values: Option<[f64; 4]>) {
        let sign = if values.is_some() { "" } else { "# " };
        self.line(&format!("{sign}[{name}]"));
        for (index, (key, example)) in examples.into_iter().enumerate() {
            let value = values.map_or(example, |values| values[index]);
            self.line(&format!("{sign}{key} = {value}"));
        }
    }
}
