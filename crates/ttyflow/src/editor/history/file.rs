//! The history's file: JSON Lines, with a header and then one string for each entry.
//!
//! A crash must not cost what was saved, so entries are only appended, and a file that has grown
//! too large is replaced by a rename. An entry that was cut short lacks its closing quote, and is
//! passed over. Processes take turns by locking a second file, which no rename replaces.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use fs4::{FileExt, TryLockError};

use super::History;

const HEADER: &[u8] = b"{\"ttyflow_history\":1}\n";
const MAX_HEADER: u64 = 1024;
/// Beyond this size, the file is cut down to the newest half of it.
const MAX_SIZE: u64 = 2 * History::MAX_SIZE as u64;
/// A process that was stopped while it held the lock must not stop the others for long.
const LOCK_TRIES: u32 = 400;
const LOCK_PAUSE: Duration = Duration::from_millis(5);

#[derive(Clone, Debug)]
pub(super) struct HistoryFile {
    /// With links resolved, so that a rename replaces the file and not a link to it.
    path: PathBuf,
}

impl HistoryFile {
    /// Makes the file if it is missing, and gives each of its entries to `add`.
    pub(super) fn open(path: &Path, add: impl FnMut(&str)) -> io::Result<Self> {
        let open = || {
            let mut folders = DirBuilder::new();
            #[cfg(unix)]
            folders.mode(0o700);
            folders.recursive(true).create(path.parent().unwrap_or(path))?;
            // Reading takes no lock: at worst it sees an entry that is still being written.
            let file = open_regular(path)?;
            read_entries(&file, add)?;
            #[cfg(unix)]
            if file.metadata()?.permissions().mode() & 0o077 != 0 {
                file.set_permissions(PermissionsExt::from_mode(0o600))?;
            }
            Ok(Self { path: path.canonicalize()? })
        };
        open().map_err(|error| naming(path, &error))
    }

    pub(super) fn append(&self, entries: &[Box<str>]) -> io::Result<()> {
        let append = || {
            let _lock = self.lock()?;
            let mut file = open_regular(&self.path)?;
            let has_header = read_header(&mut BufReader::new(&file))?;
            let mut bytes = if has_header { Vec::new() } else { HEADER.to_vec() };
            if !has_header {
                File::options().write(true).open(&self.path)?.set_len(0)?;
            } else if !ends_with_newline(&file)? {
                bytes.push(b'\n');
            }
            for entry in entries {
                serde_json::to_writer(&mut bytes, entry)?;
                bytes.push(b'\n');
            }
            file.write_all(&bytes)?;
            if file.metadata()?.len() > MAX_SIZE { self.trim(file) } else { Ok(()) }
        };
        append().map_err(|error| naming(&self.path, &error))
    }

    /// The lock is held until the file that this returns is closed.
    fn lock(&self) -> io::Result<File> {
        let lock = open_private(&self.sibling(".lock"), File::options().write(true))?;
        for _ in 0..LOCK_TRIES {
            // `File` has this method of its own from Rust 1.89.
            match FileExt::try_lock(&lock) {
                Ok(()) => return Ok(lock),
                Err(TryLockError::WouldBlock) => thread::sleep(LOCK_PAUSE),
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
        Err(io::Error::new(ErrorKind::TimedOut, "another process keeps it locked"))
    }

    fn trim(&self, file: File) -> io::Result<()> {
        let mut newest = BufReader::new(file);
        newest.seek(SeekFrom::End(-(MAX_SIZE as i64 / 2)))?;
        newest.skip_until(b'\n')?;
        // One may be left from a crash.
        let temporary = self.sibling(".new");
        let _ = fs::remove_file(&temporary);
        // On Windows, `open_private` has made it by the time that it is opened.
        let mut trimmed =
            open_private(&temporary, File::options().write(true).create_new(cfg!(unix)))?;
        io::copy(&mut HEADER.chain(newest), &mut trimmed)?;
        trimmed.sync_all()?;
        fs::rename(temporary, &self.path)
    }

    fn sibling(&self, suffix: &str) -> PathBuf {
        let mut path = self.path.clone().into_os_string();
        path.push(suffix);
        path.into()
    }
}

/// Opens a file, and makes it first if it is missing, so that only its owner can read it.
fn open_private(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    #[cfg(unix)]
    options.mode(0o600);
    #[cfg(windows)]
    crate::platform::create_private(path)?;
    options.create(true).open(path)
}

fn open_regular(path: &Path) -> io::Result<File> {
    let file = open_private(path, File::options().read(true).append(true))?;
    if file.metadata()?.is_file() { Ok(file) } else { Err(invalid("it is not a regular file")) }
}

fn ends_with_newline(mut file: &File) -> io::Result<bool> {
    let mut last = [0];
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    Ok(last == *b"\n")
}

/// Returns `false` if the file is empty, or has only as much of a header as a crash leaves.
fn read_header(reader: &mut impl BufRead) -> io::Result<bool> {
    let mut line = Vec::new();
    reader.take(MAX_HEADER).read_until(b'\n', &mut line)?;
    let line = trim(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line));
    let header = serde_json::from_slice::<serde_json::Value>(line).unwrap_or_default();
    match header["ttyflow_history"].as_u64() {
        Some(1) => Ok(true),
        Some(version) => Err(invalid(&format!("it has version {version}, and only 1 is known"))),
        None if HEADER.starts_with(line) && reader.fill_buf()?.is_empty() => Ok(false),
        None => Err(invalid("its first line is not {\"ttyflow_history\":1} in UTF-8")),
    }
}

fn read_entries(file: &File, mut add: impl FnMut(&str)) -> io::Result<()> {
    let mut reader = BufReader::new(file);
    if !read_header(&mut reader)? {
        return Ok(());
    }
    for (line, number) in reader.split(b'\n').zip(2_u64..) {
        match serde_json::from_slice::<String>(trim(&line?)) {
            Ok(entry) => add(&entry),
            // The line is blank, or was cut short.
            Err(error) if error.is_eof() => {}
            Err(_) => return Err(invalid(&format!("line {number} is not a JSON string in UTF-8"))),
        }
    }
    Ok(())
}

/// After a power cut, a file system can leave zeros for what it had not yet written.
fn trim(line: &[u8]) -> &[u8] {
    line.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii()
}

fn invalid(reason: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, reason)
}

fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("the history file {}: {error}", path.display()))
}
