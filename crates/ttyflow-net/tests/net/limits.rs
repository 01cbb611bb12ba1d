//! Each limit holds, and the client that meets it is told which.

use std::time::Duration;

use tokio::time::{Instant, sleep};
use ttyflow::{InputMode, Options, Size, Terminal};
use ttyflow_net::{Limits, Server};

use crate::support::telnet::{TTYPE, subnegotiation};
use crate::support::{
    ADDRESS, Client, Kind, app, assert_contains, dial, limited, read_to_end, soon, ssh, telnet,
    wait_until, web,
};

const SECOND: Duration = Duration::from_secs(1);

#[tokio::test(start_paused = true)]
async fn connections_are_counted_over_all_transports() {
    let server = limited(Limits::new().connections(2));
    let first = Client::ready(&server, Kind::Telnet).await;
    let _second = Client::ready(&server, Kind::Ssh).await;
    for kind in Kind::ALL {
        let refusal = read_to_end(dial(&server, kind.transport(), "192.0.2.9:1")).await;
        assert_contains(&refusal, "The server has too many connections.");
    }
    first.hang_up().await;
    wait_until(|| server.connections() == 1).await;
    Client::ready(&server, Kind::Web).await;
}

#[tokio::test(start_paused = true)]
async fn an_address_is_one_ipv4_host_or_one_ipv6_network() {
    let server = limited(Limits::new().connections_per_address(1));
    let mut admitted = Vec::new();
    for (first, same) in [
        ("192.0.2.1:1", "192.0.2.1:2"),
        ("192.0.2.2:1", "[::ffff:192.0.2.2]:2"),
        ("[2001:db8:0:1::1]:1", "[2001:db8:0:1::2]:1"),
        ("[2001:db8:0:2::1]:1", "[2001:db8:0:2:ffff::]:1"),
    ] {
        let mut client = Client::connect_from(&server, Kind::Telnet, first).await;
        client.sees("events=[]").await;
        admitted.push(client);
        let refusal = read_to_end(dial(&server, Kind::Web.transport(), same)).await;
        assert_contains(&refusal, "429 Too Many Requests");
        assert_contains(&refusal, "too many connections from your address: the limit is 1.");
    }
}

#[tokio::test(start_paused = true)]
async fn a_handshake_that_stops_at_any_stage_is_ended() {
    const TOLD: &str = "Connecting took longer than 2s.";
    let server = limited(Limits::new().handshake_time(2 * SECOND));
    let dial = |kind: Kind| dial(&server, kind.transport(), ADDRESS);

    assert_eq!(read_to_end(dial(Kind::Ssh)).await, "SSH-2.0-ttyflow\r\n");
    let (_session, mut reason) = ssh::connect(dial(Kind::Ssh)).await;
    soon(reason.changed()).await.unwrap();
    assert_contains(&reason.borrow(), TOLD);

    assert_contains(&read_to_end(dial(Kind::Web)).await, TOLD);
    let mut silent = web::open(dial(Kind::Web), "/", &[]).await.unwrap();
    assert_eq!(silent.farewell().await, TOLD);

    let mut vague = telnet::bare(dial(Kind::Telnet));
    vague.send([telnet::IAC, telnet::WILL, TTYPE]).await;
    assert_eq!(vague.farewell().await, TOLD);

    wait_until(|| server.connections() == 0).await;
}

#[tokio::test(start_paused = true)]
async fn a_key_puts_off_the_idle_limit() {
    let server = limited(Limits::new().idle_time(Some(20 * SECOND)));
    for kind in Kind::ALL {
        let mut client = Client::ready(&server, kind).await;
        for _ in 0..3 {
            client.watch(19 * SECOND).await;
            client.send("a").await;
        }
        let start = Instant::now();
        assert_eq!(client.farewell().await, "Disconnected after 20s without input.");
        assert_eq!(start.elapsed().as_secs(), 20);
    }
}

/// Sends `input` after 15 s of an idle time of 20 s, and returns when the session was ended.
async fn seconds_until_idle(options: Options, kind: Kind, input: &str) -> u64 {
    let limits = Limits::new().idle_time(Some(20 * SECOND));
    let server = Server::builder().limits(limits).options(options).build(app);
    let mut client = Client::ready(&server, kind).await;
    let start = Instant::now();
    client.watch(15 * SECOND).await;
    client.send(input).await;
    assert_eq!(client.farewell().await, "Disconnected after 20s without input.");
    start.elapsed().as_secs_f32().round() as u64
}

