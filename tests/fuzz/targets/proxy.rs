//! The PROXY parser asks for no byte beyond the header, and finds the address that is written there.

#![no_main]

#[path = "../../../crates/ttyflow-net/src/proxy.rs"]
mod proxy;

use std::net::{IpAddr, SocketAddr};

use futures::FutureExt;
use libfuzzer_sys::fuzz_target;

/// Reads as the server does. Returns the header and its source, if it is whole and valid.
fn read(stream: &[u8]) -> Option<(&[u8], Option<SocketAddr>)> {
    let mut rest = stream;
    let source = proxy::read_source(&mut rest).now_or_never().expect("a slice is always ready");
    let header = &stream[..stream.len() - rest.len()];
    assert!(header.len() <= proxy::LONGEST);
    Some((header, source.ok()?))
}

fn check_text(header: &[u8], source: Option<SocketAddr>) {
    assert_eq!(header.windows(2).position(|pair| pair == b"\r\n"), Some(header.len() - 2));
    assert!(header.len() <= 107);
    let text = String::from_utf8_lossy(header);
    let fields: Vec<&str> = text.split(' ').collect();
    match source {
        None => assert!(fields[1].starts_with("UNKNOWN")),
        Some(source) => {
            assert_eq!(fields[1], if source.is_ipv4() { "TCP4" } else { "TCP6" });
            assert_eq!(fields[2].parse(), Ok(source.ip()));
            assert_eq!(fields[4].parse(), Ok(source.port()));
        }
    }
}

fn check_binary(header: &[u8], source: Option<SocketAddr>) {
    let (fixed, body) = header.split_at(16);
    assert_eq!(body.len(), usize::from(u16::from_be_bytes([fixed[14], fixed[15]])));
    assert_eq!(source.is_some(), matches!(fixed[12..14], [0x21, 0x11 | 0x21]));
    if let Some(source) = source {
        let address = match source.ip() {
            IpAddr::V4(address) => address.octets().to_vec(),
            IpAddr::V6(address) => address.octets().to_vec(),
        };
        assert!(body.starts_with(&address));
        assert!(body[2 * address.len()..].starts_with(&source.port().to_be_bytes()));
    }
}

fuzz_target!(|stream: &[u8]| {
    match read(stream) {
        Some((header @ [b'P', ..], source)) => check_text(header, source),
        Some((header, source)) => check_binary(header, source),
        None => {}
    }
});
