//! The files under a folder that may be tables.

use std::path::{Path, PathBuf};

use crate::formats::parts::TABLE_EXTENSIONS;
use crate::order::sort_by;
use crate::vocabulary::file_name::{
    MOST_DEPTH, is_set_aside, is_stray, natural_order, split_extension,
};
use crate::vocabulary::label::lists;

/// A file, with its path from the folder that the user named.
pub(crate) type Named = (PathBuf, String);

/// In natural order. A `root` that is a file gives itself, and `exclude` is the folder of our own results.
pub(crate) fn table_files(root: &Path, exclude: Option<&Path>) -> Vec<Named> {
    if !root.is_dir() {
        return vec![(
            root.to_owned(),
            root.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
        )];
    }
    let mut files = Vec::new();
    walk(
        root,
        "",
        exclude.and_then(|path| path.canonicalize().ok()).as_deref(),
        &mut files,
    );
    sort_by(&mut files, |one, other| natural_order(&one.1, &other.1));
    files
}

fn walk(folder: &Path, prefix: &str, exclude: Option<&Path>, files: &mut Vec<Named>) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let (path, own) = (
            entry.path(),
            entry.file_name().to_string_lossy().into_owned(),
        );
        let lower = own.to_lowercase();
        if !is_stray(&lower) && lists(TABLE_EXTENSIONS, split_extension(&lower).1) && path.is_file()
        {
            files.push((path, format!("{prefix}{own}")));
        } else if path.is_dir()
            && prefix.matches('/').count() < MOST_DEPTH
            && !is_set_aside(&path, exclude)
        {
            walk(&path, &format!("{prefix}{own}/"), exclude, files);
        }
    }
}
