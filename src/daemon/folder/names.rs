//! What a file's name says of it.

use std::ffi::OsStr;

/// What copying programs, browsers and sync tools add to a name until the file is whole.
const UNFINISHED: [&str; 14] = [
    "tmp",
    "temp",
    "part",
    "partial",
    "filepart",
    "crdownload",
    "download",
    "opdownload",
    "incomplete",
    "inprogress",
    "upload",
    "uploading",
    "writing",
    "!sync",
];
/// The endings of editors' locks, swap files and backups.
const BY_PRODUCTS: [&str; 5] = ["swp", "swx", "lock", "lck", "bak"];
/// What Windows leaves in the folders that it shows.
const SYSTEM_FILES: [&str; 2] = ["thumbs.db", "desktop.ini"];
const LISTS: [&str; 8] = ["csv", "tsv", "txt", "xls", "xlsx", "xlsm", "xlsb", "ods"];

/// Whether it is some program's own file, which is no order and will never be one.
pub fn is_by_product(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    name.starts_with(['.', '~'])
        || name.ends_with('~')
        || (name.starts_with('#') && name.ends_with('#'))
        || SYSTEM_FILES.contains(&name.as_str())
        || name.rsplit_once('.').is_some_and(|(_, ending)| BY_PRODUCTS.contains(&ending))
}

/// Whether its writer has yet to rename it, as with `doors.TMP` or `doors.csv.part.4711`.
pub fn is_unfinished(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    let Some((_, endings)) = name.split_once('.') else { return false };
    let mut added = endings.rsplit('.').take_while(|ending| !LISTS.contains(ending));
    added.any(|ending| UNFINISHED.contains(&ending.trim_end_matches(|c: char| c.is_ascii_digit())))
}
