//! The PROXY protocol, by which a load balancer passes on the client's address.

use std::error::Error;
use std::io;
use std::net::SocketAddr;

use ppp::{v1, v2};
use tokio::io::{AsyncRead, AsyncReadExt};

const SHORTEST: usize = b"PROXY UNKNOWN\r\n".len();
const LONGEST_V1: usize = 107;
/// Version 2 allows 64 KiB, but is meant to fit one TCP segment.
pub(crate) const LONGEST: usize = 4096;

/// Reads a header of either version, and returns the client's address. There is none in a health
/// check, or for a client that is not on TCP. A bad header is an error of kind `InvalidData`.
///
/// The bytes after the header belong to the transport, so none of them is read.
pub(crate) async fn read_source(
    socket: &mut (impl AsyncRead + Unpin),
) -> io::Result<Option<SocketAddr>> {
    let mut bytes = vec![0; SHORTEST];
    socket.read_exact(&mut bytes).await?;
    if bytes.starts_with(v1::PROTOCOL_PREFIX.as_bytes()) {
        while !bytes.ends_with(b"\r\n") && bytes.len() < LONGEST_V1 {
            bytes.push(socket.read_u8().await?);
        }
        let header = v1::Header::try_from(&bytes[..]).map_err(invalid)?;
        // `ppp` stops one byte after the first CR, whatever that byte is.
        if !header.header.ends_with("\r\n") {
            return Err(invalid("its line does not end in CR LF"));
        }
        return Ok(match header.addresses {
            v1::Addresses::Tcp4(it) => Some((it.source_address, it.source_port).into()),
            v1::Addresses::Tcp6(it) => Some((it.source_address, it.source_port).into()),
            v1::Addresses::Unknown => None,
        });
    }
    loop {
        let start = bytes.len();
        let missing = match v2::Header::try_from(&bytes[..]) {
            Ok(header) => return Ok(binary_source(&header)),
            Err(v2::ParseError::Incomplete(_)) => 1,
            Err(v2::ParseError::Partial(read, length)) => length - read,
            Err(error) => return Err(invalid(error)),
        };
        if start + missing > LONGEST {
            return Err(invalid(format!("it is longer than {LONGEST} bytes")));
        }
        bytes.resize(start + missing, 0);
        socket.read_exact(&mut bytes[start..]).await?;
    }
}

fn binary_source(header: &v2::Header<'_>) -> Option<SocketAddr> {
    let source = match header.addresses {
        v2::Addresses::IPv4(it) => (it.source_address, it.source_port).into(),
        v2::Addresses::IPv6(it) => (it.source_address, it.source_port).into(),
        _ => return None,
    };
    ((header.command, header.protocol) == (v2::Command::Proxy, v2::Protocol::Stream))
        .then_some(source)
}

fn invalid(error: impl Into<Box<dyn Error + Send + Sync>>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, error)
}
