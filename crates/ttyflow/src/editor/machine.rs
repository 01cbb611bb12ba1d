//! The editor's state machine: events in, and answers and a picture out.

use std::ops::Range;
use std::time::Duration;
use std::{fmt, mem};

use unicode_segmentation::UnicodeSegmentation;

use super::buffer::Buffer;
use super::completion::Menu;
use super::line::{Line, Streak};
use super::recall::{Recall, Search};
use super::view::{Content, View, hanging_indent};
use super::{Action, Completions, History, default_bindings};
use crate::bindings::{BindError, Bindings, Chord, Matcher, Outcome};
use crate::{Canvas, Event, Key, KeyCode, KeyKind, Modifiers, Rect, Size, Style, Text, text_width};

/// How editing ended.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Answer {
    /// The user entered this text. It may be empty, or have several lines.
    Line(String),
    /// The user pressed Ctrl-C, and the text was thrown away.
    Interrupt,
    /// The user pressed Ctrl-D with no text, or standard input has ended.
    EndOfInput,
    /// The user pressed keys that are bound to [`Action::Yield`]. The editor still has its text.
    Key(Chord),
}

/// What an [`Editor`] wants of whoever runs it, since it does no I/O itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Request {
    /// Call [`Editor::complete`] with the candidates for the text before the cursor.
    Complete,
    /// Ring the bell, since a key could not do its work.
    Bell,
    /// Draw the whole screen again.
    Repaint,
}

/// What keys go to before they go to the text.
enum Mode {
    Editing,
    /// The next key is inserted, whatever it is bound to.
    Quoting,
    Searching(Search),
    Choosing(Menu),
}

/// A line editor with the keys of readline. It does no I/O and reads no clock.
///
/// [`Terminal::prompt`](crate::Terminal::prompt) runs one. To put one in a screen of your own, give
/// it events and let it draw:
///
/// ```
/// # use ttyflow::editor::{Answer, Editor};
/// # use ttyflow::{Canvas, Key};
/// let (mut editor, mut canvas) = (Editor::new("name: "), Canvas::new((1, 20))?);
/// for key in [Key::char('d'), Key::char('a'), Key::ctrl('a'), Key::char('A')] {
///     editor.handle(key);
/// }
/// let area = canvas.size();
/// editor.draw(&mut canvas, area);
/// assert_eq!(canvas.to_string(), "name: Ada");
/// assert_eq!(editor.handle(Key::ENTER), Some(Answer::Line("Ada".into())));
/// # Ok::<(), ttyflow::DrawError>(())
/// ```
pub struct Editor {
    prompt: Text,
    matcher: Matcher<Action>,
    line: Line,
    mode: Mode,
    history: History,
    recall: Recall,
    /// What the last search was for.
    last_query: String,
    /// The parts of a paste so far. Beyond the limit, no more are added.
    paste: String,
    request: Option<Request>,
    is_multiline: bool,
    is_recording: bool,
    /// The line that was last ended as it is to stay on the terminal, or `None` if none is wanted.
    transcript: Option<Text>,
    /// An answer that a prompt had not returned when it was cancelled.
    pub(super) undelivered: Option<Answer>,
    /// The width at which it was last drawn.
    cols: u16,
}

/// Settings.
impl Editor {
    /// The default [limit](Self::set_limit), in bytes.
    pub const DEFAULT_LIMIT: usize = 1024 * 1024;

    /// An empty editor with the [default keys](default_bindings) and a history in memory.
    pub fn new(prompt: impl Into<Text>) -> Self {
        Self {
            prompt: prompt.into(),
            matcher: Matcher::new(default_bindings()),
            line: Line::new(Self::DEFAULT_LIMIT),
            mode: Mode::Editing,
            history: History::new(),
            recall: Recall::default(),
            last_query: String::new(),
            paste: String::new(),
            request: None,
            is_multiline: true,
            is_recording: true,
            transcript: Some(Text::new()),
            undelivered: None,
            cols: 0,
        }
    }

    /// What is shown before the text.
    pub fn prompt(&self) -> &Text {
        &self.prompt
    }

    /// Changes what is shown before the text. It may have several lines.
    pub fn set_prompt(&mut self, prompt: impl Into<Text>) {
        self.prompt = prompt.into();
    }

