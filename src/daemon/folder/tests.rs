//! Real files and real writers, with a clock that the test moves.

use std::fs::File;
use std::io::Write;
use std::time::SystemTime;

use super::*;

const WHOLE: &str = "id,length,width,demand\nrail,30,2,120\n";
/// The same, split in the middle of the demand.
const HALVES: (&str, &str) = WHOLE.split_at(WHOLE.len() - 3);

/// A watched folder, and the name and first demand of each order that was booked from it.
struct Office {
    scratch: tempfile::TempDir,
    watcher: Watcher,
    now: Instant,
    booked: Vec<(String, u64)>,
}

impl Office {
    fn new() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let watcher = Watcher::new(scratch.path().into(), &Settings::reference());
        Self { scratch, watcher, now: Instant::now(), booked: Vec::new() }
    }

    fn restart(&mut self) {
        self.watcher = Watcher::new(self.scratch.path().into(), &Settings::reference());
        self.now = self.now.max(Instant::now());
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Returns the file, which is open until it is dropped.
    fn append(&self, name: &str, text: &str) -> File {
        let mut file = File::options().create(true).append(true).open(self.path(name)).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file
    }

    /// Returns the alarms after so many seconds.
    fn wait(&mut self, seconds: u64) -> Vec<Alarm> {
        self.wait_and(seconds, || ())
    }

    /// `meanwhile` happens between the reading of a file and its filing.
    fn wait_and(&mut self, seconds: u64, meanwhile: impl Fn()) -> Vec<Alarm> {
        let mut ask = |question| {
            let Question::File { command: Command::Add { name, lines, .. }, .. } = question else {
                panic!("the folder only adds orders");
            };
            meanwhile();
            if !crate::model::words::is_name(&name) {
                return Some(Reply::Refused("Its name is too long.".into()));
            }
            self.booked.push((name, lines[0].demand));
            Some(Reply::Done(String::new()))
        };
        self.watcher.look(self.now, &mut ask);
        self.now += Duration::from_secs(seconds);
        self.watcher.look(self.now, &mut ask)
    }

    fn demands(&self) -> Vec<u64> {
        self.booked.iter().map(|&(_, demand)| demand).collect()
    }
}

#[test]
fn a_copy_may_stall_anywhere_for_any_time_and_is_an_alarm_after_a_minute() {
    let text = format!("{WHOLE}stile,40,2,8\n");
    for (head, tail) in (0..text.len()).map(|at| text.split_at(at)) {
        let mut office = Office::new();
        let mut writer = office.append("a.csv", head);
        assert_eq!(office.wait(59), []);
        office.read("a.csv");
        assert!(office.wait(86_400)[0].problem.ends_with("a.csv is unfinished"));
        writer.write_all(tail.as_bytes()).unwrap();
        drop(writer);
        assert_eq!((office.wait(2), office.demands()), (vec![], vec![120]));
        assert_eq!(office.read("taken/a.csv"), text);
    }
}

#[test]
fn a_writer_is_followed_through_a_rename() {
    let mut office = Office::new();
    let _writer = office.append("a.tmp", HALVES.0);
    fs::rename(office.path("a.tmp"), office.path("a.csv")).unwrap();
    office.wait(50);
    assert_eq!(office.booked, []);
}

#[test]
fn a_file_with_no_last_line_end_waits_longer_and_longer_still_if_it_predates_the_watch() {
    for (restarts, patience) in [(false, 10), (true, 30)] {
        let mut office = Office::new();
        office.append("a.csv", HALVES.0);
        if restarts {
            office.restart();
        }
        office.wait(patience - 1);
        office.append("b.csv", WHOLE.trim_end());
        office.append("a.csv", HALVES.1);
        office.wait(9);
        assert_eq!(office.demands(), [120]);
        assert_eq!((office.wait(1), office.demands()), (vec![], vec![120, 120]));
    }
}

#[test]
fn a_workbook_or_a_file_that_was_linked_or_dated_without_a_writer_does_not_wait() {
    let mut office = Office::new();
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["length", "width", "demand"]).unwrap();
    sheet.write_row(1, 0, [30, 2, 7]).unwrap();
    workbook.save(office.path("a.xlsx")).unwrap();
    office.append(".draft", WHOLE);
    fs::hard_link(office.path(".draft"), office.path("b.csv")).unwrap();
    office.append("c.csv", WHOLE);
    File::open(office.path("c.csv")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_eq!((office.wait(2), office.demands()), (vec![], vec![7, 120, 120]));
}

