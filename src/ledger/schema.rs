//! The schema's versions. A released migration is never edited: add another.

use rusqlite::Connection;

/// "RMLG", in the file's header.
pub const APPLICATION_ID: i32 = 0x524D_4C47;
/// Each takes the schema from the version that is its index to the next.
pub const MIGRATIONS: &[&str] =
    &[include_str!("v1.sql"), include_str!("v2.sql"), include_str!("v3.sql")];

pub fn version(connection: &Connection) -> rusqlite::Result<u32> {
    connection.pragma_query_value(None, "user_version", |row| row.get(0))
}

/// Brings the schema up to date in one transaction, after `keep_a_copy` of the old version.
pub fn migrate(
    connection: &mut Connection,
    migrations: &[&str],
    keep_a_copy: impl FnOnce(u32) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let from = version(connection)?;
    let Some(pending @ [_, ..]) = migrations.get(from as usize..) else { return Ok(()) };
    if from > 0 {
        keep_a_copy(from)?;
    }
    let transaction = connection.transaction()?;
    pending.iter().try_for_each(|sql| transaction.execute_batch(sql))?;
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len() as u32)?;
    Ok(transaction.commit()?)
}