    /// Binds a key or a chord, in place of whatever it did.
    ///
    /// # Errors
    ///
    /// As for [`Bindings::bind`].
    pub fn bind(&mut self, keys: &str, action: Action) -> Result<(), BindError> {
        let mut bindings = self.bindings().clone();
        bindings.bind(keys, action)?;
        self.set_bindings(bindings);
        Ok(())
    }

    /// What each key does.
    pub fn bindings(&self) -> &Bindings<Action> {
        self.matcher.bindings()
    }

    /// Replaces all the bindings. A key that types a character needs none.
    pub fn set_bindings(&mut self, bindings: Bindings<Action>) {
        self.matcher.set_bindings(bindings);
    }

    /// The lines that were entered.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// The history, to add to it or save it. An entry that is being edited becomes the new line.
    pub fn history_mut(&mut self) -> &mut History {
        self.end_mode();
        self.recall = Recall::default();
        &mut self.history
    }

    /// Replaces the history, as with one [from a file](History::open).
    pub fn set_history(&mut self, history: History) {
        *self.history_mut() = history;
    }

    /// Whether each line that is entered is added to the history, as it is by default.
    pub fn set_recording(&mut self, on: bool) {
        self.is_recording = on;
    }

    /// Whether an inline [prompt](crate::Terminal::prompt) prints each line that is ended above the
    /// live rows, as it does by default.
    pub fn set_transcript(&mut self, on: bool) {
        self.transcript = on.then(Text::new);
    }

    /// Whether the user can enter several lines, as by default. If not, the line breaks inside a
    /// paste become spaces, and those at its ends are left out.
    pub fn set_multiline(&mut self, on: bool) {
        self.is_multiline = on;
    }

    /// Whether the text is [masked](Self::set_masked).
    pub fn is_masked(&self) -> bool {
        self.line.is_masked
    }

    /// Whether the text is a password: one line, shown as `*`s, and kept from the history, the
    /// hooks and what can be yanked. A change clears the text.
    ///
    /// A newline at the end of a paste is left out.
    pub fn set_masked(&mut self, on: bool) {
        if mem::replace(&mut self.line.is_masked, on) != on {
            self.clear();
        }
    }

    /// The most bytes that the text can have. An edit that would go beyond it, such as a whole
    /// paste, is refused with the bell.
    pub fn set_limit(&mut self, bytes: usize) {
        self.line.limit = bytes;
    }
}

/// The text and its picture.
impl Editor {
    /// The text so far.
    pub fn text(&self) -> &str {
        self.line.buffer.text()
    }

    /// Replaces the text as one edit, whatever the limit, and puts the cursor at its end.
    pub fn set_text(&mut self, text: &str) {
        self.end_mode();
        self.line.buffer.replace(0..self.text().len(), text, false);
        self.line.reset_view();
    }

    /// The byte of the text that the cursor is before.
    pub fn cursor(&self) -> usize {
        self.line.buffer.cursor()
    }

    /// Moves the cursor to a byte, or past the grapheme cluster that the byte is inside.
    pub fn set_cursor(&mut self, byte: usize) {
        self.end_mode();
        self.line.streak = Streak::None;
        self.line.buffer.move_to(byte);
    }

    /// Styles ranges of bytes of the text, each over those before it. They move with later edits.
    pub fn set_highlights(&mut self, highlights: Vec<(Range<usize>, Style)>) {
        self.line.view.highlights = highlights;
    }

    /// Suggests how the text goes on, until it next changes. The hint is shown dim while the
    /// cursor is at the end, where Right or End takes it.
    pub fn set_hint(&mut self, hint: &str) {
        hint.clone_into(&mut self.line.view.hint);
    }

    /// Answers [`Request::Complete`]. A single candidate is inserted. Of several, the start that
    /// they share is, and they are listed below the text for Tab to go through.
    pub fn complete(&mut self, completions: Completions) {
        self.end_mode();
        self.line.streak = Streak::None;
        let word = completions.start..self.cursor();
        let typed = self.text().get(word.clone()).filter(|_| !completions.candidates.is_empty());
        let Some(typed) = typed else { return self.request = Some(Request::Bell) };
        let (common, is_only) = (completions.common_prefix(), completions.candidates.len() == 1);
        // Candidates that were matched loosely may share less than was typed.
        if common != typed && (is_only || common.len() > typed.len()) {
            let done = self.line.replace(word.clone(), common, false);
            self.ring_unless(done);
        }
        let word = word.start..self.cursor();
        if !is_only && let Some(typed) = self.text().get(word.clone()) {
            self.mode = Mode::Choosing(Menu::new(completions.candidates, word, typed.to_owned()));
        }
    }

