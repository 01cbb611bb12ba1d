//! Random programs leave the same screen, history and events as on the real crates.

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::rig::{App, LAST, REAL, RENAMED};

const PROGRAMS: u64 = 30;

const INPUTS: [&str; 14] = [
    "j",
    "Ж",
    "\r",
    "\x08",
    "\x1c",
    "\x1bx",
    "\x1b[1;5C",
    "\x1b[Z",
    "\x1b[15~",
    "\x1b[97:65;6u",
    "\x1b[57414;129u",
    "\x1b[<0;5;6M",
    "\x1b[I",
    "\x1b[200~two\rlines\x1b[201~",
];

/// Some steps on one screen. At each `read`, the two runs are compared and then get the same input.
fn phase(rng: &mut Rng) -> Vec<String> {
    let is_inline = rng.u8(..3) == 0;
    let mut steps: Vec<_> = (0..rng.u8(..20)).map(|n| format!("println=line {n}")).collect();
    steps.push(if is_inline { "inline" } else { "init" }.into());
    let mut top = rng.usize(..50);
    for _ in 0..rng.u8(5..25) {
        let n = rng.u8(..70);
        top = (top + rng.usize(..7)).saturating_sub(3);
        steps.push(match (rng.u8(..20), is_inline) {
            (0..5, _) => format!("page={top}"),
            (5..8, _) => format!("styled={top}"),
            (8, _) => format!("prompt={n}"),
            (9, _) => format!("cursor={}", if rng.bool() { "show" } else { "hide" }),
            (10, _) => format!("title={n}"),
            (11, _) => "clear".into(),
            (12 | 13, _) => "say=waiting,read".into(),
            (_, true) => format!("insert=result {n}"),
            (14 | 15, _) => format!("move={n}"),
            (16, _) => format!("move={n},print=text"),
            (17, _) => format!("move={n},wipe,clear"),
            (18, _) => "leave,cooked,println=away,raw,enter,clear".into(),
            _ => format!("put={n}"),
        });
    }
    steps.push("say=waiting,read".into());
    steps.push(if is_inline { "cooked,println=" } else { "restore" }.into());
    steps
}

#[track_caller]
fn catch_up(renamed: &mut App, real: &mut App, program: &str) {
    let look = |app: &App| (app.picture(), app.history(), app.second_opinion());
    let wanted = look(real.drain());
    // Frames are sent in the background, so the last may be on its way.
    let deadline = Instant::now() + Duration::from_secs(10);
    renamed
        .until(|app| Instant::now() > deadline || app.picture() == wanted.0 && look(app) == wanted);
    let shown = look(renamed);
    let lines = |look: &(String, Vec<String>, String)| {
        format!("{}\n{}\n{}", look.0, look.1.join("\n"), look.2)
    };
    for (shown, wanted) in lines(&shown).lines().zip(lines(&wanted).lines()) {
        assert_eq!(shown, wanted, "the drop-in crates are on the left, in {program}");
    }
    assert_eq!(shown, wanted, "in {program}");
}

#[test]
fn the_screen_the_history_and_the_events_are_the_same() {
    let mut drawn = 0;
    for seed in 0..PROGRAMS {
        let mut rng = Rng::with_seed(seed);
        let program = [phase(&mut rng), phase(&mut rng)].concat().join(",");
        let [mut real, mut renamed] = [REAL, RENAMED].map(|crates| App::run(crates, &program));
        for stop in 1..=program.matches("waiting").count() {
            for app in [&mut real, &mut renamed] {
                app.until(|app| app.report().matches("waiting").count() == stop);
            }
            catch_up(&mut renamed, &mut real, &program);
            let input: String = (0..rng.u8(..6)).map(|_| rng.choice(INPUTS).unwrap()).collect();
            for app in [&mut real, &mut renamed] {
                app.send(format!("{input}{LAST}"));
            }
        }
        assert!(real.finish().success() && renamed.finish().success(), "{program}");
        catch_up(&mut renamed, &mut real, &program);
        assert_eq!(renamed.report(), real.report(), "{program}");
        drawn += u64::from(renamed.was_drawn_by_ttyflow());
    }
    assert!(drawn > PROGRAMS / 2, "ttyflow drew in only {drawn} programs");
}
