//! What every transport does alike, from the first frame to the last.

use std::future::pending;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::Instant;
use ttyflow::Terminal;
use ttyflow_net::{Error, Limits, Server, Transport};

use crate::support::{Client, Kind, app, assert_contains, dial, read_to_end, soon, wait_until};

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn one_server_gives_each_client_of_each_listener_its_own_terminal() {
    let server = Server::new(app);
    let mut clients = Vec::new();
    for (kind, number) in Kind::ALL.into_iter().zip(1..) {
        let address = server.listen("127.0.0.1:0", kind.transport()).await.unwrap();
        let stream = TcpStream::connect(address).await.unwrap();
        let own_address = stream.local_addr().unwrap();
        let mut client = Client::over(stream, kind).await;
        client.sees("size=80x24 term=xterm-256color.").await;
        client.sees(&format!("from=Some({own_address})")).await;
        client.resize(30 + number, 100 + number).await;
        client.send(format!("{number}é\x1b[A")).await;
        clients.push((client, number));
    }
    assert_eq!(server.connections(), 3);
    for (mut client, number) in clients {
        client.sees(&format!("size=10{number}x3{number} ")).await;
        client.sees(&format!("events=[{number},é,up]")).await;
        client.send("q").await;
        client.farewell().await;
    }
    wait_until(|| server.connections() == 0).await;
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_panics_or_fails_ends_only_its_own_connection() {
    let server = Server::new(app);
    for kind in Kind::ALL {
        let mut bystander = Client::ready(&server, kind).await;
        for key in ["!", "?"] {
            let mut client = Client::ready(&server, kind).await;
            client.send(key).await;
            assert_eq!(client.farewell().await, "The application failed.");
        }
        bystander.send("a").await;
        bystander.sees("events=[a]").await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_closure_may_panic_before_it_has_made_its_future() {
    let server = Server::new(|_| -> std::future::Ready<()> { panic!("at once") });
    let mut client = Client::connect(&server, Kind::Telnet).await;
    assert_eq!(client.farewell().await, "The application failed.");
}

#[tokio::test(start_paused = true)]
async fn the_client_learns_how_the_handler_ended() {
    let server = Server::new(app);
    for (key, ssh_status, close_code) in
        [("q", 0, 1000), ("7", 7, 1000), ("\x03", 130, 1000), ("?", 1, 1011), ("!", 101, 1011)]
    {
        for (kind, wanted) in [(Kind::Ssh, ssh_status), (Kind::Web, close_code)] {
            let mut client = Client::ready(&server, kind).await;
            client.send(key).await;
            client.farewell().await;
            assert_eq!(client.status, Some(wanted), "{key:?} over {kind:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_closes_its_terminal_still_gives_its_status() {
    let server = Server::new(|terminal: Terminal| async move {
        terminal.close().await?;
        tokio::time::sleep(Duration::from_secs(1)).await;
        Ok::<_, ttyflow::Error>(3)
    });
    let mut client = Client::connect(&server, Kind::Ssh).await;
    client.farewell().await;
    assert_eq!(client.status, Some(3));
}

#[tokio::test(start_paused = true)]
async fn a_hang_up_lets_the_handler_finish() {
    for kind in Kind::ALL {
        let (finished, mut heard) = mpsc::unbounded_channel();
        let server = Server::new(move |terminal| {
            let finished = finished.clone();
            async move { finished.send(app(terminal).await.is_ok()) }
        });
        Client::ready(&server, kind).await.hang_up().await;
        assert_eq!(soon(heard.recv()).await, Some(true));
        wait_until(|| server.connections() == 0).await;
    }
}

#[tokio::test(start_paused = true)]
async fn shutdown_refuses_newcomers_and_waits_for_those_who_leave_in_time() {
    for kind in Kind::ALL {
        let server = Server::new(app);
        let mut client = Client::ready(&server, kind).await;
        let start = Instant::now();
        tokio::join!(biased; server.shutdown(Duration::from_secs(60)), async {
            let refusal = read_to_end(dial(&server, kind.transport(), "192.0.2.2:1")).await;
            assert_contains(&refusal, "The server is shutting down.");
            client.watch(Duration::from_secs(10)).await;
            client.send("q").await;
            assert!(!client.farewell().await.contains("shutting down"));
        });
        assert!((10..15).contains(&start.elapsed().as_secs()), "{:?}", start.elapsed());
    }
}

#[tokio::test(start_paused = true)]
async fn shutdown_closes_those_who_stay_past_the_deadline() {
    for kind in Kind::ALL {
        let server = Server::new(app);
        let mut client = Client::ready(&server, kind).await;
        tokio::join!(server.shutdown(Duration::from_secs(10)), async {
            client.watch(Duration::from_secs(9)).await;
            assert_eq!(client.farewell().await, "The server is shutting down.");
        });
        assert_eq!(server.connections(), 0);
    }
}

#[tokio::test(start_paused = true)]
async fn shutdown_ends_in_time_though_neither_handler_nor_client_helps() {
    let limits = Limits::new().close_time(Duration::from_secs(7));
    let server = Server::builder().limits(limits).build(|_| pending::<()>());
    let mut clients = Vec::new();
    let mut mutes = Vec::new();
    for kind in Kind::ALL {
        clients.push(Client::connect(&server, kind).await);
        mutes.push(dial(&server, kind.transport(), "192.0.2.2:1"));
    }
    tokio::time::sleep(Duration::from_secs(1)).await;
    let start = Instant::now();
    server.shutdown(Duration::from_secs(10)).await;
    assert!((17..=19).contains(&start.elapsed().as_secs()), "{:?}", start.elapsed());
    assert_eq!(server.connections(), 0);
}

#[tokio::test(start_paused = true)]
async fn dropping_the_server_restores_its_terminals() {
    let server = Server::new(app);
    let mut client = Client::ready(&server, Kind::Telnet).await;
    drop(server);
    assert_eq!(client.farewell().await, "The server is shutting down.");
}

#[tokio::test]
async fn a_failure_to_listen_names_the_address_and_the_cause() {
    let server = Server::new(app);
    let address = server.listen("127.0.0.1:0", Transport::telnet()).await.unwrap();
    let error = server.listen(address, Transport::telnet()).await.unwrap_err();
    assert!(
        matches!(&error, Error::Listen { cause, .. } if cause.kind() == std::io::ErrorKind::AddrInUse)
    );
    assert_contains(&format!("{error:?}"), &format!("cannot listen on {address}: "));
    assert_eq!(std::io::Error::from(error).kind(), std::io::ErrorKind::AddrInUse);

    server.shutdown(Duration::ZERO).await;
    let error = server.listen("127.0.0.1:0", Transport::telnet()).await.unwrap_err();
    assert_contains(&error.to_string(), "shut down");
}

#[tokio::test(start_paused = true)]
async fn a_health_check_does_not_start_the_application_but_piped_keys_do() {
    for (sent, starts) in [("", false), ("q", true)] {
        let (started, mut heard) = mpsc::unbounded_channel();
        let server = Server::new(move |_| std::future::ready(started.send(())));
        let mut stream = dial(&server, Transport::telnet(), "192.0.2.2:1");
        stream.write_all(sent.as_bytes()).await.unwrap();
        stream.shutdown().await.unwrap();
        read_to_end(stream).await;
        assert_eq!(heard.try_recv().is_ok(), starts);
    }
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_outlasts_the_end_of_input_is_cancelled_with_a_notice() {
    let server = Server::new(|_| pending::<()>());
    let mut stream = dial(&server, Transport::telnet(), "192.0.2.2:1");
    stream.write_all(b"x").await.unwrap();
    stream.shutdown().await.unwrap();
    assert_contains(&read_to_end(stream).await, "did not finish in time");
}

#[tokio::test(start_paused = true)]
async fn shutdown_does_not_wait_for_a_request_that_has_not_come() {
    let server = Server::new(app);
    let _preconnected = dial(&server, Kind::Web.transport(), "192.0.2.2:1");
    wait_until(|| server.connections() == 1).await;
    let start = Instant::now();
    server.shutdown(Duration::from_secs(30)).await;
    assert!(start.elapsed() <= Duration::from_secs(2));
}

#[tokio::test(start_paused = true)]
async fn a_handler_hears_that_shutdown_has_begun_and_how_long_it_has() {
    async fn warn(terminal: Terminal) -> ttyflow::Result<()> {
        let mut screen = terminal.screen();
        write!(screen, "left={:?} ", terminal.peer().shutdown_time_left())?;
        screen.refresh();
        write!(screen, "closing in {:?}", terminal.peer().shutdown_begun().await)?;
        screen.refresh();
        terminal.closed().await;
        Ok(())
    }
    for kind in Kind::ALL {
        let server = Server::new(warn);
        let mut client = Client::connect(&server, kind).await;
        client.sees("left=None").await;
        tokio::join!(server.shutdown(Duration::from_secs(10)), async {
            client.sees("closing in 10s").await;
            client.farewell().await;
        });
    }
}

#[tokio::test]
async fn a_listener_that_exists_is_taken_over_with_those_who_wait_on_it() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let early = TcpStream::connect(address).await.unwrap();
    let server = Server::new(app);
    assert_eq!(server.listen_on(listener, Transport::telnet()).unwrap(), address);
    Client::over(early, Kind::Telnet).await.sees("events=[]").await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_tcp_stream_accepted_elsewhere_gets_the_options_of_our_own() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let _client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    let (stream, address) = listener.accept().await.unwrap();
    let same_socket = socket2::SockRef::from(&stream).try_clone().unwrap();
    Server::new(app).accept(stream, address, Transport::telnet());
    assert!(same_socket.tcp_nodelay().unwrap());
    assert_eq!(same_socket.tcp_notsent_lowat().unwrap(), 16 * 1024);
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_client_that_vanishes_from_a_quiet_connection_is_noticed() {
    use socket2::{SockFilter, SockRef, TcpKeepalive};

    const SECOND: Duration = Duration::from_secs(1);
    /// In BPF: keep no bytes of the packet.
    const DROP_PACKET: SockFilter = SockFilter::new(0x06, 0, 0, 0);

    let server = Server::new(app);
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut clients = Vec::new();
    for kind in Kind::ALL {
        let near = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let (far, address) = listener.accept().await.unwrap();
        let [clients_end, servers_end] =
            [&near, &far].map(|it| SockRef::from(it).try_clone().unwrap());
        server.accept(far, address, kind.transport());
        let mut client = Client::over(near, kind).await;
        client.sees("events=[]").await;
        client.watch(SECOND / 4).await;

        assert!(servers_end.keepalive().unwrap());
        assert_eq!(servers_end.tcp_keepalive_time().unwrap(), 60 * SECOND);
        assert_eq!(servers_end.tcp_keepalive_interval().unwrap(), 15 * SECOND);
        // The kernel's clock cannot be paused, so its times are cut.
        clients_end.attach_filter(&[DROP_PACKET]).unwrap();
        let hurried = TcpKeepalive::new().with_time(SECOND).with_interval(SECOND);
        servers_end.set_tcp_keepalive(&hurried).unwrap();
        servers_end.set_tcp_user_timeout(Some(2 * SECOND)).unwrap();
        clients.push(client);
    }
    wait_until(|| server.connections() == 0).await;
}

#[tokio::test(start_paused = true)]
async fn a_parting_message_stays_on_the_restored_screen() {
    let server = Server::new(async |terminal: Terminal| {
        let mut log = terminal.log_writer();
        std::io::Write::write_all(&mut log, b"Thanks for playing.\nCome again.\n")?;
        app(terminal).await
    });
    for kind in Kind::ALL {
        for key in ["q", "\x03", "?"] {
            let mut client = Client::ready(&server, kind).await;
            client.send(key).await;
            assert_contains(&client.farewell().await, "Thanks for playing.\nCome again.");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_long_parting_message_arrives_whole() {
    let server = Server::new(async |terminal: Terminal| {
        let mut log = terminal.log_writer();
        for line in 0..2000 {
            std::io::Write::write_fmt(&mut log, format_args!("This is line {line} of the log.\n"))?;
        }
        app(terminal).await
    });
    for kind in Kind::ALL {
        let mut client = Client::ready(&server, kind).await;
        client.send("q").await;
        assert_contains(&client.farewell().await, "This is line 1999 of the log.");
    }
}

#[tokio::test(start_paused = true)]
async fn a_parting_message_may_follow_ctrl_c_or_a_limit_and_the_time_that_saving_takes() {
    const IDLE: &str = "Saved\nfor you.\nDisconnected after 10s without input.";
    for saving_time in [0, 10, 4000].map(Duration::from_millis) {
        let limits = Limits::new().idle_time(Some(Duration::from_secs(10)));
        let server = Server::builder().limits(limits).build(move |terminal: Terminal| async move {
            let _ = app(terminal.clone()).await;
            tokio::time::sleep(saving_time).await;
            std::io::Write::write_all(&mut terminal.log_writer(), b"Saved\n\x1b[2Jfor you.")
        });
        for kind in Kind::ALL {
            for (key, wanted) in [("\x03", "Saved\nfor you."), ("", IDLE)] {
                let mut client = Client::ready(&server, kind).await;
                client.send(key).await;
                let farewell = client.farewell().await;
                let lines: Vec<_> = farewell.lines().filter(|line| !line.is_empty()).collect();
                assert!(
                    lines.join("\n").starts_with(wanted),
                    "{kind:?}, {saving_time:?}: {lines:?}"
                );
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn ctrl_c_does_not_wait_for_a_handler_that_has_not_noticed_it() {
    let server = Server::new(|_| pending::<()>());
    let mut client = Client::connect(&server, Kind::Ssh).await;
    client.watch(Duration::from_secs(1)).await;
    let start = Instant::now();
    client.send("\x03").await;
    client.farewell().await;
    assert_eq!(client.status, Some(130));
    assert!(start.elapsed() < Duration::from_millis(500), "{:?}", start.elapsed());
}
