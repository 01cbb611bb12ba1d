//! Tests of the crate through its public API.

mod character_sets;
mod database;
mod encoder;
mod escape;
mod keymap;
mod keystrokes;
mod line;
#[cfg(target_os = "linux")]
mod line_against_pty;
mod names;
mod other_programs;
mod paste;
mod properties;
#[cfg(feature = "tokio")]
mod reader;
mod replies;
mod sequences;
mod support;
mod win32;

#[test]
fn the_types_can_be_shared_between_threads() {
    use ttyflow_input::*;

    fn shared<T: Send + Sync + Unpin + 'static>() {}
    shared::<(Decoder, Keymap, LineDiscipline, Token, ParseKeyError, DefineKeyError)>();
    #[cfg(feature = "tokio")]
    shared::<EventReader<tokio::io::Empty>>();
}
