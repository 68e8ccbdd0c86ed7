//! Spreads work that only reads over the processor's cores, each with a connection of its own.

use std::path::Path;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;

use super::read_log::ReadLog;
use super::reader::{PublicReader, Reader};
use crate::error::{Error, Result};
use crate::store::database::connection::Db;

const ITEMS_PER_CHUNK: usize = 128;
const LARGE_ITEMS_PER_CHUNK: usize = 8;
/// More threads than this only wait for the one that takes their results.
const MAX_THREADS: usize = 8;
const MAX_QUEUED_CHUNKS: usize = 8;

/// The chunks that one thread is to do, and where it sends their results.
struct Share<'a, I, T> {
    chunks: Vec<&'a [I]>,
    results: SyncSender<Result<Vec<T>>>,
}

impl<I, T> Share<'_, I, T> {
    fn run(self, work: impl Fn(&I) -> Result<T>) {
        for chunk in self.chunks {
            // The receiver goes away after any error.
            if self
                .results
                .send(chunk.iter().map(&work).collect())
                .is_err()
            {
                return;
            }
        }
    }
}

impl Reader<'_> {
    /// Calls `work` for each item, on any thread, and then `consume` with each result, in order.
    pub fn map_in_parallel<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&Reader, &I) -> Result<T> + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.distribute(
            items.chunks(ITEMS_PER_CHUNK).collect(),
            |item| work(self, item),
            |reader, share| {
                share.run(|item| work(&reader, item));
                reader.read_log.take()
            },
            consume,
        )
    }

    /// If there is too little to share, or no other connection sees the same catalog, this thread
    /// does all with `work_here`.
    fn distribute<I: Sync, T: Send>(
        &self,
        chunks: Vec<&[I]>,
        work_here: impl Fn(&I) -> Result<T>,
        work_on_thread: impl Fn(Reader, Share<I, T>) -> ReadLog + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let chunk_count = chunks.len();
        let thread_count = rayon::current_num_threads()
            .min(MAX_THREADS)
            .min(chunk_count);
        let mut connections = Vec::new();
        if thread_count > 1 {
            let latest_batch = self.latest_batch()?;
            connections.extend(
                (0..thread_count).filter_map(|_| self.connect_again(latest_batch).ok().flatten()),
            );
        }
        if connections.is_empty() {
            let mut items = chunks.into_iter().flatten();
            return items.try_for_each(|item| consume(work_here(item)?));
        }

        let (audience, today, thread_count) = (self.audience, self.today(), connections.len());
        let is_logging = self.read_log.is_started();
        std::thread::scope(|scope| {
            let mut receivers = Vec::new();
            let mut threads = Vec::new();
            for (index, db) in connections.into_iter().enumerate() {
                let (results, receiver) = mpsc::sync_channel(MAX_QUEUED_CHUNKS);
                let chunks = chunks
                    .iter()
                    .copied()
                    .skip(index)
                    .step_by(thread_count)
                    .collect();
                let work_on_thread = &work_on_thread;
                threads.push(scope.spawn(move || {
                    let reader = Reader::in_transaction(&db, audience).on_day(today);
                    if is_logging {
                        reader.read_log.start();
                    }
                    work_on_thread(reader, Share { chunks, results })
                }));
                receivers.push(receiver);
            }
            for receiver in receivers.iter().cycle().take(chunk_count) {
                // A thread sends nothing only if it has panicked, which the scope then passes on.
                let results = receiver.recv().map_err(|_| Error::Closed)??;
                results.into_iter().try_for_each(&mut consume)?;
                // This connection's own time limit must still be able to stop the work.
                self.db.check_is_not_interrupted()?;
            }
            for thread in threads {
                self.read_log
                    .merge(thread.join().map_err(|_| Error::Closed)?);
            }
            Ok(())
        })
    }

    /// Opens another connection in a transaction. Returns `None` if a batch has been committed since
    /// this reader began, and fails rather than wait for one.
    fn connect_again(&self, latest_batch: i64) -> Result<Option<Db>> {
        let Some(path) = self.db.0.path() else {
            return Ok(None);
        };
        let db = Db::open_waiting(Path::new(path), Duration::ZERO)?;
        db.0.execute_batch("PRAGMA cache_size = -8192; BEGIN")?;
        Ok((db.latest_batch()? == latest_batch).then_some(db))
    }
}

impl PublicReader<'_> {
    /// Like [`Reader::map_in_parallel`], for work that must have a public reader. An item may take
    /// long, so fewer are handed out at once.
    pub fn map_publicly_in_parallel<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&PublicReader, &I) -> Result<T> + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let work_on_thread = |reader: Reader, share: Share<I, T>| {
            let reader = PublicReader(reader);
            share.run(|item| work(&reader, item));
            reader.read_log.take()
        };
        let chunks = items.chunks(LARGE_ITEMS_PER_CHUNK).collect();
        self.distribute(chunks, |item| work(self, item), work_on_thread, consume)
    }
}
