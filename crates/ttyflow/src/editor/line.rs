//! The text that is being edited, and the edits that keys make to it.

use std::ops::Range;

use super::Action;
use super::buffer::{Buffer, Change};
use super::kill_ring::KillRing;
use super::view::View;

/// What the last key did, where the next one may carry on from that.
#[derive(Clone, Default)]
pub(super) enum Streak {
    #[default]
    None,
    Typing,
    Killing,
    /// Where the yanked text is.
    Yanking(Range<usize>),
    /// Where the yanked word is, and how old its entry is.
    YankingWord(Range<usize>, usize),
    /// The column that a move between rows started from.
    Climbing(usize),
}

/// Each edit returns `None` if it could not be made.
pub(super) struct Line {
    pub(super) buffer: Buffer,
    pub(super) view: View,
    pub(super) streak: Streak,
    /// The most bytes of text.
    pub(super) limit: usize,
    /// Counts the changes to the text.
    pub(super) revision: u64,
    pub(super) is_masked: bool,
    cuts: KillRing,
}

impl Line {
    pub(super) fn new(limit: usize) -> Self {
        let (buffer, view, streak, cuts) = Default::default();
        Self { buffer, view, streak, limit, revision: 0, is_masked: false, cuts }
    }

    /// Catches up after `buffer` was swapped for another.
    pub(super) fn reset_view(&mut self) {
        self.view.reset();
        self.streak = Streak::None;
        self.revision += 1;
    }

    pub(super) fn insert(&mut self, text: &str, continues: bool) -> Option<()> {
        self.replace(self.buffer.cursor()..self.buffer.cursor(), text, continues)
    }

    pub(super) fn replace(
        &mut self,
        range: Range<usize>,
        new: &str,
        continues: bool,
    ) -> Option<()> {
        let len = self.buffer.text().len() - range.len() + new.len();
        if range.is_empty() && new.is_empty() || len > self.limit && new.len() > range.len() {
            return None;
        }
        let change = self.buffer.replace(range, new, continues);
        self.follow(Some(change))
    }

    /// Does an action that needs nothing but the text. `streak` is what the key before did.
    pub(super) fn edit(&mut self, action: Action, streak: Streak) -> Option<()> {
        let buffer = &self.buffer;
        let (cursor, len) = (buffer.cursor(), buffer.text().len());
        let is_at_end = cursor == len;
        match action {
            Action::Right | Action::LineEnd if is_at_end && !self.view.hint.is_empty() => {
                self.insert(&self.view.hint.clone(), false)
            }
            // Where the words of a password end is part of the secret.
            Action::WordLeft if self.is_masked => self.move_to(0),
            Action::WordRight if self.is_masked => self.move_to(len),
            Action::KillWord if self.is_masked => self.kill(cursor..len, streak),
            Action::KillWordBackward | Action::KillToSpace if self.is_masked => {
                self.kill(0..cursor, streak)
            }
            Action::Left => self.move_to(buffer.before(cursor)),
            Action::Right => self.move_to(buffer.after(cursor)),
            Action::WordLeft => self.move_to(buffer.word_start(cursor)),
            Action::WordRight => self.move_to(buffer.word_end(cursor)),
            Action::LineStart => self.move_to(buffer.line_start()),
            Action::LineEnd => self.move_to(buffer.line_end()),
            Action::TextStart => self.move_to(0),
            Action::TextEnd => self.move_to(len),
            Action::Backspace => self.replace(buffer.before(cursor)..cursor, "", false),
            Action::Delete | Action::DeleteOrEnd => {
                self.replace(cursor..buffer.after(cursor), "", false)
            }
            Action::KillWord => self.kill(cursor..buffer.word_end(cursor), streak),
            Action::KillWordBackward => self.kill(buffer.word_start(cursor)..cursor, streak),
            Action::KillToSpace => self.kill(buffer.spaced_word_start(cursor)..cursor, streak),
            Action::KillToLineEnd => {
                self.kill(cursor..buffer.line_end().max(buffer.after(cursor)), streak)
            }
            Action::KillToLineStart => {
                self.kill(buffer.line_start().min(buffer.before(cursor))..cursor, streak)
            }
            Action::Yank => self.yank(cursor..cursor),
            Action::YankPop => {
                let Streak::Yanking(yanked) = streak else { return None };
                self.cuts.rotate();
                self.yank(yanked)
            }
            Action::TransposeChars => {
                let end = buffer.after(cursor).min(buffer.line_end().max(cursor));
                let middle = buffer.before(end);
                self.swap(buffer.before(middle)..middle, middle..end)
            }
            Action::TransposeWords => {
                let end = buffer.word_end(cursor);
                let second = buffer.word_start(end);
                let first = buffer.word_start(second);
                self.swap(first..buffer.word_end(first), second..end)
            }
            Action::UpperCaseWord => self.change_word(str::to_uppercase),
            Action::LowerCaseWord => self.change_word(str::to_lowercase),
            Action::CapitalizeWord => self.change_word(capitalize),
            Action::Undo => {
                let change = self.buffer.undo();
                self.follow(change)
            }
            Action::Redo => {
                let change = self.buffer.redo();
                self.follow(change)
            }
            _ => None,
        }
    }

