//! A window of the latest values.

use serde::{Deserialize, Serialize};

use crate::stats::median;

/// The latest `N` values, the oldest first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recent<const N: usize, T = f64>(Vec<T>);

impl<const N: usize, T> Default for Recent<N, T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<const N: usize, T> Recent<N, T> {
    /// Gives the value that it displaces.
    pub(crate) fn push(&mut self, value: T) -> Option<T> {
        let oldest = (self.0.len() >= N).then(|| self.0.remove(0));
        self.0.push(value);
        oldest
    }
}

impl<const N: usize, T> FromIterator<T> for Recent<N, T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut recent = Self::default();
        values.into_iter().for_each(|value| _ = recent.push(value));
        recent
    }
}

impl<const N: usize, T> std::ops::Deref for Recent<N, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<const N: usize> Recent<N> {
    pub(crate) fn median(&self) -> f64 {
        median(&self.0)
    }
}
