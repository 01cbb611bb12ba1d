//! A pane, as the terminal of the program in it.

use std::path::Path;

use tokio::runtime::{Builder, Runtime};
use ttyflow::{Canvas, Size};
use ttyflow_pane::Pane;

use super::{Host, Transcript, command};
use crate::picture::Picture;

pub(crate) struct InPane {
    pane: Pane,
    _runtime: Runtime,
}

impl InPane {
    pub(crate) fn start(folder: &Path, size: Size, program: &[&str]) -> Self {
        let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let mut command = command(program[0], folder);
        command.args(&program[1..]);
        let pane = runtime.block_on(async { Pane::spawn(command, size) }).unwrap();
        Self { pane, _runtime: runtime }
    }

    pub(crate) fn picture_of(pane: &Pane) -> Picture {
        let mut canvas = Canvas::new(pane.size()).unwrap();
        pane.draw(&mut canvas);
        Picture::of(&canvas)
    }
}

impl Host for InPane {
    fn resize(&mut self, size: Size) {
        self.pane.resize(size);
    }

    fn picture(&mut self) -> Picture {
        Self::picture_of(&self.pane)
    }
}

impl Transcript for InPane {
    /// A pane's own transcript joins wrapped rows, and so would not show whether they reflow.
    fn transcript(&mut self) -> String {
        let (text, cols) = (self.pane.transcript(), self.pane.size().cols().into());
        let rows = text.as_str().lines().flat_map(|line| ttyflow::wrap(line, cols));
        rows.map(|row| format!("{row}\n")).collect()
    }
}
