/// Declares each key once: its variant, its stored name, its description and its curses names.
macro_rules! key_codes {
    ($($variant:ident $name:literal $doc:literal $([$($alias:literal),+])?,)+) => {
        /// A key, apart from its modifiers.
        ///
        /// The shifted keys of curses, such as `KEY_SLEFT` and `KEY_BTAB`, are the plain key with
        /// [`Modifiers::SHIFT`](crate::Modifiers::SHIFT). A key of the keypad is the character or
        /// the key that it stands for, unless the terminal's entry names it by its place.
        ///
        /// ```
        /// # use ttyflow_input::{Key, KeyCode};
        /// let key: Key = "shift+f5".parse()?;
        /// assert!(matches!(key.code(), KeyCode::F(1..=12)));
        /// # Ok::<(), ttyflow_input::ParseKeyError>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum KeyCode {
            /// A character. It is its own name, except for `space` and the C1 controls (`0x85`).
            Char(char),
            /// A numbered function key: `f1`.
            #[doc(alias = "KEY_F", alias = "KEY_F0")]
            F(u8),
            $(
                #[doc = concat!($doc, ": `", $name, "`.")]
                $(#[doc(alias($($alias),+))])?
                $variant,
            )+
        }

        impl KeyCode {
            /// A number below 2²¹ that no other code has. It may change between versions.
            #[cold]
            #[inline(never)]
            pub(super) const fn number(self) -> u32 {
                const FIRST_FUNCTION: u32 = char::MAX as u32 + 1;
                const FIRST_NAMED: u32 = FIRST_FUNCTION + 256;
                enum Named { $($variant),+ }

                match self {
                    Self::Char(c) => c as u32,
                    Self::F(number) => FIRST_FUNCTION + number as u32,
                    $(Self::$variant => FIRST_NAMED + Named::$variant as u32,)+
                }
            }
        }

        /// Every code but `Char` and `F`, with its name.
        pub(super) const NAMES: &[(KeyCode, &str)] = &[$((KeyCode::$variant, $name)),+];
    };
}

