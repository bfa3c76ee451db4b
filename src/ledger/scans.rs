//! Reads the stored scans, for studies of the mill's own lumber.

use std::path::Path;

use super::file::{read_only, unreadable};
use crate::files;
use crate::model::Board;

/// Up to `most` of the latest boards that were used, as scanned, newest first.
pub fn latest_scans(path: &Path, most: u32) -> anyhow::Result<Vec<Board>> {
    let connection = read_only(path)?;
    let sql = "SELECT scanned FROM scans JOIN boards USING (serial)
               WHERE used AND scanned IS NOT NULL ORDER BY serial DESC LIMIT ?1";
    let read = || -> rusqlite::Result<Vec<String>> {
        connection.prepare(sql)?.query_map([most], |row| row.get(0))?.collect()
    };
    let lines = read().map_err(|error| unreadable(path, error.into()))?;
    lines
        .iter()
        .map(|line| files::boards::parse(line).map_err(|it| it.in_file(path).into()))
        .collect()
}
