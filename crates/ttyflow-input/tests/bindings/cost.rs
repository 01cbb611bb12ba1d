//! The work of a search grows with the table, and no faster. Each step of a search allocates, so
//! allocations count the steps.

use allocation_counter::measure;
use ttyflow_input::Key;
use ttyflow_input::bindings::{Bindings, Matcher, Outcome};

fn stacked(bindings: Bindings<u32, u32>, modes: u32) -> Matcher<u32, u32> {
    let mut matcher = Matcher::new(bindings);
    (0..modes).for_each(|mode| matcher.push_mode(mode));
    matcher
}

#[test]
fn a_chord_that_the_top_mode_unbinds_is_searched_once_however_many_modes_bind_it() {
    // Tab has another name, which must not double the search at each key either.
    for chord in ["a b c d e f g h", "a tab tab tab tab tab tab tab"] {
        let steps = |modes: u32| {
            let mut bindings = Bindings::with_modes();
            (1..modes).for_each(|mode| bindings.bind_in(mode - 1, chord, mode).unwrap());
            bindings.unbind_in(modes - 1, chord).unwrap();
            let mut matcher = stacked(bindings, modes);
            matcher.feed(Key::char('a'));
            let unbound = Some(Outcome::Unbound(Key::char('a')));
            measure(|| assert_eq!(matcher.next_outcome(), unbound)).count_total
        };
        let few = steps(3);
        assert!(few < 50, "{few}");
        assert!(steps(250) < 5 * few);
    }
}

#[test]
fn help_for_a_full_table_visits_a_chord_once_for_all_the_modes_that_bind_it() {
    const MODES: u32 = 256;
    const CHORDS: u32 = 256;
    let chord = |number| [Key::char('g'), Key::char(char::from_u32(0x4e00 + number).unwrap())];
    let mut bindings = Bindings::with_modes();
    for (mode, number) in (0..MODES).flat_map(|mode| (0..CHORDS).map(move |it| (mode, it))) {
        bindings.bind_in(mode, &chord(number)[..], mode * CHORDS + number).unwrap();
    }
    let matcher = stacked(bindings, MODES);
    let of_the_top_mode = (MODES - 1) * CHORDS..MODES * CHORDS;
    let usage = measure(|| {
        assert!(matcher.completions().map(|(_, &action)| action).eq(of_the_top_mode.clone()));
        assert_eq!(matcher.keys_for(&of_the_top_mode.start).count(), 1);
        assert_eq!(matcher.keys_for(&0).count(), 0);
    });
    assert!(usage.count_total < 3 * 2 * u64::from(CHORDS), "{usage:?}");
}
