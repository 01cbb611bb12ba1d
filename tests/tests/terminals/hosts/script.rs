//! A Python script of these tests, which answers each line with text that ends in NUL.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// The path of a script in this folder.
pub(super) fn path(name: &str) -> String {
    format!("{}/tests/terminals/hosts/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Dropping it ends the script.
pub(super) struct Script {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Script {
    pub(super) fn start(command: &mut Command) -> Self {
        command.env("PYTHONDONTWRITEBYTECODE", "1").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process =
            command.spawn().unwrap_or_else(|it| panic!("cannot run {command:?}: {it}"));
        Self { replies: BufReader::new(process.stdout.take().unwrap()), process }
    }

    pub(super) fn ask(&mut self, request: &str) -> String {
        let line = format!("{request}\n");
        self.process.stdin.as_ref().unwrap().write_all(line.as_bytes()).unwrap();
        let mut reply = Vec::new();
        self.replies.read_until(0, &mut reply).unwrap();
        assert_eq!(reply.pop(), Some(0), "the terminal has ended");
        String::from_utf8(reply).unwrap()
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
