//! Shares out the server's budget of memory between connections and their screens.
//!
//! Everything is counted at the most that it can take, so a client gains nothing by using more
//! once it is in. The runs `greedy` and `largest` of the `load` benchmark measure the two costs.

use ttyflow::transport::Budget;

use crate::limits::Limits;

/// What a client can make a connection hold, apart from its screen. It is most over SSH: a packet
/// of 256 KiB and a copy of it, compression, a window of input twice over, and a full queue of keys.
const CONNECTION_COST: usize = 1280 * 1024;

/// A cell of a stalled client's screen that shows a moving image: 12 bytes each for the window, the
/// wanted screen, the terminal's copy and the image's layer, the layer's record, and a frame's bytes.
const CELL_COST: usize = 96;

/// Whoever is let in can have a screen of 80x24.
const LEAST_COST: usize = CONNECTION_COST + 80 * 24 * CELL_COST;

/// The default budget has this much for each connection that is allowed.
const USUAL_COST: usize = 2 * 1024 * 1024;

pub(crate) struct MemoryPlan {
    /// How many connections there is room for, up to their own limit.
    pub(crate) connections: usize,
    pub(crate) budget: Budget,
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
        Self { connections, budget: Budget::new(80 * 24 + kept, cells - kept * connections) }
    }
}