key_codes! {
    Enter "enter" "Enter or Return, on the keypad too" ["KEY_ENTER"],
    Tab "tab" "Tab" ["KEY_BTAB"],
    Backspace "backspace" "Backspace" ["KEY_BACKSPACE"],
    Esc "esc" "Escape",
    Up "up" "The up arrow" ["KEY_UP"],
    Down "down" "The down arrow" ["KEY_DOWN"],
    Left "left" "The left arrow" ["KEY_LEFT", "KEY_SLEFT"],
    Right "right" "The right arrow" ["KEY_RIGHT", "KEY_SRIGHT"],
    Home "home" "Home" ["KEY_HOME", "KEY_SHOME"],
    End "end" "End" ["KEY_END", "KEY_SEND"],
    PageUp "pageup" "Page Up" ["KEY_PPAGE"],
    PageDown "pagedown" "Page Down" ["KEY_NPAGE"],
    Insert "insert" "Insert" ["KEY_IC", "KEY_SIC"],
    Delete "delete" "Delete" ["KEY_DC", "KEY_SDC"],
    Resize "resize" "Stands for a change of size where only keys are delivered" ["KEY_RESIZE"],
    Mouse "mouse" "Stands for a mouse event where only keys are delivered" ["KEY_MOUSE"],
    KeypadUpperLeft "keypadupperleft" "The upper left of the keypad" ["KEY_A1"],
    KeypadUpperRight "keypadupperright" "The upper right of the keypad" ["KEY_A3"],
    KeypadCenter "keypadcenter" "The middle of the keypad" ["KEY_B2"],
    KeypadLowerLeft "keypadlowerleft" "The lower left of the keypad" ["KEY_C1"],
    KeypadLowerRight "keypadlowerright" "The lower right of the keypad" ["KEY_C3"],
    Begin "begin" "Begin, which is the keypad's 5 on a PC" ["KEY_BEG", "KEY_SBEG"],
    Break "break" "Break" ["KEY_BREAK"],
    Cancel "cancel" "Cancel" ["KEY_CANCEL", "KEY_SCANCEL"],
    Clear "clear" "Clear the screen" ["KEY_CLEAR"],
    ClearAllTabs "clearalltabs" "Clear every tab stop" ["KEY_CATAB"],
    ClearTab "cleartab" "Clear a tab stop" ["KEY_CTAB"],
    ClearToEndOfLine "cleartoendofline" "Clear the rest of the line" ["KEY_EOL", "KEY_SEOL"],
    ClearToEndOfScreen "cleartoendofscreen" "Clear the rest of the screen" ["KEY_EOS"],
    Close "close" "Close" ["KEY_CLOSE"],
    Command "command" "Command" ["KEY_COMMAND", "KEY_SCOMMAND"],
    Copy "copy" "Copy" ["KEY_COPY", "KEY_SCOPY"],
    Create "create" "Create" ["KEY_CREATE", "KEY_SCREATE"],
    DeleteLine "deleteline" "Delete a line" ["KEY_DL", "KEY_SDL"],
    Exit "exit" "Exit" ["KEY_EXIT", "KEY_SEXIT"],
    ExitInsert "exitinsert" "Leave insert mode" ["KEY_EIC"],
    Find "find" "Find" ["KEY_FIND", "KEY_SFIND"],
    Help "help" "Help" ["KEY_HELP", "KEY_SHELP"],
    HomeDown "homedown" "Go to the lower left corner" ["KEY_LL"],
    InsertLine "insertline" "Insert a line" ["KEY_IL"],
    Mark "mark" "Mark" ["KEY_MARK"],
    Message "message" "Message" ["KEY_MESSAGE", "KEY_SMESSAGE"],
    Move "move" "Move" ["KEY_MOVE", "KEY_SMOVE"],
    Next "next" "Next object" ["KEY_NEXT", "KEY_SNEXT"],
    Open "open" "Open" ["KEY_OPEN"],
    Options "options" "Options" ["KEY_OPTIONS", "KEY_SOPTIONS"],
    Previous "previous" "Previous object" ["KEY_PREVIOUS", "KEY_SPREVIOUS"],
    Print "print" "Print or Print Screen" ["KEY_PRINT", "KEY_SPRINT"],
    Redo "redo" "Redo" ["KEY_REDO", "KEY_SREDO"],
    Reference "reference" "Reference" ["KEY_REFERENCE"],
    Refresh "refresh" "Refresh" ["KEY_REFRESH"],
    Replace "replace" "Replace" ["KEY_REPLACE", "KEY_SREPLACE"],
    Reset "reset" "Hard reset" ["KEY_RESET"],
    Restart "restart" "Restart" ["KEY_RESTART"],
    Resume "resume" "Resume" ["KEY_RESUME", "KEY_SRSUME"],
    Save "save" "Save" ["KEY_SAVE", "KEY_SSAVE"],
    ScrollBackward "scrollbackward" "Scroll back by a line" ["KEY_SR"],
    ScrollForward "scrollforward" "Scroll on by a line" ["KEY_SF"],
    Select "select" "Select" ["KEY_SELECT"],
    SetTab "settab" "Set a tab stop" ["KEY_STAB"],
    SoftReset "softreset" "Soft reset" ["KEY_SRESET"],
    Suspend "suspend" "Suspend" ["KEY_SUSPEND", "KEY_SSUSPEND"],
    Undo "undo" "Undo" ["KEY_UNDO", "KEY_SUNDO"],
    CapsLock "capslock" "Caps Lock",
    ScrollLock "scrolllock" "Scroll Lock",
    NumLock "numlock" "Num Lock",
    Pause "pause" "Pause",
    Menu "menu" "Menu",
    MediaPlay "mediaplay" "Play",
    MediaPause "mediapause" "Pause playing",
    MediaPlayPause "mediaplaypause" "Play or pause",
    MediaReverse "mediareverse" "Play in reverse",
    MediaStop "mediastop" "Stop playing",
    MediaFastForward "mediafastforward" "Fast forward",
    MediaRewind "mediarewind" "Rewind",
    MediaNext "medianext" "Next track",
    MediaPrevious "mediaprevious" "Previous track",
    MediaRecord "mediarecord" "Record",
    VolumeDown "volumedown" "Lower the volume",
    VolumeUp "volumeup" "Raise the volume",
    VolumeMute "volumemute" "Mute",
    LeftShift "leftshift" "The left Shift key itself",
    LeftCtrl "leftctrl" "The left Ctrl key itself",
    LeftAlt "leftalt" "The left Alt key itself",
    LeftSuper "leftsuper" "The left Super key itself",
    LeftHyper "lefthyper" "The left Hyper key itself",
    LeftMeta "leftmeta" "The left Meta key itself",
    RightShift "rightshift" "The right Shift key itself",
    RightCtrl "rightctrl" "The right Ctrl key itself",
    RightAlt "rightalt" "The right Alt key itself",
    RightSuper "rightsuper" "The right Super key itself",
    RightHyper "righthyper" "The right Hyper key itself",
    RightMeta "rightmeta" "The right Meta key itself",
    Level3Shift "level3shift" "The ISO level 3 shift (AltGr) itself",
    Level5Shift "level5shift" "The ISO level 5 shift itself",
}

impl KeyCode {
    /// Whether it is a modifier or a lock, which only changes what other keys give.
    #[inline]
    pub(crate) fn is_modifier(self) -> bool {
        use KeyCode::*;

        matches!(self, CapsLock | ScrollLock | NumLock | Level3Shift | Level5Shift)
            || matches!(self, LeftShift | LeftCtrl | LeftAlt | LeftSuper | LeftHyper | LeftMeta)
            || matches!(
                self,
                RightShift | RightCtrl | RightAlt | RightSuper | RightHyper | RightMeta
            )
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_name_is_missing_from_the_frozen_list() {
        let frozen = include_str!("../../tests/input/names.rs");
        for (code, name) in super::NAMES {
            assert!(frozen.contains(&format!("({code:?}, {name:?})")), "{name} is not frozen");
        }
    }
}
