//! Rows that a line has wrapped, which the terminal is to join.

use alacritty_terminal::term::cell::Flags;
use ttyflow_screen::emulation::mark_wrap;
use ttyflow_screen::{Color, Features, Position, Size, text_width};

use crate::rig::Rig;
use crate::{PLAIN, XTERM, redraw, started};

/// A document of long and short lines, which is scrolled and edited at random.
pub(crate) struct Pager {
    rig: Rig,
    random: fastrand::Rng,
    /// Each row, and whether its line goes on.
    rows: Vec<(String, bool)>,
    top: usize,
}

impl Pager {
    pub(crate) const SIZE: Size = Size::new(10, 24);

    pub(crate) fn new(terminal: &str, seed: u64) -> Self {
        let (rig, random) = (Rig::new(terminal, Self::SIZE), fastrand::Rng::with_seed(seed));
        let mut pager = Self { rig, random, rows: Vec::new(), top: 0 };
        (0..30).for_each(|_| pager.insert_line(0));
        pager
    }

    /// Returns the bytes that show a few changes. Some frames are short, and some are cut off.
    pub(crate) fn next_frame(&mut self) -> Vec<u8> {
        let mut out = Vec::new();
        loop {
            self.change();
            self.draw();
            let (Rig { renderer, screen, .. }, start) = (&mut self.rig, out.len());
            renderer.take_changes(screen);
            renderer.draw(if self.random.u8(..4) == 0 { 30 } else { usize::MAX }, &mut out);
            if self.random.u8(..5) == 0 {
                let sent = self.random.usize(start..=out.len());
                renderer.break_off(&mut out, sent);
            }
            if !renderer.is_behind() {
                return out;
            }
        }
    }

    /// The screen as a user should get it by copying.
    pub(crate) fn lines(&self) -> String {
        let end = |(row, is_joined): (&(String, bool), bool)| {
            format!("{}{}", row.0, if is_joined { "" } else { "\n" })
        };
        self.visible().iter().zip(self.joins()).map(end).collect()
    }

    fn visible(&self) -> &[(String, bool)] {
        &self.rows[self.top..][..Self::SIZE.rows().into()]
    }

    fn joins(&self) -> Vec<bool> {
        let rows = self.visible();
        let is_joined = |at: usize| {
            let next = rows.get(at + 1).map(|next| next.0.starts_with(['界', '🦀']));
            let is_full = text_width(&rows[at].0) == usize::from(Self::SIZE.cols());
            rows[at].1 && next.is_some_and(|is_wide| is_full || is_wide)
        };
        (0..rows.len()).map(is_joined).collect()
    }

    fn insert_line(&mut self, mut at: usize) {
        self.rows.insert(at, Default::default());
        for _ in 0..self.random.usize(..70) {
            let c = ['界', '🦀', ' ', 'é'].get(self.random.usize(..16)).copied();
            let c = c.unwrap_or_else(|| self.random.alphabetic());
            if text_width(&format!("{}{c}", self.rows[at].0)) > usize::from(Self::SIZE.cols()) {
                self.rows[at].1 = true;
                at += 1;
                self.rows.insert(at, Default::default());
            }
            self.rows[at].0.push(c);
        }
    }

    fn change(&mut self) {
        let height = usize::from(Self::SIZE.rows());
        let at = self.top + self.random.usize(..height);
        match self.random.u8(..7) {
            0 | 1 => self.top = self.top.saturating_add_signed(self.random.isize(-3..=4)),
            2 => self.insert_line(at),
            3 if self.rows.len() > 2 * height => _ = self.rows.remove(at),
            4 => self.rows[at].1 = false,
            5 => self.rows[at] = Default::default(),
            _ => self.rows[at].0 = self.rows[at].0.replacen(|c: char| c.is_ascii(), "#", 3),
        }
        self.top = self.top.min(self.rows.len() - height);
    }

