use std::ops::Range;

use super::Completions;
use crate::Style;

/// Completion, hints and highlighting for [a prompt](crate::Terminal::prompt_with). Implement the
/// ones that you want, each as an `async fn`.
///
/// Typing never waits for a hook. One that is still running when its text changes is dropped. No
/// hook sees a [masked](super::Editor::set_masked) text.
///
/// ```
/// use ttyflow::editor::{Completions, Hooks};
///
/// struct Commands;
///
/// impl Hooks for Commands {
///     async fn complete(&self, text: &str, cursor: usize) -> Completions {
///         Completions::of_word(&text[..cursor], ["help", "history", "quit"])
///     }
/// }
/// ```
#[allow(unused_variables, reason = "the names are for the reader")]
pub trait Hooks: Sync {
    /// The candidates for what comes before the byte `cursor`, when Tab is pressed.
    fn complete(&self, text: &str, cursor: usize) -> impl Future<Output = Completions> + Send {
        async { Completions::default() }
    }

    /// How the text might go on, after each change. See [`set_hint`](super::Editor::set_hint).
    fn hint(&self, text: &str) -> impl Future<Output = Option<String>> + Send {
        async { None }
    }

    /// Styles for ranges of bytes of the text, after each change.
    fn highlight(&self, text: &str) -> impl Future<Output = Vec<(Range<usize>, Style)>> + Send {
        async { Vec::new() }
    }
}

/// No hooks.
impl Hooks for () {}
