//! What lies between the terminal and the decoder: a tty, or our own line discipline.

use std::time::Instant;

use ttyflow_input::{ControlChar, ControlChars, LineDiscipline, LineMode};

use crate::config::{Config, DeviceConfig};
use crate::error::Result;
use crate::settings::{BoundKeys, InputMode, LineSettings};

#[derive(Debug)]
pub(super) struct Line {
    /// The mode that was asked for. The settings follow once that is safe.
    mode: InputMode,
    cooked_wanted_since: Option<Instant>,
    settings: LineSettings,
    control_chars: ControlChars,
    device: Option<DeviceConfig>,
    /// Does the work of the tty on a byte stream, and edits lines where the tty cannot.
    discipline: Option<LineDiscipline>,
    /// Set by the stop character on a byte stream.
    is_output_stopped: bool,
}

impl Line {
    pub(super) fn new(config: &Config) -> Result<Self> {
        let mode = config.input_mode.checked()?;
        let settings = LineSettings {
            mode: mode.line_mode(),
            encoding: config.profile.encoding(),
            eight_bits: None,
            flush_on_signal: None,
            flow_control: None,
            bound: BoundKeys::default(),
        };
        let needs_discipline = config.device.is_none() || !settings.can_tty_edit();
        let mut discipline = needs_discipline.then(|| LineDiscipline::new(config.control_chars));
        discipline.iter_mut().for_each(|it| it.set_mode(settings.mode, |_| {}));
        let mut line = Self {
            mode,
            cooked_wanted_since: None,
            settings,
            control_chars: config.control_chars,
            device: config.device,
            discipline,
            is_output_stopped: false,
        };
        line.set(settings);
        Ok(line)
    }

    pub(super) fn connect(&mut self, config: &Config) {
        self.control_chars = config.control_chars;
        self.set(LineSettings { encoding: config.profile.encoding(), ..self.settings });
    }

    pub(super) fn request_mode(&mut self, mode: InputMode, now: Instant) -> Result<()> {
        self.mode = mode.checked()?;
        let is_new = mode == InputMode::Cooked && self.settings.mode != LineMode::Cooked;
        self.cooked_wanted_since = is_new.then_some(now);
        Ok(())
    }

    /// Applies all but the discipline's mode, a change of which can give input.
    pub(super) fn set(&mut self, settings: LineSettings) {
        self.settings = settings;
        let has_flow_control = settings.flow_control != Some(false) && !settings.bound.flow_control;
        let (chars, flushes) = (self.control_chars(), self.flushes_on_signal());
        if let Some(discipline) = &mut self.discipline {
            discipline.set_control_chars(chars);
            discipline.set_encoding(settings.encoding);
            discipline.set_flush_on_signal(flushes);
            discipline.set_flow_control(has_flow_control && self.device.is_none());
        }
        if settings.mode == LineMode::Cooked {
            self.cooked_wanted_since = None;
        }
        // The start character would no longer be heard.
        if settings.mode == LineMode::Raw || !has_flow_control {
            self.is_output_stopped = false;
        }
    }

    /// Takes the discipline out for as long as it runs, since what it finds can change the line.
    pub(super) fn take_discipline(&mut self) -> Option<LineDiscipline> {
        self.discipline.take()
    }

    pub(super) fn put_discipline(&mut self, discipline: LineDiscipline) {
        self.discipline = Some(discipline);
    }

    /// Throws away a line that is being typed.
    pub(super) fn discard(&mut self) {
        self.discipline.iter_mut().for_each(LineDiscipline::discard);
    }

    pub(super) fn set_output_stopped(&mut self, is_stopped: bool) {
        self.is_output_stopped = is_stopped;
    }

    #[inline]
    pub(super) fn is_output_stopped(&self) -> bool {
        self.is_output_stopped
    }

    #[inline]
    pub(super) fn mode(&self) -> InputMode {
        self.mode
    }

    #[inline]
    pub(super) fn settings(&self) -> LineSettings {
        self.settings
    }

    #[inline]
    pub(super) fn cooked_wanted_since(&self) -> Option<Instant> {
        self.cooked_wanted_since
    }

    pub(super) fn has_device(&self) -> bool {
        self.device.is_some()
    }

    pub(super) fn intercepts_suspend(&self) -> bool {
        self.device.is_some_and(|device| device.intercepts_suspend)
    }

    pub(super) fn flushes_on_signal(&self) -> bool {
        self.settings.flush_on_signal.unwrap_or(self.device.unwrap_or_default().flushes_on_signal)
    }

    pub(super) fn byte_mask(&self) -> u8 {
        if self.settings.eight_bits == Some(false) { 0x7f } else { 0xff }
    }

    /// The character that has this role, unless the application has bound it.
    pub(super) fn control_char(&self, role: ControlChar) -> Option<u8> {
        self.control_chars.get(role).filter(|_| !self.settings.bound.contains(role))
    }

    fn control_chars(&self) -> ControlChars {
        let without_bound = |chars: ControlChars, role| chars.with(role, self.control_char(role));
        BoundKeys::ROLES.into_iter().fold(self.control_chars, without_bound)
    }
}
