//! The page, who may open its socket, and mounting it in a router.

use std::fs;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use axum::{Extension, Router};
use futures::{SinkExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::net::{TcpListener, TcpStream};
use tokio_tungstenite::tungstenite::Message;
use ttyflow_net::{Limits, Server, Transport, Web, WebRequest};

use crate::support::web::{connect, fetch, open};
use crate::support::{ADDRESS, Client, Kind, app, assert_contains, dial, limited, soon};

fn visit(server: &Server, web: &Web) -> DuplexStream {
    dial(server, Transport::web(web.clone()), ADDRESS)
}

#[tokio::test(start_paused = true)]
async fn the_page_loads_pinned_files_with_their_hashes() {
    let (server, web) = (Server::new(app), Web::new());
    let page = fetch(visit(&server, &web), "GET /any/path", "").await;
    assert_contains(&page, "@xterm/xterm@6.0.0/lib/xterm.js\" integrity=\"sha384-");
    assert_contains(&page, "frame-ancestors 'self'");
    assert_contains(&fetch(visit(&server, &web), "GET /?asset=page.js", "").await, "WebSocket");
    assert_contains(&fetch(visit(&server, &web), "PUT /", "").await, "405 Method Not Allowed");
    let half_a_socket = fetch(visit(&server, &web), "GET /", "upgrade: websocket\r\n").await;
    assert_contains(&half_a_socket, "400 Bad Request");
}

#[tokio::test(start_paused = true)]
async fn a_folder_supplies_the_named_files_and_no_others() {
    let folder = tempfile::tempdir().unwrap();
    let error = Web::new().node_modules(&folder).unwrap_err();
    assert_contains(&error.to_string(), "xterm.css");
    assert_contains(&error.to_string(), Web::INSTALL_COMMAND);
    for file in [
        "xterm/css/xterm.css",
        "xterm/lib/xterm.js",
        "xterm/package.json",
        "addon-fit/lib/addon-fit.js",
    ] {
        let path = folder.path().join("@xterm").join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("/* {file} */")).unwrap();
    }
    let (server, web) = (Server::new(app), Web::new().node_modules(&folder).unwrap());
    let get = |request| fetch(visit(&server, &web), request, "");
    assert_contains(&get("GET /").await, "<script src=\"?asset=lib/xterm.js\">");
    assert_contains(&get("GET /?asset=lib/xterm.js").await, "/* xterm/lib/xterm.js */");
    assert_contains(&get("GET /?asset=lib/../package.json").await, "404 Not Found");
    assert!(!get("GET /").await.contains("jsdelivr"));
}

