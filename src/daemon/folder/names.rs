//! What a file's name says of it, and the name that it gets on a shelf.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use crate::model::crc32;

/// A file system allows 255. The rest is for a number before the name and a note's ending after it.
const NAME_BYTES: usize = 220;
/// A name that is too long keeps this many bytes at each end.
const END_BYTES: usize = 100;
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

/// The name that a file has on a shelf: its own, with a checksum for the middle if that is too long.
pub fn name_for(file: &Path) -> OsString {
    let name = file.file_name().unwrap_or_default();
    if name.len() <= NAME_BYTES {
        return name.to_owned();
    }
    let text = name.to_string_lossy();
    let head = &text[..text.floor_char_boundary(END_BYTES)];
    let tail = &text[text.ceil_char_boundary(text.len() - END_BYTES)..];
    format!("{head}-{:08x}-{tail}", crc32(name.as_encoded_bytes())).into()
}
