use std::process::ExitStatus;
use std::sync::Arc;
use std::{fmt, io};

use tokio::process::Command;
use tokio::task::coop;
use tokio::time::{Instant, sleep_until, timeout_at};
use ttyflow::{
    Canvas, Color, CursorVisibility, Error, Event, MouseTracking, Position, Result, Size, Terminal,
    Text,
};
use ttyflow_emulator::Emulator;

use crate::state::{Retry, Shared};
use crate::{HostInfo, PaneEvent, PaneOptions, takeover};

/// A terminal inside the application, usually with a child running on it.
///
/// A task of its own reads the child, so the pane is up to date whether or not it is drawn. No call
/// here blocks. Dropping it [hangs up](Self::hang_up).
///
/// ```no_run
/// use futures::StreamExt;
/// use ttyflow::{InputMode, Rect, Terminal};
/// use ttyflow_pane::{Pane, PaneEvent};
///
/// async fn show_top(terminal: &Terminal) -> ttyflow::Result<()> {
///     terminal.set_mode(InputMode::Raw).await?;
///     let mut window = terminal.window(Rect::new((2, 0), (20, 80)))?;
///     let pane = Pane::spawn(std::process::Command::new("top"), window.size())?;
///     let mut events = terminal.events();
///     loop {
///         tokio::select! {
///             event = events.next() => match event {
///                 Some(event) => pane.send(&event)?,
///                 None => return Ok(()),
///             },
///             event = pane.next_event() => match event {
///                 PaneEvent::Changed => {
///                     pane.draw(&mut window);
///                     window.refresh();
///                 }
///                 PaneEvent::Exited => return Ok(()),
///                 _ => {}
///             },
///         }
///     }
/// }
/// ```
pub struct Pane {
    pub(crate) shared: Arc<Shared>,
    id: Option<u32>,
}

/// Starting and ending.
impl Pane {
    /// Does [`PaneOptions::spawn`] with the defaults, so the child inherits no variables.
    ///
    /// # Errors
    ///
    /// As for [`PaneOptions::spawn`].
    pub fn spawn(command: impl Into<Command>, size: impl Into<Size>) -> Result<Self> {
        PaneOptions::new().spawn(command, size)
    }

    /// A pane with no child, as for a serial port or a recording. It needs no runtime.
    ///
    /// ```
    /// # use ttyflow::{Event, Key};
    /// let pane = ttyflow_pane::Pane::new((24, 80));
    /// pane.feed(b"\x1b[1mlogin:\x1b[m ");
    /// assert_eq!(pane.text(), "login:");
    /// pane.send(&Event::Key(Key::UP))?;
    /// assert_eq!(pane.take_input(), b"\x1b[A");
    /// # Ok::<(), ttyflow::Error>(())
    /// ```
    pub fn new(size: impl Into<Size>) -> Self {
        PaneOptions::new().without_child(size)
    }

    pub(crate) fn from_parts(shared: Arc<Shared>, id: Option<u32>) -> Self {
        Self { shared, id }
    }

    /// The child's process id, until it has ended.
    pub fn id(&self) -> Option<u32> {
        self.id.filter(|_| self.shared.lock().exit.is_none())
    }

    /// Gives the whole terminal to this pane's child until it ends, as [`run`](crate::run) does. It
    /// takes the pane's [events](Self::next_event). If it is cancelled the child goes on.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait), or the terminal refused raw mode.
    pub async fn run(&self, terminal: &Terminal) -> Result<ExitStatus> {
        self.check_child()?;
        takeover::take_over(self, terminal).await
    }

    /// How the child ended, if it has.
    pub fn exit_status(&self) -> Option<ExitStatus> {
        self.shared.lock().exit.as_ref()?.as_ref().ok().copied()
    }

