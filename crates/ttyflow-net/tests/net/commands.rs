//! SSH commands, which run with no terminal.

use std::io;
use std::time::Duration;

use russh::client::Msg;
use russh::{Channel, ChannelMsg};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::mpsc;
use tokio::time::sleep;
use ttyflow_net::{Command, Limits, Server};

use crate::support::ssh::{self, Session};
use crate::support::{ADDRESS, Kind, app, assert_contains, dial, soon, wait_until};

const SECOND: Duration = Duration::from_secs(1);

pub(crate) async fn commands(mut command: Command) -> io::Result<u8> {
    match command.arguments().first().map(String::as_str) {
        Some("cat") => {
            let (stdin, stdout, _) = command.streams();
            tokio::io::copy(stdin, stdout).await?;
        }
        Some("tick") => {
            for _ in 0..10 {
                sleep(SECOND).await;
                command.stdout().write_all(b".").await?;
            }
        }
        Some("wait") => {
            command.set_idle_allowed(true);
            sleep(20 * SECOND).await;
            command.stdout().write_all(b"done").await?;
        }
        Some("dump") => command.stdout().write_all(&[b'x'; 70_000]).await?,
        Some("panic") => panic!("asked to"),
        _ => {
            let words = format!("{:?} {:?}\n", command.peer().claimed_user(), command.arguments());
            command.stdout().write_all(words.as_bytes()).await?;
            command.stderr().write_all(b"no such command\n").await?;
            return Ok(3);
        }
    }
    Ok(0)
}

#[derive(Debug, Default)]
struct Finished {
    stdout: Vec<u8>,
    stderr: String,
    status: Option<u32>,
}

async fn session(server: &Server) -> Session {
    let (ours, theirs) = tokio::io::duplex(256 * 1024);
    server.accept(theirs, None, Kind::Ssh.transport());
    ssh::log_in(ours).await
}

async fn start(session: &Session, line: &str) -> Channel<Msg> {
    let channel = session.channel_open_session().await.unwrap();
    channel.exec(false, line).await.unwrap();
    channel
}

/// With no `input`, the command's input stays open.
async fn run(session: &Session, line: &str, input: Option<&[u8]>) -> Finished {
    let (mut reader, writer) = start(session, line).await.split();
    let write = async {
        if let Some(input) = input {
            writer.data(input).await.unwrap();
            writer.eof().await.unwrap();
        }
    };
    let mut finished = Finished::default();
    let read = async {
        loop {
            match reader.wait().await {
                Some(ChannelMsg::Data { data }) => finished.stdout.extend(data),
                Some(ChannelMsg::ExtendedData { data, ext: 1 }) => {
                    finished.stderr += str::from_utf8(&data).unwrap();
                }
                Some(ChannelMsg::ExitStatus { exit_status }) => finished.status = Some(exit_status),
                Some(ChannelMsg::Close) | None => break,
                Some(_) => {}
            }
        }
    };
    soon(async { tokio::join!(write, read) }).await;
    finished
}

#[tokio::test(start_paused = true)]
async fn commands_run_one_after_another_with_their_output_and_status() {
    let limits = Limits::new().connections(1);
    let server = Server::builder().limits(limits).commands(commands).build(app);
    let session = session(&server).await;

    let unknown = run(&session, "rm '$HOME' ; id", None).await;
    assert_eq!(unknown.stdout, b"Some(\"ada\") [\"rm\", \"$HOME\", \";\", \"id\"]\n");
    assert_eq!(unknown.stderr, "no such command\n");
    assert_eq!(unknown.status, Some(3));

    sleep(30 * SECOND).await;
    let panicked = run(&session, "panic", None).await;
    assert_eq!(panicked.stderr, "The application failed.\r\n");
    assert_eq!(panicked.status, Some(101));

    // The client may still be showing output in a pager, so it has the idle time.
    sleep(3500 * SECOND).await;
    assert_eq!(server.connections(), 1);
    sleep(90 * SECOND).await;
    wait_until(|| server.connections() == 0).await;
}

