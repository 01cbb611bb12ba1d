//! What the user does.

use std::time::Duration;

use ttyflow::decode::Encoder;
use ttyflow::{
    Key, KeyKind, Modifiers, Mouse, MouseButton, MouseKind, MouseTracking, Position, Size, Theme,
};

use crate::TestTerminal;
use crate::link::Message;
use crate::setup::checked;

/// Longer than a terminal's default wait for the rest of a sequence.
const PAUSE_AFTER_ESCAPE: Duration = Duration::from_millis(150);

/// Input. Each call returns at once, and all arrive in order. What is sent depends on the
/// [modes](crate::Modes) at that moment, so wait for the first screen before using the mouse or
/// pasting.
impl<T> TestTerminal<T> {
    /// Presses keys by [their names](Key#names), with spaces between them: `"down ctrl+s enter"`.
    ///
    /// Each is sent as this type of terminal sends it in its present modes. So `shift+enter` is
    /// `enter`, and a release is nothing, until the application [asks for more](ttyflow::Keyboard).
    /// After an Escape that could begin a sequence the user pauses for 150 ms.
    ///
    /// # Panics
    ///
    /// A name is no key's, or the terminal has no way to send that press.
    #[track_caller]
    pub fn press(&self, names: &str) {
        let mut words = names.split_whitespace();
        while let Some(word) = words.next() {
            let name = match word {
                "repeat" | "release" => format!("{word} {}", words.next().unwrap_or_default()),
                _ => word.to_owned(),
            };
            match name.parse() {
                Ok(key) => self.press_key(key),
                Err(error) => panic!("cannot press {name:?}: {error}"),
            }
        }
    }

    /// Types each character of `text`. A newline is Enter.
    #[track_caller]
    pub fn type_text(&self, text: &str) {
        for c in text.chars() {
            self.press_key(if c == '\n' { Key::ENTER } else { Key::char(c) });
        }
    }

    #[track_caller]
    fn press_key(&self, key: Key) {
        let bytes = self.encoder().key(key);
        let is_sent = !bytes.is_empty() || key.kind() == KeyKind::Release;
        assert!(
            is_sent,
            "cannot press {key}: this terminal sends nothing for it in its present modes"
        );
        self.send(&bytes);
        if matches!(
            bytes[..],
            [0x1b] | [0x1b, 0x1b | b'[' | b']' | b'O' | b'P' | b'_' | b'^' | b'X']
        ) {
            self.uplink.send(Message::Silence(PAUSE_AFTER_ESCAPE));
        }
    }

    fn encoder(&self) -> Encoder {
        self.emulator().input_modes().configure(self.keyboard.clone())
    }

    /// Pastes `text`, marked if the application asked for that. As in xterm, lines end in CR.
    pub fn paste(&self, text: &str) {
        self.send(self.encoder().paste(text));
    }

    /// Presses and releases the left button over a cell.
    ///
    /// # Panics
    ///
    /// As [`mouse`](Self::mouse) does.
    #[track_caller]
    pub fn click(&self, position: impl Into<Position>) {
        let position = position.into();
        for kind in [MouseKind::Press(MouseButton::Left), MouseKind::Release(MouseButton::Left)] {
            self.mouse(Mouse::new(kind, position, Modifiers::NONE));
        }
    }

    /// Uses the mouse. Movement that the application did not ask for is not reported.
    ///
    /// # Panics
    ///
    /// The application has not turned the mouse on.
    #[track_caller]
    pub fn mouse(&self, mouse: Mouse) {
        let modes = self.emulator().input_modes();
        assert!(modes.mouse != MouseTracking::Off, "the application has not turned the mouse on");
        if modes.reports(mouse) {
            self.send(self.encoder().mouse(mouse));
        }
    }

    /// Gives the terminal the focus or takes it away, which is reported if the application asked.
    pub fn set_focus(&self, has_focus: bool) {
        self.send(self.emulator().input_modes().focus_report(has_focus));
    }

    /// Switches between light and dark, which is reported if the application asked.
    pub fn set_theme(&self, theme: Theme) {
        self.send(self.emulator().set_theme(theme));
    }

    /// Puts text on the clipboard, as the user would in another program.
    pub fn set_clipboard(&self, text: &str) {
        self.emulator().clipboard = Some(text.into());
    }

    /// Resizes the screen at once, and tells the application over the link.
    ///
    /// # Panics
    ///
    /// A side is zero.
    #[track_caller]
    pub fn resize(&self, size: impl Into<Size>) {
        let size = checked(size.into());
        self.emulator().resize(size);
        self.uplink.send(Message::Resize(self.terminal.clone(), size));
    }

    /// Sends bytes as they are.
    pub fn send(&self, bytes: impl AsRef<[u8]>) {
        self.uplink.send(Message::Bytes(bytes.as_ref().to_vec()));
    }
}
