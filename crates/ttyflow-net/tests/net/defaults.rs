//! What a server with no settings stands up to, and whom it leaves alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use futures::future::join_all;
use tokio::io::AsyncWriteExt;
use tokio::time::{sleep, timeout};
use ttyflow::Terminal;
use ttyflow_net::{Authentication, Limits, Server, Transport, Web};

use crate::authentication::connect;
use crate::support::web::fetch;
use crate::support::{ADDRESS, Client, Kind, app, assert_contains, dial, limited, wait_until};

const SECOND: Duration = Duration::from_secs(1);
/// `ada:wrong` and `ada:right`.
const WRONG: &str = "authorization: Basic YWRhOndyb25n\r\n";
const RIGHT: &str = "authorization: Basic YWRhOnJpZ2h0\r\n";

/// Takes as long as a password hash does, and counts how often it is begun.
#[derive(Clone, Default)]
struct Database(Arc<AtomicUsize>);

impl Database {
    async fn check(self, password: String) -> bool {
        self.0.fetch_add(1, Ordering::Relaxed);
        sleep(SECOND / 5).await;
        password == "right"
    }

    fn by_password(&self) -> Transport {
        let this = self.clone();
        Transport::web(Web::new().password(move |_, password| this.clone().check(password)))
    }

    fn by_hook(&self) -> Transport {
        let this = self.clone();
        Transport::web(Web::new().authenticate(move |_| this.clone().check(String::new())))
    }

