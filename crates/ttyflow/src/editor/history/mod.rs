//! The lines that were entered.

mod file;

use std::collections::VecDeque;
use std::path::Path;
use std::{fmt, io, mem};

use self::file::HistoryFile;

/// The lines that were entered, oldest first, and optionally a file that keeps them.
///
/// ```no_run
/// # use ttyflow::editor::{Editor, History};
/// let mut editor = Editor::new("> ");
/// editor.set_history(History::open(".calc_history")?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Default)]
pub struct History {
    entries: VecDeque<Box<str>>,
    size: usize,
    file: Option<HistoryFile>,
    /// How many of the newest entries are not in the file yet.
    unsaved: usize,
}

/// Entries on their way to the file.
pub(super) struct Unsaved {
    file: HistoryFile,
    entries: Vec<Box<str>>,
}

impl Unsaved {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn save(&self) -> io::Result<()> {
        self.file.append(&self.entries)
    }
}

impl History {
    /// The oldest entries are dropped once all take more than this many bytes of memory. That is
    /// room for about 70,000 lines of 40 characters.
    pub const MAX_SIZE: usize = 4 * 1024 * 1024;

    /// An empty history with no file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The history that is kept in the file at `path`. The file and its folders are made if they
    /// are missing, and only its owner can read it.
    ///
    /// Several processes can use one file at once. Each sees the others' lines when it next opens it.
    ///
    /// They take turns through a second file, whose name ends in `.lock`. Entries are only
    /// appended, so a crash costs no earlier one.
    ///
    /// With `/dev/null`, or a link to it, nothing is saved.
    ///
    /// # Errors
    ///
    /// The file cannot be read or written, or is not a history of a version that is known. It is
    /// then left as it is.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut history = Self::new();
        if path.as_ref().canonicalize().is_ok_and(|path| path == Path::new("/dev/null")) {
            return Ok(history);
        }
        let file = HistoryFile::open(path.as_ref(), |entry| history.add(entry))?;
        Ok(Self { file: Some(file), unsaved: 0, ..history })
    }

    /// Adds an entry, unless it is blank, repeats the newest, or is larger than half of
    /// [`MAX_SIZE`](Self::MAX_SIZE). This does no I/O.
    pub fn add(&mut self, entry: &str) {
        let size = |entry: &str| size_of::<Box<str>>() + entry.len();
        let is_repeat = self.by_age(1) == Some(entry);
        if entry.trim().is_empty() || is_repeat || entry.len() > Self::MAX_SIZE / 2 {
            return;
        }
        self.size += size(entry);
        self.entries.push_back(entry.into());
        self.unsaved += 1;
        while self.size > Self::MAX_SIZE
            && let Some(oldest) = self.entries.pop_front()
        {
            self.size -= size(&oldest);
        }
    }

    /// Appends the new entries to the file, if there is one. A [prompt](crate::Terminal::prompt)
    /// does this by itself.
    ///
    /// # Errors
    ///
    /// The file cannot be written. The next call tries those entries again.
    pub fn save(&mut self) -> io::Result<()> {
        let Some(unsaved) = self.take_unsaved() else { return Ok(()) };
        unsaved.save().inspect_err(|_| self.mark_unsaved(unsaved.len()))
    }

    /// The entries, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        self.entries.iter().map(|entry| &**entry)
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The newest entry has the age 1.
    pub(super) fn by_age(&self, age: usize) -> Option<&str> {
        self.entries.get(self.len().checked_sub(age)?).map(|entry| &**entry)
    }

    pub(super) fn take_unsaved(&mut self) -> Option<Unsaved> {
        let first = self.len().saturating_sub(mem::take(&mut self.unsaved));
        let file = self.file.clone().filter(|_| first < self.len())?;
        Some(Unsaved { file, entries: self.entries.range(first..).cloned().collect() })
    }

    pub(super) fn mark_unsaved(&mut self, count: usize) {
        self.unsaved += count;
    }
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("History").field("len", &self.len()).field("file", &self.file).finish()
    }
}