#[test]
fn a_file_that_grows_after_it_was_booked_is_an_alarm_and_taken_has_what_was_booked() {
    let mut office = Office::new();
    let mut writer = office.append("a.csv", HALVES.0);
    office.restart();
    assert_eq!((office.wait(30), office.demands()), (vec![], vec![1]));
    office.restart();
    writer.write_all(HALVES.1.as_bytes()).unwrap();
    assert!(office.wait(0)[0].problem.ends_with("changed/a.csv is changed"));
    assert_eq!([office.read("taken/a.csv"), office.read("changed/a.csv")], [HALVES.0, WHOLE]);
    fs::remove_file(office.path("changed/a.csv")).unwrap();
    assert_eq!(office.wait(0), []);
}

#[test]
fn the_rest_of_a_booked_file_that_comes_as_a_new_one_casts_doubt_on_the_order() {
    let mut office = Office::new();
    office.append("a.csv", HALVES.0);
    office.wait(10);
    office.append("a.csv", HALVES.1);
    assert!(office.wait(2)[0].remedy.contains("If this is the rest of it, that order is wrong"));
}

#[test]
fn a_file_that_is_replaced_or_removed_between_reading_and_filing_is_not_filed_unread() {
    const OTHER: &str = "id,length,width,demand\nrail,30,2,999\n";
    let mishaps: [fn(&Path) -> io::Result<()>; 3] = [
        |path| fs::write(path, OTHER),
        |path| fs::remove_file(path).and_then(|()| fs::write(path, OTHER)),
        |path| fs::remove_file(path),
    ];
    for (mishap, is_replaced) in mishaps.into_iter().zip([true, true, false]) {
        let mut office = Office::new();
        let path = office.path("a.csv");
        office.append("a.csv", WHOLE);
        let alarms = office.wait_and(2, || mishap(&path).unwrap());
        assert_eq!((alarms.len(), office.read("taken/a.csv")), (is_replaced.into(), WHOLE.into()));
        assert!(!is_replaced || office.read("changed/a.csv") == OTHER);
    }
}

#[test]
fn an_original_is_deleted_after_a_week_and_its_copy_stays() {
    let mut office = Office::new();
    office.append("a.csv", WHOLE);
    office.wait(2);
    let slot = fs::read_dir(office.path(".originals")).unwrap().next().unwrap().unwrap().path();
    File::open(&slot).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_eq!((office.wait(0), slot.exists()), (vec![], false));
    assert_eq!(office.read("taken/a.csv"), WHOLE);
}

#[test]
fn links_pipes_and_the_longest_names_are_refused_with_a_reason_and_never_overwritten() {
    let mut office = Office::new();
    office.append(".real", WHOLE);
    for _ in 0..3 {
        std::os::unix::fs::symlink(office.path(".real"), office.path("link.csv")).unwrap();
        std::os::unix::fs::symlink("nowhere", office.path("loose.csv")).unwrap();
        nix::unistd::mkfifo(&office.path("pipe.csv"), nix::sys::stat::Mode::S_IRWXU).unwrap();
        for name in ["x".repeat(251), "é".repeat(125)] {
            office.append(&format!("{name}.csv"), WHOLE);
        }
        let alarms = office.wait(2);
        let saying = |words| alarms.iter().filter(|it| it.remedy.contains(words)).count();
        assert_eq!([alarms.len(), saying("a link or"), saying("too long")], [5, 3, 2]);
    }
    assert_eq!(fs::read_dir(office.path("refused/replaced")).unwrap().count(), 2 * 2 * 5);
    assert_eq!(office.booked, []);
}

#[test]
fn temporary_files_and_programs_own_files_are_no_orders() {
    let mut office = Office::new();
    let unfinished = ["a.TMP", "a.csv.filepart", "a.csv.Part", "a.csv.tmp.4711", "a.crdownload"];
    let own = ["~$a.xlsx", ".a.csv.Xy12", "a.csv~", "#a.csv#", "a.BAK", "Thumbs.db"];
    for name in unfinished.iter().chain(&own).chain(&["b.part2.CSV", "part", "temp.txt"]) {
        office.append(name, WHOLE);
    }
    assert_eq!((office.wait(2).len(), office.wait(60).len()), (0, unfinished.len()));
    assert_eq!(Vec::from_iter(office.booked.iter().map(|it| &it.0)), ["b.part2", "part", "temp"]);
}

#[test]
fn a_shelf_may_be_a_link_to_another_folder() {
    let mut office = Office::new();
    fs::create_dir(office.path("archive")).unwrap();
    std::os::unix::fs::symlink("archive", office.path("taken")).unwrap();
    office.append("a.csv", WHOLE);
    assert_eq!((office.wait(2), office.read("archive/a.csv")), (vec![], WHOLE.into()));
}