    /// The rows that it takes at the width of `room`, up to the height of that.
    pub fn height(&mut self, room: impl Into<Size>) -> u16 {
        let room = room.into();
        self.with_view(|view, content| view.height(content, room.cols(), room.rows()))
    }

    /// Fills `area` with the prompt and the text, and moves the canvas's cursor to the text's.
    /// What is too long for the area scrolls.
    pub fn draw(&mut self, canvas: &mut Canvas, area: impl Into<Rect>) {
        let area = area.into();
        self.cols = area.size().cols();
        self.with_view(|view, content| view.draw(content, canvas, area));
    }

    fn with_view<T>(&mut self, show: impl FnOnce(&mut View, &Content<'_>) -> T) -> T {
        let Line { buffer, view, is_masked, .. } = &mut self.line;
        let (text, cursor) = (buffer.text(), buffer.cursor());
        let content = Content { prompt: &self.prompt, text, cursor, found: None, menu: None };
        match &self.mode {
            _ if *is_masked => {
                let (text, cursor) = (&mask(text), mask(&text[..cursor]).len());
                view.layout.invalidate(0);
                show(view, &Content { text, cursor, ..content })
            }
            Mode::Searching(search) => {
                let (prompt, found) = (&search.prompt().into(), search.found(cursor));
                show(view, &Content { prompt, found, ..content })
            }
            Mode::Choosing(menu) => show(view, &Content { menu: Some(menu), ..content }),
            Mode::Editing | Mode::Quoting => show(view, &content),
        }
    }

    pub(super) fn is_quoting(&self) -> bool {
        matches!(self.mode, Mode::Quoting)
    }

    pub(super) fn revision(&self) -> u64 {
        self.line.revision
    }

    pub(super) fn take_transcript(&mut self) -> Option<Text> {
        self.transcript.as_mut().map(mem::take).filter(|transcript| !transcript.is_empty())
    }
}

/// Input.
impl Editor {
    /// Takes a key, a paste or an interrupt, and ignores other events. Afterwards, see whether
    /// there is a [request](Self::take_request), and draw.
    pub fn handle(&mut self, event: impl Into<Event>) -> Option<Answer> {
        let event = event.into();
        match event.key() {
            Some(key) if key.kind() == KeyKind::Release => {}
            Some(key) if self.is_quoting() => {
                self.mode = Mode::Editing;
                let done = literal(key).and_then(|c| self.type_char(c, &Streak::None));
                self.ring_unless(done);
            }
            _ => self.matcher.feed(event),
        }
        self.advance()
    }

    /// How long to wait for the next key of a chord before calling [`expire`](Self::expire).
    /// With the default bindings it is always `None`.
    pub fn timeout(&self) -> Option<Duration> {
        self.matcher.timeout()
    }

    /// Gives up waiting for the rest of a chord.
    pub fn expire(&mut self) -> Option<Answer> {
        self.matcher.expire();
        self.advance()
    }

    /// What the last event asks for, if anything.
    pub fn take_request(&mut self) -> Option<Request> {
        self.request.take()
    }

    /// Acts on the keys that were fed, as far as the first answer.
    pub(super) fn advance(&mut self) -> Option<Answer> {
        while let Some(outcome) = self.matcher.next_outcome() {
            let answer = match outcome {
                Outcome::Action(Action::Yield, keys) => {
                    self.end_mode();
                    Some(Answer::Key(keys))
                }
                Outcome::Action(action, _) => self.perform(action),
                Outcome::Event(Event::Interrupt) => self.perform(Action::Interrupt),
                Outcome::Event(Event::Paste(part)) => {
                    if self.paste.len() <= self.line.limit {
                        self.paste.push_str(&part);
                    }
                    if part.is_last() {
                        let done = self.end_paste();
                        self.ring_unless(done);
                    }
                    None
                }
                Outcome::Unbound(key) => {
                    if let Some(c) = key.as_char() {
                        let streak = mem::take(&mut self.line.streak);
                        let done = self.type_char(c, &streak);
                        self.ring_unless(done);
                    }
                    None
                }
                _ => None,
            };
            if answer.is_some() {
                return answer;
            }
        }
        None
    }

