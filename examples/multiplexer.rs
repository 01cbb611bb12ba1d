//! Two shells side by side. A click gives one the keys, the wheel scrolls its history, and the line
//! between them can be dragged. The bottom row lists the bindings.

use std::error::Error;
use std::ffi::OsStr;
use std::process::Command;

use futures::StreamExt;
use futures::future::{FutureExt, select_all};
use ttyflow::bindings::{Bindings, Outcome};
use ttyflow::{
    Event, InputMode, Key, Mouse, MouseKind, MouseTracking, Rect, Style, Terminal, Window,
};
use ttyflow_pane::{ClipboardAccess, HostInfo, Pane, PaneEvent, PaneOptions};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const HELP: &str = "ctrl+b, then: o other  < > resize  pageup history  q quit";

#[derive(Clone)]
enum Action {
    Other,
    Widen(i16),
    Scroll(isize),
    SendPrefix,
    Quit,
}

struct Multiplexer {
    terminal: Terminal,
    /// One pane is left once the other's shell has ended.
    panes: Vec<(Pane, Window)>,
    focus: usize,
    /// The column of the line between the panes.
    divider: u16,
    is_dragging: bool,
    screen: Window,
}

impl Multiplexer {
    fn lay_out(&mut self) -> Result<()> {
        let (rows, cols) =
            (self.terminal.size().rows().saturating_sub(1), self.terminal.size().cols());
        self.divider = self.divider.min(cols.saturating_sub(3)).max(2);
        let split = if self.panes.len() == 1 { cols } else { self.divider };
        let columns = [(0, split), (split + 1, cols.saturating_sub(split + 1))];
        for ((pane, window), (left, width)) in self.panes.iter_mut().zip(columns) {
            *window = self.terminal.window(Rect::new((0, left), (rows, width)))?;
            pane.resize(window.size());
        }
        Ok(())
    }

    fn draw(&mut self) {
        let (size, focused) = (self.screen.size(), &self.panes[self.focus].0);
        let bottom = size.rows().saturating_sub(1);
        let status = format!(" {}:{}  {HELP}", self.focus + 1, focused.title());
        self.screen.erase();
        (0..bottom).for_each(|row| _ = self.screen.put_str((row, self.divider), "│", Style::new()));
        let padded = format!("{status:0$}", usize::from(size.cols()));
        self.screen.put_str((bottom, 0), &padded, Style::new().reverse());

        self.terminal.update(|| {
            self.screen.refresh();
            // The window that is refreshed last gets the cursor.
            for step in 1..=self.panes.len() {
                let index = (self.focus + step) % self.panes.len();
                let (pane, window) = &mut self.panes[index];
                pane.draw(window);
                window.refresh();
            }
            let focused = &self.panes[self.focus].0;
            focused.apply_modes(&self.terminal);
            let wants_motion = focused.mouse_tracking() == MouseTracking::Motion;
            self.terminal.set_mouse(if wants_motion {
                MouseTracking::Motion
            } else {
                MouseTracking::Drag
            });
        });
    }

    /// A child with a megabyte of unread input loses what comes next, and holds nobody up.
    fn send(&self, index: usize, event: Event) {
        self.panes[index].0.send(&event).unwrap_or_else(|_| self.terminal.beep());
    }

    fn set_focus(&mut self, index: usize) {
        if index != self.focus {
            self.send(self.focus, Event::FocusOut);
            self.send(index, Event::FocusIn);
            self.focus = index;
        }
    }

