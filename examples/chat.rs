//! Chat rooms, served over SSH, telnet and the web at once. Ctrl-C stops the server.
//!
//! `ssh -t HOST ROOM` or `/?arg=ROOM` chooses a room. An SSH key keeps the name under which it
//! first came, for as long as the server runs. Everyone else is a guest. A key or a web page whose
//! connection breaks has ten minutes to come back, and finds its draft as it was.
//!
//! ```sh
//! cargo run --example chat    # on loopback
//! cargo run --example chat -- --ssh 2022 --telnet 2023 --web 8000
//! cargo run --example chat -- 0.0.0.0 --scripts node_modules    # for anyone, with no login
//! ```

use std::collections::{HashMap, VecDeque};
use std::error::Error;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::StreamExt;
use tokio::sync::watch;
use ttyflow::{
    Attributes, Cell, Color, Edge, Event, Key, Peer, Rect, Style, Terminal, Text, Window, fit,
    text_width,
};
use ttyflow_net::{Authentication, HostKey, Server, Transport, Web};

const RESUME_TIME: Duration = Duration::from_secs(10 * 60);
const MAX_LINES: usize = 200;
/// Later keys are guests.
const MAX_KEYS: usize = 10_000;
/// In characters.
const LONGEST_MESSAGE: usize = 2000;
const LONGEST_NAME: usize = 24;

const USAGE: &str =
    "usage: chat [ADDRESS] [--ssh PORT] [--telnet PORT] [--web PORT] [--scripts FOLDER | --cdn]";

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let Arguments { host, ports, web } = Arguments::parse(std::env::args().skip(1))?;
    let host_key = HostKey::load_or_create("chat_host_key")?;

    let server = chat_server();
    let ssh = server.listen((host, ports[0]), Transport::ssh(host_key, key_or_guest())).await?;
    let telnet = server.listen((host, ports[1]), Transport::telnet()).await?;
    let web = server.listen((host, ports[2]), Transport::web(web)).await?;
    println!("ssh -p {} {host}\ntelnet {host} {}\nhttp://{web}/", ssh.port(), telnet.port());

    tokio::signal::ctrl_c().await?;
    server.shutdown(Duration::from_secs(5)).await;
    Ok(())
}

#[derive(Debug)]
pub(crate) struct Arguments {
    host: IpAddr,
    /// For SSH, telnet and the web.
    pub(crate) ports: [u16; 3],
    web: Web,
}

impl Arguments {
    pub(crate) fn parse(mut words: impl Iterator<Item = String>) -> Result<Self, Box<dyn Error>> {
        let (mut host, mut ports, mut web) = (Ipv4Addr::LOCALHOST.into(), [2222, 2323, 8080], None);
        while let Some(word) = words.next() {
            let mut port = || {
                let port = words.next().and_then(|it| it.parse().ok());
                port.ok_or_else(|| format!("{word} needs a port from 0 to 65535"))
            };
            match word.as_str() {
                "--ssh" => ports[0] = port()?,
                "--telnet" => ports[1] = port()?,
                "--web" => ports[2] = port()?,
                "--scripts" => web = Some(Web::new().node_modules(words.next().ok_or(USAGE)?)?),
                "--cdn" => web = Some(Web::new().cdn()),
                _ => {
                    host = word.parse().map_err(|_| format!("{word} is no IP address. {USAGE}"))?
                }
            }
        }
        if web.is_none() && !IpAddr::is_loopback(&host) {
            let install = Web::INSTALL_COMMAND;
            return Err(
                format!("run `{install}` and add --scripts node_modules, or add --cdn").into()
            );
        }
        Ok(Self { host, ports, web: web.unwrap_or_default() })
    }
}

pub(crate) fn key_or_guest() -> Authentication {
    Authentication::public_key(|_, _| async { true }).or(Authentication::anyone())
}

pub(crate) fn chat_server() -> Server {
    let directory = Arc::new(Mutex::new(Directory::default()));
    Server::builder()
        .arguments(true)
        .resume_time(Some(RESUME_TIME))
        .build(move |terminal| chat(terminal, directory.clone()))
}

