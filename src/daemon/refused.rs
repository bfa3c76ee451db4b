//! The watched folder's `refused` files. The folder itself is the record, so an alarm lasts through
//! a restart, and ends when someone deletes the file or drops in a mended one.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::line::Alarm;
use crate::model::words::count;

const REFUSED: &str = "refused";
/// Where a refused file goes once another of its name has come.
const REPLACED: &str = "refused/replaced";
const NOTE: &str = "why.txt";
/// Any more files share one alarm.
const LISTED: usize = 5;

pub fn refuse(folder: &Path, file: &Path, why: &str) -> io::Result<()> {
    put_away(folder, file)?;
    let moved = move_to(&folder.join(REFUSED), file)?;
    fs::write(moved.with_added_extension(NOTE), format!("{why}\n"))
}

/// Ends the alarm for an earlier file of this name, and keeps the file.
pub fn put_away(folder: &Path, file: &Path) -> io::Result<()> {
    let earlier = folder.join(REFUSED).join(file.file_name().unwrap_or_default());
    if !earlier.is_file() {
        return Ok(());
    }
    let moved = move_to(&folder.join(REPLACED), &earlier)?;
    match fs::rename(earlier.with_added_extension(NOTE), moved.with_added_extension(NOTE)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        renamed => renamed,
    }
}

pub fn alarms(folder: &Path) -> Vec<Alarm> {
    let shelf = folder.join(REFUSED);
    let entries = fs::read_dir(&shelf).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files =
        Vec::from_iter(entries.filter(|file| file.with_added_extension(NOTE).is_file()));
    files.sort();
    let alarm = |file: &PathBuf| {
        let why = fs::read_to_string(file.with_added_extension(NOTE)).unwrap_or_default();
        let remedy = format!("{} Then drop it in again, or else delete it.", why.trim());
        let file = file.display();
        Alarm::new(format!("refused {file}"), format!("order file {file} is refused"), remedy)
    };
    let mut alarms = Vec::from_iter(files.iter().take(LISTED).map(alarm));
    if let more @ 1.. = files.len() - alarms.len() {
        let problem = format!("{} holds {}", shelf.display(), count(more, "more refused file"));
        alarms.push(Alarm::new(
            "refused files",
            problem,
            "Mend each and drop it in again, or delete it.",
        ));
    }
    alarms
}

/// Never replaces a file that is there.
pub fn move_to(shelf: &Path, file: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(shelf)?;
    let name = file.file_name().unwrap_or_default();
    let numbered = (2..).map(|count| shelf.join(format!("{count}-{}", name.display())));
    let free = [shelf.join(name)].into_iter().chain(numbered).find(|place| !place.exists());
    let place = free.expect("the names never end");
    fs::rename(file, &place).map(|()| place)
}
