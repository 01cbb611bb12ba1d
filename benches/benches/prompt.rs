//! The processor time from a key's bytes to the bytes of its echo, in a prompt that holds 100 kB.
//!
//! The terminal is a byte stream of 24 by 80 on one thread, and its clock is paused, so the time is
//! all the work of decoding, editing, drawing and rendering, and none of the waiting.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, duplex, split};
use tokio::time::timeout;
use ttyflow::editor::Editor;
use ttyflow::{Options, Peer};

const SIZE: usize = 100_000;
const KEYS: usize = 500;

const TEXTS: [(&str, &str); 4] = [
    ("one line", "The quick brown fox jumps over the lazy dog. "),
    ("source code", "\tlet total = prices.iter().sum::<u64>();\n"),
    ("wide", "端末の画面と 입력 "),
    ("clusters", "cafe\u{301} 🇫🇷 👩\u{200d}💻 स्त्री "),
];

fn processor_time() -> Duration {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Reads until the terminal has no more to say, and returns how much that was.
async fn drain(far: &mut DuplexStream, buffer: &mut [u8]) -> usize {
    let mut total = 0;
    while let Ok(count) = timeout(Duration::from_secs(1), far.read(buffer)).await {
        total += count.unwrap();
    }
    total
}

/// The time for each key, sorted.
async fn measure(text: &str, cursor: usize) -> Vec<Duration> {
    let (mut far, near) = duplex(1 << 16);
    let (reader, writer) = split(near);
    let options = Options::new().inline(0).queries(false);
    let terminal = options.attach(reader, writer, Peer::default()).await.unwrap();
    let mut editor = Editor::new("> ");
    editor.set_text(text);
    editor.set_cursor(cursor);
    let prompt = tokio::spawn(async move { terminal.prompt(&mut editor).await });

    let mut buffer = vec![0; 1 << 16];
    drain(&mut far, &mut buffer).await;
    let mut times = Vec::new();
    for key in (b'a'..=b'z').cycle().take(KEYS) {
        let start = processor_time();
        far.write_all(&[key]).await.unwrap();
        let echoed = drain(&mut far, &mut buffer).await;
        times.push(processor_time() - start);
        assert!(echoed > 0);
    }
    prompt.abort();
    times.sort();
    times
}

#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() {
    println!("{:12} {:7} {:>9} {:>9}", "text", "cursor", "median", "slowest");
    for (name, unit) in TEXTS {
        let text = unit.repeat(SIZE.div_ceil(unit.len()));
        for (place, cursor) in [("start", 0), ("middle", text.len() / 2), ("end", text.len())] {
            let times = measure(&text, cursor).await;
            let [median, slowest] = [times[KEYS / 2], times[KEYS - 1]].map(|it| it.as_micros());
            println!("{name:12} {place:7} {median:6} µs {slowest:6} µs");
        }
    }
}
