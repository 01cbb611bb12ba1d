//! The blocking form of each query.

use std::time::Duration;

use super::Terminal;
use crate::{Color, Identity, ModeState, PixelSize, Position, Result, Theme};

macro_rules! blocking_queries {
    ($($name:ident($($argument:ident: $type:ty),*) -> $reply:ty;)*) => {
        /// Queries. Another thread may be reading meanwhile.
        impl Terminal {$(
            #[doc = concat!("Does [`", stringify!($name), "`](crate::Terminal::", stringify!($name), ")")]
            /// and blocks until it ends.
            ///
            /// # Errors
            ///
            /// As for the async method.
            pub fn $name(&self, $($argument: $type,)* timeout: Duration) -> Result<$reply> {
                self.block_on(self.as_async().$name($($argument,)* timeout))
            }
        )*}
    };
}

blocking_queries! {
    query_cursor() -> Position;
    query_background() -> Color;
    query_foreground() -> Color;
    query_palette_color(index: u8) -> Color;
    query_theme() -> Theme;
    query_cell_size() -> PixelSize;
    query_private_mode(mode: u16) -> ModeState;
    query_identity() -> Identity;
    query_capability(name: &str) -> Option<Vec<u8>>;
    query_clipboard() -> String;
    query_raw(request: &[u8]) -> Vec<u8>;
}
