use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use ttyflow::editor::History;

/// As the first release wrote it. It must open in every later one.
const VERSION_1: &str = include_str!("history-version-1.jsonl");
const ENTRIES: [&str; 3] = ["ls -l", "two\nlines", "\"quoted\" \\ \t \x1b é 界"];

fn scratch() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("history");
    (folder, path)
}

fn entries(path: &Path) -> Vec<String> {
    History::open(path).unwrap().iter().map(String::from).collect()
}

fn save(history: &mut History, entry: &str) {
    history.add(entry);
    history.save().unwrap();
}

#[test]
fn the_format_is_that_of_version_1() {
    let (_folder, path) = scratch();
    let mut history = History::open(&path).unwrap();
    for entry in [ENTRIES[0], ENTRIES[0], " ", ENTRIES[1], ENTRIES[2]] {
        save(&mut history, entry);
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), VERSION_1);
    let edited = format!("\u{feff}{}", VERSION_1.replace('\n', " \r\n\r\n"));
    for saved in [VERSION_1, VERSION_1.trim_end(), &edited] {
        fs::write(&path, saved).unwrap();
        assert_eq!(entries(&path), ENTRIES);
    }
}

#[test]
fn a_crash_at_any_byte_loses_only_the_entry_that_was_being_written() {
    let (_folder, path) = scratch();
    for (len, zeros) in (0..VERSION_1.len()).flat_map(|len| [(len, 0), (len, 9)]) {
        let written = &VERSION_1.as_bytes()[..len];
        fs::write(&path, [written, &[0; 9][..zeros]].concat()).unwrap();
        save(&mut History::open(&path).unwrap(), "after");
        let ends = VERSION_1.match_indices("\"\n").filter(|&(quote, _)| quote < len).count();
        assert_eq!(entries(&path), [&ENTRIES[..ends], &["after"]].concat(), "{len} bytes");
    }
}

#[test]
fn what_is_not_a_known_history_is_refused_and_left_alone() {
    let (_folder, path) = scratch();
    for (text, cause) in [
        ("ls\ncd\n", "its first line is not"),
        ("{\"ttyflow_history\":2}\n", "it has version 2"),
        ("{\"ttyflow_history\":1}\n\"ls\"\nunquoted\n", "line 3 is not a JSON string"),
    ] {
        fs::write(&path, text).unwrap();
        let error = History::open(&path).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains(path.to_str().unwrap()), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

/// Each writer opens the files for itself, so the locks work as they do between processes.
#[test]
fn writers_lose_none_of_each_others_entries_while_the_file_is_trimmed() {
    let (_folder, path) = scratch();
    let old = format!("\"{}\"\n", "x".repeat(1021)).repeat(2 * History::MAX_SIZE / 1024 - 1);
    fs::write(&path, VERSION_1.to_owned() + &old).unwrap();
    let histories = [(); 3].map(|()| History::open(&path).unwrap());
    std::thread::scope(|scope| {
        for (writer, mut history) in histories.into_iter().enumerate() {
            scope
                .spawn(move || (0..200).for_each(|n| save(&mut history, &format!("{writer} {n}"))));
        }
    });
    assert!(fs::metadata(&path).unwrap().len() < History::MAX_SIZE as u64 * 5 / 4);
    let entries = entries(&path);
    for writer in 0..3 {
        let own = entries.iter().filter_map(|entry| entry.strip_prefix(&format!("{writer} ")));
        assert!(own.map(|n| n.parse::<u32>().unwrap()).eq(0..200));
    }
}

#[test]
fn entries_that_could_not_be_saved_are_tried_again() {
    let (_folder, path) = scratch();
    let mut history = History::open(&path).unwrap();
    fs::remove_file(&path).and_then(|()| fs::create_dir(&path)).unwrap();
    history.add("one");
    assert!(history.save().is_err());
    fs::remove_dir(&path).unwrap();
    save(&mut history, "two");
    assert_eq!(entries(&path), ["one", "two"]);
}

#[cfg(unix)]
#[test]
fn only_its_owner_can_read_it() {
    use std::os::unix::fs::PermissionsExt;

    let (_folder, folder) = scratch();
    let path = folder.join("history");
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    save(&mut History::open(&path).unwrap(), "secret");
    assert_eq!((mode(&folder), mode(&path)), (0o700, 0o600));
    fs::set_permissions(&path, PermissionsExt::from_mode(0o644)).unwrap();
    assert_eq!((entries(&path), mode(&path)), (vec!["secret".into()], 0o600));
}

#[cfg(unix)]
#[test]
fn a_link_to_the_null_device_turns_saving_off() {
    let (folder, path) = scratch();
    std::os::unix::fs::symlink("/dev/null", &path).unwrap();
    let mut history = History::open(&path).unwrap();
    save(&mut history, "secret");
    assert_eq!(history.iter().count(), 1);
    assert!(entries(&path).is_empty());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