#[derive(Default)]
struct Directory {
    /// A room lasts while somebody is in it.
    rooms: HashMap<String, watch::Sender<Room>>,
    names_by_key: HashMap<String, String>,
    arrivals: usize,
}

impl Directory {
    /// The name that a client gives is only a claim, so it counts only together with a key.
    fn name_of(&mut self, peer: &Peer) -> String {
        let guest = format!("guest{}", self.arrivals);
        let Some(key) = peer.public_key() else { return guest };
        if let Some(name) = self.names_by_key.get(key) {
            return name.clone();
        }
        if self.names_by_key.len() == MAX_KEYS {
            return guest;
        }
        let claimed = peer.claimed_user().unwrap_or_default().chars();
        let mut name: String =
            claimed.filter(char::is_ascii_alphanumeric).take(LONGEST_NAME).collect();
        let is_taken = self.names_by_key.values().any(|taken| *taken == name);
        if is_taken || name.is_empty() || name.starts_with("guest") {
            name = format!("{name}#{}", self.arrivals);
        }
        self.names_by_key.insert(key.to_owned(), name.clone());
        name
    }
}

/// Every terminal draws the room as it is now, so a slow one holds nobody up.
#[derive(Default)]
struct Room {
    lines: VecDeque<Text>,
    /// How many lines there have been, of which the last [`MAX_LINES`] are kept.
    posted: usize,
    present: usize,
}

/// Someone in a room, until this is dropped.
struct Member {
    directory: Arc<Mutex<Directory>>,
    room_name: String,
    room: watch::Sender<Room>,
    name: String,
    style: Style,
}

impl Member {
    fn join(directory: Arc<Mutex<Directory>>, peer: &Peer) -> Self {
        let room_name = match peer.arguments() {
            [] => "lobby".into(),
            words => words.join(" "),
        };

        let mut entries = directory.lock().unwrap();
        entries.arrivals += 1;
        let name = entries.name_of(peer);
        let style = Style::new().fg(Color::Indexed(1 + (entries.arrivals % 6) as u8));
        let room = entries.rooms.entry(room_name.clone()).or_default().clone();
        room.send_modify(|room| room.present += 1);
        drop(entries);

        let member = Self { directory, room_name, room, name, style };
        member.post(" joined".into());
        member
    }

    fn post(&self, text: String) {
        self.room.send_modify(|room| {
            if room.lines.len() == MAX_LINES {
                room.lines.pop_front();
            }
            room.lines.push_back(Text::styled(&self.name, self.style).with(&text, Style::new()));
            room.posted += 1;
        });
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        let mut directory = self.directory.lock().unwrap();
        self.room.send_modify(|room| room.present -= 1);
        self.post(" left".into());
        if self.room.borrow().present == 0 {
            directory.rooms.remove(&self.room_name);
        }
    }
}

