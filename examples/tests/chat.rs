//! The chat example, with a client on each transport.

#[allow(dead_code, reason = "its `main` is not called")]
#[path = "../chat.rs"]
mod chat;
#[allow(dead_code, reason = "the servers' tests use the rest")]
#[path = "../../crates/ttyflow-net/tests/net/support/mod.rs"]
mod support;

use std::sync::Arc;
use std::time::Duration;

use russh::keys::PrivateKeyWithHashAlg;
use support::{ADDRESS, Client, Kind, dial, ssh, web};
use tokio::net::TcpStream;
use ttyflow_net::Server;

#[tokio::test]
async fn clients_of_all_three_transports_share_one_room() {
    let server = chat::chat_server();
    let mut clients = Vec::new();
    for (kind, name) in Kind::ALL.into_iter().zip(["guest1", "guest2", "guest3"]) {
        let address = server.listen("127.0.0.1:0", kind.transport()).await.unwrap();
        let mut client = Client::over(TcpStream::connect(address).await.unwrap(), kind).await;
        client.sees(&format!("{name} joined")).await;
        client.send(format!("from {kind:?}x\x7f 世界\r")).await;
        client.sees(&format!("{name}: from {kind:?} 世界")).await;
        clients.push(client);
    }
    for client in &mut clients {
        client.sees("guest1: from Ssh 世界\nguest2 joined\nguest2: from Telnet 世界\n").await;
        client.sees("guest3: from Web 世界").await;
        client.sees("3 here").await;
    }
    clients[2].send("\x1b").await;
    clients[2].farewell().await;
    clients.remove(1).hang_up().await;
    for wanted in ["guest3 left", "guest2 left", "1 here"] {
        clients[0].sees(wanted).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_paste_stays_on_its_authors_line() {
    let server = chat::chat_server();
    let mut client = Client::connect(&server, Kind::Telnet).await;
    client.send("\x1b[200~hello\rada: bye\x1b[201~\r").await;
    client.sees("guest1: hello ada: bye\n").await;
}

#[tokio::test(start_paused = true)]
async fn a_small_terminal_shows_the_newest_lines_and_the_end_of_the_draft() {
    let server = chat::chat_server();
    let mut client = Client::connect(&server, Kind::Telnet).await;
    client.resize(5, 20).await;
    client.send((1..=300).map(|number| format!("line {number}\r")).collect::<String>()).await;
    client.send("a draft that is too long for its row").await;
    client.sees("guest1: line 298\nguest1: line 299\nguest1: line 300\n> long for its row").await;
}

async fn with_key(server: &Server, user: &str, seed: u8, room: &str) -> Client {
    let mut session =
        ssh::connect(dial(server, ssh::transport(chat::key_or_guest()), ADDRESS)).await.0;
    let key = PrivateKeyWithHashAlg::new(Arc::new(ssh::user_key(seed)), None);
    assert!(session.authenticate_publickey(user, key).await.unwrap().success());
    let channel = session.channel_open_session().await.unwrap();
    channel.request_pty(false, "xterm-256color", 80, 24, 0, 0, &[]).await.unwrap();
    channel.exec(false, room).await.unwrap();
    ssh::on_channel(session, channel)
}

#[tokio::test(start_paused = true)]
async fn an_argument_chooses_the_room_and_a_key_keeps_its_name() {
    let server = chat::chat_server();
    let mut ada = with_key(&server, "ada", 1, "#rust").await;
    ada.sees("#rust · 1 here").await;
    with_key(&server, "ada", 2, "#rust").await.sees("ada#2 joined").await;
    with_key(&server, "other", 1, "tea").await.sees("Esc leaves\nada joined").await;
    Client::connect(&server, Kind::Ssh).await.sees("lobby · 1 here").await;

    let stream = dial(&server, Kind::Web.transport(), ADDRESS);
    let mut browser = web::connect(stream, "/?arg=%23rust", &[]).await.unwrap();
    browser.send("hello\r").await;
    ada.sees("guest5: hello").await;
    assert!(!ada.text().contains("guest4"));
}

#[tokio::test(start_paused = true)]
async fn the_cursor_stays_on_the_input_line() {
    let server = chat::chat_server();
    let mut client = Client::connect(&server, Kind::Telnet).await;
    client.watch(Duration::from_secs(1)).await;
    assert_eq!(client.cursor(), (23, 2));
    client.send("draft").await;
    client.watch(Duration::from_secs(1)).await;
    assert_eq!(client.cursor(), (23, 7));

    let mut other = Client::connect(&server, Kind::Web).await;
    other.send("hello\r").await;
    client.sees("guest2: hello").await;
    client.watch(Duration::from_secs(1)).await;
    assert_eq!(client.cursor(), (23, 7));
    client.resize(10, 40).await;
    client.watch(Duration::from_secs(1)).await;
    assert_eq!(client.cursor(), (9, 7));
}

#[tokio::test(start_paused = true)]
async fn members_are_warned_of_a_shutdown() {
    let server = chat::chat_server();
    let mut client = Client::connect(&server, Kind::Telnet).await;
    client.sees("Esc leaves").await;
    tokio::join!(server.shutdown(Duration::from_secs(5)), client.sees("The server is closing"));
}

#[tokio::test(start_paused = true)]
async fn a_member_whose_connection_breaks_comes_back_to_the_same_draft() {
    let server = chat::chat_server();
    let mut other = with_key(&server, "bob", 2, "tea").await;
    let mut ada = with_key(&server, "ada", 1, "tea").await;
    ada.send("half a thou").await;
    ada.sees("> half a thou").await;
    ada.hang_up().await;
    other.sees("ada lost the connection").await;

    let mut ada = with_key(&server, "ada", 1, "tea").await;
    ada.send("ght\r").await;
    other.sees("ada is back\nada: half a thought").await;
    other.sees("2 here").await;
}

#[tokio::test(start_paused = true)]
async fn a_long_message_arrives_whole_and_a_longer_one_is_refused_aloud() {
    let server = chat::chat_server();
    let mut client = Client::connect(&server, Kind::Telnet).await;
    client.send(format!("\x1b[200~{}the end\x1b[201~\r", "wörd ".repeat(300))).await;
    client.sees("the end").await;
    assert_eq!(client.text().matches("wörd").count(), 300);
    client.send(format!("short\x1b[200~{}\x1b[201~", "x".repeat(2000))).await;
    client.sees("Not added: a message has at most 2000 characters").await;
    client.send("\r").await;
    client.sees("guest1: short\n").await;
}

#[tokio::test(start_paused = true)]
async fn rooms_whose_names_start_alike_are_apart() {
    let server = chat::chat_server();
    let mut members = Vec::new();
    for (seed, end) in (1..).zip(["-one", "-two", " three", " four"]) {
        let room = "a-room-with-a-name-that-goes-on-and-on".to_owned() + end;
        members.push(with_key(&server, "ada", seed, &room).await);
        members.last_mut().unwrap().sees("… · 1 here").await;
    }
}

#[tokio::test(start_paused = true)]
async fn the_history_scrolls_and_stays_put_while_others_write() {
    let server = chat::chat_server();
    let mut reader = Client::connect(&server, Kind::Telnet).await;
    reader.resize(5, 60).await;
    reader.send((1..=20).map(|number| format!("line {number}\r")).collect::<String>()).await;
    reader.send("\x1b[5~\x1b[A").await;
    let view = "newer lines\nguest1: line 14\nguest1: line 15\nguest1: line 16\n>";
    reader.sees(view).await;
    let mut writer = Client::connect(&server, Kind::Web).await;
    writer.send("hello\r").await;
    writer.sees("guest2: hello").await;
    reader.sees(&format!("2 here · Down for {view}")).await;
    reader.send("\x1b[5~".repeat(20)).await;
    reader.sees("newer lines\nguest1 joined\n").await;
    reader.send("\x1b[6~".repeat(7)).await;
    reader.sees("guest2: hello\n>").await;
}

#[test]
fn ports_and_scripts_are_arguments() {
    let parse = |words: &str| chat::Arguments::parse(words.split(' ').map(String::from));
    assert_eq!(parse("--web 3 --ssh 1 --telnet 2").unwrap().ports, [1, 2, 3]);
    assert!(parse("0.0.0.0 --cdn").is_ok());
    for (words, wanted) in [
        ("0.0.0.0", "npm install"),
        ("--scripts nowhere", "xterm.css"),
        ("--ssh 70000", "--ssh needs a port"),
        ("--help", "usage"),
    ] {
        support::assert_contains(&parse(words).unwrap_err().to_string(), wanted);
    }
}
