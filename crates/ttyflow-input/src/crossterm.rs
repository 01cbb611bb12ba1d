//! Events as crossterm 0.29 names them on Unix. Needs the feature `crossterm`.

use crossterm::event as ct;

use crate::key::keystroke::Flags;
use crate::{Event, Key, KeyCode, KeyKind, Keystroke, Modifiers, Mouse, MouseButton, MouseKind};

/// What crossterm gives for the same input, if it has such an event. An interrupt is `ctrl+c`.
///
/// A paste gives `None`: crossterm has a variant for it only with one of its features, and the
/// chunks have to be joined first. Only an [`Event::Keystroke`] has the keypad and the locks.
///
/// ```
/// # use ttyflow_input::Key;
/// use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
///
/// // crossterm names the byte 0x1c after the other key that sends it.
/// let ctrl_4 = KeyEvent::new(KeyCode::Char('4'), KeyModifiers::CONTROL);
/// assert_eq!(ttyflow_input::to_crossterm(&Key::ctrl('\\').into()), Some(Event::Key(ctrl_4)));
/// ```
pub fn to_crossterm(event: &Event) -> Option<ct::Event> {
    Some(match *event {
        Event::Interrupt => ct::Event::Key(key_event(Key::ctrl('c').into())?),
        Event::Mouse(mouse) => ct::Event::Mouse(mouse_event(mouse)?),
        Event::FocusIn => ct::Event::FocusGained,
        Event::FocusOut => ct::Event::FocusLost,
        Event::Resize(size) => ct::Event::Resize(size.cols(), size.rows()),
        _ => ct::Event::Key(key_event(event.keystroke()?)?),
    })
}

fn key_event(stroke: Keystroke) -> Option<ct::KeyEvent> {
    use KeyCode::*;

    let key = stroke.key;
    let is_csi_u = stroke.flags.contains(Flags::CSI_U);
    // crossterm never asks for a key's text, which says more than its code where it has come.
    let unshifted = stroke.unshifted().filter(|c| !c.is_control() && stroke.text.get().is_none());
    let (code, held) = match (key.code(), unshifted, stroke.shifted()) {
        _ if stroke.flags.contains(Flags::MALFORMED) => return None,
        (_, Some(_), Some(c)) if stroke.held.contains(Modifiers::SHIFT) => {
            (Char(c), stroke.held.difference(Modifiers::SHIFT))
        }
        (_, Some(c), _) => (Char(c), stroke.held),
        (Char(c), ..) if c.is_uppercase() => (Char(c), key.modifiers() | Modifiers::SHIFT),
        (code, ..) if is_csi_u => (code, key.modifiers()),
        (Char(c @ '\\'..='_'), ..) if key.modifiers().contains(Modifiers::CTRL) => {
            (Char(char::from(c as u8 - b'\\' + b'4')), key.modifiers())
        }
        (Esc, ..) => (Esc, key.modifiers().difference(Modifiers::ALT)),
        // crossterm counts the function keys of the VT220 again from F13, and again from F14.
        (F(number @ 15..=16), ..) => (F(number - 2), key.modifiers()),
        (F(number @ 17..=20), ..) => (F(number - 3), key.modifiers()),
        (code, ..) => (code, key.modifiers()),
    };
    // A modifier key counts as held, even as it is released.
    let own = match code {
        LeftShift | RightShift => Modifiers::SHIFT,
        LeftCtrl | RightCtrl => Modifiers::CTRL,
        LeftAlt | RightAlt => Modifiers::ALT,
        LeftSuper | RightSuper => Modifiers::SUPER,
        LeftHyper | RightHyper => Modifiers::HYPER,
        LeftMeta | RightMeta => Modifiers::META,
        _ => Modifiers::NONE,
    };
    let kind = match key.kind() {
        KeyKind::Press => ct::KeyEventKind::Press,
        KeyKind::Repeat => ct::KeyEventKind::Repeat,
        KeyKind::Release => ct::KeyEventKind::Release,
    };
    let mut state = ct::KeyEventState::NONE;
    // crossterm does not read the locks in a sequence that ends in a letter.
    if is_csi_u || !matches!(code, Up | Down | Left | Right | Home | End | F(1 | 2 | 4)) {
        state.set(ct::KeyEventState::KEYPAD, stroke.is_keypad());
        state.set(ct::KeyEventState::CAPS_LOCK, stroke.has_caps_lock());
        state.set(ct::KeyEventState::NUM_LOCK, stroke.has_num_lock());
    }
    let is_back_tab = code == Tab && held.contains(Modifiers::SHIFT);
    let code = if is_back_tab { ct::KeyCode::BackTab } else { key_code(code)? };
    Some(ct::KeyEvent::new_with_kind_and_state(code, modifiers(held | own), kind, state))
}

