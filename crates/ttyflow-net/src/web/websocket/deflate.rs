//! Compresses a page's output as one raw deflate stream (RFC 1951).
//!
//! A compressor takes over 300 kB, several times what the rest of a session does. So each thread
//! has one for all its clients, and a client keeps only its latest output. That is the dictionary
//! for its next message, whose references the browser then finds in what it has inflated so far.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;

use flate2::{Compress, Compression, FlushCompress};

/// How much of its output a client keeps: several screens, and half of what deflate could refer to.
const WINDOW: usize = 16 * 1024;
/// Loading the dictionary is most of the work, so a short message gets only so many times its own
/// length of it.
const DICTIONARY_RATIO: usize = 64;
/// Every flushed message ends so. As in RFC 7692, the receiver puts it back.
const FLUSH_MARKER: [u8; 4] = [0, 0, 0xff, 0xff];

thread_local! {
    static COMPRESSOR: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(6), false));
}

#[derive(Default)]
pub(super) struct Deflater {
    window: VecDeque<u8>,
}

impl Deflater {
    /// The next part of the stream, from which all of `message` can be inflated.
    pub(super) fn compress(&mut self, message: &[u8]) -> io::Result<Vec<u8>> {
        let unused = self.window.len().saturating_sub(DICTIONARY_RATIO * message.len());
        let dictionary: Vec<u8> = self.window.range(unused..).copied().collect();
        let mut compressed = COMPRESSOR.with_borrow_mut(|compressor| {
            // This also keeps one client's text out of another's stream.
            compressor.reset();
            if !dictionary.is_empty() {
                compressor.set_dictionary(&dictionary)?;
            }
            let mut compressed = Vec::new();
            // The flush is complete once it leaves room in the output.
            while compressed.len() == compressed.capacity() {
                compressed.reserve(message.len() + 64);
                let rest = &message[compressor.total_in() as usize..];
                compressor.compress_vec(rest, &mut compressed, FlushCompress::Sync)?;
            }
            io::Result::Ok(compressed)
        })?;
        compressed.truncate(compressed.len().saturating_sub(FLUSH_MARKER.len()));
        self.remember(message);
        Ok(compressed)
    }

    fn remember(&mut self, message: &[u8]) {
        let kept = &message[message.len().saturating_sub(WINDOW)..];
        self.window.drain(..(self.window.len() + kept.len()).saturating_sub(WINDOW));
        // Left to itself, the queue could double to nearly twice the window.
        self.window.reserve_exact(WINDOW - self.window.len());
        self.window.extend(kept);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::write::DeflateDecoder;

    use super::*;

    #[test]
    fn clients_that_share_a_thread_each_get_a_stream_of_their_own() {
        let mut clients = [(); 3].map(|()| (Deflater::default(), DeflateDecoder::new(Vec::new())));
        let mut seed = 1_u32;
        let mut random = |below: usize| {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (seed >> 8) as usize % below
        };
        for _ in 0..300 {
            let (deflater, inflater) = &mut clients[random(3)];
            let (longest, alphabet) = ([1, 40, 9000, 40_000][random(4)], [2, 256][random(2)]);
            let message: Vec<u8> = (0..random(longest)).map(|_| random(alphabet) as u8).collect();
            inflater.write_all(&deflater.compress(&message).unwrap()).unwrap();
            inflater.write_all(&FLUSH_MARKER).unwrap();
            inflater.flush().unwrap();
            assert_eq!(std::mem::take(inflater.get_mut()), message);
            assert!(deflater.window.capacity() <= WINDOW);
        }
    }

    #[test]
    fn a_message_refers_to_earlier_ones_of_its_own_client_only() {
        let message: Vec<u8> = (0..=255).collect();
        let mut first = Deflater::default();
        assert!(first.compress(&message).unwrap().len() > 256);
        assert!(Deflater::default().compress(&message).unwrap().len() > 256);
        assert!(first.compress(&message).unwrap().len() < 10);
    }
}
