//! Runs an editor on a terminal.

use std::io::{self, Write};
use std::ops::Range;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures::future::{BoxFuture, poll_fn};
use futures::{FutureExt, StreamExt};
use tokio::task::spawn_blocking;
use tokio::time::{Sleep, sleep};

use super::stage::Stage;
use super::{Answer, Completions, Editor, Hooks, Request};
use crate::bound_keys::KeyClaim;
use crate::driver::{self, ModeChange};
use crate::{Error, Event, Events, InputMode, Key, KeyKind, Result, ScreenMode, Style, Terminal};

/// [Line editing](crate::editor).
impl Terminal {
    /// Shows `editor` and lets the user edit until there is an answer.
    ///
    /// Inline, it adds live rows below the application's, as many as the text needs, and other
    /// tasks can print above it. The line that was ended is printed there too. On a full screen it
    /// lies over the last rows. A [plain](Self::is_plain) terminal prints the prompt and reads a line
    /// of standard input. The [module](crate::editor) has an example.
    ///
    /// It takes all events while it runs, and turns bracketed paste on. The history is saved before
    /// it returns. If that fails, the [log](Self::log_writer) says why, and the answer is returned
    /// all the same.
    ///
    /// # Errors
    ///
    /// The terminal has closed.
    ///
    /// # Cancel safety
    ///
    /// The editor keeps the text, and the next call goes on from there.
    #[doc(alias = "readline")]
    pub async fn prompt(&self, editor: &mut Editor) -> Result<Answer> {
        self.prompt_with(editor, &()).await
    }

    /// Does [`prompt`](Self::prompt) with completion, hints and highlighting from `hooks`.
    ///
    /// # Errors
    ///
    /// The terminal has closed.
    pub async fn prompt_with(&self, editor: &mut Editor, hooks: &impl Hooks) -> Result<Answer> {
        match editor.undelivered {
            Some(_) => {}
            None if self.is_plain() => self.read_plainly(editor).await?,
            None => self.edit(editor, hooks).await?,
        }
        if matches!(editor.undelivered, Some(Answer::Line(_))) {
            self.save_history(editor).await;
        }
        Ok(editor.undelivered.take().unwrap_or(Answer::EndOfInput))
    }

    async fn read_plainly(&self, editor: &mut Editor) -> Result<()> {
        let line = self.read_plain_line(editor.prompt().as_str(), editor.is_masked()).await?;
        editor.undelivered = Some(line.map_or(Answer::EndOfInput, |line| {
            editor.set_text(&line);
            editor.submit()
        }));
        Ok(())
    }

    /// Leaves the answer in the editor, where it is safe if the call is cancelled.
    async fn edit(&self, editor: &mut Editor, hooks: &impl Hooks) -> Result<()> {
        let shared = self.shared();
        let is_cooked = self.mode() == InputMode::Cooked;
        let _back_if_cancelled = is_cooked.then(|| ModeChange::new(shared, InputMode::Cooked));
        if is_cooked {
            driver::set_mode(shared, InputMode::Cbreak).await?;
        }
        let mut stage = Stage::new(self)?;
        let events = self.events().claiming(|key: Key| editor.bindings().uses(key));
        let jobs = Jobs::default();
        let mut run = Run { terminal: self, events, hooks, jobs, timer: None, quoting: None };
        editor.undelivered = Some(poll_fn(|cx| run.poll(cx, editor, &mut stage)).await?);
        drop(run);
        self.update(|| {
            drop(stage);
            if let Some(transcript) = editor.take_transcript()
                && let ScreenMode::Inline(_) = self.screen_mode()
            {
                // The answer matters more than its echo, and the next call reports a closed terminal.
                let _ = self.print_text_above(&transcript);
            }
        });
        // So that a `println!` which follows comes after the line, and not in its place.
        if self.is_local() && self.screen_mode().is_inline() {
            let _ = self.flush().await;
        }
        if is_cooked {
            driver::set_mode(shared, InputMode::Cooked).await?;
        }
        Ok(())
    }

    async fn save_history(&self, editor: &mut Editor) {
        let Some(unsaved) = editor.history_mut().take_unsaved() else { return };
        let count = unsaved.len();
        let saved = spawn_blocking(move || unsaved.save()).await;
        if let Err(error) = saved.unwrap_or_else(|error| Err(io::Error::other(error))) {
            editor.history_mut().mark_unsaved(count);
            let _ = writeln!(self.log_writer(), "cannot save {error}");
        }
    }
}

type Job<'a, T> = Option<BoxFuture<'a, T>>;

