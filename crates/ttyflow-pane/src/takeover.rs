//! Giving a whole terminal to a child.

use std::io::Write;
use std::pin::pin;
use std::process::ExitStatus;
use std::time::Duration;

use futures::future::{Fuse, FusedFuture};
use futures::{FutureExt, StreamExt};
use tokio::process::Command;
use tokio::time::{Instant, timeout, timeout_at};
use ttyflow::{
    Error, Event, InputMode, Key, KeyCode, KeyKind, Layer, Modifiers, Mouse, MouseTracking, Paste,
    Protocol, Result, ScreenMode, Style, Terminal, Text, text_width,
};

use crate::{HostInfo, Pane, PaneEvent, PaneOptions};

/// How long a child's first output waits for the terminal to tell its colours.
const HOST_GRACE: Duration = Duration::from_millis(300);
/// A child that leaves its input unread for so long has stalled.
const STALL: Duration = Duration::from_secs(5);
/// Long enough for a terminal that asks its user first.
const CLIPBOARD_TIMEOUT: Duration = Duration::from_secs(30);

/// Gives the whole terminal to a child until it ends, and returns its status.
///
/// The child gets all input, so nothing else should read the terminal meanwhile. Its title and its
/// bell are passed on. Afterwards the application's screen and settings are back, and what the child
/// printed on its main screen is [in the terminal's history](Terminal::print_above). Up to 256 keys
/// that it left unread are the application's to read.
///
/// Shift-PageUp and Shift-PageDown scroll the child's history. So does the wheel if the terminal
/// [tracks the mouse](Terminal::set_mouse) already, or is a web page. Otherwise the mouse is left to
/// select text, unless the child asks for it.
///
/// If the terminal closes first, the child is [hung up](Pane::hang_up), and this still returns its
/// status. A server's client then gets what the child printed as plain text, like a
/// [log](Terminal::log_writer). The child inherits variables only on a local terminal: see
/// [`PaneOptions::inherit_env`]. The [crate] has an example.
///
/// # Errors
///
/// As for [`PaneOptions::spawn`] and [`Pane::run`].
///
/// # Cancel safety
///
/// Dropping the call takes the terminal back and hangs up the child.
pub async fn run(terminal: &Terminal, command: impl Into<Command>) -> Result<ExitStatus> {
    PaneOptions::new().run(terminal, command).await
}

pub(crate) async fn take_over(pane: &Pane, terminal: &Terminal) -> Result<ExitStatus> {
    // The application may have taken `PaneEvent::Exited` already.
    let is_over = pane.shared.lock().has_told_exit();
    let shown = if is_over { Ok(()) } else { show(pane, terminal).await };
    if terminal.close_cause().is_some() {
        pane.hang_up();
    } else {
        shown?;
    }
    let status = pane.wait().await?;
    let printout = pane.shared.lock().emulator.printout();
    // A terminal that has gone takes nothing from the child's status.
    if terminal.close_cause().is_none() {
        let unread = pane.shared.lock().typeahead.take();
        let _ = unread.into_iter().rev().try_for_each(|key| terminal.unread(key));
        let _ = print_in_history(terminal, &printout).await;
    } else if !terminal.is_local() {
        // A client that its server sends away still gets what is logged, but nothing that is printed.
        let _ = terminal.log_writer().write_all(printout.as_str().as_bytes());
    }
    Ok(status)
}

/// Returns when the child or the terminal's input has ended.
async fn show(pane: &Pane, terminal: &Terminal) -> Result<()> {
    let pause = Pause::new(pane);
    // Where the wheel is reported, selecting needs Shift. Only ttyflow's own page has both.
    let tracks_wheel = terminal.mouse_tracking() != MouseTracking::Off
        || terminal.peer().protocol() == Some(Protocol::Web);
    let _saved = terminal.save_settings();
    terminal.set_mode(InputMode::Raw).await?;
    terminal.set_keypad(true);
    terminal.set_escape_timer(true);
    terminal.set_theme_events(true);
    terminal.set_screen_mode(ScreenMode::Alternate);
    // A pane that has been in a window may have told of its title already.
    let title = pane.title();
    if !title.is_empty() {
        terminal.set_title(&title);
    }
    // The application's windows stay as they are underneath.
    let mut layer = terminal.layer(terminal.size().into())?;
    layer.set_move_lines(true);
    draw(pane, terminal, &mut layer, tracks_wheel)?;

    let mut events = terminal.events().with_keystrokes();
    let mut querying = pin!(query_host(pane, terminal, Some(pause)).fuse());
    let mut pasting = pin!(Fuse::terminated());
    loop {
        let input = async {
            tokio::select! {
                biased;
                () = room_or_stall(pane) => events.next().await,
                // Input stays with the terminal while the child is behind with it. These must not wait.
                size = terminal.resized() => size.map(Event::Resize),
                _ = terminal.closed() => None,
            }
        };
        tokio::select! {
            event = input => match event {
                None => {
                    pane.hang_up();
                    return Ok(());
                }
                Some(Event::Resize(_)) => draw(pane, terminal, &mut layer, tracks_wheel)?,
                Some(Event::Theme(_) | Event::Resumed) if querying.is_terminated() => {
                    querying.set(query_host(pane, terminal, None).fuse());
                }
                // A tty whose input overflows rings the bell too.
                Some(event) => pass_on(pane, &layer, &event).unwrap_or_else(|_| terminal.beep()),
            },
            event = pane.next_event() => match event {
                PaneEvent::Changed => draw(pane, terminal, &mut layer, tracks_wheel)?,
                PaneEvent::Title(title) => terminal.set_title(&title),
                PaneEvent::Bell => terminal.beep(),
                // As on any terminal, a child does not learn that there is no clipboard.
                PaneEvent::Copy(text) => _ = terminal.set_clipboard(&text),
                PaneEvent::PasteRequest if pasting.is_terminated() => {
                    pasting.set(terminal.query_clipboard(CLIPBOARD_TIMEOUT).fuse());
                }
                PaneEvent::PasteRequest => {}
                PaneEvent::Exited => return Ok(()),
            },
            () = &mut querying => {}
            text = &mut pasting => drop(text.and_then(|text| pane.send_clipboard(&text))),
        }
    }
}

