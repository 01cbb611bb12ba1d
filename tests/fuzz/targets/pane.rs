//! What a child prints in a pane, with resizes and scrolling.

#![no_main]

#[path = "../../../crates/ttyflow-emulator/tests/emulator/invariants.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|data: &[u8]| invariants::check(data));
