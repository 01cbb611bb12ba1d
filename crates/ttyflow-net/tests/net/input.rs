//! With no pty behind it, a connection's input still behaves as on a local terminal.

use std::time::Duration;

use russh::Pty;
use tokio::time::sleep;
use ttyflow::{InputMode, Options};
use ttyflow_net::Server;

use crate::support::{ADDRESS, Client, Kind, app, dial, ssh};

const SECOND: Duration = Duration::from_secs(1);

fn in_mode(mode: InputMode) -> Server {
    Server::builder().options(Options::new().mode(mode)).build(app)
}

#[tokio::test(start_paused = true)]
async fn cooked_mode_edits_a_line_and_holds_it_until_enter() {
    let server = in_mode(InputMode::Cooked);
    for kind in Kind::ALL {
        let mut client = Client::ready(&server, kind).await;
        client.send("killed\x15aé\x7fb").await;
        client.watch(SECOND).await;
        client.sees("events=[]").await;
        client.send("\r").await;
        client.sees("events=[a,b,enter]").await;
    }
}

#[tokio::test(start_paused = true)]
async fn cooked_mode_takes_erase_and_kill_from_the_ssh_client() {
    let server = in_mode(InputMode::Cooked);
    let session = ssh::log_in(dial(&server, Kind::Ssh.transport(), ADDRESS)).await;
    let modes = [(Pty::VERASE, b'#'.into()), (Pty::VKILL, b'@'.into())];
    let mut client = ssh::shell(session, "xterm", &modes).await;
    client.send("killed@ax#b\r").await;
    client.sees("events=[a,b,enter]").await;
}

#[tokio::test(start_paused = true)]
async fn raw_mode_makes_keys_of_the_special_characters() {
    let server = in_mode(InputMode::Raw);
    for kind in Kind::ALL {
        let mut client = Client::ready(&server, kind).await;
        client.send("\x03\x13\x1a").await;
        client.sees("events=[ctrl+c,ctrl+s,ctrl+z]").await;
    }
}

#[tokio::test(start_paused = true)]
async fn each_connection_has_its_own_escape_timer() {
    let server = Server::new(app);
    for kind in Kind::ALL {
        let mut slow = Client::ready(&server, kind).await;
        let mut quick = Client::ready(&server, kind).await;
        tokio::join!(slow.watch(SECOND), quick.watch(SECOND));
        slow.send("\x1b").await;
        sleep(Duration::from_millis(70)).await;
        quick.send("\x1b").await;
        sleep(Duration::from_millis(70)).await;
        tokio::join!(slow.send("[A"), quick.send("[A"));
        slow.sees("events=[esc,[,A]").await;
        quick.sees("events=[up]").await;
    }
}