    fn draw(&mut self) {
        let (rows, placement) = (self.visible().to_vec(), self.rig.placement());
        let Rig { canvas, screen, .. } = &mut self.rig;
        canvas.erase();
        for (row, (text, is_wrapped)) in (0..).zip(rows) {
            let style = if text.len() % 3 == 0 { PLAIN.fg(Color::RED) } else { PLAIN };
            let width = canvas.put_str((row, 0), &text, style);
            if is_wrapped {
                mark_wrap(canvas, Position::new(row, width - 1), Self::SIZE.cols());
            }
        }
        screen.paint(canvas, placement);
    }
}

fn joins(rig: &Rig) -> Vec<bool> {
    let (rows, cols) = rig.screen.size().into();
    (0..rows).map(|row| rig.emulator.cell(row, cols - 1).flags.contains(Flags::WRAPLINE)).collect()
}

#[test]
fn the_wrapped_rows_are_joined_and_no_others() {
    for terminal in [XTERM, "tmux-256color", "linux", "vt220", "csr@ bce@ msgr@"] {
        for seed in 0..20 {
            let mut pager = Pager::new(terminal, seed);
            pager.rig.set_feature(Features::MARGINS, seed % 4 == 0 && terminal == XTERM);
            for _ in 0..60 {
                let sent = pager.next_frame();
                pager.rig.emulator.feed(&sent);
                pager.rig.check(&sent);
                // Alacritty loses its note of a wrap when the last cell is written by itself.
                let is_lost = |(text, _): &(String, bool)| {
                    text.ends_with('🦀') && text_width(text) == usize::from(Pager::SIZE.cols())
                };
                let rows = pager.visible().iter().zip(pager.joins());
                let wanted: Vec<_> = rows.map(|(row, joins)| joins && !is_lost(row)).collect();
                assert_eq!(joins(&pager.rig), wanted, "{terminal}: {}", sent.escape_ascii());
            }
        }
    }
}

#[test]
fn no_row_is_joined_where_the_terminal_would_not_wrap_as_the_line_did() {
    let is_joined = |terminal, next: &str, cols, prepare: fn(&mut Rig)| {
        let mut rig = Rig::new(terminal, (3, 4));
        prepare(&mut rig);
        redraw(&mut rig, ["abcd", next]);
        mark_wrap(&mut rig.canvas, Position::new(0, 3), cols);
        rig.show();
        joins(&rig)[0]
    };
    assert!(is_joined(XTERM, "e", 4, |_| {}));
    assert!(!is_joined(XTERM, "e", 2, |_| {}));
    assert!(is_joined(XTERM, "🫠", 4, |_| {}));
    assert!(!is_joined("xenl@", "e", 4, |_| {}));
    assert!(!is_joined(XTERM, "e", 4, |rig| rig.renderer.set_inline(true)));
    assert!(!is_joined(XTERM, "e", 4, |rig| rig.renderer.set_soft_wraps(false)));
}

#[test]
fn typing_at_the_end_of_a_wrapped_line_sends_only_the_key() {
    let mut rig = started(XTERM, (3, 4));
    redraw(&mut rig, ["abcd", "e"]);
    mark_wrap(&mut rig.canvas, Position::new(0, 3), 4);
    for (col, key) in [(1, "f"), (2, "g")] {
        rig.show();
        rig.canvas.put_str((1, col), key, PLAIN);
    }
    assert_eq!(rig.show(), b"g");
    assert!(joins(&rig)[0]);
}

/// xterm.js would join it to whatever row comes in above it, unless a line feed enters it.
#[test]
fn a_row_whose_start_has_scrolled_away_is_not_joined_to_the_next_row_above_it() {
    let mut rig = started(XTERM, (6, 30));
    let rows = |first: usize| (first..first + 6).map(crate::line);
    redraw(&mut rig, rows(0));
    mark_wrap(&mut rig.canvas, Position::new(0, 29), 30);
    rig.show();
    redraw(&mut rig, rows(1));
    rig.show();
    redraw(&mut rig, rows(0));
    let sent = crate::text(rig.show());
    assert!(sent.contains("\x1b[K\n") && !sent.contains(&crate::line(1)[..30]), "{sent:?}");
}
