//! Keys that ask for a signal, with Caps Lock and in other keyboard layouts.

use ttyflow::{InputMode, Options, Peer};

use crate::rig::Rig;

#[tokio::test(start_paused = true)]
async fn ctrl_c_interrupts_with_caps_lock_and_in_any_script() {
    let options = Options::new().mode(InputMode::Cbreak).interrupt_as_event(true);
    let rig = Rig::with(options, Peer::default()).await;
    for typed in ["\x1b[27;5;67~", "\x1b[67;5u", "\x1b[99;69u", "\x1b[1089::99;69u"] {
        assert_eq!(rig.typed(typed).await, "interrupt", "{typed:?}");
    }
    // With Shift it is another key, and so is the Latin letter that lies at the place of C.
    assert_eq!(rig.typed("\x1b[27;6;99~\x1b[231::99;5u").await, "ctrl+shift+c ctrl+ç");
}
