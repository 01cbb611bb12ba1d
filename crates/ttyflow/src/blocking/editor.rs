use super::Terminal;
use crate::Result;
use crate::editor::{Answer, Editor, Hooks};

/// [Line editing](crate::editor).
impl Terminal {
    /// [Shows `editor`](crate::Terminal::prompt) and waits until there is an answer. Other threads
    /// can print above it meanwhile.
    ///
    /// # Errors
    ///
    /// The terminal has closed.
    #[doc(alias = "readline")]
    pub fn prompt(&self, editor: &mut Editor) -> Result<Answer> {
        self.prompt_with(editor, &())
    }

    /// Does [`prompt`](Self::prompt) with completion, hints and highlighting from `hooks`, which
    /// run on this thread.
    ///
    /// # Errors
    ///
    /// The terminal has closed.
    pub fn prompt_with(&self, editor: &mut Editor, hooks: &impl Hooks) -> Result<Answer> {
        self.block_on(self.as_async().prompt_with(editor, hooks))
    }
}