/// The hooks that are under way.
#[derive(Default)]
struct Jobs<'a> {
    /// The revision of the text that the hint and the highlights were asked for.
    revision: Option<u64>,
    hint: Job<'a, Option<String>>,
    highlights: Job<'a, Vec<(Range<usize>, Style)>>,
    completions: Job<'a, Completions>,
}

struct Run<'a, H> {
    terminal: &'a Terminal,
    events: Events,
    hooks: &'a H,
    jobs: Jobs<'a>,
    /// Runs while a chord waits for its next key.
    timer: Option<Pin<Box<Sleep>>>,
    /// While the next key is to be inserted as it is, none may signal or stop output.
    quoting: Option<KeyClaim>,
}

impl<H: Hooks> Run<'_, H> {
    /// Takes all the input that is there, and then draws once.
    fn poll(
        &mut self,
        cx: &mut Context<'_>,
        editor: &mut Editor,
        stage: &mut Stage<'_>,
    ) -> Poll<Result<Answer>> {
        let mut answer = editor.advance();
        while answer.is_none() {
            self.serve_requests(cx, editor);
            answer = match self.events.poll_next_unpin(cx) {
                Poll::Ready(None) => {
                    return Poll::Ready(Err(Error::closed(self.terminal.close_cause())));
                }
                Poll::Ready(Some(event)) => {
                    let is_press = event.key().is_some_and(|key| key.kind() != KeyKind::Release);
                    if is_press || matches!(event, Event::Paste(_)) {
                        self.timer = None;
                        self.jobs.completions = None;
                    }
                    editor.handle(event)
                }
                Poll::Pending if self.has_timed_out(cx, editor) => editor.expire(),
                Poll::Pending => break,
            };
        }
        match answer {
            Some(answer) => Poll::Ready(Ok(answer)),
            None => {
                let claim = || KeyClaim::new(self.terminal.shared(), |_| true);
                self.quoting = match editor.is_quoting() {
                    true => self.quoting.take().or_else(claim),
                    false => None,
                };
                self.decorate(cx, editor);
                self.terminal.update(|| stage.show(editor))?;
                Poll::Pending
            }
        }
    }

    /// A completion that is ready at once is in place before the key that was typed after Tab.
    fn serve_requests(&mut self, cx: &mut Context<'_>, editor: &mut Editor) {
        loop {
            match editor.take_request() {
                Some(Request::Bell) => self.terminal.beep(),
                Some(Request::Repaint) if self.terminal.screen_mode().is_inline() => {
                    self.terminal.shared().lock().output().clear_above();
                }
                Some(Request::Repaint) => self.terminal.repaint(),
                Some(Request::Complete) => {
                    let (hooks, text, cursor) =
                        (self.hooks, editor.text().to_owned(), editor.cursor());
                    let job = async move { hooks.complete(&text, cursor).await };
                    self.jobs.completions = Some(job.boxed());
                }
                None => {}
            }
            let Some(completions) = poll_job(&mut self.jobs.completions, cx) else { return };
            editor.complete(completions);
        }
    }

    fn has_timed_out(&mut self, cx: &mut Context<'_>, editor: &Editor) -> bool {
        let Some(timeout) = editor.timeout() else { return false };
        self.timer.get_or_insert_with(|| Box::pin(sleep(timeout)));
        poll_job(&mut self.timer, cx).is_some()
    }

    fn decorate(&mut self, cx: &mut Context<'_>, editor: &mut Editor) {
        let Self { jobs, hooks, .. } = self;
        if !editor.is_masked()
            && jobs.revision.replace(editor.revision()) != Some(editor.revision())
        {
            let (hooks, text) = (*hooks, Arc::<str>::from(editor.text()));
            let same_text = Arc::clone(&text);
            jobs.hint = Some(async move { hooks.hint(&text).await }.boxed());
            jobs.highlights = Some(async move { hooks.highlight(&same_text).await }.boxed());
        }
        if let Some(hint) = poll_job(&mut jobs.hint, cx) {
            editor.set_hint(&hint.unwrap_or_default());
        }
        if let Some(highlights) = poll_job(&mut jobs.highlights, cx) {
            editor.set_highlights(highlights);
        }
    }
}

/// Polls a job if there is one, and removes it once it is done.
fn poll_job<F: Future + Unpin>(job: &mut Option<F>, cx: &mut Context<'_>) -> Option<F::Output> {
    let Poll::Ready(output) = job.as_mut()?.poll_unpin(cx) else { return None };
    *job = None;
    Some(output)
}
