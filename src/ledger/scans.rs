//! Reads the stored scans, for studies of the mill's own lumber and for a controller's start.

use std::path::Path;

use rusqlite::Connection;

use super::error::unreadable;
use super::file::read_only;
use crate::files;
use crate::model::Board;

/// Up to `most` of the latest boards that were used, as scanned, newest first.
pub fn latest_scans(path: &Path, most: u32) -> anyhow::Result<Vec<Board>> {
    let lines = latest(&read_only(path)?, "scanned", most);
    let lines = lines.map_err(|error| unreadable(path, error.into()))?;
    let parse = |line: &String| files::boards::parse(line).map_err(|it| it.in_file(path).into());
    lines.iter().map(parse).collect()
}

/// One `column` of the latest boards that were used, newest first.
pub fn latest(connection: &Connection, column: &str, most: u32) -> rusqlite::Result<Vec<String>> {
    let sql = format!(
        "SELECT {column} FROM scans JOIN boards USING (serial)
         WHERE used AND scanned IS NOT NULL ORDER BY serial DESC LIMIT ?1"
    );
    connection.prepare(&sql)?.query_map([most], |row| row.get(0))?.collect()
}