#[tokio::test(start_paused = true)]
async fn whatever_the_user_does_puts_off_the_idle_limit() {
    // Shift+F3 and Ctrl+F3 have the form of a cursor report.
    let keys = ["\x1b[1;2R", "\x1b[1;5R", "é", "\r", "\x1bx", "\x1b]x", "\x1b[A", "\x1b[97;5u"];
    let others = ["\x1b[200~pasted\x1b[201~", "\x1b[200~begun", "\x1b[<0;1;1M", "\x11"];
    for kind in Kind::ALL {
        for input in keys.into_iter().chain(others) {
            let seconds = seconds_until_idle(Options::new(), kind, input).await;
            assert!(seconds >= 35, "{input:?} over {kind:?}: {seconds} s");
        }
        let cooked = Options::new().mode(InputMode::Cooked);
        assert_eq!(seconds_until_idle(cooked, kind, "no Enter yet").await, 35, "{kind:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn what_the_terminal_sends_by_itself_is_not_activity() {
    for input in [
        "\x1b[0n",
        "\x1b[12;40R",
        "\x1b[?62;22c",
        "\x1b[>1;10;0c",
        "\x1b[?2026;2$y",
        "\x1b[?1u",
        "\x1b[48;30;90;0;0t",
        "\x1b]11;rgb:0000/0000/0000\x07",
        "\x1bP>|XTerm(379)\x1b\\",
        "\x1b[I",
    ] {
        assert_eq!(seconds_until_idle(Options::new(), Kind::Telnet, input).await, 20, "{input:?}");
        let then_a_key = format!("{input}n");
        assert_eq!(seconds_until_idle(Options::new(), Kind::Telnet, &then_a_key).await, 35);
    }
}

#[tokio::test(start_paused = true)]
async fn a_moving_screen_and_the_replies_to_its_queries_do_not() {
    async fn clock(terminal: Terminal) -> ttyflow::Result<()> {
        let mut screen = terminal.screen();
        for tick in 0..1000 {
            screen.erase();
            write!(screen, "{}", format!("{} ", tick * 7919).repeat(200))?;
            screen.refresh();
            sleep(SECOND / 10).await;
        }
        Ok(())
    }
    let limits = Limits::new().idle_time(Some(5 * SECOND));
    let server = Server::builder().limits(limits).build(clock);
    let mut client = Client::connect(&server, Kind::Telnet).await;
    let start = Instant::now();
    client.watch(4 * SECOND).await;
    client.send("\x1b[0n").await;
    assert_eq!(client.farewell().await, "Disconnected after 5s without input.");
    assert_eq!(start.elapsed().as_secs(), 5);
}

#[tokio::test(start_paused = true)]
async fn times_can_be_turned_off_or_made_endless() {
    for idle_time in [None, Some(Duration::MAX)] {
        let limits = Limits::new().handshake_time(Duration::MAX).idle_time(idle_time);
        let server = limited(limits.close_time(Duration::MAX).stall_time(Duration::MAX));
        let mut client = Client::ready(&server, Kind::Telnet).await;
        client.watch(100_000 * SECOND).await;
        client.send("q").await;
        tokio::join!(client.farewell(), server.shutdown(Duration::MAX));
    }
}

#[tokio::test(start_paused = true)]
async fn a_message_past_the_limit_ends_the_connection() {
    const TOLD: &str = "Disconnected: a message was longer than 1024 bytes.";
    let server = limited(Limits::new().message_size(1024));

    let mut browser = Client::ready(&server, Kind::Web).await;
    browser.send("\x1b[0n".repeat(256)).await;
    browser.send("a").await;
    browser.sees("a]").await;
    browser.send([b'a'; 1025]).await;
    assert_eq!(browser.farewell().await, TOLD);
    assert_eq!(browser.status, Some(1009));

    let dial = |kind: Kind| dial(&server, kind.transport(), ADDRESS);
    let mut browser = web::open(dial(Kind::Web), "/", &[]).await.unwrap();
    browser.send([b'a'; 1025]).await;
    assert_eq!(browser.farewell().await, TOLD);

    let mut telnet = telnet::bare(dial(Kind::Telnet));
    telnet.send(subnegotiation(TTYPE, &[b'a'; 1025])).await;
    assert_eq!(telnet.farewell().await, TOLD);
}

#[tokio::test(start_paused = true)]
async fn a_size_is_clamped_and_a_side_of_zero_stays_as_it_was() {
    let (usual, small) =
        (Server::new(app), limited(Limits::new().terminal_size(Size::new(30, 90))));
    for kind in Kind::ALL {
        for (server, largest) in [(&usual, "size=500x200 "), (&small, "size=90x30 ")] {
            let mut client = Client::ready(server, kind).await;
            client.claim_size(u16::MAX, u16::MAX).await;
            client.sees(largest).await;
            client.claim_size(20, 70).await;
            client.sees("size=70x20 ").await;
            client.claim_size(0, 0).await;
            client.watch(SECOND).await;
            client.sees("size=70x20 ").await;
            client.claim_size(0, 60).await;
            client.sees("size=60x20 ").await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_size_reported_in_band_is_clamped_too() {
    let server = limited(Limits::new().terminal_size((30, 90)));
    for kind in Kind::ALL {
        let mut client = Client::ready(&server, kind).await;
        client.send("\x1b[48;400;900;0;0t").await;
        client.sees("size=90x30 ").await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_terminal_type_never_names_a_file() {
    let server = Server::new(app);
    let dial = || dial(&server, Kind::Telnet.transport(), ADDRESS);
    for name in ["/usr/share/terminfo/v/vt100", "../terminfo/v/vt100", "v/../v/vt100", "dumb"] {
        let farewell = telnet::connect(dial(), name).await.farewell().await;
        assert_contains(&farewell, &format!("The terminal type {name:?} cannot be used. Set TERM"));
    }
    telnet::connect(dial(), "UNHEARD-OF").await.sees("term=unheard-of.").await;
}

#[tokio::test(start_paused = true)]
async fn a_type_that_no_entry_could_be_named_gets_a_relative_or_the_cautious_default() {
    let server = Server::new(async |terminal: Terminal| {
        let mut screen = terminal.screen();
        write!(screen, "entry={}.", terminal.peer().terminal_type().entry().name())?;
        screen.read_key().await.map(drop)
    });
    for (name, entry) in [
        ("Homemade 4.17", "generic"),
        ("Zoë's: term", "generic"),
        ("v/vt100", "generic"),
        ("VT100/ANSI", "vt100"),
    ] {
        let stream = dial(&server, Kind::Telnet.transport(), ADDRESS);
        telnet::connect(stream, name).await.sees(&format!("entry={entry}.")).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_handler_may_let_its_user_only_watch() {
    let limits = Limits::new().idle_time(Some(20 * SECOND));
    let server = Server::builder().limits(limits).build(async |terminal: Terminal| {
        terminal.set_idle_allowed(true);
        sleep(95 * SECOND).await;
        terminal.set_idle_allowed(false);
        terminal.closed().await;
    });
    for kind in Kind::ALL {
        let mut client = Client::connect(&server, kind).await;
        client.watch(114 * SECOND).await;
        assert_eq!(client.farewell().await, "Disconnected after 20s without input.");
    }
}

#[tokio::test(start_paused = true)]
async fn connections_with_no_address_or_no_proxy_header_yet_count_against_the_total_only() {
    let server = limited(Limits::new().connections(3).connections_per_address(1));
    let proxied = Kind::Telnet.transport().proxy_protocol(|_| true);
    let mut held = vec![dial(&server, proxied.clone(), "192.0.2.9:1")];
    for _ in 0..2 {
        let (ours, theirs) = tokio::io::duplex(4096);
        server.accept(theirs, None, Kind::Telnet.transport());
        held.push(ours);
    }
    crate::support::wait_until(|| server.connections() == 3).await;
    let refusal = read_to_end(dial(&server, proxied, "192.0.2.9:2")).await;
    assert_contains(&refusal, "The server has too many connections");
}

#[tokio::test(start_paused = true)]
async fn an_address_may_open_only_so_many_connections_in_a_period() {
    let server = limited(Limits::new().new_connections_per_address(3, 60 * SECOND));
    for _ in 0..2 {
        for kind in Kind::ALL {
            Client::ready(&server, kind).await.hang_up().await;
        }
        for kind in Kind::ALL {
            let refusal = read_to_end(dial(&server, kind.transport(), ADDRESS)).await;
            assert_contains(&refusal, "Your address has connected too often.");
        }
        Client::connect_from(&server, Kind::Web, "192.0.2.2:1").await.sees("events=[]").await;
        sleep(60 * SECOND).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_session_ends_at_its_time_however_active_it_is() {
    let server = limited(Limits::new().session_time(Some(20 * SECOND)));
    for kind in Kind::ALL {
        let mut client = Client::ready(&server, kind).await;
        let start = Instant::now();
        client.watch(19 * SECOND).await;
        client.send("a").await;
        assert_eq!(client.farewell().await, "Disconnected: a session may last 20s.");
        assert!(start.elapsed() < 21 * SECOND);
    }
}
