//! The line editor's keys, against bash's readline.

use std::fs;

use ttyflow::decode::{Decoder, Token};
use ttyflow::editor::{Answer, Editor};

use crate::rig::Pty;

const HISTORY: [&str; 4] = ["git commit -m one", "ls src/lib.rs", "git push origin", "écho 界 two"];

/// Checks that each run of keys leaves the same text in both, with the cursor in the same place.
fn compare(runs: &[String]) {
    let typed: String = runs.iter().map(|keys| format!("{keys}%\r")).collect();
    let theirs = in_bash(&typed, runs.len());
    let ours = in_editor(&typed);
    assert_eq!((ours.len(), theirs.len()), (runs.len(), runs.len()));
    let differences =
        runs.iter().zip(ours).zip(theirs).filter(|((_, ours), theirs)| ours != theirs);
    let report =
        |((keys, ours), theirs)| format!("{keys:?} gives {ours:?}, but in bash {theirs:?}\n");
    let report: String = differences.take(12).map(report).collect();
    assert!(report.is_empty(), "{report}");
}

fn in_bash(typed: &str, count: usize) -> Vec<String> {
    let (pty, folder) = (Pty::new(), tempfile::tempdir().unwrap());
    let out = folder.path().join("lines");
    // Each line is read in a subshell, so that none inherits what another has cut.
    let script = format!(
        r#"set -o emacs; stty raw -echo; echo ready
        for entry; do history -s "$entry"; done
        for _ in $(seq {count}); do (IFS= read -er line; printf '%s\n' "$line" >> "$0"); done"#
    );
    let words = ["env", "LC_ALL=C.UTF-8", "INPUTRC=/dev/null", "bash", "-c", &script];
    let mut bash = pty.run(&[&words[..], &[out.to_str().unwrap()], &HISTORY].concat());
    pty.wait_for("ready");
    pty.send(typed);
    assert!(bash.wait().success());
    fs::read_to_string(out).unwrap().lines().map(String::from).collect()
}

fn in_editor(typed: &str) -> Vec<String> {
    let fresh = || {
        let mut editor = Editor::new("");
        HISTORY.iter().for_each(|entry| editor.history_mut().add(entry));
        editor
    };
    let mut editor = fresh();
    let mut lines = Vec::new();
    Decoder::default().feed(typed.as_bytes(), |token, _: &[u8]| {
        if let Token::Event(event) = token
            && let Some(Answer::Line(line)) = editor.handle(event)
        {
            lines.push(line);
            editor = fresh();
        }
    });
    lines
}

#[test]
#[ignore = "needs bash"]
fn random_moves_kills_and_yanks_do_what_they_do_in_bash() {
    let text = ["a", "Bc", " ", "  ", "-", "/x.y", "é", "界", "one two"];
    // Readline inserts text that is typed ahead in one go, and then joins the cuts on either side
    // of it, which it does not for a user. A step back and forth keeps them apart.
    let text = text.map(|text| format!("{text}\x02\x06"));
    let text = text.each_ref().map(String::as_str);
    let moves = ["\x01", "\x05", "\x02", "\x02\x02", "\x06", "\x1bb", "\x1bf", "\x1b[D", "\x1b[C"];
    let edits = ["\x7f", "\x1b[3~", "\x14", "\x1bt", "\x1bu", "\x1bl", "\x1bc"];
    let kills = ["\x0b", "\x15", "\x17", "\x1bd", "\x1b\x7f", "\x19", "\x19\x1by"];
    let keys = [&text[..], &text, &moves, &edits, &kills].concat();
    let mut random = fastrand::Rng::with_seed(1);
    let run = |_| (0..random.usize(1..20)).map(|_| *random.choice(&keys).unwrap()).collect();
    compare(&(0..1000).map(run).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs bash"]
fn history_search_and_undo_do_what_they_do_in_bash() {
    let runs = [
        "\x10\x10",
        "draft\x1b[A\x1b[A\x1b[B\x1b[B",
        "\x10\x10\x10\x10\x10\x10\x0e",
        "\x10!\x10\x0e",
        "draft\x1b<",
        "draft\x1b<\x1b>",
        "cat \x1b.",
        "cat \x1b.\x1b.\x1b.",
        "\x12git\x06",
        "\x12git\x12\x06",
        "\x12git\x12\x12\x12\x05",
        "\x12s\x12\x12\x02",
        "\x12push\x05\x10",
        "\x12pus\x7fsh\x0b",
        "\x12git\x05\x1b>\x12\x12\x06",
        "draft\x02\x12git\x07",
        "my git x\x12git\x06",
        "\x12nothing here\x05",
        "\x12界\x06",
        "\x1b<\x13git\x06",
        "one two\x17\x1f",
        "one\x01two \x1f",
        "one two\x7f\x7f\x1f",
        "one two\x1bb\x1bu\x18\x15",
        "one\x15\x19\x19\x1f",
        "one\x1f\x1f\x1f",
        "a\x16\tb\x16\x01",
        "ab\x01\x04",
    ];
    compare(&runs.map(String::from));
}