    /// Waits until the child has ended and all that it printed is in the pane. It is cancel-safe.
    ///
    /// # Errors
    ///
    /// The pane has no child, or the status is lost because something else has reaped the child.
    pub async fn wait(&self) -> Result<ExitStatus> {
        self.check_child()?;
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        let exit = self.shared.wait_for(&self.shared.for_application, |state| {
            Some(state.exit.as_ref()?.as_ref().copied().map_err(copy))
        });
        Ok(exit.await?)
    }

    /// Closes the pty, so that the child gets SIGHUP, and returns at once. If the child is still
    /// there after two seconds, its process group is killed. It is reaped in the background.
    pub fn hang_up(&self) {
        self.shared.change(|state| state.is_hung_up = true);
    }

    /// [Hangs up](Self::hang_up), and waits until the child is gone.
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait).
    pub async fn close(self) -> Result<ExitStatus> {
        self.hang_up();
        self.wait().await
    }

    fn check_child(&self) -> Result<()> {
        self.id.map(drop).ok_or_else(|| Error::unsupported("this pane has no child to wait for"))
    }
}

/// What the child shows.
impl Pane {
    /// Waits for something to happen. It is cancel-safe, and each event goes to one caller.
    ///
    /// A change is told at once. In a flood that happens about sixty times a second.
    pub async fn next_event(&self) -> PaneEvent {
        coop::consume_budget().await;
        loop {
            let changed = self.shared.for_application.notified();
            let polled = self.shared.lock().poll_event(Instant::now());
            match polled {
                Ok(event) => return event,
                Err(Retry::At(time)) => sleep_until(time).await,
                Err(Retry::OnChange(Some(time))) => _ = timeout_at(time, changed).await,
                Err(Retry::OnChange(None)) => changed.await,
            }
        }
    }

    /// Replaces all that a window, layer, pad or other canvas holds, and puts its cursor where the
    /// child's is. What does not fit is cut off. The canvas's colours show where the child uses the
    /// default ones.
    pub fn draw(&self, canvas: &mut Canvas) {
        self.shared.lock().emulator.view().draw(canvas);
    }

    /// Gives `terminal` the cursor, the keyboard and the reports of pastes and focus that the child
    /// wants. Call it after drawing the pane that has the focus. For the mouse, see
    /// [`mouse_tracking`](Self::mouse_tracking).
    pub fn apply_modes(&self, terminal: &Terminal) {
        let modes = self.shared.lock().emulator.modes();
        terminal.set_cursor_visibility(match self.cursor() {
            Some(_) => CursorVisibility::Normal,
            None => CursorVisibility::Hidden,
        });
        terminal.set_cursor_shape(modes.cursor_shape);
        let color = self.shared.lock().emulator.desktop().colors.cursor;
        // It fails only for a colour of another kind.
        let _ = terminal
            .set_cursor_color(color.map_or(Color::Default, |[r, g, b]| Color::Rgb(r, g, b)));
        terminal.set_keyboard(modes.keyboard());
        // Pasted text is told from keys even for a child that does not care.
        terminal.set_bracketed_paste(true);
        terminal.set_focus_events(modes.focus_events);
    }

    /// What the mouse must report: what the child has asked for, or on its main screen enough for
    /// the wheel, which scrolls the history.
    pub fn mouse_tracking(&self) -> MouseTracking {
        self.shared.lock().mouse_tracking()
    }

    /// Where the cursor is, unless it is hidden or scrolled out of view.
    pub fn cursor(&self) -> Option<Position> {
        self.shared.lock().emulator.view().visible_cursor()
    }

    /// The child's title, which is empty until it sets one. It has no control characters.
    pub fn title(&self) -> String {
        self.shared.lock().emulator.desktop().title.clone().unwrap_or_default()
    }

    /// The rows that are in view, joined by newlines, without the blanks that end a row or the screen.
    pub fn text(&self) -> String {
        let rows: Vec<_> =
            self.shared.lock().emulator.view().visible().map(|it| it.text()).collect();
        rows.join("\n").trim_end_matches('\n').to_owned()
    }

