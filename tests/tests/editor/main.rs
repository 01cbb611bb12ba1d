//! The line editor: by itself, with its history file, and as a prompt on a headless terminal.

mod history;
mod keys;
mod picture;
mod prompt;

use ttyflow::editor::{Answer, Editor};
use ttyflow::{Canvas, Event, Key};

/// Presses keys that are named with spaces between them. Returns the last one's answer.
fn press(editor: &mut Editor, names: &str) -> Option<Answer> {
    let keys = names.split(' ').map(|name| name.parse::<Key>().unwrap());
    keys.fold(None, |_, key| editor.handle(key))
}

fn type_text(editor: &mut Editor, text: &str) {
    text.chars().for_each(|c| assert_eq!(editor.handle(Key::char(c)), None));
}

fn paste(editor: &mut Editor, text: &str) {
    assert_eq!(editor.handle(Event::Paste(text.into())), None);
}

/// What the editor shows in as many rows as it wants of `room`.
fn drawn(editor: &mut Editor, room: (u16, u16)) -> Canvas {
    let size = (editor.height(room), room.1);
    let mut canvas = Canvas::new(size).unwrap();
    editor.draw(&mut canvas, ttyflow::Size::from(size));
    canvas
}

fn line(text: &str) -> Option<Answer> {
    Some(Answer::Line(text.into()))
}
