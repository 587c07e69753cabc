//! The entries of `attention` in the results.

use crate::attention::{AttentionKind, Notice};
use crate::monitor::wording::sentence;
use crate::monitor::{Attention, Monitor};

pub(crate) fn notice(attention: &Attention, monitor: &Monitor) -> Notice {
    let name = attention
        .channel
        .and_then(|channel| monitor.channels().get(channel));
    Notice {
        kind: attention.kind(),
        text: sentence(
            attention,
            name.map_or("", |(name, _)| name),
            monitor.settings().epoch,
        ),
    }
}

pub(super) fn not_analyzed(error: &str) -> Notice {
    Notice {
        kind: AttentionKind::CannotJudge,
        text: format!("Not analyzed: {error}"),
    }
}

#[cfg(feature = "cli")]
pub(crate) fn not_followed(error: &str) -> Notice {
    Notice {
        kind: AttentionKind::Stale,
        text: format!("New snapshots cannot be taken in: {error}"),
    }
}
