//! The option `--record`.

use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use tokio::fs::File;
use ttyflow::share::Recording;

#[derive(Debug, clap::Args)]
pub(crate) struct Record {
    /// Records the screen in FILE, for `asciinema play`
    ///
    /// The format is asciicast, version 2. Keys are not recorded.
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    /// Lets --record replace a file that exists
    #[arg(long, requires = "record")]
    overwrite: bool,
}

impl Record {
    pub(crate) async fn create(&self) -> Result<Option<File>> {
        let Some(path) = &self.record else { return Ok(None) };
        // A pipe or a device has nothing to lose.
        let may_exist = self.overwrite || path.metadata().is_ok_and(|it| !it.is_file());
        let created =
            if may_exist { File::create(path).await } else { File::create_new(path).await };
        match created {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                bail!("{path:?} exists: choose another name, or pass --overwrite")
            }
            created => created.map(Some).with_context(|| format!("cannot record in {path:?}")),
        }
    }

    pub(crate) async fn finish(&self, recording: Option<Recording<File>>) -> Result<()> {
        let Some((path, recording)) = self.record.as_ref().zip(recording) else { return Ok(()) };
        let finished = recording.finish().await;
        finished.map(drop).with_context(|| format!("the recording in {path:?} is incomplete"))
    }
}
