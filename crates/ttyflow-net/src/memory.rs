//! Shares out the server's budget of memory between connections and their screens.
//!
//! Everything is counted at the most that it can take, so a client gains nothing by using more
//! once it is in. `cargo run --release --bin load -- largest` shows what is really taken.

use ttyflow::transport::Budget;

use crate::limits::Limits;

/// What a client can make a connection hold, apart from its screen. It is most over SSH: a packet
/// of 256 KiB, 370 kB for compression, a window of input twice over, and a full queue of keys.
const CONNECTION_COST: usize = 1024 * 1024;

/// A cell of a stalled client's screen that shows an image: 12 bytes each for the window, the wanted
/// screen, the terminal's copy and the image's layer, and the layer's record of what was sent.
const CELL_COST: usize = 64;

/// Whoever is let in can have a screen of 80x24.
const LEAST_COST: usize = CONNECTION_COST + 80 * 24 * CELL_COST;

/// The default budget has this much for each connection that is allowed.
const USUAL_COST: usize = 3 * CONNECTION_COST / 2;

pub(crate) struct MemoryPlan {
    /// How many connections there is room for, up to their own limit.
    pub(crate) connections: usize,
    pub(crate) screens: Budget,
}

impl MemoryPlan {
    pub(crate) fn new(limits: &Limits) -> Self {
        // A server for a few users has room for their large screens all the same.
        let usual = limits.connections.max(Limits::new().connections).saturating_mul(USUAL_COST);
        let memory = limits.memory.unwrap_or(usual);
        let connections = limits.connections.min(memory / LEAST_COST);
        // Of the cells that are left, half are kept for each connection alike.
        let cells = (memory - connections * LEAST_COST) / CELL_COST;
        let kept = cells / 2 / connections.max(1);
        Self { connections, screens: Budget::new(80 * 24 + kept, cells - kept * connections) }
    }
}