fn key_code(code: KeyCode) -> Option<ct::KeyCode> {
    use ct::KeyCode::*;
    use ct::{MediaKeyCode as Med, ModifierKeyCode as Mod};
    Some(match code {
        KeyCode::Char(c) => Char(c),
        KeyCode::F(number) => F(number),
        KeyCode::Enter => Enter,
        KeyCode::Tab => Tab,
        KeyCode::Backspace => Backspace,
        KeyCode::Esc => Esc,
        KeyCode::Up => Up,
        KeyCode::Down => Down,
        KeyCode::Left => Left,
        KeyCode::Right => Right,
        KeyCode::Home | KeyCode::KeypadUpperLeft | KeyCode::Find => Home,
        KeyCode::End | KeyCode::KeypadLowerLeft | KeyCode::Select => End,
        KeyCode::PageUp | KeyCode::KeypadUpperRight => PageUp,
        KeyCode::PageDown | KeyCode::KeypadLowerRight => PageDown,
        KeyCode::Insert => Insert,
        KeyCode::Delete => Delete,
        KeyCode::Begin | KeyCode::KeypadCenter => KeypadBegin,
        KeyCode::CapsLock => CapsLock,
        KeyCode::ScrollLock => ScrollLock,
        KeyCode::NumLock => NumLock,
        KeyCode::Print => PrintScreen,
        KeyCode::Pause => Pause,
        KeyCode::Menu => Menu,
        KeyCode::MediaPlay => Media(Med::Play),
        KeyCode::MediaPause => Media(Med::Pause),
        KeyCode::MediaPlayPause => Media(Med::PlayPause),
        KeyCode::MediaReverse => Media(Med::Reverse),
        KeyCode::MediaStop => Media(Med::Stop),
        KeyCode::MediaFastForward => Media(Med::FastForward),
        KeyCode::MediaRewind => Media(Med::Rewind),
        KeyCode::MediaNext => Media(Med::TrackNext),
        KeyCode::MediaPrevious => Media(Med::TrackPrevious),
        KeyCode::MediaRecord => Media(Med::Record),
        KeyCode::VolumeDown => Media(Med::LowerVolume),
        KeyCode::VolumeUp => Media(Med::RaiseVolume),
        KeyCode::VolumeMute => Media(Med::MuteVolume),
        KeyCode::LeftShift => Modifier(Mod::LeftShift),
        KeyCode::LeftCtrl => Modifier(Mod::LeftControl),
        KeyCode::LeftAlt => Modifier(Mod::LeftAlt),
        KeyCode::LeftSuper => Modifier(Mod::LeftSuper),
        KeyCode::LeftHyper => Modifier(Mod::LeftHyper),
        KeyCode::LeftMeta => Modifier(Mod::LeftMeta),
        KeyCode::RightShift => Modifier(Mod::RightShift),
        KeyCode::RightCtrl => Modifier(Mod::RightControl),
        KeyCode::RightAlt => Modifier(Mod::RightAlt),
        KeyCode::RightSuper => Modifier(Mod::RightSuper),
        KeyCode::RightHyper => Modifier(Mod::RightHyper),
        KeyCode::RightMeta => Modifier(Mod::RightMeta),
        KeyCode::Level3Shift => Modifier(Mod::IsoLevel3Shift),
        KeyCode::Level5Shift => Modifier(Mod::IsoLevel5Shift),
        _ => return None,
    })
}

fn modifiers(held: Modifiers) -> ct::KeyModifiers {
    let pairs = [
        (Modifiers::SHIFT, ct::KeyModifiers::SHIFT),
        (Modifiers::CTRL, ct::KeyModifiers::CONTROL),
        (Modifiers::ALT, ct::KeyModifiers::ALT),
        (Modifiers::SUPER, ct::KeyModifiers::SUPER),
        (Modifiers::HYPER, ct::KeyModifiers::HYPER),
        (Modifiers::META, ct::KeyModifiers::META),
    ];
    pairs.into_iter().filter(|&(ours, _)| held.contains(ours)).map(|(_, theirs)| theirs).collect()
}

fn mouse_event(mouse: Mouse) -> Option<ct::MouseEvent> {
    use ct::MouseEventKind::*;
    let button = |button| match button {
        MouseButton::Left => Some(ct::MouseButton::Left),
        MouseButton::Middle => Some(ct::MouseButton::Middle),
        MouseButton::Right => Some(ct::MouseButton::Right),
        _ => None,
    };
    let kind = match mouse.kind() {
        MouseKind::Press(it) => Down(button(it)?),
        MouseKind::Release(it) => Up(button(it)?),
        MouseKind::Drag(it) => Drag(button(it)?),
        MouseKind::Move => Moved,
        MouseKind::ScrollUp => ScrollUp,
        MouseKind::ScrollDown => ScrollDown,
        MouseKind::ScrollLeft => ScrollLeft,
        MouseKind::ScrollRight => ScrollRight,
    };
    let row = mouse.position().row();
    let column = mouse.position().col();
    Some(ct::MouseEvent { kind, column, row, modifiers: modifiers(mouse.modifiers()) })
}
