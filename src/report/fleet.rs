//! What `learn` prints.

use super::table::{Cell, Table};
use crate::pipeline::learning::{FleetSummary, LATE_SHARES};
use crate::prose::names;
use crate::prose::words::{duration, percent};

pub(crate) fn text(fleet: &FleetSummary) -> String {
    let mut runs = Table::new(["run", "ended", "life", "onset", "fault", "final severity"]);
    for run in &fleet.runs {
        runs.push([
            run.name.as_str().into(),
            if run.failed { "failed" } else { "survived" }.into(),
            Cell::Quantity(duration(run.life_s)),
            run.onset_s
                .map(|onset_s| Cell::Quantity(duration(onset_s)))
                .into(),
            run.final_severity.map(|_| names::part(run.fault)).into(),
            (run.final_severity)
                .map(|severity| Cell::Quantity(format!("{severity:.2}")))
                .into(),
        ]);
    }
    if fleet.leave_one_out.is_empty() {
        return format!(
            "{}\nWith one failure there is nothing to leave out, and the intervals will be wide.\n",
            runs.text()
        );
    }
    let mut checks = Table::new([
        "life",
        "method",
        "points",
        "off by",
        "90 % coverage",
        "pinball loss",
        "PHM 2012",
    ]);
    for check in &fleet.leave_one_out {
        checks.push([
            check.life.into(),
            check.method.into(),
            check.points.into(),
            Cell::Quantity(format!("×{:.2}", check.error_factor)),
            Cell::Quantity(percent(check.coverage)),
            Cell::Quantity(duration(check.pinball_s)),
            Cell::Quantity(format!("{:.2}", check.phm2012)),
        ]);
    }
    let late = LATE_SHARES
        .map(|share| format!("{:.0}", 100.0 * share))
        .join(", ");
    let alike = fleet.prognosability.map_or(String::new(), |value| {
        format!("Prognosability of the severity: {value:.2} (1 if every run fails at the same level).\n\n")
    });
    format!(
        "{}\n{alike}\
         Each failed run, forecast from the others. Late is at {late} % of its life.\n\n{}{}",
        runs.text(),
        checks.text(),
        decisions(fleet)
    )
}

fn decisions(fleet: &FleetSummary) -> String {
    let Some(best) = (fleet.decisions.iter()).min_by(|a, b| a.cost.total_cmp(&b.cost)) else {
        return String::new();
    };
    let mut table = Table::new(["replace", "failed first", "life given up", "cost"]);
    for one in &fleet.decisions {
        table.push([
            one.name().into(),
            Cell::Quantity(format!("{} of {}", one.failures, one.runs)),
            Cell::Quantity(percent(one.life_given_up)),
            Cell::Quantity(percent(one.cost)),
        ]);
    }
    let advice = match fleet.recommended_risk {
        Some(risk) if best.risk.is_some() => format!("On these runs, --risk {risk} did best."),
        Some(risk) => format!(
            "On these runs, --risk {risk} was the best risk, and replacing {} did better still.",
            best.name()
        ),
        None => "Give your own --cost-ratio to get the --risk that did best.".to_owned(),
    };
    format!(
        "\nEach failed run, replaced by a rule that the others taught. The cost is against running to failure,\n\
         if a failure costs {} planned replacements.\n\n{}\n{advice}\n",
        fleet.cost_ratio,
        table.text()
    )
}
