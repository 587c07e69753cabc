//! A table that grows or is replaced, or a folder of such exports.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::pipeline::{self, Input};
use crate::plant::error::InputError;
use crate::plant::reading::Reading;
use crate::tables::tail::Tail;
use crate::watch::Error;
use crate::watch::folder::{Mark, mark};
use crate::watch::history::Feed;
use crate::watch::inbox::Refusal;
use crate::watch::rounds::Watch;

/// A backlog is stored this many rows at a time.
const BATCH: usize = 4096;
/// An export that is being written may be unreadable for this many times `--settle`.
const GRACE: u32 = 5;
/// Reading the tables again gets one part in so many of the time.
const REST: u32 = 10;
/// A file that never comes to rest is read after this many times `--settle`.
const RESTLESS: u32 = 5;

pub(in crate::watch) struct Table {
    path: PathBuf,
    /// For rows that name no machine.
    name: String,
    tail: Tail,
    mark: Mark,
    /// When it last changed or gave rows, and since when a change has waited to be read.
    active_at: Instant,
    waits_since: Option<Instant>,
    rest_until: Instant,
    /// Why it cannot be read, and since when.
    failure: Option<(String, Instant)>,
}

impl Table {
    pub(in crate::watch) fn new(path: &Path, name: &str) -> Self {
        Self {
            path: path.to_owned(),
            name: name.to_owned(),
            tail: Tail::new(path),
            mark: None,
            active_at: Instant::now(),
            waits_since: None,
            rest_until: Instant::now(),
            failure: None,
        }
    }

    /// Its rows may mean something else now. Those that do not will count once.
    pub(super) fn begin_again(&mut self) {
        self.tail = Tail::new(&self.path);
    }

    /// `None` while a change waits.
    pub(in crate::watch) fn idle_since(&self) -> Option<Instant> {
        (self.waits_since.is_none() && Instant::now() >= self.rest_until).then_some(self.active_at)
    }

    fn trouble(&self, settle: Duration) -> Option<String> {
        let lasting = self
            .failure
            .as_ref()
            .filter(|(_, since)| since.elapsed() >= settle * GRACE);
        lasting.map(|(cause, _)| cause.clone())
    }

    /// Hands over each machine's new readings.
    fn poll(
        &mut self,
        input: &Input,
        settle: Duration,
        take: &mut dyn FnMut(Vec<Reading>),
    ) -> Result<(), InputError> {
        let (now, marked) = (Instant::now(), mark(&self.path));
        if std::mem::replace(&mut self.mark, marked) != marked {
            self.active_at = now;
            self.waits_since.get_or_insert(now);
        }
        let is_unsettled = |since| now < (self.active_at + settle).min(since + settle * RESTLESS);
        if now < self.rest_until || self.waits_since.is_some_and(is_unsettled) {
            return Ok(());
        }
        let mut taking = Duration::ZERO;
        let outcome = self.tail.poll(
            input.folder.exclude.as_deref(),
            &input.rig,
            &mut |mut readings| {
                self.active_at = Instant::now();
                for reading in &mut readings {
                    reading.machine.get_or_insert_with(|| self.name.clone());
                }
                take(readings);
                taking += self.active_at.elapsed();
            },
        );
        let rest = now.elapsed().saturating_sub(taking) * REST;
        // A wait that the next look would outlast anyway must not count as one.
        self.rest_until = if rest > settle / 2 {
            Instant::now() + rest
        } else {
            now
        };
        let since = self.failure.take().map_or(now, |(_, since)| since);
        (self.waits_since, self.failure) = (
            None,
            outcome
                .as_ref()
                .err()
                .map(|error| (error.to_string(), since)),
        );
        Ok(outcome?)
    }
}

impl Watch<'_> {
    pub(in crate::watch) fn follow_table(&mut self) -> Result<(), Error> {
        let site = self.site.as_mut().filter(|_| !self.history.is_congested());
        let Some(mut table) = site.and_then(|site| site.table.take()) else {
            return Ok(());
        };
        let (input, settle) = (self.routine.options.input.clone(), self.routine.settle);
        let (origin, mut printed) = (table.path.display().to_string(), Ok(()));
        let outcome = table.poll(&input, settle, &mut |mut readings| {
            readings.retain(|reading| !self.is_too_old(reading));
            let mut readings = readings.into_iter().peekable();
            while readings.peek().is_some() && printed.is_ok() {
                self.take_rows(&origin, readings.by_ref().take(BATCH).collect());
                if self.roster.stations.len() > 1 {
                    self.roster.set_sole(None);
                }
                printed = self.review_all();
                self.commit();
            }
        });
        table
            .tail
            .warnings
            .drain(..)
            .for_each(|warning| self.listener.warn("", &warning));
        self.hindrances.source = table.trouble(settle);
        if let Some(site) = &mut self.site {
            site.table = Some(table);
        }
        match outcome {
            Err(error) if self.roster.stations.is_empty() && !self.routine.is_live() => {
                Err(pipeline::Error::from(error).into())
            }
            _ => printed,
        }
    }

    /// A row that cannot be used costs no other.
    fn take_rows(&mut self, origin: &str, readings: Vec<Reading>) {
        let places: Vec<String> = readings
            .iter()
            .map(|reading| reading.place.clone())
            .collect();
        let parcel = |reading| {
            (
                Feed::Table,
                self.admit(reading)
                    .map(|one| vec![one])
                    .map_err(Refusal::Invalid),
            )
        };
        let parcels = readings.into_iter().map(parcel).collect();
        for (place, outcome) in places.iter().zip(self.take_parcels(parcels)) {
            if let Err(Refusal::Invalid(cause) | Refusal::Unavailable(cause)) = outcome {
                self.reject(Feed::Table, &format!("{origin}, {place}"), &cause, &[]);
            }
        }
    }
}
