//! Tests of key bindings through the public API.

mod check;
mod chords;
mod cost;
mod file;
mod matcher;
mod properties;
mod stream;
mod support;

#[test]
fn the_types_can_be_shared_between_threads() {
    use ttyflow_input::bindings::*;

    fn shared<T: Send + Sync + Unpin + 'static>() {}
    shared::<(Bindings<u8>, Matcher<u8, u8>, Outcome<u8>, Chord, Problem, BindError)>();
    shared::<Actions<futures::stream::Empty<ttyflow_input::Key>, u8>>();
}
