//! Emulators that are libraries, and so give every cell as it is stored.

use std::path::{Path, PathBuf};

use ttyflow::{Attributes, Size, Style};

use super::script::{self, Script};
use super::{Host, Transcript, command, installed};
use crate::picture::Picture;
use crate::session::Start;

pub(crate) struct Library {
    folder: PathBuf,
    script: Script,
    /// The attributes that it has no way to store.
    lacking: Attributes,
}

impl Library {
    /// Stands for the plain emulators that call themselves xterm-256color.
    pub(crate) fn pyte() -> impl Start<Self> {
        Self::named("pyte", Attributes::DIM | Attributes::BLINK)
    }

    pub(crate) fn libvterm() -> impl Start<Self> {
        Self::named("libvterm", Attributes::DIM)
    }

    pub(crate) fn ghostty() -> impl Start<Self> {
        Self::named("ghostty", Attributes::NONE)
    }

    pub(crate) fn xterm_js() -> impl Start<Self> {
        Self::named("xterm_js", Attributes::NONE)
    }

    fn named(name: &'static str, lacking: Attributes) -> impl Start<Self> {
        move |folder: &Path, size: Size, program: &[&str]| {
            let mut python = command(installed("python/bin/python"), folder);
            python.args([&script::path("library.py"), name]);
            python.args([size.rows(), size.cols()].map(|it| it.to_string())).args(program);
            python.env("TERM", "xterm-256color");
            python.env("NODE_PATH", installed("xterm_js/node_modules"));
            python.env("PATH", std::env::var_os("PATH").unwrap());
            Self { folder: folder.into(), script: Script::start(&mut python), lacking }
        }
    }
}

impl Host for Library {
    fn seen(&self, style: Style) -> Option<Style> {
        Some(style.without(self.lacking))
    }

    fn log(&self) -> Vec<u8> {
        std::fs::read(self.folder.join("log")).unwrap_or_default()
    }

    fn resize(&mut self, size: Size) {
        self.script.ask(&format!("{} {}", size.rows(), size.cols()));
    }

    fn picture(&mut self) -> Picture {
        Picture::parse_columns(&self.script.ask(""))
    }
}

/// Only Ghostty and xterm.js keep one.
impl Transcript for Library {
    fn transcript(&mut self) -> String {
        self.script.ask("transcript")
    }
}