    /// The history and then the main screen, with their styles and links. Rows that wrapped are
    /// one line. What a full-screen program draws on the alternate screen is no part of it.
    pub fn transcript(&self) -> Text {
        self.shared.lock().emulator.main_view().transcript()
    }

    /// How many rows of history there are to scroll to. The alternate screen has none.
    pub fn history_len(&self) -> usize {
        self.shared.lock().emulator.view().history().len()
    }

    /// By how many rows the view is scrolled back.
    pub fn scroll_offset(&self) -> usize {
        self.shared.lock().emulator.view().scroll_offset()
    }

    /// Scrolls back into the history, or forward if `rows` is negative, as far as that goes.
    ///
    /// The view stays on its text while the child prints more. A key or a paste brings it back.
    pub fn scroll(&self, rows: isize) {
        self.shared.change(|state| state.scroll(rows));
    }

    /// The rows and columns.
    pub fn size(&self) -> Size {
        self.shared.lock().emulator.size()
    }

    /// Changes the size and tells the child. The main screen and the history are rewrapped. A pane
    /// has from 1 to 2,048 rows, and from 2 to 4,096 columns.
    pub fn resize(&self, size: impl Into<Size>) {
        let size = size.into();
        self.shared.change(|state| {
            let before = state.emulator.size();
            state.emulator.resize(size);
            if state.emulator.size() != before {
                state.mark_changed();
            }
        });
    }

    /// Takes bytes as if the child had printed them. They may be cut anywhere.
    pub fn feed(&self, output: &[u8]) {
        // What the output asks for is collected for each call, so this bounds that too.
        output.chunks(4096).for_each(|chunk| self.shared.feed(chunk));
    }
}

/// What the child is sent. Input waits until the child reads it, and is dropped once it has ended.
impl Pane {
    /// Sends a key, a paste, a change of focus or a mouse event, in the way that the child has
    /// asked for. Other events do nothing, so for a resize call [`resize`](Self::resize).
    ///
    /// The mouse's position counts from the pane's corner, as [`Window::locate`] gives it. If the
    /// child has not asked for the mouse, the wheel scrolls the history, or on the alternate screen
    /// sends arrows.
    ///
    /// # Errors
    ///
    /// More than 1 MiB of input would be waiting. None of this event is sent. See [`room`](Self::room).
    ///
    /// [`Window::locate`]: ttyflow::Window::locate
    pub fn send(&self, event: &Event) -> Result<()> {
        self.shared.change(|state| state.send(event))
    }

    /// Sends bytes as they are.
    ///
    /// # Errors
    ///
    /// As for [`send`](Self::send).
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.shared.change(|state| state.write(bytes))
    }

    /// Answers a [`PaneEvent::PasteRequest`].
    ///
    /// # Errors
    ///
    /// As for [`send`](Self::send).
    pub fn send_clipboard(&self, text: &str) -> Result<()> {
        self.write(Emulator::clipboard_reply(text).as_bytes())
    }

    /// Waits until any one event of a terminal can be sent, so that a long paste goes at the
    /// child's pace. It is cancel-safe.
    pub async fn room(&self) {
        let shared = &self.shared;
        shared.wait_for(&shared.for_application, |state| state.input.has_room().then_some(())).await
    }

    /// Takes the input that is waiting, with the answers to queries. A pane with no child leaves
    /// it to the application to pass that on, after each [`feed`](Self::feed) and [`send`](Self::send).
    pub fn take_input(&self) -> Vec<u8> {
        self.shared.change(|state| state.input.take())
    }

    /// Tells the pane about the terminal that shows it now. A child that has asked is told of a
    /// new theme.
    pub fn set_host(&self, host: HostInfo) {
        self.shared.change(|state| state.input.push_reply(state.emulator.set_host(host.0)));
    }
}

impl Drop for Pane {
    fn drop(&mut self) {
        self.hang_up();
    }
}

impl fmt::Debug for Pane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pane")
            .field("id", &self.id)
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}
