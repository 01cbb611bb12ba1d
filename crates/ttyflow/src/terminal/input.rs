use std::time::Duration;

use ttyflow_input::EscapeDelay;
use ttyflow_session::{ReadOptions, TypeaheadCheck};

use super::Terminal;
use crate::device::device_error;
use crate::shared::InputCheck;
use crate::{Events, InputMode, Key, Keyboard, Keys, MouseTracking, Result, Typeahead, driver};

/// Input. There is one queue, so each key goes to one reader. An option applies to all input that
/// has not been delivered yet.
impl Terminal {
    /// A stream of the keys.
    pub fn keys(&self) -> Keys {
        Keys::new(self.shared(), ReadOptions::default())
    }

    /// A stream of the keys, pastes, mouse events, focus changes and resizes.
    ///
    /// A long paste comes in pieces of up to 64 KiB. While this stream exists, other readers leave
    /// it the events that they pass over, up to 4,096 of them.
    ///
    /// Input is never dropped. A local terminal reads up to 16 MiB ahead, so that Ctrl-C is seen
    /// behind a large paste, and a remote one 4,096 events or 16 KiB. At the limit, reading stops
    /// until some is taken.
    pub fn events(&self) -> Events {
        Events::new(self.shared())
    }

    /// Pushes a key on to the head of the queue, so that the last one pushed is the next one read.
    ///
    /// # Errors
    ///
    /// 256 keys have been pushed back already.
    #[doc(alias = "ungetch", alias = "unget_wch")]
    pub fn unread(&self, key: impl Into<Key>) -> Result<()> {
        let key = key.into();
        self.shared().lock().input().unread(key)
    }

    /// Throws away all that was typed and has not been read.
    #[doc(alias = "flushinp")]
    pub fn discard_input(&self) {
        driver::discard_input(self.shared());
    }

    /// The input mode.
    #[doc(alias = "is_cbreak", alias = "is_raw")]
    pub fn mode(&self) -> InputMode {
        self.shared().lock().input().mode()
    }

    /// Changes the input mode. No input is lost.
    ///
    /// On the way to cooked mode it waits for any replies, so that they do not land in a line.
    ///
    /// # Errors
    ///
    /// The half-delay is out of range, or the device refused.
    ///
    /// # Cancel safety
    ///
    /// Once polled, the mode changes even if the call is dropped.
    #[doc(alias = "cbreak", alias = "nocbreak", alias = "raw", alias = "noraw")]
    #[doc(alias = "halfdelay")]
    pub async fn set_mode(&self, mode: InputMode) -> Result<()> {
        driver::set_mode(self.shared(), mode).await
    }

    /// Whether a function key is one key, as it is by default, or the characters that it sends.
    ///
    /// The number pad types what is written on it, except under
    /// [`Options::curses`](crate::Options::curses), where this gives it keys of its own.
    #[doc(alias = "keypad")]
    pub fn set_keypad(&self, on: bool) {
        self.change_settings(|settings| settings.keypad = on);
    }

    /// Whether a begun sequence is given up after a time, as it is by default, or waits for ever.
    #[doc(alias = "notimeout")]
    pub fn set_escape_timer(&self, on: bool) {
        self.change_settings(|settings| settings.escape_timer = on);
    }

    /// How long ESC waits for the rest of a sequence before it is the Escape key.
    ///
    /// The default is `ESCDELAY`, or else 25 ms locally and 100 ms on a byte stream or under sshd.
    /// What is plainly unfinished, such as half a character, waits for at least 500 ms, as does the
    /// possible start of a reply while one is due.
    #[doc(alias = "set_escdelay", alias = "ESCDELAY")]
    pub fn set_escape_delay(&self, delay: Duration) {
        self.change_settings(|settings| settings.escape_delay = EscapeDelay::new(delay));
    }

    /// Whether [a window's reads](crate::Window::read_key) add what is typed to that window.
    #[doc(alias = "echo", alias = "noecho")]
    pub fn set_echo(&self, on: bool) {
        self.change_settings(|settings| settings.echo = on);
    }

    /// Whether LF reads as `enter`, like Return, or as `ctrl+j`, as it does by default and always
    /// in raw mode. While this is on, no LF is sent to move the cursor.
    #[doc(alias = "nl", alias = "nonl")]
    pub fn set_newline_translation(&self, on: bool) {
        self.change_settings(|settings| settings.translates_newlines = on);
    }

