//! Lets tasks that have used little processor time go ahead of those that have used much.
//!
//! tokio runs tasks in the order in which they wake. A key passes through several, so behind thirty
//! clients that flood large screens it would wait for all thirty, several times over. Here a busy
//! task waits outside tokio's queue, the least busy first, and only one for each worker is let in at
//! a time. A key then waits for the one poll that is under way.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Poll, ready};
use std::time::Duration;

use futures::FutureExt;
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::task::yield_now;
use tokio::time::Instant;

/// A task pays for each poll by resting this many times as long.
const REST_FOR_WORK: u32 = 100;

/// A task that owes more rest than this, for a millisecond of work, is busy.
const BUSY_DEBT: Duration = Duration::from_millis(100);

/// No more is owed, so the busiest task waits this long at most for newer ones.
const GREATEST_DEBT: Duration = Duration::from_secs(2);

#[derive(Debug, Default)]
pub(super) struct Turns(Mutex<TurnQueue>);

#[derive(Debug, Default)]
struct TurnQueue {
    /// How many busy tasks are in tokio's queue.
    admitted: usize,
    /// By when each task's debt is paid, and then by arrival.
    waiting: BTreeMap<(Instant, u64), oneshot::Sender<Turn>>,
    arrivals: u64,
}

/// A place in tokio's queue. Dropping it passes it on.
#[derive(Debug)]
struct Turn(Option<Arc<Turns>>);

impl Turns {
    pub(super) fn run<F>(self: Arc<Self>, mut task: F) -> impl Future<Output = F::Output>
    where
        F: Future + Unpin,
    {
        let mut paid_at = Instant::now();
        let mut waiting: Option<Pin<Box<dyn Future<Output = ()> + Send>>> = None;
        poll_fn(move |cx| {
            let mut start = Instant::now();
            if waiting.is_some() || paid_at > start + BUSY_DEBT {
                ready!(
                    waiting
                        .get_or_insert_with(|| Box::pin(self.clone().wait(paid_at)))
                        .poll_unpin(cx)
                );
                (waiting, start) = (None, Instant::now());
            }
            let outcome: Poll<F::Output> = Pin::new(&mut task).poll(cx);
            let end = Instant::now();
            paid_at = (paid_at.max(end) + (end - start) * REST_FOR_WORK).min(end + GREATEST_DEBT);
            outcome
        })
    }

    /// The turn ends before the poll begins, so a task that blocks in it holds up no other.
    async fn wait(self: Arc<Self>, paid_at: Instant) {
        let (sender, turn) = oneshot::channel();
        {
            let mut queue = self.0.lock();
            if queue.admitted < Handle::current().metrics().num_workers() {
                queue.admitted += 1;
                drop(queue);
                drop(sender.send(Turn(Some(self))));
            } else {
                queue.arrivals += 1;
                let place = (paid_at, queue.arrivals);
                queue.waiting.insert(place, sender);
            }
        }
        let _turn = turn.await;
        // This has the worker look for input, and run all that is ready, first.
        yield_now().await;
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let Some(turns) = self.0.take() else { return };
        loop {
            let mut queue = turns.0.lock();
            let Some((_, next)) = queue.waiting.pop_first() else { return queue.admitted -= 1 };
            drop(queue);
            match next.send(Self(Some(turns.clone()))) {
                Ok(()) => return,
                // That task has been cancelled.
                Err(mut unused) => unused.0 = None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    const FLOODERS: usize = 30;

    #[tokio::test]
    async fn a_light_task_waits_for_one_busy_poll_and_no_busy_task_is_starved() {
        let turns = Arc::new(Turns::default());
        let polls = Arc::new([const { AtomicUsize::new(0) }; FLOODERS]);
        let flood = |number: usize| {
            let polls = polls.clone();
            tokio::spawn(turns.clone().run(Box::pin(async move {
                loop {
                    std::thread::sleep(Duration::from_millis(3));
                    polls[number].fetch_add(1, Relaxed);
                    yield_now().await;
                }
            })))
        };
        let flooders: Vec<_> = (0..FLOODERS).map(flood).collect();
        let all_reach = async |least: usize, first: usize| {
            while polls[first..].iter().any(|count| count.load(Relaxed) < least) {
                yield_now().await;
            }
        };
        all_reach(8, 0).await;

        let total = {
            let polls = polls.clone();
            move || polls.iter().map(|count| count.load(Relaxed)).sum::<usize>()
        };
        for _ in 0..10 {
            let (before, total) = (total(), total.clone());
            let typist = turns.clone().run(Box::pin(async move {
                yield_now().await;
                total()
            }));
            let waited_for = tokio::spawn(typist).await.unwrap() - before;
            assert!(waited_for <= 4, "it waited for {waited_for} polls");
        }

        // Those that are cancelled while they wait lose nobody a turn.
        flooders[..FLOODERS - 2].iter().for_each(tokio::task::JoinHandle::abort);
        all_reach(polls[FLOODERS - 1].load(Relaxed) + 5, FLOODERS - 2).await;
    }
}