    /// Does what a key that is bound to `action` would. [`Action::Yield`] does nothing here.
    pub fn perform(&mut self, action: Action) -> Option<Answer> {
        let streak = mem::take(&mut self.line.streak);
        let done = match (&self.mode, action) {
            (_, Action::Repaint) => {
                self.request = Some(Request::Repaint);
                Some(())
            }
            (_, Action::Abort) => self.abort(),
            (_, Action::SearchBackward) => self.search(true),
            (_, Action::SearchForward) => self.search(false),
            (Mode::Searching(_), Action::Backspace) => self.change_query(|query| {
                query.truncate(query.grapheme_indices(true).next_back().map_or(0, |last| last.0));
            }),
            (Mode::Choosing(_), Action::Complete) => self.choose(true),
            (Mode::Choosing(_), Action::CompletePrevious) => self.choose(false),
            (_, Action::Submit) => return Some(self.submit()),
            (_, Action::Interrupt) => return Some(self.finish("^C", Answer::Interrupt)),
            (_, Action::DeleteOrEnd) if self.text().is_empty() => {
                return Some(self.finish("", Answer::EndOfInput));
            }
            _ => {
                self.end_mode();
                self.edit(action, streak)
            }
        };
        self.ring_unless(done);
        None
    }

    fn edit(&mut self, action: Action, streak: Streak) -> Option<()> {
        let age = self.recall.age();
        match action {
            Action::Dismiss | Action::Yield => {}
            Action::QuotedInsert => self.mode = Mode::Quoting,
            Action::Newline if self.takes_lines() => self.line.insert("\n", false)?,
            Action::Complete | Action::CompletePrevious if !self.is_masked() => {
                self.request = Some(Request::Complete);
            }
            Action::Up if !self.is_masked() => {
                self.line.climb(-1, &streak).or_else(|| self.recall(age + 1))?;
            }
            Action::Down if !self.is_masked() => {
                self.line.climb(1, &streak).or_else(|| self.recall(age.checked_sub(1)?))?;
            }
            Action::HistoryPrevious => self.recall(age + 1)?,
            Action::HistoryNext => self.recall(age.checked_sub(1)?)?,
            Action::HistoryStart => self.recall(self.history.len())?,
            Action::HistoryEnd => self.recall(0)?,
            Action::YankLastWord => self.yank_last_word(streak)?,
            _ => self.line.edit(action, streak)?,
        }
        Some(())
    }

    fn type_char(&mut self, c: char, streak: &Streak) -> Option<()> {
        if let Mode::Searching(_) = self.mode {
            return self.change_query(|query| query.push(c));
        }
        self.end_mode();
        self.line.streak = Streak::Typing;
        self.line.insert(c.encode_utf8(&mut [0; 4]), matches!(streak, Streak::Typing))
    }

    fn end_paste(&mut self) -> Option<()> {
        let pasted = mem::take(&mut self.paste);
        if pasted.len() > self.line.limit {
            return None;
        }
        // Terminals send a line break as CR.
        let mut pasted = pasted.replace("\r\n", "\n").replace('\r', "\n");
        if !self.takes_lines() {
            pasted = pasted.trim_matches('\n').replace('\n', " ");
        }
        if let Mode::Searching(_) = self.mode {
            return self.change_query(|query| query.push_str(&pasted));
        }
        self.end_mode();
        self.line.streak = Streak::None;
        self.line.insert(&pasted, false)
    }

    fn takes_lines(&self) -> bool {
        self.is_multiline && !self.is_masked()
    }

    fn ring_unless(&mut self, done: Option<()>) {
        if done.is_none() {
            self.request = Some(Request::Bell);
        }
    }

    pub(super) fn submit(&mut self) -> Answer {
        let text = self.text().to_owned();
        if self.is_recording && !self.is_masked() {
            self.history.add(&text);
        }
        self.finish("", Answer::Line(text))
    }

    /// Notes how the line is to stay on the terminal, with `mark` after it, and starts the next.
    fn finish(&mut self, mark: &str, answer: Answer) -> Answer {
        if let Some(transcript) = &mut self.transcript {
            let mut text = Text::new();
            if !self.line.is_masked {
                text = self.line.buffer.text().into();
                for (range, style) in mem::take(&mut self.line.view.highlights) {
                    text.highlight(range, style);
                }
            }
            text.push(&format!("{mark}\n"), Style::new());
            let prompt_width = text_width(self.prompt.as_str().rsplit('\n').next().unwrap_or(""));
            let indent = Text::from(" ".repeat(hanging_indent(prompt_width, self.cols)));
            transcript.clear();
            for (index, line) in text.lines().enumerate() {
                transcript.append(if index == 0 { &self.prompt } else { &indent });
                transcript.append(&line);
                transcript.push("\n", Style::new());
            }
        }
        self.clear();
        answer
    }

