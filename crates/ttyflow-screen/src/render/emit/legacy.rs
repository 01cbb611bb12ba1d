//! Writes text in a character set other than UTF-8, and stand-ins for what cannot be sent.

use super::{Emitter, unicode};
use crate::{Encoding, symbols, text};

impl Emitter<'_> {
    /// Writes as much of a cell's text as the character set has, in exactly `width` columns.
    pub(super) fn put_legacy(&mut self, cell: &str, width: usize) {
        let first = cell.chars().next().unwrap_or(' ');
        if !self.keeps_width(first) {
            return self.put_stand_in(first, width);
        }
        self.set_alternate(false);
        let mut room = width;
        for c in cell.chars() {
            if !self.keeps_width(c) {
                continue;
            }
            let Some(left) = room.checked_sub(text::char_width(c)) else { break };
            room = left;
            self.push_text(c.encode_utf8(&mut [0; 4]));
        }
        self.out.extend_from_slice(&b"  "[..room]);
    }

    /// Whether the set has `c`, and the terminal gives that the columns which a window does.
    fn keeps_width(&self, c: char) -> bool {
        match self.settings.encoding.encode(c, &mut [0; 4]).map(<[u8]>::len) {
            None => false,
            // GB18030 has the rest of Unicode too, with Unicode's widths.
            Some(4) => unicode::is_undisputed(c) || unicode::is_accent(c),
            Some(_) => !self.is_widened(c),
        }
    }

    /// Appends the characters of `text` that the character set has.
    #[inline]
    pub(super) fn push_text(&mut self, text: &str) {
        match self.settings.encoding {
            Encoding::Utf8 => self.out.extend_from_slice(text.as_bytes()),
            other => {
                for c in text.chars() {
                    self.out.extend_from_slice(other.encode(c, &mut [0; 4]).unwrap_or_default());
                }
            }
        }
    }

    /// Writes a look-alike of `c` from the alternate character set or from ASCII, or else `?`.
    pub(super) fn put_stand_in(&mut self, c: char, width: usize) {
        let (code, ascii) = if c.is_ascii() { (None, c as u8) } else { stand_in(c) };
        let code = code.filter(|_| self.settings.uses_alternate_set());
        let alternate = code.and_then(|code| self.can.alternate.byte_for(code));
        self.set_alternate(alternate.is_some());
        self.out.push(alternate.unwrap_or(ascii));
        if width > 1 {
            self.set_alternate(false);
            self.out.push(if ascii == b'?' { b'?' } else { b' ' });
        }
    }
}

/// The code of `c` in the alternate character set, if it has one, and its ASCII look-alike.
fn stand_in(c: char) -> (Option<u8>, u8) {
    let c = match c {
        '━' | '═' | '┄' | '┅' | '┈' | '┉' | '╌' | '╍' | '╴' | '╶' | '╸' | '╺' | '╼' | '╾' => {
            '─'
        }
        '┃' | '║' | '┆' | '┇' | '┊' | '┋' | '╎' | '╏' | '╵' | '╷' | '╹' | '╻' | '╽' | '╿' => {
            '│'
        }
        '┍'..='┏' | '╒'..='╔' | '╭' => '┌',
        '┑'..='┓' | '╕'..='╗' | '╮' => '┐',
        '┕'..='┗' | '╘'..='╚' | '╰' => '└',
        '┙'..='┛' | '╛'..='╝' | '╯' => '┘',
        '┝'..='┣' | '╞'..='╠' => '├',
        '┥'..='┫' | '╡'..='╣' => '┤',
        '┭'..='┳' | '╤'..='╦' => '┬',
        '┵'..='┻' | '╧'..='╩' => '┴',
        '┽'..='╋' | '╪'..='╬' => '┼',
        '▀'..='▐' | '▓' => '█',
        '•' => '·',
        other => other,
    };
    if let Some(&(_, code, ascii)) = symbols::ALL.iter().find(|symbol| symbol.0 == c) {
        return (Some(code), ascii);
    }
    let ascii = match c {
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{3000}' => b' ',
        '\u{2010}'..='\u{2015}' | '−' => b'-',
        '‘' | '’' => b'\'',
        '“' | '”' => b'"',
        '…' => b'.',
        _ => b'?',
    };
    (None, ascii)
}
