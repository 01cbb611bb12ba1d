//! The runtime on byte streams, mostly in paused time.

#[path = "../support/emulator.rs"]
mod emulator;
mod rig;

mod allocation;
mod colors;
mod defaults;
mod desktop;
mod discipline;
mod escape;
mod faults;
mod history;
mod images;
mod inline;
mod layers;
mod layouts;
mod modes;
mod pacing;
mod profile;
mod queries;
mod races;
mod reading;
mod recording;
mod resuming;
mod sharing;
mod staging;
mod streams;
mod typeahead;
mod windows;
