//! Which files are still being written.
//!
//! Samba, an SFTP server and `cp` all keep a file open while a copy stalls. The service may not look
//! at other users' processes or lease their files, but inotify tells it of every open, write and
//! close, whoever makes it.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use nix::sys::inotify::{
    AddWatchFlags as Flags, InitFlags, Inotify, InotifyEvent, WatchDescriptor,
};

/// What is known of the program that writes a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writer {
    Writing,
    Done,
    /// The file is older than the watch, or is written from another machine to a network disk.
    Unseen,
}

/// What has been heard of one file.
#[derive(Clone, Copy, Default)]
struct Activity {
    /// It was made or written to, and no writer has closed it since.
    is_unfinished: bool,
    /// How many have it open. Some writers are missed, since inotify merges like events in a row.
    opens: u32,
    /// Whether `opens` is the whole count. If not, a writer may have opened it before the watch began.
    is_counted: bool,
}

/// A watch on the files of one folder.
pub struct Writers {
    folder: PathBuf,
    watch: Option<(Inotify, WatchDescriptor)>,
    has_warned: bool,
    files: BTreeMap<OsString, Activity>,
    /// The file that was last renamed, and the cookie that its new name will come with.
    renamed: Option<(u32, Activity)>,
}

impl Writers {
    pub fn new(folder: &Path) -> Self {
        let folder = folder.to_owned();
        Self { folder, watch: None, has_warned: false, files: BTreeMap::new(), renamed: None }
    }

    pub fn of(&self, name: &OsStr) -> Writer {
        match self.files.get(name) {
            // A hard link is made, and a time is set, with no open that a close could follow.
            Some(file) if file.is_unfinished && (file.opens > 0 || !file.is_counted) => {
                Writer::Writing
            }
            Some(file) if file.is_counted => Writer::Done,
            _ => Writer::Unseen,
        }
    }

    /// Takes in all that has happened since the last call.
    pub fn catch_up(&mut self) {
        if let Err(error) = self.renew_watch()
            && !std::mem::replace(&mut self.has_warned, true)
        {
            tracing::warn!(
                "the writers in {} cannot be watched ({}), so a stalled copy may be taken for whole. \
                 Raise the limits in /proc/sys/fs/inotify.",
                self.folder.display(),
                error.desc()
            );
        }
        while let Some(events) = self.watch.as_ref().and_then(|it| it.0.read_events().ok()) {
            events.into_iter().for_each(|event| self.hear(event));
        }
    }

    /// The folder may have been replaced. If it has not, this changes nothing.
    fn renew_watch(&mut self) -> nix::Result<()> {
        let (inotify, earlier) = match self.watch.take() {
            Some((inotify, watch)) => (inotify, Some(watch)),
            None => (Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?, None),
        };
        let names = Flags::IN_CREATE | Flags::IN_MOVE | Flags::IN_DELETE;
        // The writer of a file that was replaced must not be taken for that of the new one.
        let only_linked = Flags::from_bits_retain(nix::libc::IN_EXCL_UNLINK);
        let heard = names | Flags::IN_OPEN | Flags::IN_MODIFY | Flags::IN_CLOSE | only_linked;
        let watch = inotify.add_watch(&self.folder, heard).inspect_err(|_| self.files.clear())?;
        if let Some(earlier) = earlier.filter(|&earlier| earlier != watch) {
            let _ = inotify.rm_watch(earlier);
            self.files.clear();
        }
        self.watch = Some((inotify, watch));
        Ok(())
    }

    fn hear(&mut self, InotifyEvent { wd, mask, cookie, name }: InotifyEvent) {
        if mask.contains(Flags::IN_Q_OVERFLOW) {
            return self.files.clear();
        }
        let is_current = self.watch.as_ref().is_some_and(|it| it.1 == wd);
        let Some(name) = name.filter(|_| is_current && !mask.contains(Flags::IN_ISDIR)) else {
            return;
        };
        let mut file = self.files.remove(&name).unwrap_or_default();
        let closed = Activity { is_counted: true, ..Activity::default() };
        match mask {
            Flags::IN_CREATE => file = Activity { is_unfinished: true, ..closed },
            Flags::IN_OPEN => file.opens = file.opens.saturating_add(1),
            Flags::IN_MODIFY => file.is_unfinished = true,
            Flags::IN_CLOSE_NOWRITE => file.opens = file.opens.saturating_sub(1),
            Flags::IN_CLOSE_WRITE => {
                file = Activity { opens: file.opens.saturating_sub(1), ..closed }
            }
            Flags::IN_MOVED_TO => {
                file = self.renamed.take_if(|it| it.0 == cookie).map_or(closed, |it| it.1);
            }
            Flags::IN_MOVED_FROM => return self.renamed = Some((cookie, file)),
            _ => return,
        }
        self.files.insert(name, file);
    }
}
