//! Asciicasts, played on an emulator.

use std::time::Duration;

use serde_json::Value;
use tokio::io::AsyncReadExt;
use tokio::time::sleep;
use ttyflow::{Color, Options, Size, Style};
use ttyflow_test::Setup;

use crate::emulator::Emulator;
use crate::rig::{draw_noise, ms};

/// Returns the header and the events.
fn parse(cast: &[u8]) -> (Value, Vec<(f64, String, String)>) {
    let mut lines = std::str::from_utf8(cast).unwrap().lines();
    let header = serde_json::from_str(lines.next().unwrap()).unwrap();
    (header, lines.map(|line| serde_json::from_str(line).unwrap()).collect())
}

#[tokio::test(start_paused = true)]
async fn each_frame_plays_at_its_time_in_a_window_of_that_size_or_larger() {
    let (_user, terminal) = Setup::new().size((6, 20)).attach().await;
    let recording = terminal.share().record(Vec::new());
    let (mut screen, mut frames) = (terminal.screen(), Vec::new());
    let mut random = fastrand::Rng::with_seed(1);
    screen.set_scrolling(true);
    for _ in 0..300 {
        sleep(ms(100)).await;
        let style = Style::new().fg(Color::Rgb(random.u8(..), 2, 3));
        let letters = ['a', 'b', '界', '"', '\\', ' ', '─'];
        let text: String = (0..random.usize(..50)).map(|_| letters[random.usize(..7)]).collect();
        screen.add_styled(&text, style).unwrap();
        screen.add_str(["", "\n"][random.usize(..2)]).unwrap();
        screen.refresh();
        frames.push(terminal.read_screen().to_string().trim_end().to_owned());
    }
    sleep(ms(100)).await;
    terminal.close().await.unwrap();

    let (header, events) = parse(&recording.finish().await.unwrap());
    assert_eq!([&header["version"], &header["width"], &header["height"]], [2, 20, 6]);
    assert!(events.iter().any(|event| event.2.contains(";2;3m")));
    for size in [Size::new(6, 20), Size::new(9, 33)] {
        let (mut player, mut events) = (Emulator::new(size), events.iter().peekable());
        for (index, frame) in frames.iter().enumerate() {
            let time = (index + 1) as f64 / 10.0 + 0.05;
            while let Some((_, _, text)) = events.next_if(|event| event.0 < time) {
                assert_eq!(player.feed(text.as_bytes()), b"", "a recording asks nothing");
            }
            assert_eq!(&player.text(), frame, "frame {index} at {size}");
        }
        events.for_each(|event| _ = player.feed(event.2.as_bytes()));
        player.assert_restored();
    }
}

#[tokio::test(start_paused = true)]
async fn a_resize_is_an_event_and_keys_are_none() {
    let (user, terminal) = Setup::new().attach().await;
    let recording = terminal.share().record(Vec::new());
    user.type_text("hunter2");
    sleep(ms(500)).await;
    user.resize((30, 100));
    terminal.resized().await;
    let mut screen = terminal.screen();
    screen.put_str((29, 90), "corner", Style::new());
    screen.refresh();

    // The terminal is still open.
    let cast = recording.finish().await.unwrap();
    assert!(!String::from_utf8_lossy(&cast).contains("hunter2"));
    let events = parse(&cast).1;
    let resize = events.iter().position(|it| (&*it.1, &*it.2) == ("r", "100x30")).unwrap();
    assert!(events[resize..].iter().any(|it| it.2.contains("corner")));
    assert!(events.is_sorted_by(|a, b| a.0 <= b.0));
}

#[tokio::test(start_paused = true)]
async fn a_slow_file_gets_every_line_and_holds_up_nobody() {
    let (_user, terminal) = Setup::new().options(Options::new().inline(2)).attach().await;
    let (writer, mut reader) = tokio::io::duplex(100);
    let recording = terminal.share().record(writer);
    let mut expected = String::new();
    for number in 0..9000 {
        terminal.room_above().await.unwrap();
        terminal.print_above(&format!("line {number}")).unwrap();
        expected += &format!("line {number}\n");
    }
    terminal.close().await.unwrap();

    let mut cast = Vec::new();
    let finish = async { drop(recording.finish().await.unwrap()) };
    tokio::join!(finish, reader.read_to_end(&mut cast)).1.unwrap();
    let mut player = Emulator::new(Size::new(24, 80));
    parse(&cast).1.iter().for_each(|event| _ = player.feed(event.2.as_bytes()));
    assert_eq!(player.transcript(), expected.trim_end());
}

#[tokio::test(start_paused = true)]
async fn frames_are_merged_down_to_sixty_a_second() {
    let (_user, terminal) = Setup::new().size((2, 5)).attach().await;
    let recording = terminal.share().record(Vec::new());
    let mut screen = terminal.screen();
    for frame in 0..1000 {
        draw_noise(&mut screen, frame);
        screen.refresh();
        sleep(ms(1)).await;
    }
    let count = parse(&recording.finish().await.unwrap()).1.len();
    assert!((50..=65).contains(&count), "{count}");
}

#[tokio::test(start_paused = true)]
async fn a_failed_write_is_reported_and_leaves_the_terminal_alone() {
    let (user, terminal) = Setup::new().attach().await;
    let recording = terminal.share().record(tokio::io::duplex(1).0);
    sleep(Duration::from_secs(1)).await;
    let mut screen = terminal.screen();
    screen.add_str("alive").unwrap();
    screen.refresh();
    user.wait_for("alive").await;
    assert_eq!(recording.finish().await.unwrap_err().kind(), std::io::ErrorKind::BrokenPipe);
}

#[tokio::test(start_paused = true)]
async fn finishing_ends_though_lines_come_faster_than_the_file_takes_them() {
    let terminal = Options::new().inline(1).open_unattended((24, 80)).await.unwrap();
    let (writer, mut reader) = tokio::io::duplex(100);
    let recording = terminal.share().record(writer);
    let flood = async {
        for _ in 0..10_000 {
            terminal.print_above(&"x".repeat(1000)).unwrap();
            assert_ne!(reader.read(&mut [0; 100]).await.unwrap(), 0);
            sleep(ms(1)).await;
        }
    };
    let finish = async {
        sleep(ms(100)).await;
        recording.finish().await.unwrap()
    };
    tokio::select! {
        biased;
        _ = finish => {}
        () = flood => panic!("the recording went on"),
    }
}
