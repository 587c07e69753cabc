//! A machine on one sheet of paper, for a work order.

use axum::extract::{Query, State};
use maud::{Markup, PreEscaped, html};

use super::case::{self, Case};
use super::machine::{self, Named};
use super::{figures, shell};
use crate::report::figure::Figure;
use crate::report::overview::Grade;
use crate::report::trend::{NAME, Trend};
use crate::watch::history::{Location, now};
use crate::watch::net::api::{Answer, Failure, Shared};

const WIDTH: f64 = 1000.0;
/// The sheet has room for so many further points that are not healthy.
const OTHERS: usize = 3;

pub(super) async fn page(State(api): Shared, Query(Named { name }): Query<Named>) -> Answer {
    api.read(move |view, history| {
        let plant = view.lock().title.clone();
        machine::about(view, &name, |case| sheet(case, &plant, history))
    })
    .await
}

fn sheet(case: Case, plant: &str, history: &Location) -> Result<Markup, Failure> {
    let (entry, marks) = (case.entry, history.marks()?);
    let (mut drawn, mut others) = (Vec::new(), Vec::new());
    if let Some(((now, subject), id)) = entry.judged().zip(entry.id)
        && let [point, rest @ ..] = &machine::points(now, subject)[..]
    {
        let range_s = (0.0, subject.end_s.max(1.0));
        let all = marks.between(id, range_s)?;
        let level = Trend::of_point(subject, &all, range_s, point)
            .panels()
            .into_iter()
            .take(1);
        let trend = Figure::new(NAME, "Trend").panels(level);
        for figure in [Some(trend), figures::spectra_of(entry, point, &marks)?]
            .iter()
            .flatten()
        {
            drawn.push(figures::fit(figure, WIDTH)?);
        }
        others.extend(
            rest.iter()
                .map(|one| (&one.name, machine::finding(case, one, subject))),
        );
        others.retain(|(_, (grade, _))| *grade < Grade::Attention);
    }
    let remarks = entry.alarms.iter().flat_map(|alarm| &alarm.acknowledged);
    Ok(html! {
        div.heading.unprinted {
            a.back href=(shell::machine_link(&entry.name)) { "← Back to the machine" }
            button.main type="button" data-print { "Print" }
        }
        article.sheet {
            p.sub { "Work order · " (plant) " · " (shell::clock(now())) }
            h1 { bdi { (entry.name) } " " (case.grade.badge()) }
            (machine::verdict(case, &case.machine(Some(&marks))))
            @for (name, (_, text)) in others.iter().take(OTHERS) { p.also { strong { bdi { (name) } ": " } (text) } }
            @if others.len() > OTHERS { p.also { "And " (others.len() - OTHERS) " more points with damage." } }
            @if let Some(remark) = remarks.max_by_key(|remark| remark.time) { (case::remark(remark)) }
            @for figure in drawn { figure { (PreEscaped(figure.svg)) figcaption { (figure.caption) } } }
            div.blanks { @for name in ["Found", "Work done", "By", "Date"] { div { (name) } } }
        }
    })
}