#[tokio::test(start_paused = true)]
async fn only_a_page_on_loopback_uses_the_cdn_unasked() {
    let server = Server::new(app);
    for (host, is_loopback) in [
        ("localhost", true),
        ("chat.LOCALHOST:8080", true),
        ("127.0.0.2:8080", true),
        ("[::1]:8080", true),
        ("192.0.2.7:8080", false),
        ("0.0.0.0", false),
        ("localhost.example.com", false),
    ] {
        for (web, is_chosen) in [(Web::new(), false), (Web::new().cdn(), true)] {
            let mut stream = visit(&server, &web);
            let request = format!("GET / HTTP/1.1\r\nhost: {host}\r\n\r\n");
            stream.write_all(request.as_bytes()).await.unwrap();
            let page = crate::support::read_to_end(stream).await;
            assert_eq!(page.contains("jsdelivr"), is_loopback || is_chosen, "{host}");
            if !is_loopback && !is_chosen {
                assert_contains(&page, Web::INSTALL_COMMAND);
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn only_the_servers_own_page_and_listed_origins_may_open_a_terminal() {
    let (server, web) = (Server::new(app), Web::new().allow_origin("https://Example.com:443/"));
    for (host, origin, is_allowed) in [
        ("localhost:8080", "http://localhost:8080", true),
        ("192.0.2.7", "https://192.0.2.7", true),
        ("[::1]:8080", "http://[::1]:8080", true),
        ("localhost:8080", "https://example.com", true),
        ("localhost:8080", "http://localhost:8081", false),
        ("localhost:8080", "http://example.com", false),
        ("localhost:8080", "https://example.com.example.org", false),
        ("localhost:8080", "null", false),
        ("example.org:8080", "http://example.org:8080", false),
    ] {
        let opened = open(visit(&server, &web), "/", &[("host", host), ("origin", origin)]).await;
        assert_eq!(opened.err(), (!is_allowed).then_some(403), "{origin} to {host}");
    }
    let why = fetch(visit(&server, &web), "POST /", "origin: http://example.org\r\n").await;
    assert_contains(&why, "does not allow pages from http://example.org");
}

#[tokio::test(start_paused = true)]
async fn the_hook_refuses_or_names_the_user() {
    let web = Web::new().authenticate(|request| async move {
        assert_eq!(request.address(), ADDRESS.parse().ok());
        let name = request.cookie("name").or(request.header("X-Name")).map(String::from);
        name.or_else(|| request.query("name"))
    });
    let server = Server::new(app);
    assert_eq!(open(visit(&server, &web), "/?surname=eve", &[]).await.err(), Some(403));
    assert_contains(&fetch(visit(&server, &web), "POST /", "").await, "Access denied.");
    for (path, header, user) in [
        ("/?a=b&name=ada+l%C3%A9", ("accept", "*/*"), "ada lé"),
        ("/", ("cookie", "surname=eve; name=bob"), "bob"),
        ("/", ("x-name", "cy"), "cy"),
    ] {
        let mut client = connect(visit(&server, &web), path, &[header]).await.unwrap();
        client.sees(&format!("user=Some({user:?})")).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_client_may_begin_with_a_key_in_place_of_its_size() {
    let server = Server::new(app);
    let mut client = open(visit(&server, &Web::new()), "/", &[]).await.unwrap();
    client.send("a").await;
    client.sees("size=80x24 ").await;
    client.sees("colors=Some(\"truecolor\")").await;
    client.sees("events=[a]").await;
}

#[tokio::test]
async fn mounted_in_a_router_it_shares_the_servers_limits_and_shutdown() {
    #[derive(Clone)]
    struct User(&'static str);

    let server = limited(Limits::new().connections_per_address(1));
    let web = Web::new().authenticate(|request| async move {
        request.extension::<User>().map(|user| user.0.to_owned())
    });
    let router = Router::new()
        .nest_service("/terminal", server.web_service(web))
        .layer(Extension(User("ada")))
        .into_make_service_with_connect_info::<SocketAddr>();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, router).into_future());
    let stream = async || TcpStream::connect(address).await.unwrap();

    let page = fetch(stream().await, "GET /terminal", "connection: close\r\n").await;
    assert_contains(&page, "<title>Terminal</title>");
    let mut client = connect(stream().await, "/terminal", &[]).await.unwrap();
    client.sees("user=Some(\"ada\") from=Some(127.0.0.1:").await;
    assert_eq!(open(stream().await, "/terminal", &[]).await.err(), Some(429));

    let (_, farewell) = tokio::join!(server.shutdown(Duration::ZERO), client.farewell());
    assert_eq!((farewell.as_str(), client.status), ("The server is shutting down.", Some(1001)));
    assert_eq!(open(stream().await, "/terminal", &[]).await.err(), Some(503));
}

const HANDSHAKE: &str = "GET / HTTP/1.1\r\nhost: localhost\r\nconnection: upgrade\r\n\
    upgrade: websocket\r\nsec-websocket-version: 13\r\n\
    sec-websocket-key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n";

/// Sends `request`, and returns the head of the response.
async fn exchange(stream: &mut DuplexStream, request: &str) -> String {
    stream.write_all(request.as_bytes()).await.unwrap();
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        head.push(soon(stream.read_u8()).await.unwrap().into());
    }
    head
}

#[tokio::test(start_paused = true)]
async fn a_malformed_handshake_is_refused() {
    let server = Server::new(app);
    for (right, wrong) in [
        ("AAAAAAAAAAAAAAAAAAAAAA==", "x"),
        ("AAAAAAAAAAAAAAAAAAAAAA==", "AAAAAAAAAAAAAAAAAAAAAAAA"),
        ("==\r\n", "==\r\nsec-websocket-key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"),
        ("host: localhost\r\n", ""),
        ("connection: upgrade\r\n", ""),
        ("HTTP/1.1", "HTTP/1.0"),
        (": 13", ": 8"),
    ] {
        let request = HANDSHAKE.replace(right, wrong);
        assert_contains(&exchange(&mut visit(&server, &Web::new()), &request).await, " 400 ");
    }
}

#[tokio::test(start_paused = true)]
async fn a_breach_of_the_protocol_gets_a_close_frame_with_its_code() {
    /// A short frame, masked with zeros.
    fn frame(first: u8, payload: &[u8]) -> Vec<u8> {
        [&[first, 0x80 | payload.len() as u8, 0, 0, 0, 0], payload].concat()
    }
    const TEXT: u8 = 0x81;
    let server = Server::new(app);
    for (sent, code) in [
        (vec![0x82, 1, b'a'], 1002_u16),
        (frame(0x83, b"reserved opcode"), 1002),
        (frame(0xc2, b"reserved bit"), 1002),
        (frame(0x80, b"continues nothing"), 1002),
        (frame(TEXT, b"\xff"), 1007),
        (frame(TEXT, b"hi"), 1003),
        (
            [frame(TEXT, b"keepalive"), frame(TEXT, b"resize NaNxNaN"), frame(0x82, b"q")].concat(),
            1000,
        ),
    ] {
        for opening in [Vec::new(), frame(TEXT, b"resize 80x24")] {
            let mut stream = visit(&server, &Web::new());
            assert_contains(&exchange(&mut stream, HANDSHAKE).await, " 101 ");
            stream.write_all(&[&opening[..], &sent].concat()).await.unwrap();
            let mut received = Vec::new();
            soon(stream.read_to_end(&mut received)).await.unwrap();
            let is_close = |it: &[u8]| it[0] == 0x88 && it[2..] == code.to_be_bytes();
            assert!(received.windows(4).any(is_close), "{sent:?}: {}", received.escape_ascii());
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_breach_in_a_running_session_is_answered_at_once() {
    let server = Server::new(app);
    let mut client = Client::ready(&server, Kind::Web).await;
    let start = tokio::time::Instant::now();
    client.say("hi").await;
    client.farewell().await;
    assert_eq!(client.status, Some(1003));
    assert!(start.elapsed() < Duration::from_secs(1), "{:?}", start.elapsed());
}

#[tokio::test(start_paused = true)]
async fn basic_authentication_guards_the_page_and_the_socket() {
    // "zoë:open:sesame" and "zoë:barley"
    const RIGHT: &str = "basic em/DqzpvcGVuOnNlc2FtZQ==";
    const WRONG: &str = "Basic em/DqzpiYXJsZXk=";
    let web = Web::new().password(|_, password| async move { password == "open:sesame" });
    let server = limited(Limits::new().failed_logins_per_address(2, Duration::MAX));
    let socket = async |web: &Web, authorization| {
        connect(visit(&server, web), "/", &[("authorization", authorization)]).await
    };

    for request in ["GET /", "POST /"] {
        let challenge = fetch(visit(&server, &web), request, "").await;
        assert_contains(&challenge, "401 Unauthorized");
        assert_contains(&challenge, "www-authenticate: Basic realm=");
    }
    for malformed in ["", "Basic", "Basic !", "Basic YQ==", "Bearer em/DqzpvcGVuOnNlc2FtZQ=="] {
        assert_eq!(socket(&web, malformed).await.err(), Some(401));
    }
    let page = fetch(visit(&server, &web), "GET /", &format!("authorization: {RIGHT}\r\n")).await;
    assert_contains(&page, "200 OK");
    socket(&web, RIGHT).await.unwrap().sees("user=Some(\"zoë\")").await;

    let start = tokio::time::Instant::now();
    assert_eq!(socket(&web, WRONG).await.err(), Some(401));
    assert!(start.elapsed() >= Duration::from_secs(1));
    let with_hook = web.clone().authenticate(|_| async { false });
    assert_eq!(socket(&with_hook, RIGHT).await.err(), Some(403));
    assert_eq!(socket(&web, RIGHT).await.err(), Some(429));
}

#[tokio::test(start_paused = true)]
async fn a_trusted_proxys_clients_count_under_their_own_addresses() {
    const PROXY: &str = "127.0.0.1:1";
    let server = limited(Limits::new().connections_per_address(1));
    let trusting = Web::new().trust_forwarded_for(|proxy| proxy.is_loopback());
    let forward = async |web: &Web, from, client| {
        let stream = dial(&server, Transport::web(web.clone()), from);
        connect(stream, "/", &[("x-forwarded-for", client)]).await
    };
    let mut clients = Vec::new();
    for (web, from, header, seen) in [
        (&Web::new(), PROXY, "192.0.2.5", PROXY),
        (&trusting, ADDRESS, "192.0.2.5", ADDRESS),
        (&trusting, PROXY, "192.0.2.5", "192.0.2.5:0"),
        (&trusting, PROXY, "192.0.2.5, 192.0.2.6", "192.0.2.6:0"),
    ] {
        let mut client = forward(web, from, header).await.unwrap();
        client.sees(&format!("from=Some({seen})")).await;
        clients.push(client);
    }
    assert_eq!(forward(&trusting, PROXY, "192.0.2.5").await.err(), Some(429));
}

#[tokio::test(start_paused = true)]
async fn the_pages_title_and_font_stay_text() {
    let web = Web::new().title("</title><b>&").font("\"A\" onload=\"x", 20);
    let page = fetch(visit(&Server::new(app), &web), "GET /", "").await;
    assert_contains(&page, "<title>&lt;/title&gt;&lt;b&gt;&amp;</title>");
    assert_contains(
        &page,
        r#"data-font-family="&quot;A&quot; onload=&quot;x" data-font-size="20""#,
    );
}

#[tokio::test(start_paused = true)]
async fn a_control_frame_is_not_the_message_that_starts_a_session() {
    let starts = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&starts);
    let server = Server::new(move |terminal| {
        counter.fetch_add(1, Ordering::Relaxed);
        app(terminal)
    });
    let open = async || {
        let stream = visit(&server, &Web::new());
        tokio_tungstenite::client_async("ws://localhost:8080/", stream).await.unwrap().0
    };

    let mut socket = open().await;
    socket.close(None).await.unwrap();
    assert!(matches!(soon(socket.next()).await, Some(Ok(Message::Close(_)))));
    drop(socket);

    let mut socket = open().await;
    socket.send(Message::Ping("there?".into())).await.unwrap();
    assert_eq!(soon(socket.next()).await.unwrap().unwrap(), Message::Pong("there?".into()));
    socket.send(Message::text("resume")).await.unwrap();
    socket.send(Message::Pong("unasked".into())).await.unwrap();
    tokio::time::sleep(Duration::from_secs(1)).await;
    assert_eq!(starts.load(Ordering::Relaxed), 0);

    socket.send(Message::text("resize 80x24")).await.unwrap();
    assert!(soon(socket.next()).await.unwrap().unwrap().is_binary());
    assert_eq!(starts.load(Ordering::Relaxed), 1);
}

#[tokio::test(start_paused = true)]
async fn a_request_in_http_1_1_needs_one_host() {
    let server = Server::new(app);
    for (request, status) in [
        ("GET / HTTP/1.1\r\n", " 400 "),
        ("GET /?asset=page.js HTTP/1.1\r\n", " 400 "),
        ("POST / HTTP/1.1\r\n", " 400 "),
        ("GET / HTTP/1.1\r\nhost: a\r\nhost: b\r\n", " 400 "),
        ("GET / HTTP/1.1\r\nhost: a\r\n", " 200 "),
        // A load balancer's health check.
        ("GET / HTTP/1.0\r\n", " 200 "),
    ] {
        let head = exchange(&mut visit(&server, &Web::new()), &format!("{request}\r\n")).await;
        assert!(head.lines().next().unwrap().contains(status), "{request:?} got {head}");
    }
}

#[test]
fn a_cookie_is_found_whatever_the_others_hold() {
    let request = axum::http::Request::get("/")
        .header("cookie", &b"latin=\xe9; quote=\"; bare; town=K\xc3\xb6ln; id=a=b"[..])
        .header("cookie", "id=second; last=\"1\"");
    let request = WebRequest::new(request.body(()).unwrap(), None);
    let found = ["town", "id", "last", "bare"].map(|name| request.cookie(name));
    assert_eq!(found, [Some("Köln"), Some("a=b"), Some("\"1\""), None]);
}