    fn clear(&mut self) {
        self.end_mode();
        self.recall = Recall::default();
        self.paste = String::new();
        self.line.buffer = Buffer::default();
        self.line.reset_view();
    }
}

/// The history, searches and menus.
impl Editor {
    fn recall(&mut self, age: usize) -> Option<()> {
        let is_moved =
            !self.is_masked() && self.recall.go_to(age, &mut self.line.buffer, &self.history);
        is_moved.then(|| self.line.reset_view())
    }

    fn yank_last_word(&mut self, streak: Streak) -> Option<()> {
        let (over, age) = match streak {
            Streak::YankingWord(yanked, age) => (yanked, age + 1),
            _ => (self.cursor()..self.cursor(), self.recall.age() + 1),
        };
        let word = self.history.by_age(age)?.split_whitespace().next_back()?;
        self.line.replace(over.clone(), word, !over.is_empty())?;
        self.line.streak = Streak::YankingWord(over.start..over.start + word.len(), age);
        Some(())
    }

    fn search(&mut self, is_backward: bool) -> Option<()> {
        match &mut self.mode {
            Mode::Searching(search) => {
                let turns = mem::replace(&mut search.is_backward, is_backward) != is_backward;
                let is_repeat = search.query.is_empty();
                if is_repeat {
                    search.query.clone_from(&self.last_query);
                }
                self.find(!turns && !is_repeat)
            }
            _ if self.line.is_masked => None,
            _ => {
                let (query, origin) = (String::new(), (self.recall.age(), self.cursor()));
                self.mode =
                    Mode::Searching(Search { query, is_backward, has_failed: false, origin });
                Some(())
            }
        }
    }

    fn change_query(&mut self, change: impl FnOnce(&mut String)) -> Option<()> {
        let Mode::Searching(search) = &mut self.mode else { return None };
        let mut query = search.query.clone();
        change(&mut query);
        search.query = (query.len() <= Search::MAX_QUERY).then_some(query)?;
        self.find(false)
    }

    fn find(&mut self, moves_on: bool) -> Option<()> {
        let Mode::Searching(search) = &mut self.mode else { return None };
        let found = search.find((&self.recall, &self.line.buffer, &self.history), moves_on);
        search.has_failed = found.is_none();
        let (age, at) = found?;
        self.recall(age);
        self.line.buffer.move_to(at);
        Some(())
    }

    fn choose(&mut self, is_forward: bool) -> Option<()> {
        let Mode::Choosing(menu) = &mut self.mode else { return None };
        let word = menu.word.clone();
        let is_chosen = self.line.buffer.text()[word.clone()] != menu.typed;
        let candidate = menu.step(is_forward);
        self.line.replace(word.clone(), candidate, is_chosen)?;
        menu.word = word.start..word.start + candidate.len();
        Some(())
    }

    fn abort(&mut self) -> Option<()> {
        match mem::replace(&mut self.mode, Mode::Editing) {
            Mode::Searching(Search { origin: (age, cursor), .. }) => {
                self.recall(age);
                self.line.buffer.move_to(cursor);
            }
            Mode::Choosing(menu) => _ = self.line.replace(menu.word, &menu.typed, true),
            Mode::Editing | Mode::Quoting => return None,
        }
        Some(())
    }

    fn end_mode(&mut self) {
        if let Mode::Searching(search) = mem::replace(&mut self.mode, Mode::Editing)
            && !search.query.is_empty()
        {
            self.last_query = search.query;
        }
    }
}

/// The text is left out, since it may be a password.
impl fmt::Debug for Editor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Editor").field("prompt", &self.prompt.as_str()).finish_non_exhaustive()
    }
}

fn mask(text: &str) -> String {
    "*".repeat(text.graphemes(true).count())
}

/// The character that a key stands for, though it be a control character.
fn literal(key: Key) -> Option<char> {
    match (key.code(), key.modifiers()) {
        (KeyCode::Tab, _) => Some('\t'),
        (KeyCode::Enter, _) => Some('\r'),
        (KeyCode::Esc, _) => Some('\x1b'),
        (KeyCode::Char(c @ '@'..='z'), Modifiers::CTRL) => Some((c as u8 & 0x1f).into()),
        _ => key.as_char(),
    }
}
