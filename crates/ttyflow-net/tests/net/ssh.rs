//! The SSH session: its terminal, its modes, and all that is refused.

use std::sync::Arc;
use std::time::Duration;

use russh::{ChannelMsg, ChannelOpenFailure, Pty};
use tokio::time::{sleep, timeout};
use ttyflow::Terminal;
use ttyflow_net::{Limits, Server};

use crate::support::ssh::{Session, log_in, on_channel, shell};
use crate::support::{ADDRESS, Kind, app, assert_contains, dial, limited, soon, wait_until};

async fn session(server: &Server) -> Session {
    log_in(dial(server, Kind::Ssh.transport(), ADDRESS)).await
}

#[tokio::test(start_paused = true)]
async fn the_handler_learns_the_user_terminal_and_environment() {
    let server = Server::new(app);
    let session = session(&server).await;
    let mut channel = session.channel_open_session().await.unwrap();
    channel.set_env(true, "COLORTERM", "x".repeat(1000)).await.unwrap();
    assert!(matches!(soon(channel.wait()).await, Some(ChannelMsg::Failure)));
    channel.set_env(false, "LANG", "de_DE.UTF-8").await.unwrap();
    channel.request_pty(false, "vt220", 70, 1 << 16, 0, 0, &[]).await.unwrap();
    channel.request_shell(false).await.unwrap();
    let mut client = on_channel(session, channel);
    client.sees("size=70x200 term=vt220.").await;
    client.sees("user=Some(\"ada\") from=Some(192.0.2.1:1000)").await;
    client.sees("lang=Some(\"de_DE.UTF-8\") colors=None").await;
}

#[tokio::test(start_paused = true)]
async fn the_size_in_pixels_comes_with_the_terminal_and_with_each_resize() {
    let server = Server::new(async |terminal: Terminal| {
        let mut screen = terminal.screen();
        while writeln!(screen, "cell={}", terminal.cell_size().unwrap_or_default()).is_ok() {
            screen.read_key().await?;
        }
        Ok::<_, ttyflow::Error>(())
    });
    let session = session(&server).await;
    let channel = session.channel_open_session().await.unwrap();
    channel.request_pty(false, "xterm", 80, 24, 720, 432, &[]).await.unwrap();
    channel.request_shell(false).await.unwrap();
    sleep(Duration::from_secs(1)).await;
    channel.window_change(40, 12, 720, 432).await.unwrap();
    let mut client = on_channel(session, channel);
    client.sees("cell=9x18 pixels").await;
    client.sees("cell=18x36 pixels").await;
}

#[tokio::test(start_paused = true)]
async fn the_special_characters_are_those_of_the_users_tty() {
    let server = Server::new(app);
    let modes = [(Pty::VINTR, 0x18), (Pty::VQUIT, 255), (Pty::IXON, 0)];
    let mut client = shell(session(&server).await, "xterm", &modes).await;
    client.send("\x03\x1c\x13a").await;
    client.sees("events=[ctrl+c,ctrl+\\,ctrl+s,a]").await;
    client.send("\x18").await;
    client.farewell().await;
    assert_eq!(client.status, Some(130));
}

#[tokio::test(start_paused = true)]
async fn a_client_with_no_terminal_or_with_a_command_is_told_what_to_do() {
    let server = Server::new(app);
    for (command, advice) in [(None, "add -tt"), (Some("ls"), "runs no commands")] {
        let session = session(&server).await;
        let channel = session.channel_open_session().await.unwrap();
        match command {
            Some(command) => channel.exec(true, command).await.unwrap(),
            None => channel.request_shell(true).await.unwrap(),
        }
        let mut client = on_channel(session, channel);
        assert_contains(&client.farewell().await, advice);
        assert_eq!(client.status, Some(1));
    }
}

#[tokio::test(start_paused = true)]
async fn forwarding_subsystems_and_a_second_shell_on_a_channel_are_refused() {
    let is_prohibited = |result| {
        use ChannelOpenFailure::AdministrativelyProhibited;
        matches!(result, Err(russh::Error::ChannelOpenFailure(AdministrativelyProhibited)))
    };
    let server = Server::new(app);
    let own = server.listen("127.0.0.1:0", Kind::Telnet.transport()).await.unwrap();
    let session = session(&server).await;
    let forward = session.channel_open_direct_tcpip("127.0.0.1", own.port().into(), "", 0);
    assert!(is_prohibited(forward.await));
    assert!(session.tcpip_forward("127.0.0.1", 0).await.is_err());

    let mut channel = session.channel_open_session().await.unwrap();
    channel.request_subsystem(true, "sftp").await.unwrap();
    channel.request_x11(true, true, "MIT-MAGIC-COOKIE-1", "00", 0).await.unwrap();
    channel.agent_forward(true).await.unwrap();
    for _ in 0..3 {
        assert!(matches!(soon(channel.wait()).await, Some(ChannelMsg::Failure)));
    }

    channel.request_pty(false, "xterm", 80, 24, 0, 0, &[]).await.unwrap();
    channel.request_shell(false).await.unwrap();
    channel.request_shell(true).await.unwrap();
    while !matches!(soon(channel.wait()).await.unwrap(), ChannelMsg::Failure) {}
    assert_eq!(server.connections(), 1);
}

#[tokio::test(start_paused = true)]
async fn the_end_of_input_and_the_closing_of_the_channel_each_end_the_session() {
    let server = Server::new(app);
    for closes in [false, true] {
        let session = session(&server).await;
        let mut channel = session.channel_open_session().await.unwrap();
        channel.request_pty(false, "xterm", 80, 24, 0, 0, &[]).await.unwrap();
        channel.request_shell(false).await.unwrap();
        soon(channel.wait()).await.unwrap();
        if closes { channel.close().await } else { channel.eof().await }.unwrap();
        on_channel(session, channel).drain().await;
        wait_until(|| server.connections() == 0).await;
    }
}