    fn checks(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

#[tokio::test(start_paused = true)]
async fn thirty_guesses_are_checked_however_early_the_client_hangs_up() {
    for transport in [Database::by_password, Database::by_hook] {
        for address in [ADDRESS.parse().ok(), None] {
            for patience in [1, 100, 500, 2000].map(Duration::from_millis) {
                let (server, database) = (Server::new(app), Database::default());
                for _ in 0..100 {
                    let (ours, theirs) = tokio::io::duplex(4096);
                    server.accept(theirs, address, transport(&database));
                    let _ = timeout(patience, fetch(ours, "POST /", WRONG)).await;
                }
                wait_until(|| server.connections() == 0).await;
                assert_eq!(database.checks(), 30, "{address:?} {patience:?}");
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn guesses_that_come_together_over_ssh_and_the_web_share_the_thirty() {
    let (server, database) = (Server::new(app), Database::default());
    let checked = database.clone();
    let password = Authentication::password(move |_, password| checked.clone().check(password));
    let sessions = join_all((0..8).map(|_| connect(&server, &password))).await;
    let over_ssh = sessions.into_iter().map(async |mut session| {
        while session.authenticate_password("ada", "wrong").await.is_ok() && !session.is_closed() {}
    });
    let on_web =
        (0..24).map(|_| fetch(dial(&server, database.by_password(), ADDRESS), "GET /", WRONG));
    tokio::join!(join_all(over_ssh), join_all(on_web));
    assert_eq!(database.checks(), 30);
}

#[tokio::test(start_paused = true)]
async fn hanging_up_frees_no_place_before_the_delay_is_over() {
    let server = limited(Limits::new().failed_logins_per_address(usize::MAX, SECOND));
    let mut stream = dial(&server, Database::default().by_password(), ADDRESS);
    let request = format!("GET / HTTP/1.1\r\nhost: localhost\r\n{WRONG}\r\n");
    stream.write_all(request.as_bytes()).await.unwrap();
    sleep(SECOND / 100).await;
    drop(stream);
    sleep(SECOND * 9 / 10).await;
    assert_eq!(server.connections(), 1);
    sleep(SECOND / 5).await;
    assert_eq!(server.connections(), 0);
}

#[tokio::test(start_paused = true)]
async fn an_office_logs_in_and_loads_the_page_at_once_though_most_mistype() {
    let (server, database) = (Server::new(app), Database::default());
    let get = |path, header| fetch(dial(&server, database.by_password(), ADDRESS), path, header);
    let colleagues = (0..32).map(async |number| {
        if number < 25 {
            assert_contains(&get("GET /", WRONG).await, "401 Unauthorized");
        }
        assert_contains(&get("GET /", RIGHT).await, "200 OK");
        for _ in 0..16 {
            assert_contains(&get("GET /?asset=page.js", RIGHT).await, "200 OK");
        }
    });
    join_all(colleagues).await;
}

#[tokio::test(start_paused = true)]
async fn an_address_may_connect_twenty_times_for_each_of_its_places_in_ten_seconds() {
    for (limits, most) in [(Limits::new(), 640), (Limits::new().connections_per_address(40), 800)] {
        let server = limited(limits);
        let knock = || fetch(dial(&server, Kind::Web.transport(), ADDRESS), "PUT /", "");
        for _ in 0..most {
            assert_contains(&knock().await, "405");
        }
        assert_contains(&knock().await, "connected too often");
        sleep(10 * SECOND).await;
        assert_contains(&knock().await, "405");
    }
}

/// Connects from an address of its own, claims a size, and returns the cells that it got.
async fn claim(server: &Server, number: usize, how: &str) -> (Client, usize) {
    let mut client =
        Client::connect_from(server, Kind::Telnet, &format!("192.0.2.{number}:1")).await;
    client.watch(SECOND).await;
    match how {
        "in band" => client.send("\x1b[48;200;500;0;0t").await,
        _ => client.claim_size(200, 500).await,
    }
    client.watch(SECOND).await;
    let cells = cells(&client);
    (client, cells)
}

fn cells(client: &Client) -> usize {
    let text = client.text();
    let size = text.strip_prefix("size=").and_then(|it| it.split(' ').next()).unwrap();
    size.split('x').map(|side| side.parse::<usize>().unwrap()).product()
}

#[tokio::test(start_paused = true)]
async fn those_who_claim_the_largest_size_share_one_budget_and_starve_nobody() {
    const MIB: usize = 1024 * 1024;
    for how in ["in band", "by telnet"] {
        // 12.5 MiB for the connections, and the rest for cells of 96 bytes.
        let server = limited(Limits::new().connections(10).memory(45 * MIB));
        let mut strangers = Vec::new();
        for number in 0..9 {
            strangers.push(claim(&server, number, how).await);
        }
        assert_eq!(strangers[0].1, 100_000);
        assert!(strangers.iter().map(|(_, cells)| cells).sum::<usize>() <= 33 * MIB / 96);

        let mut user = Client::ready(&server, Kind::Ssh).await;
        user.resize(60, 200).await;
        user.sees("size=200x60 ").await;

        strangers.clear();
        wait_until(|| server.connections() == 1).await;
        assert_eq!(claim(&server, 9, how).await.1, 100_000);
    }
}

#[tokio::test(start_paused = true)]
async fn a_small_budget_lets_in_only_those_that_it_has_room_for() {
    let server = limited(Limits::new().memory(3 * 1024 * 1024));
    let _admitted =
        [Client::ready(&server, Kind::Ssh).await, Client::ready(&server, Kind::Web).await];
    Client::connect(&server, Kind::Telnet).await.sees("too many connections").await;
}

#[tokio::test(start_paused = true)]
async fn a_served_terminal_is_not_lent_and_stays_in_use() {
    let server = Server::new(async |terminal: Terminal| {
        let error = terminal.lend().await.unwrap_err();
        assert!(matches!(error, ttyflow::Error::Unsupported { .. }));
        assert_contains(&error.to_string(), "the server's own input and output");
        app(terminal).await
    });
    for kind in Kind::ALL {
        Client::ready(&server, kind).await;
    }
}

#[tokio::test]
async fn a_service_that_is_told_no_addresses_says_how_to_mount_it() {
    let server = Server::new(app);
    let router = axum::Router::new().route_service("/", server.web_service(Web::new()));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let stream = tokio::net::TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    tokio::spawn(axum::serve(listener, router).into_future());
    let response = fetch(stream, "GET /", "connection: close\r\n").await;
    assert_contains(&response, "500 Internal Server Error");
    assert_contains(&response, "into_make_service_with_connect_info");
}
