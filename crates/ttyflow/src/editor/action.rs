//! What a key can do in the editor, and which keys do it by default.

use crate::bindings::Bindings;

macro_rules! actions {
    ($($(#[$meta:meta])* $name:ident: [$($keys:literal),*],)*) => {
        /// What a key does in an [`Editor`](super::Editor).
        ///
        /// With the feature `serde`, a bindings file names each in snake case, as in `kill_word`.
        /// Those names are stable.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(rename_all = "snake_case"))]
        #[non_exhaustive]
        pub enum Action {
            $($(#[$meta])* $(#[doc = concat!("`", $keys, "`")])* $name,)*
        }

        const DEFAULTS: &[(&str, Action)] = &[$($(($keys, Action::$name),)*)*];
    };
}

actions! {
    /// Ends the line with [`Answer::Line`](super::Answer::Line).
    // A tty turns Enter into Ctrl-J if it is typed before the program has started.
    Submit: ["enter", "ctrl+j"],
    /// Throws the line away, with [`Answer::Interrupt`](super::Answer::Interrupt).
    Interrupt: ["ctrl+c"],
    /// Gives [`Answer::EndOfInput`](super::Answer::EndOfInput) if there is no text, and otherwise
    /// deletes the character at the cursor.
    DeleteOrEnd: ["ctrl+d"],
    /// Hands the key to the application as [`Answer::Key`](super::Answer::Key), and keeps the line.
    Yield: [],
    /// Starts another line of the same text.
    Newline: ["shift+enter", "alt+enter"],
    /// Inserts the next key, even a tab or another control character.
    QuotedInsert: ["ctrl+v"],
    /// Moves back a character.
    Left: ["left", "ctrl+b"],
    /// Moves forward a character, or at the end takes the hint.
    Right: ["right", "ctrl+f"],
    /// Moves to the start of a word.
    WordLeft: ["alt+b", "ctrl+left", "alt+left"],
    /// Moves to the end of a word.
    WordRight: ["alt+f", "ctrl+right", "alt+right"],
    /// Moves to the start of the line.
    LineStart: ["home", "ctrl+a"],
    /// Moves to the end of the line, or at the end takes the hint.
    LineEnd: ["end", "ctrl+e"],
    /// Moves to the start of the first line.
    TextStart: ["ctrl+home"],
    /// Moves to the end of the last line.
    TextEnd: ["ctrl+end"],
    /// Moves up a row, or from the first row to the previous entry of the history.
    Up: ["up", "ctrl+p"],
    /// Moves down a row, or from the last row to the next entry of the history.
    Down: ["down", "ctrl+n"],
    /// Goes to the previous entry of the history.
    HistoryPrevious: ["pageup"],
    /// Goes to the next entry of the history.
    HistoryNext: ["pagedown"],
    /// Goes to the oldest entry of the history.
    HistoryStart: ["alt+<"],
    /// Goes back to the new line.
    HistoryEnd: ["alt+>"],
    /// Searches the history as you type, or goes to an older match.
    SearchBackward: ["ctrl+r"],
    /// Searches towards the newest entry.
    SearchForward: ["ctrl+s"],
    /// Deletes the character before the cursor.
    Backspace: ["backspace", "ctrl+h"],
    /// Deletes the character at the cursor.
    Delete: ["delete"],
    /// Cuts to the end of the word. Cuts that follow one another are joined.
    KillWord: ["alt+d", "ctrl+delete"],
    /// Cuts back to the start of the word.
    KillWordBackward: ["alt+backspace", "ctrl+backspace"],
    /// Cuts back to a space.
    KillToSpace: ["ctrl+w"],
    /// Cuts to the end of the line, or there the line break.
    KillToLineEnd: ["ctrl+k"],
    /// Cuts back to the start of the line, or there the line break.
    KillToLineStart: ["ctrl+u"],
    /// Inserts what was cut last.
    Yank: ["ctrl+y"],
    /// After a yank, replaces it with what was cut before.
    YankPop: ["alt+y"],
    /// Inserts the last word of the previous entry. Repeated, it goes further back.
    YankLastWord: ["alt+.", "alt+_"],
    /// Swaps two characters.
    TransposeChars: ["ctrl+t"],
    /// Swaps two words.
    TransposeWords: ["alt+t"],
    /// Puts the rest of the word in upper case.
    UpperCaseWord: ["alt+u"],
    /// Puts the rest of the word in lower case.
    LowerCaseWord: ["alt+l"],
    /// Gives the rest of the word a capital.
    CapitalizeWord: ["alt+c"],
    /// Takes back an edit.
    Undo: ["ctrl+_", "ctrl+x ctrl+u"],
    /// Makes an edit again that was taken back.
    Redo: ["alt+/"],
    /// Completes the word, or goes to the next candidate.
    Complete: ["tab"],
    /// Goes to the previous candidate.
    CompletePrevious: ["shift+tab"],
    /// Ends a search or a completion, and keeps what it found.
    Dismiss: ["esc"],
    /// Ends a search or a completion, and goes back to the text from before.
    Abort: ["ctrl+g"],
    /// Draws the screen again. An inline prompt clears it, and moves to the top.
    Repaint: ["ctrl+l"],
}

/// The keys of readline's Emacs mode. Each [`Action`] lists its own. A chord waits for ever.
pub fn default_bindings() -> Bindings<Action> {
    let mut bindings = Bindings::new();
    bindings.set_timeout(None);
    for &(keys, action) in DEFAULTS {
        bindings.bind(keys, action).expect("the default keys are well formed");
    }
    bindings
}