const SECOND: Duration = Duration::from_secs(1);

#[tokio::test(start_paused = true)]
async fn terminals_on_one_connection_count_work_and_end_by_themselves() {
    let server = limited(Limits::new().connections_per_address(2));
    let session = Arc::new(session(&server).await);
    let mut first = shell(session.clone(), "xterm", &[]).await;
    first.sees("term=xterm.").await;
    let mut second = shell(session.clone(), "vt220", &[]).await;
    second.sees("term=vt220.").await;
    assert_eq!(server.connections(), 2);
    assert!(session.channel_open_session().await.is_err());

    first.send("a7").await;
    first.farewell().await;
    assert_eq!(first.status, Some(7));
    second.watch(100 * SECOND).await;
    second.resize(30, 90).await;
    second.send("b").await;
    second.sees("size=90x30 ").await;
    second.sees("events=[b]").await;

    let mut third = shell(session.clone(), "xterm", &[]).await;
    third.sees("events=[]").await;
    for mut client in [second, third] {
        client.send("q").await;
        client.farewell().await;
    }
    wait_until(|| server.connections() == 0).await;
}

#[tokio::test(start_paused = true)]
async fn a_paste_that_lies_unread_holds_up_neither_keep_alives_nor_another_terminal() {
    let server = Server::builder().arguments(true).build(async |terminal: Terminal| {
        if terminal.peer().arguments() == ["busy"] {
            terminal.closed().await;
        }
        app(terminal).await
    });
    // This client reads nothing while it writes, so the connection has to hold a whole window.
    let (ours, theirs) = tokio::io::duplex(256 * 1024);
    server.accept(theirs, None, Kind::Ssh.transport());
    let session = Arc::new(log_in(ours).await);
    let busy = session.channel_open_session().await.unwrap();
    busy.request_pty(false, "xterm", 80, 24, 0, 0, &[]).await.unwrap();
    busy.exec(false, "busy").await.unwrap();
    let (_, busy) = busy.split();
    let paste = tokio::spawn(async move { busy.data_bytes(vec![b'a'; 2_000_000]).await });

    let mut other = shell(session.clone(), "xterm", &[]).await;
    for count in 1..=5 {
        other.watch(10 * SECOND).await;
        timeout(SECOND, session.send_ping()).await.unwrap().unwrap();
        other.send("b").await;
        let typed = format!("events=[{}]", vec!["b"; count].join(","));
        timeout(SECOND, other.sees(&typed)).await.unwrap();
    }
    assert!(!paste.is_finished());
}

#[tokio::test(start_paused = true)]
async fn channels_that_start_nothing_do_not_keep_a_connection() {
    let server = limited(Limits::new().handshake_time(10 * SECOND));
    let session = session(&server).await;
    let mut channels = Vec::new();
    for _ in 0..3 {
        channels.push(session.channel_open_session().await.unwrap());
        sleep(3 * SECOND).await;
    }
    sleep(4 * SECOND).await;
    assert_eq!(server.connections(), 0);
}

/// A client that accepts only `algorithm`, if the server agrees to that.
async fn compressing(server: &Server, algorithm: russh::compression::Name) -> Option<Session> {
    let mut config = russh::client::Config::default();
    config.preferred.compression = vec![algorithm].into();
    let stream = dial(server, Kind::Ssh.transport(), ADDRESS);
    let mut session = crate::support::ssh::connect_with(stream, config).await.ok()?.0;
    assert!(session.authenticate_none("ada").await.unwrap().success());
    Some(session)
}

#[tokio::test(start_paused = true)]
async fn only_compression_that_starts_after_the_login_is_offered() {
    use russh::compression::{ZLIB, ZLIB_LEGACY};

    let server = Server::new(app);
    assert!(compressing(&server, ZLIB).await.is_none());
    let mut client = shell(compressing(&server, ZLIB_LEGACY).await.unwrap(), "xterm", &[]).await;
    client.send("a").await;
    client.sees("events=[a]").await;

    let without = Server::builder().compression(false).build(app);
    assert!(compressing(&without, ZLIB_LEGACY).await.is_none());
}

#[tokio::test(start_paused = true)]
async fn servers_that_share_a_transport_each_keep_their_own_settings() {
    let transport = Kind::Ssh.transport();
    for has_compression in [true, false, true] {
        let server = Server::builder().compression(has_compression).build(app);
        let mut config = russh::client::Config::default();
        config.preferred.compression = vec![russh::compression::ZLIB_LEGACY].into();
        let stream = dial(&server, transport.clone(), ADDRESS);
        let connected = crate::support::ssh::connect_with(stream, config).await;
        assert_eq!(connected.is_ok(), has_compression);
    }
}

#[tokio::test(start_paused = true)]
async fn a_packet_that_inflates_past_the_limit_ends_the_connection() {
    let server = Server::new(app);
    let session = compressing(&server, russh::compression::ZLIB_LEGACY).await.unwrap();
    let mut channel = session.channel_open_session().await.unwrap();
    channel.set_env(true, "LONG", "a".repeat(200 * 1024)).await.unwrap();
    assert!(matches!(soon(channel.wait()).await, Some(ChannelMsg::Failure)));
    channel.set_env(true, "LONG", "a".repeat(300 * 1024)).await.unwrap();
    assert!(soon(channel.wait()).await.is_none());
    wait_until(|| server.connections() == 0).await;
}