    fn mouse(&mut self, mouse: Mouse) -> Result<()> {
        let under = (0..self.panes.len()).find(|&it| self.panes[it].1.locate(mouse).is_some());
        let index = match (mouse.kind(), under) {
            (MouseKind::Press(_), _) => {
                self.is_dragging = under.is_none() && mouse.position().col() == self.divider;
                under.inspect(|&index| self.set_focus(index))
            }
            (MouseKind::Drag(_) | MouseKind::Release(_), _) if self.is_dragging => {
                self.divider = mouse.position().col();
                return self.lay_out();
            }
            // A drag stays with the pane in which it began.
            (MouseKind::Drag(_) | MouseKind::Release(_), _) => Some(self.focus),
            _ => under,
        };
        if let Some(index) = index {
            let (at, left) = (mouse.position(), self.panes[index].1.position().col());
            let at = (at.row(), at.col().saturating_sub(left));
            self.send(index, Mouse::new(mouse.kind(), at, mouse.modifiers()).into());
        }
        Ok(())
    }
}

async fn app(terminal: Terminal, shell: impl AsRef<OsStr>) -> Result<()> {
    let mut bindings = Bindings::new();
    bindings.bind("ctrl+b o", Action::Other)?;
    bindings.bind("ctrl+b <", Action::Widen(-4))?;
    bindings.bind("ctrl+b >", Action::Widen(4))?;
    bindings.bind("ctrl+b pageup", Action::Scroll(1))?;
    bindings.bind("ctrl+b pagedown", Action::Scroll(-1))?;
    bindings.bind("ctrl+b ctrl+b", Action::SendPrefix)?;
    bindings.bind("ctrl+b q", Action::Quit)?;
    terminal.set_mode(InputMode::Raw).await?;
    let mut input = terminal.actions(bindings);

    let options = PaneOptions::new().inherit_env(true).clipboard(ClipboardAccess::Copy);
    let options = options.host(HostInfo::query(&terminal).await);
    let (screen, size) = (terminal.screen(), terminal.size());
    let start = || Result::Ok((options.spawn(Command::new(&shell), size)?, terminal.screen()));
    let (panes, divider) = (vec![start()?, start()?], size.cols() / 2);
    let mut mux = Multiplexer { terminal, panes, focus: 0, divider, is_dragging: false, screen };
    mux.lay_out()?;

    while !mux.panes.is_empty() {
        mux.draw();
        let output = select_all(mux.panes.iter().map(|(pane, _)| pane.next_event().boxed()));
        tokio::select! {
            outcome = input.next() => match outcome {
                None | Some(Outcome::Action(Action::Quit, _)) => break,
                Some(Outcome::Action(Action::Other, _)) => mux.set_focus((mux.focus + 1) % mux.panes.len()),
                Some(Outcome::Action(Action::Widen(cols), _)) => {
                    mux.divider = mux.divider.saturating_add_signed(cols);
                    mux.lay_out()?;
                }
                Some(Outcome::Action(Action::Scroll(pages), _)) => {
                    let pane = &mux.panes[mux.focus].0;
                    pane.scroll(pages * pane.size().rows() as isize);
                }
                Some(Outcome::Action(Action::SendPrefix, _)) => mux.send(mux.focus, Key::ctrl('b').into()),
                Some(Outcome::Unbound(key)) => mux.send(mux.focus, key.into()),
                Some(Outcome::Event(Event::Mouse(mouse))) => mux.mouse(mouse)?,
                Some(Outcome::Event(Event::Resize(_))) => mux.lay_out()?,
                Some(Outcome::Event(event)) => mux.send(mux.focus, event),
                Some(_) => {}
            },
            (event, index) = output.map(|(event, index, _)| (event, index)) => match event {
                PaneEvent::Bell => mux.terminal.beep(),
                PaneEvent::Copy(text) => drop(mux.terminal.set_clipboard(&text)),
                PaneEvent::Exited => {
                    mux.panes.remove(index);
                    mux.focus = 0;
                    mux.lay_out()?;
                }
                _ => {}
            },
        }
    }
    Ok(mux.terminal.close().await?)
}

#[tokio::main]
async fn main() -> Result<()> {
    app(Terminal::open().await?, std::env::var_os("SHELL").unwrap_or("/bin/sh".into())).await
}

#[cfg(all(test, unix))]
#[path = "tests/multiplexer/mod.rs"]
mod tests;