async fn chat(terminal: Terminal, directory: Arc<Mutex<Directory>>) -> ttyflow::Result<()> {
    terminal.set_bracketed_paste(true);
    let mut title = terminal.reserve_row(Edge::Top)?;
    let mut prompt = terminal.reserve_row(Edge::Bottom)?;
    let mut history = terminal.screen();
    title.set_background(Cell::from(' ').with_style(Attributes::REVERSE.into()));
    // A reserved row leaves the cursor to the other windows, unless it is told otherwise.
    prompt.set_leave_cursor(false);

    let peer = terminal.peer();
    let me = Member::join(directory, &peer);
    let mut news = me.room.subscribe();
    let mut events = terminal.events();
    let (mut draft, mut scroll) = (Draft::default(), Scroll::default());
    let mut is_closing = false;
    loop {
        let present = news.borrow_and_update().present;
        draw_history(&mut history, &news.borrow(), &mut scroll);
        let hint = match (is_closing, scroll.rows) {
            (true, _) => "The server is closing",
            (false, 0) => "Up scrolls · Esc leaves",
            (false, _) => "Down for newer lines",
        };
        let heading = match draft.has_refused {
            true => format!(" Not added: a message has at most {LONGEST_MESSAGE} characters"),
            false => format!(" {} · {present} here · {hint}", shorten(&me.room_name)),
        };
        draw_title(&mut title, &heading);
        draw_prompt(&mut prompt, &draft.text);
        terminal.refresh_together(&mut [&mut title, &mut history, &mut prompt]);
        let event = tokio::select! {
            event = events.next() => event,
            _ = news.changed() => continue,
            _ = peer.shutdown_begun(), if !is_closing => {
                is_closing = true;
                continue;
            }
        };
        let page = usize::from(history.size().rows());
        match event {
            None | Some(Event::Key(Key::ESC)) => return terminal.close().await,
            // Terminals send these two for the wheel as well.
            Some(Event::Key(Key::UP)) => scroll.rows += 1,
            Some(Event::Key(Key::DOWN)) => scroll.rows = scroll.rows.saturating_sub(1),
            Some(Event::Key(Key::PAGE_UP)) => scroll.rows += page,
            Some(Event::Key(Key::PAGE_DOWN)) => scroll.rows = scroll.rows.saturating_sub(page),
            Some(Event::Key(Key::BACKSPACE)) => draft.pop(),
            Some(Event::Key(Key::ENTER)) if !draft.text.is_empty() => {
                me.post(format!(": {}", std::mem::take(&mut draft).text));
                scroll.rows = 0;
            }
            Some(Event::Key(Key::ENTER)) => {}
            Some(Event::Key(key)) => draft.add(&String::from_iter(key.as_char()), true),
            Some(Event::Paste(text)) => draft.add(&text, text.is_last()),
            Some(Event::Detached) => me.post(" lost the connection".into()),
            Some(Event::Resumed) => me.post(" is back".into()),
            Some(_) => {}
        }
    }
}

#[derive(Default)]
struct Draft {
    text: String,
    /// Whether the last key or paste was too much.
    has_refused: bool,
    /// Whether more of that paste is to come. A very long one arrives in parts.
    is_in_paste: bool,
}

impl Draft {
    /// Takes all of `text` or none, so that no message is ever cut.
    fn add(&mut self, text: &str, is_last: bool) {
        let is_too_long = self.text.chars().count() + text.chars().count() > LONGEST_MESSAGE;
        self.has_refused = is_too_long || self.has_refused && self.is_in_paste;
        self.is_in_paste = !is_last;
        if !self.has_refused {
            self.text += &on_one_line(text);
        }
    }

    fn pop(&mut self) {
        self.text.pop();
        self.has_refused = false;
    }
}

/// Which part of a room's history someone looks at.
#[derive(Default)]
struct Scroll {
    /// How many lines had been posted when it was last drawn.
    posted: usize,
    /// How many rows they had gone back from the end then.
    rows: usize,
}

/// A newline or a backspace would let one member write under another's name.
fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn shorten(name: &str) -> String {
    let shown = fit(name, LONGEST_NAME);
    on_one_line(shown) + if shown == name { "" } else { "…" }
}

// A terminal can be too small for any of this, and then shows what fits.

fn draw_title(title: &mut Window, text: &str) {
    title.erase();
    let _ = title.add_str(text);
}

fn draw_history(history: &mut Window, room: &Room, scroll: &mut Scroll) {
    let (height, cols) = (usize::from(history.size().rows()), history.size().cols());
    if scroll.rows > 0 {
        // So that what is posted meanwhile does not move the view.
        let newer = room.lines.iter().rev().take(room.posted - scroll.posted);
        scroll.rows += newer.map(|line| line.height(cols)).sum::<usize>();
    }
    let wrap = |line: &Text| Vec::from_iter(line.wrap(cols).lines()).into_iter().rev();
    let newest_first: Vec<_> =
        room.lines.iter().rev().flat_map(wrap).take(scroll.rows + height).collect();
    let rows = scroll.rows.min(newest_first.len().saturating_sub(height));
    *scroll = Scroll { posted: room.posted, rows };
    history.erase();
    for (row, text) in (0..).zip(newest_first[rows..].iter().rev()) {
        history.put_text(Rect::new((row, 0), (1, cols)), text);
    }
}

fn draw_prompt(prompt: &mut Window, draft: &str) {
    let room = usize::from(prompt.size().cols()).saturating_sub(4);
    let hidden = fit(draft, text_width(draft).saturating_sub(room));
    prompt.erase();
    let _ = write!(prompt, "> {}", &draft[hidden.len()..]);
}