    /// Moves to the row above or below, and keeps to the column of the first such move.
    pub(super) fn climb(&mut self, rows: isize, streak: &Streak) -> Option<()> {
        let (text, layout) = (self.buffer.text(), &mut self.view.layout);
        let (row, col) = layout.locate(text, self.buffer.cursor());
        let goal = if let Streak::Climbing(goal) = *streak { goal } else { col };
        let target = layout.find(text, row.checked_add_signed(rows)?, goal)?;
        self.streak = Streak::Climbing(goal);
        self.move_to(target)
    }

    fn follow(&mut self, change: Option<Change>) -> Option<()> {
        self.view.follow(&change?);
        self.revision += 1;
        Some(())
    }

    fn move_to(&mut self, at: usize) -> Option<()> {
        self.buffer.move_to(at);
        Some(())
    }

    fn kill(&mut self, range: Range<usize>, streak: Streak) -> Option<()> {
        let cut = &self.buffer.text()[range.clone()];
        if cut.is_empty() {
            return Some(());
        }
        match streak {
            // The next prompt could yank a password into view.
            _ if self.is_masked => {}
            Streak::Killing => self.cuts.extend(cut, range.start < self.buffer.cursor()),
            _ => self.cuts.push(cut),
        }
        self.streak = Streak::Killing;
        self.replace(range, "", false)
    }

    fn yank(&mut self, over: Range<usize>) -> Option<()> {
        let cut = self.cuts.current()?.to_owned();
        self.replace(over.clone(), &cut, !over.is_empty())?;
        self.streak = Streak::Yanking(over.start..over.start + cut.len());
        Some(())
    }

    fn swap(&mut self, first: Range<usize>, second: Range<usize>) -> Option<()> {
        if first.is_empty() || first.end > second.start || self.buffer.cursor() == 0 {
            return None;
        }
        let parts = [second.clone(), first.end..second.start, first.clone()];
        let swapped = parts.map(|part| &self.buffer.text()[part]).concat();
        self.replace(first.start..second.end, &swapped, false)
    }

    fn change_word(&mut self, change: fn(&str) -> String) -> Option<()> {
        let word = self.buffer.cursor()..self.buffer.word_end(self.buffer.cursor());
        self.replace(word.clone(), &change(&self.buffer.text()[word]), false)
    }
}

fn capitalize(word: &str) -> String {
    let Some((at, first)) = word.char_indices().find(|(_, c)| c.is_alphanumeric()) else {
        return word.to_owned();
    };
    let rest = &word[at + first.len_utf8()..];
    format!("{}{}{}", &word[..at], first.to_uppercase(), rest.to_lowercase())
}