    /// Whether input has eight bits a byte, or seven. Until this is called it is as it was found.
    ///
    /// # Errors
    ///
    /// The device refused.
    #[doc(alias = "meta")]
    pub fn set_eight_bit_input(&self, on: bool) -> Result<()> {
        Ok(driver::set_line(self.shared(), |line| line.eight_bits = Some(on))?)
    }

    /// Whether the interrupt, quit and suspend characters discard what was typed ahead, and output
    /// that is on its way, after which the screen is repainted. Until this is called it is as it was found.
    ///
    /// # Errors
    ///
    /// The device refused.
    #[doc(alias = "intrflush", alias = "qiflush", alias = "noqiflush")]
    pub fn set_flush_on_interrupt(&self, on: bool) -> Result<()> {
        Ok(driver::set_line(self.shared(), |line| line.flush_on_signal = Some(on))?)
    }

    /// Whether Ctrl-S and Ctrl-Q stop and start output, or arrive as keys. In raw mode they are
    /// always keys. Until this is called it is as it was found, which is usually on.
    ///
    /// # Errors
    ///
    /// The device refused, or it is the Windows console, which cannot turn this on.
    #[doc(alias = "IXON")]
    pub fn set_flow_control(&self, on: bool) -> Result<()> {
        driver::set_line(self.shared(), |line| line.flow_control = Some(on)).map_err(device_error)
    }

    /// Chooses which waiting input postpones a frame.
    #[doc(alias = "typeahead")]
    pub fn set_typeahead(&self, typeahead: Typeahead) {
        let (check, other): (_, Option<InputCheck>) = match typeahead {
            Typeahead::Input => (TypeaheadCheck::Input, None),
            Typeahead::Off => (TypeaheadCheck::Off, None),
            #[cfg(unix)]
            Typeahead::Descriptor(descriptor) => {
                let has_input = move || crate::platform::has_input(&descriptor);
                (TypeaheadCheck::Other { is_waiting: false }, Some(Box::new(has_input)))
            }
        };
        self.shared().set_typeahead_check(other);
        self.change_settings(|settings| settings.typeahead = check);
    }

    /// Chooses how the terminal reports keys.
    pub fn set_keyboard(&self, keyboard: Keyboard) {
        self.change_settings(|settings| settings.keyboard = keyboard);
    }

    /// What the mouse reports.
    pub fn mouse_tracking(&self) -> MouseTracking {
        self.shared().lock().settings().mouse
    }

    /// Chooses what the mouse reports. It starts off.
    #[doc(alias = "mousemask")]
    pub fn set_mouse(&self, tracking: MouseTracking) {
        self.change_settings(|settings| settings.mouse = tracking);
    }

    /// Whether a paste arrives as [`Event::Paste`](crate::Event::Paste). It starts off.
    pub fn set_bracketed_paste(&self, on: bool) {
        self.change_settings(|settings| settings.bracketed_paste = on);
    }

    /// Whether gaining and losing the focus are events. It starts off.
    pub fn set_focus_events(&self, on: bool) {
        self.change_settings(|settings| settings.focus_events = on);
    }

    /// Whether the terminal's entry or [`define_key`](Self::define_key) has a sequence for `key`,
    /// and it is enabled.
    pub fn has_key(&self, key: impl Into<Key>) -> bool {
        let key = key.into();
        self.shared().lock().input().keymap().contains(key)
    }

    /// Makes `sequence` stand for `key`, in place of whatever it stood for.
    ///
    /// # Errors
    ///
    /// The sequence is empty or longer than 64 bytes.
    pub fn define_key(&self, sequence: &[u8], key: impl Into<Key>) -> Result<()> {
        let key = key.into();
        Ok(self.shared().lock().input().change_keymap(|keymap| keymap.define(sequence, key))?)
    }

    /// Makes `sequence` stand for no key, so that its characters arrive one by one.
    pub fn undefine_key(&self, sequence: &[u8]) {
        self.shared().lock().input().change_keymap(|keymap| keymap.undefine(sequence));
    }

    /// Turns every sequence for `key` off or on. While off, its characters arrive one by one.
    #[doc(alias = "keyok")]
    pub fn set_key_enabled(&self, key: impl Into<Key>, on: bool) {
        let key = key.into();
        self.shared().lock().input().change_keymap(|keymap| keymap.set_enabled(key, on));
    }
}
