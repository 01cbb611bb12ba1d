//! What the answers to queries say.

use data_encoding::{BASE64_NOPAD, HEXUPPER_PERMISSIVE};

use super::Item;
use super::params::{Params, saturate};
use crate::{Capability, ClipboardError, ModeState, PixelSize, Reply, Size, Theme};

/// A control sequence that starts with `?`.
pub(super) fn private(bytes: &[u8], last: u8) -> Option<Reply> {
    let params = &Params::new(bytes);
    match (bytes, last) {
        (_, b'c') => Some(Reply::DeviceAttributes(params.fields().collect())),
        (b"997;1", b'n') => Some(Reply::Theme(Theme::Dark)),
        (b"997;2", b'n') => Some(Reply::Theme(Theme::Light)),
        (_, b'S') if params.get(0) == Some(1) => {
            Some(Reply::ColorRegisters(params.get(2).filter(|_| params.get(1) == Some(0))))
        }
        (_, b'u') => params.get(0).unwrap_or(0).try_into().ok().map(Reply::KeyboardFlags),
        (_, b'R') if params.count() >= 2 => Some(cursor_position(params)),
        ([params @ .., b'$'], b'y') => mode(&Params::new(params)),
        _ => None,
    }
}

pub(super) fn cursor_position(params: &Params<'_>) -> Reply {
    Reply::CursorPosition((params.coordinate(0), params.coordinate(1)).into())
}

fn mode(params: &Params<'_>) -> Option<Reply> {
    let state = match params.get(1) {
        Some(1) => ModeState::Set,
        Some(2) => ModeState::Reset,
        Some(3) => ModeState::PermanentlySet,
        Some(4) => ModeState::PermanentlyReset,
        _ => ModeState::Unknown,
    };
    Some(Reply::Mode { mode: params.get(0)?.try_into().ok()?, state })
}

/// A report about the window, which ends in `t`. A height comes before its width.
pub(super) fn window(params: &Params<'_>) -> Option<Item> {
    let pixels = |first| {
        let mut sides = params.fields().skip(first);
        let height = sides.next().unwrap_or(0);
        PixelSize::new(sides.next().unwrap_or(0), height)
    };
    Some(match params.get(0)? {
        4 => Item::Reply(Reply::WindowPixels(pixels(1))),
        6 => Item::Reply(Reply::CellPixels(pixels(1))),
        48 => {
            Item::Resize(Size::new(saturate(params.get(1)?), saturate(params.get(2)?)), pixels(3))
        }
        _ => return None,
    })
}

/// The text of a control string whose introducer is ESC and `kind`.
pub(super) fn string(kind: u8, text: &[u8]) -> Option<Reply> {
    let text = String::from_utf8_lossy(text);
    match kind {
        b']' => operating_system_command(&text),
        b'P' => device_control(&text),
        _ => kitty_graphics(&text),
    }
}

fn operating_system_command(text: &str) -> Option<Reply> {
    let (number, text) = text.split_once(';')?;
    match number {
        "4" => {
            let (index, text) = text.split_once(';')?;
            let [red, green, blue] = color(text)?;
            Some(Reply::Palette { index: index.parse().ok()?, red, green, blue })
        }
        "10" => color(text).map(|[red, green, blue]| Reply::Foreground { red, green, blue }),
        "11" => color(text).map(|[red, green, blue]| Reply::Background { red, green, blue }),
        "52" => Some(Reply::Clipboard(clipboard(text).ok_or(ClipboardError::NotBase64))),
        "1337" => Some(Reply::Iterm2Features(iterm2_features(text.strip_prefix("Capabilities=")?))),
        _ => None,
    }
}

fn clipboard(text: &str) -> Option<String> {
    let (_selection, encoded) = text.split_once(';')?;
    // Some terminals leave the padding out.
    let bytes = BASE64_NOPAD.decode(encoded.trim_end_matches('=').as_bytes()).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// Each code is a capital, and any small letters or digits after it.
fn iterm2_features(text: &str) -> Vec<String> {
    let codes = text.as_bytes().chunk_by(|_, next| !next.is_ascii_uppercase());
    codes.map(|code| String::from_utf8_lossy(code).into_owned()).collect()
}

fn device_control(text: &str) -> Option<Reply> {
    if let Some(version) = text.strip_prefix(">|") {
        return Some(Reply::Version(version.into()));
    }
    match text.split_at_checked(3)? {
        ("1$r", setting) => Some(Reply::Setting(Some(setting.into()))),
        ("0$r", _) => Some(Reply::Setting(None)),
        ("1+r", pair) => capability(pair).map(|found| Reply::Capability(Some(found.into()))),
        ("0+r", _) => Some(Reply::Capability(None)),
        _ => None,
    }
}

fn capability(pair: &str) -> Option<Capability> {
    let decode = |digits: &str| HEXUPPER_PERMISSIVE.decode(digits.as_bytes()).ok();
    let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
    Some(Capability { name: String::from_utf8(decode(name)?).ok()?, value: decode(value)? })
}

/// `G key = value , … ; message`.
fn kitty_graphics(text: &str) -> Option<Reply> {
    let (keys, message) = text.strip_prefix('G')?.split_once(';')?;
    let id = keys.split(',').find_map(|pair| pair.strip_prefix("i=")?.parse().ok());
    Some(Reply::KittyGraphics { id: id.unwrap_or(0), is_ok: message == "OK" })
}

fn color(text: &str) -> Option<[u8; 3]> {
    let channels = text.strip_prefix("rgb:").or_else(|| text.strip_prefix("rgba:"))?;
    let mut channels = channels.split('/').map(channel);
    Some([channels.next()??, channels.next()??, channels.next()??])
}

/// One to four hexadecimal digits, which are a fraction of the largest number of that length.
fn channel(digits: &str) -> Option<u8> {
    let value = u8::from_str_radix(digits.get(..digits.len().min(2))?, 16).ok()?;
    let is_valid = digits.len() <= 4 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_valid.then(|| if digits.len() == 1 { value * 0x11 } else { value })
}
