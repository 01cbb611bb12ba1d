//! The PROXY protocol.

use std::net::Ipv6Addr;
use std::time::Duration;

use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::time::{Instant, sleep};
use ttyflow_net::{Limits, Server};

use crate::support::{Client, Kind, app, assert_contains, dial, limited, read_to_end, telnet};

const BALANCER: &str = "198.51.100.1:5000";
const TEXT_HEADER: &[u8] = b"PROXY TCP4 192.0.2.7 198.51.100.2 4000 23\r\n";

fn binary(command: u8, family: u8, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u16).to_be_bytes();
    [&b"\r\n\r\n\0\r\nQUIT\n"[..], &[command, family], &length, body].concat()
}

async fn through(server: &Server, kind: Kind, from: &str, header: &[u8]) -> DuplexStream {
    let transport = kind.transport().proxy_protocol(|ip| ip.to_string() == "198.51.100.1");
    let mut stream = dial(server, transport, from);
    stream.write_all(header).await.unwrap();
    stream
}

#[tokio::test(start_paused = true)]
async fn the_handler_sees_the_address_in_the_header() {
    let ports = [0x0f, 0xa0, 0, 23];
    let ipv4 = [&[192, 0, 2, 7, 198, 51, 100, 2][..], &ports].concat();
    let ipv6 = "2001:db8::7".parse::<Ipv6Addr>().unwrap().octets();
    let server = Server::new(app);
    for (header, address) in [
        (TEXT_HEADER.to_vec(), "192.0.2.7:4000"),
        (b"PROXY TCP6 2001:db8::7 ::1 4000 23\r\n".to_vec(), "[2001:db8::7]:4000"),
        (b"PROXY UNKNOWN\r\n".to_vec(), BALANCER),
        (binary(0x21, 0x11, &ipv4), "192.0.2.7:4000"),
        (binary(0x21, 0x11, &[&ipv4[..], &[4, 0, 2, 0, 0]].concat()), "192.0.2.7:4000"),
        (binary(0x21, 0x21, &[&ipv6[..], &[0; 16], &ports].concat()), "[2001:db8::7]:4000"),
        (binary(0x20, 0x11, &ipv4), BALANCER),
        (binary(0x20, 0x00, &[]), BALANCER),
    ] {
        for kind in Kind::ALL {
            let mut client =
                Client::over(through(&server, kind, BALANCER, &header).await, kind).await;
            client.sees(&format!("from=Some({address})")).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_header_that_is_malformed_late_or_from_a_stranger_gets_nothing() {
    let server = limited(Limits::new().handshake_time(std::time::Duration::from_secs(5)));
    for header in [
        b"SSH-2.0-OpenSSH_9.2\r\n".to_vec(),
        b"PROXY TCP4 192.0.2.7".to_vec(),
        b"PROXY TCP4 192.0.2.7 198.51.100.2 4000\r\n".to_vec(),
        b"PROXY TCP4 192.0.2.7 198.51.100.2 04000 23\r\n".to_vec(),
        b"PROXY TCP4 192.0.2.7 198.51.100.2 65536 23\r\n".to_vec(),
        b"PROXY TCP4 2001:db8::7 ::1 4000 23\r\n".to_vec(),
        format!("PROXY UNKNOWN {}\r\n", "x".repeat(100)).into(),
        b"PROXY UNKNOWN \n \rx and more\r\n".to_vec(),
        binary(0x21, 0x11, &[0; 11]),
        binary(0x21, 0x41, &[0; 12]),
        binary(0x31, 0x11, &[0; 12]),
        binary(0x21, 0x11, &[0; 5000]),
    ] {
        let heard = read_to_end(through(&server, Kind::Telnet, BALANCER, &header).await).await;
        assert_eq!(heard, "", "{}", header.escape_ascii());
    }
    let stranger = through(&server, Kind::Telnet, "192.0.2.9:1", TEXT_HEADER).await;
    assert_eq!(read_to_end(stranger).await, "");
}

#[tokio::test(start_paused = true)]
async fn the_limit_for_an_address_counts_clients_and_not_the_balancer() {
    let server = limited(Limits::new().connections_per_address(1));
    let mut clients = Vec::new();
    for header in [TEXT_HEADER, b"PROXY TCP4 192.0.2.8 198.51.100.2 4000 23\r\n"] {
        let stream = through(&server, Kind::Telnet, BALANCER, header).await;
        let mut client = Client::over(stream, Kind::Telnet).await;
        client.sees("events=[]").await;
        clients.push(client);
    }
    let again = through(&server, Kind::Telnet, BALANCER, TEXT_HEADER).await;
    assert_contains(&read_to_end(again).await, "from your address");
}

#[tokio::test(start_paused = true)]
async fn a_header_means_nothing_unless_the_server_asked_for_one() {
    let server = Server::new(app);
    let mut client = telnet::bare(dial(&server, Kind::Telnet.transport(), BALANCER));
    client.send("PROXY TCP4 192.0.2.8 198.51.100.2 4000 23\r\n").await;
    client.sees(&format!("from=Some({BALANCER})")).await;
}

#[tokio::test(start_paused = true)]
async fn the_header_counts_towards_the_handshake_time() {
    let limit = Duration::from_secs(10);
    let server = limited(Limits::new().handshake_time(limit));
    let start = Instant::now();
    let mut stream = through(&server, Kind::Ssh, BALANCER, b"PROXY ").await;
    sleep(limit * 9 / 10).await;
    stream.write_all(&TEXT_HEADER[6..]).await.unwrap();
    read_to_end(stream).await;
    assert!(start.elapsed() < limit * 3 / 2, "{:?}", start.elapsed());
}