/// Leaves the child's output unread until it is dropped.
struct Pause<'a>(&'a Pane);

impl<'a> Pause<'a> {
    fn new(pane: &'a Pane) -> Self {
        pane.shared.change(|state| state.is_paused = true);
        Self(pane)
    }
}

impl Drop for Pause<'_> {
    fn drop(&mut self) {
        self.0.shared.change(|state| state.is_paused = false);
    }
}

/// Tells the pane about the terminal. Programs ask for its colours as soon as they start, and ask
/// only once, so a new child is not read until those are known.
async fn query_host(pane: &Pane, terminal: &Terminal, pause: Option<Pause<'_>>) {
    let mut query = pin!(HostInfo::query(terminal));
    let host = match timeout(HOST_GRACE, &mut query).await {
        Ok(host) => host,
        Err(_) => {
            drop(pause);
            query.await
        }
    };
    pane.set_host(host);
}

/// Waits until the child has room for input, or has stalled. The terminal must be read again even
/// then, since Ctrl-C or a hang-up may be behind what waits there.
async fn room_or_stall(pane: &Pane) {
    let full_since = || pane.shared.lock().input.full_since();
    while let Some(since) = full_since() {
        if timeout_at(since + STALL, pane.room()).await.is_err() && full_since() == Some(since) {
            return;
        }
    }
}

/// Fails if the child has stalled, and some of the event is lost.
fn pass_on(pane: &Pane, layer: &Layer, event: &Event) -> Result<()> {
    match event {
        Event::Mouse(mouse) => {
            // Reserved rows move the layer.
            let at = layer.locate(*mouse).unwrap_or(mouse.position());
            pane.send(&Mouse::new(mouse.kind(), at, mouse.modifiers()).into())
        }
        // The last of the room is kept for keys, and for the end of this paste.
        Event::Paste(chunk) if !pane.shared.lock().input.has_room() => {
            pane.send(&Event::Paste(Paste::new("", chunk.is_last())))?;
            Err(Error::buffer_full("the child reads no input"))
        }
        _ => scroll_or_send(pane, event),
    }
}

fn scroll_or_send(pane: &Pane, event: &Event) -> Result<()> {
    let is_alternate = || pane.shared.lock().emulator.is_alternate();
    let is_shifted = |key: &Key| key.modifiers() == Modifiers::SHIFT && !is_alternate();
    let page = || (pane.size().rows() as isize - 1).max(1);
    match event.key().filter(is_shifted).map(|key| (key.code(), key.kind())) {
        Some((KeyCode::PageUp | KeyCode::PageDown, KeyKind::Release)) => {}
        Some((KeyCode::PageUp, _)) => pane.scroll(page()),
        Some((KeyCode::PageDown, _)) => pane.scroll(-page()),
        _ => pane.send(event)?,
    }
    Ok(())
}

fn draw(pane: &Pane, terminal: &Terminal, layer: &mut Layer, tracks_wheel: bool) -> Result<()> {
    let size = terminal.size();
    if (layer.size(), pane.size()) != (size, size) {
        layer.resize(size)?;
        pane.resize(size);
    }
    let start = Instant::now();
    pane.draw(layer);
    if let offset @ 1.. = pane.scroll_offset() {
        let label = format!("[{offset}/{}]", pane.history_len());
        let col = size.cols().saturating_sub(text_width(&label) as u16);
        layer.put_str((0, col), &label, Style::new().reverse());
    }
    let mouse = match tracks_wheel {
        true => pane.mouse_tracking(),
        false => pane.shared.lock().emulator.modes().mouse,
    };
    terminal.update(|| {
        pane.apply_modes(terminal);
        terminal.set_mouse(mouse);
        layer.refresh();
    });
    pane.shared.lock().throttle.rest(start.elapsed(), Instant::now());
    Ok(())
}

/// Only an inline terminal shows printed lines at once. Elsewhere they could exceed what it keeps.
async fn print_in_history(terminal: &Terminal, text: &Text) -> Result<()> {
    if text.is_empty() {
        return Ok(());
    }
    let _saved = (!terminal.screen_mode().is_inline()).then(|| {
        let saved = terminal.save_settings();
        terminal.set_screen_mode(ScreenMode::Inline(0));
        saved
    });
    for line in text.lines() {
        terminal.room_above().await?;
        terminal.print_text_above(&line)?;
    }
    terminal.flush().await
}
