//! The terminal at the end of one connection: its sequences, and the modes that it has been sent.

use std::time::{Duration, Instant};

use ttyflow_screen::{Capabilities, Printer, Profile, Renderer, Size};

use super::directives::Directive;
use super::layout::Layout;
use super::modes::{ModeWriter, Modes};
use super::scene::{Decorations, Scene};
use crate::config::Config;
use crate::queries::Queries;
use crate::settings::ScreenMode;

const LONGEST_FLASH: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flash {
    Off,
    Wanted(Duration),
    Until(Instant),
}

#[derive(Debug)]
pub(super) struct TerminalState {
    capabilities: Capabilities,
    has_alternate_screen: bool,
    can_hide_cursor: bool,
    adds_returns: bool,
    modes: ModeWriter,
    /// The screen mode that the terminal is in, or will be given first.
    screen_mode: ScreenMode,
    flash: Flash,
}

impl TerminalState {
    pub(super) fn new(config: &Config, screen_mode: ScreenMode, application_keypad: bool) -> Self {
        let mut capabilities = config.capabilities.clone();
        if config.baud_rate > 0 {
            capabilities.set_baud_rate(config.baud_rate);
        }
        Self {
            capabilities,
            has_alternate_screen: config.entry.string("rmcup").is_some(),
            can_hide_cursor: config.entry.string("civis").is_some(),
            adds_returns: config.device.as_ref().is_some_and(|device| device.adds_returns),
            modes: ModeWriter::new(config.entry.clone(), config.baud_rate, application_keypad),
            screen_mode,
            flash: Flash::Off,
        }
    }

    /// The state of the terminal that takes the place of this one. What the application chose stays.
    pub(super) fn successor(&self, config: &Config, screen_mode: ScreenMode) -> Self {
        Self::new(config, screen_mode, self.modes.has_application_keypad())
    }

    pub(super) fn new_renderer(&self, profile: &Profile) -> Box<Renderer> {
        let mut renderer = Box::new(Renderer::new(self.capabilities.clone(), profile));
        renderer.set_inline(self.is_inline());
        renderer
    }

    pub(super) fn printer<'a>(&'a self, profile: &Profile, layout: &Layout) -> Printer<'a> {
        Printer::new(&self.capabilities, profile, layout.screen_size().cols())
    }

    pub(super) fn can_hide_cursor(&self) -> bool {
        self.can_hide_cursor
    }

    /// Whether the device on the way to it adds CR to each LF.
    pub(super) fn adds_returns(&self) -> bool {
        self.adds_returns
    }

    pub(super) fn is_inline(&self) -> bool {
        self.screen_mode.is_inline()
    }

    #[inline]
    pub(super) fn is_on_main_screen(&self) -> bool {
        self.screen_mode != ScreenMode::Alternate || !self.has_alternate_screen
    }

    /// `None` while the terminal is as it was found.
    #[inline]
    pub(super) fn sent_modes(&self) -> Option<&Modes> {
        self.modes.sent()
    }

    pub(super) fn write_modes(
        &mut self,
        to: Modes,
        decorations: &Decorations,
        queries: &Queries,
        out: &mut Vec<u8>,
    ) {
        if self.modes.sent() != Some(&to) {
            self.modes.change(queries, to, decorations, out);
        }
    }

    pub(super) fn restore_modes(&mut self, queries: &Queries, out: &mut Vec<u8>) {
        self.modes.restore(queries, out);
    }

    pub(super) fn write(
        &mut self,
        directive: Directive,
        scene: &mut Scene,
        renderer: &mut Renderer,
        out: &mut Vec<u8>,
    ) {
        match directive {
            Directive::Control(bytes) => out.extend(bytes),
            Directive::Raw(bytes) => {
                out.extend(bytes);
                renderer.forget_cursor();
            }
            Directive::Lines(_) => {}
            Directive::Switch(to)
                if to == self.screen_mode || to.is_inline() && self.is_inline() => {}
            Directive::Switch(to) => {
                self.leave_screen(to, scene.layout().screen_size(), renderer, out);
                self.screen_mode = to;
                renderer.set_inline(to.is_inline());
                renderer.forget();
                scene.screen().repaint();
            }
        }
    }

    fn leave_screen(&self, to: ScreenMode, size: Size, renderer: &mut Renderer, out: &mut Vec<u8>) {
        // Each screen has images of its own.
        renderer.leave_images(!self.is_inline() && self.is_on_main_screen(), out);
        if self.modes.sent().is_none() {
        } else if self.is_inline() {
            // The live rows are taken away, and are drawn in the same place if they come back.
            renderer.start_blank_line(size, out);
        } else {
            renderer.leave(out);
            if to.is_inline() && self.is_on_main_screen() {
                out.extend_from_slice(b"\r\n");
            }
        }
    }

    /// Writes the directives that are left for a terminal that has been restored for good.
    pub(super) fn write_last(
        &mut self,
        directives: Vec<Directive>,
        renderer: &mut Renderer,
        out: &mut Vec<u8>,
    ) {
        for directive in directives {
            match directive {
                Directive::Control(bytes) | Directive::Raw(bytes) => out.extend(bytes),
                Directive::Lines(_) => {}
                Directive::Switch(mode) => {
                    self.screen_mode = mode;
                    renderer.set_inline(mode.is_inline());
                }
            }
        }
    }

    /// The bytes that ring the bell.
    pub(super) fn bell(&self) -> Vec<u8> {
        self.modes.expand("bel")
    }

    /// Rings the bell or flashes the screen, whichever is preferred if the terminal has both.
    /// Returns the bytes for that, which are none for a flash that is timed here.
    pub(super) fn alert(&mut self, prefers_flash: bool) -> Vec<u8> {
        let wants_flash = prefers_flash || self.modes.template("bel").is_none();
        let Some(flash) = self.modes.template("flash").filter(|_| wants_flash) else {
            return self.bell();
        };
        // The wait is ours to time, since padding takes no time on most lines.
        let Some((_, wait, _)) = flash.delay() else { return self.modes.expand("flash") };
        if self.flash == Flash::Off {
            self.flash = Flash::Wanted(wait.min(LONGEST_FLASH));
        }
        Vec::new()
    }

    #[inline]
    pub(super) fn is_flashing(&self) -> bool {
        self.flash != Flash::Off
    }

    /// Starts the timer of a flash whose first half has just been written.
    pub(super) fn start_flash(&mut self, now: Instant) {
        if let Flash::Wanted(duration) = self.flash {
            self.flash = Flash::Until(now + duration);
        }
    }

    #[inline]
    pub(super) fn flash_deadline(&self) -> Option<Instant> {
        if let Flash::Until(end) = self.flash { Some(end) } else { None }
    }

    pub(super) fn end_flash(&mut self) {
        self.flash = Flash::Off;
    }
}
