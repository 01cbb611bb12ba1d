//! Chat rooms, served over SSH, telnet and the web at once. Ctrl-C stops the server.
//!
//! `ssh -t HOST ROOM` or `/?arg=ROOM` chooses a room. An SSH key keeps the name under which it
//! first came, for as long as the server runs. Everyone else is a guest. A key or a web page whose
//! connection breaks has ten minutes to come back, and finds its draft as it was.
//!
//! ```sh
//! cargo run --example chat            # on loopback
//! cargo run --example chat 0.0.0.0    # for anyone who can reach this machine, with no login
//! ```

use std::collections::{HashMap, VecDeque};
use std::error::Error;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::StreamExt;
use tokio::sync::watch;
use ttyflow::{
    Attributes, Cell, Color, Edge, Event, Key, Peer, Style, Terminal, Window, fit, text_width,
};
use ttyflow_net::{Authentication, HostKey, Server, Transport, Web};

const RESUME_TIME: Duration = Duration::from_secs(10 * 60);
const MAX_LINES: usize = 200;
/// Later keys are guests.
const MAX_KEYS: usize = 10_000;
/// In bytes, as is the next.
const LONGEST_LINE: usize = 500;
const LONGEST_NAME: usize = 24;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let host: IpAddr =
        std::env::args().nth(1).map_or(Ok(Ipv4Addr::LOCALHOST.into()), |it| it.parse())?;
    let host_key = HostKey::load_or_create("chat_host_key")?;

    let server = chat_server();
    server.listen((host, 2222), Transport::ssh(host_key, key_or_guest())).await?;
    server.listen((host, 2323), Transport::telnet()).await?;
    server.listen((host, 8080), Transport::web(Web::new())).await?;
    println!("ssh -p 2222 {host}\ntelnet {host} 2323\nhttp://{}/", SocketAddr::new(host, 8080));

    tokio::signal::ctrl_c().await?;
    server.shutdown(Duration::from_secs(5)).await;
    Ok(())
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
    lines: VecDeque<(String, Style, String)>,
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
        let mut room_name = String::new();
        append(&mut room_name, peer.arguments().first().map_or("lobby", |it| it), LONGEST_NAME);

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
            room.lines.push_back((self.name.clone(), self.style, text));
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
    history.set_scrolling(true);
    // A reserved row leaves the cursor to the other windows, unless it is told otherwise.
    prompt.set_leave_cursor(false);

    let peer = terminal.peer();
    let me = Member::join(directory, &peer);
    let mut news = me.room.subscribe();
    let mut events = terminal.events();
    let mut draft = String::new();
    let mut is_closing = false;
    loop {
        let hint = if is_closing { "The server is closing" } else { "Esc leaves" };
        let present = news.borrow_and_update().present;
        draw_title(&mut title, &format!(" {} · {present} here · {hint}", me.room_name));
        draw_history(&mut history, &news.borrow());
        draw_prompt(&mut prompt, &draft);
        terminal.refresh_together(&mut [&mut title, &mut history, &mut prompt]);
        let event = tokio::select! {
            event = events.next() => event,
            _ = news.changed() => continue,
            _ = peer.shutdown_begun(), if !is_closing => {
                is_closing = true;
                continue;
            }
        };
        match event {
            None | Some(Event::Key(Key::ESC)) => return terminal.close().await,
            Some(Event::Key(Key::BACKSPACE)) => drop(draft.pop()),
            Some(Event::Key(Key::ENTER)) if !draft.is_empty() => {
                me.post(format!(": {}", std::mem::take(&mut draft)));
            }
            Some(Event::Key(key)) => {
                append(&mut draft, &String::from_iter(key.as_char()), LONGEST_LINE)
            }
            Some(Event::Paste(text)) => append(&mut draft, &text, LONGEST_LINE),
            Some(Event::Detached) => me.post(" lost the connection".into()),
            Some(Event::Resumed) => me.post(" is back".into()),
            Some(_) => {}
        }
    }
}

/// A newline or a backspace would let one member write under another's name.
fn append(line: &mut String, text: &str, limit: usize) {
    line.extend(text.chars().take(limit).map(|c| if c.is_control() { ' ' } else { c }));
    line.truncate(line.floor_char_boundary(limit));
}

// A terminal can be too small for any of this, and then shows what fits.

fn draw_title(title: &mut Window, text: &str) {
    title.erase();
    let _ = title.add_str(text);
}

fn draw_history(history: &mut Window, room: &Room) {
    history.erase();
    let hidden = room.lines.len().saturating_sub(history.size().rows().into());
    for (index, (name, style, text)) in room.lines.range(hidden..).enumerate() {
        let _ = history.add_str(if index == 0 { "" } else { "\n" });
        let _ = history.add_styled(name, *style).and_then(|()| history.add_str(text));
    }
}

fn draw_prompt(prompt: &mut Window, draft: &str) {
    let room = usize::from(prompt.size().cols()).saturating_sub(4);
    let hidden = fit(draft, text_width(draft).saturating_sub(room));
    prompt.erase();
    let _ = write!(prompt, "> {}", &draft[hidden.len()..]);
}