#[tokio::test(start_paused = true)]
async fn every_byte_passes_unchanged_in_both_directions() {
    let server = Server::builder().commands(commands).build(app);
    let input: Vec<u8> = (0..=255).cycle().take(300_000).collect();
    let finished = run(&session(&server).await, "cat", Some(&input)).await;
    assert!(finished.stdout == input, "{} bytes came back", finished.stdout.len());
    assert_eq!(finished.status, Some(0));
}

#[tokio::test(start_paused = true)]
async fn input_that_is_cut_off_is_an_error_and_not_an_end() {
    let (report, mut reports) = mpsc::unbounded_channel();
    let upload = move |mut command: Command| {
        let report = report.clone();
        async move {
            let read = command.stdin().read_to_end(&mut Vec::new()).await;
            report.send(read.map_err(|error| error.kind()))
        }
    };
    let server = Server::builder().commands(upload).build(app);
    let session = session(&server).await;
    run(&session, "upload", Some(b"whole")).await;
    assert_eq!(soon(reports.recv()).await, Some(Ok(5)));

    let channel = start(&session, "upload").await;
    channel.data(&b"half"[..]).await.unwrap();
    channel.close().await.unwrap();
    assert_eq!(soon(reports.recv()).await, Some(Err(io::ErrorKind::ConnectionAborted)));
}

#[tokio::test(start_paused = true)]
async fn a_command_is_idle_only_while_nothing_passes() {
    let limits = Limits::new().idle_time(Some(3 * SECOND));
    let server = Server::builder().limits(limits).commands(commands).build(app);
    let session = session(&server).await;
    assert_eq!(run(&session, "tick", None).await.stdout, b"..........");
    assert_eq!(run(&session, "wait", None).await.stdout, b"done");
    assert_contains(&run(&session, "cat", None).await.stderr, "after 3s without input");
}

#[tokio::test(start_paused = true)]
async fn a_command_with_a_terminal_is_not_run() {
    let server = Server::builder().commands(commands).build(app);
    let session = ssh::log_in(dial(&server, Kind::Ssh.transport(), ADDRESS)).await;
    let channel = session.channel_open_session().await.unwrap();
    channel.request_pty(false, "xterm", 80, 24, 0, 0, &[]).await.unwrap();
    channel.exec(false, "cat").await.unwrap();
    assert_contains(&ssh::on_channel(session, channel).farewell().await, "Add -T.");
}

#[tokio::test(start_paused = true)]
async fn a_reader_may_pause_for_longer_than_the_stall_time_and_loses_nothing() {
    let server = Server::builder().commands(commands).build(app);
    // `dump` has ended by then, with its last output unsent, and `cat` has stopped reading.
    for (line, input, wanted) in [("dump", 0, 70_000), ("cat", 500_000, 500_000)] {
        let session = session(&server).await;
        let (mut reader, writer) = start(&session, line).await.split();
        tokio::spawn(async move {
            writer.data_bytes(vec![b'x'; input]).await?;
            writer.eof().await
        });
        sleep(600 * SECOND).await;
        let mut output = Vec::new();
        soon(reader.make_reader().read_to_end(&mut output)).await.unwrap();
        assert_eq!(output.len(), wanted, "{line}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_command_that_does_not_read_holds_back_only_itself_whatever_else_its_client_asks() {
    let server = Server::builder().commands(commands).build(app);
    let session = session(&server).await;
    let (_reader, stalled) = start(&session, "wait").await.split();
    let mut taken = 0;
    for _ in 0..500 {
        let sent = tokio::time::timeout(SECOND / 100, stalled.data_bytes(vec![0; 1000])).await;
        taken += sent.map_or(0, |_| 1000);
        stalled.window_change(80, 24, 0, 0).await.unwrap();
        stalled.signal(russh::Sig::HUP).await.unwrap();
        stalled.set_env(false, "A", "b").await.unwrap();
    }
    assert!((60_000..80_000).contains(&taken), "{taken} bytes were taken");

    let (input, start) = (vec![7; 589_000], tokio::time::Instant::now());
    assert!(run(&session, "cat", Some(&input)).await.stdout == input);
    assert_eq!(start.elapsed(), Duration::ZERO);
}
