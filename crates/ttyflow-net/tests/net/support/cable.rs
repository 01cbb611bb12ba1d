use std::net::SocketAddr;
use std::sync::Arc;

use tokio::io::{DuplexStream, copy_bidirectional};
use tokio::net::TcpListener;
use tokio::sync::watch;
use ttyflow_net::{Server, Transport};

use super::client::Stream;
use super::{ADDRESS, BUFFER, dial};

/// What lies between clients and a server. It can break the connections that it carries.
#[derive(Clone, Default)]
pub(crate) struct Cable(Arc<watch::Sender<Fault>>);

#[derive(Clone, Copy, Default, PartialEq)]
enum Fault {
    #[default]
    None,
    /// Both ends notice.
    Cut,
    /// They notice too, and no new connection gets through.
    Unplugged,
    /// Neither does, as when a phone changes network.
    Frozen,
}

impl Cable {
    pub(crate) fn dial(&self, server: &Server, transport: Transport) -> DuplexStream {
        let (ours, theirs) = tokio::io::duplex(BUFFER);
        self.carry(theirs, dial(server, transport, ADDRESS));
        ours
    }

    /// Listens on loopback for real clients.
    #[cfg_attr(not(unix), allow(dead_code, reason = "real clients are run only on Unix"))]
    pub(crate) async fn listen(&self, server: &Server, transport: Transport) -> SocketAddr {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let (cable, server) = (self.clone(), server.clone());
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                cable.carry(stream, dial(&server, transport.clone(), ADDRESS));
            }
        });
        address
    }

    /// Closes the connections so far.
    pub(crate) fn cut(&self) {
        self.0.send_replace(Fault::Cut);
    }

    /// Lets nothing more through on the connections so far.
    pub(crate) fn freeze(&self) {
        self.0.send_replace(Fault::Frozen);
    }

    /// Closes the connections so far, and every new one until [`mend`](Self::mend).
    #[allow(dead_code, reason = "only browsers are kept waiting")]
    pub(crate) fn unplug(&self) {
        self.0.send_replace(Fault::Unplugged);
    }

    /// Lets new connections through, and frozen ones go on with nothing lost.
    #[allow(dead_code, reason = "only browsers are kept waiting")]
    pub(crate) fn mend(&self) {
        self.0.send_replace(Fault::None);
    }

    fn carry(&self, mut client: impl Stream, mut server: DuplexStream) {
        let mut faults = self.0.subscribe();
        if *faults.borrow() == Fault::Unplugged {
            return;
        }
        tokio::spawn(async move {
            let mut copying = std::pin::pin!(copy_bidirectional(&mut client, &mut server));
            let mut is_frozen = false;
            loop {
                tokio::select! {
                    biased;
                    Ok(()) = faults.changed() => {}
                    _ = &mut copying, if !is_frozen => return,
                    else => std::future::pending().await,
                }
                match *faults.borrow() {
                    Fault::Cut | Fault::Unplugged => return,
                    fault => is_frozen = fault == Fault::Frozen,
                }
            }
        });
    }
}
