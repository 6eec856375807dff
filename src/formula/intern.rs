//! Hash consing. Invariant: equal values that are alive share one allocation, so they can be compared by address.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::sync::{Arc, Mutex, PoisonError, Weak};

const SHARDS: usize = 8;

struct Shard<T> {
    entries: FxHashMap<u64, SmallVec<[Weak<T>; 1]>>,
    /// The number of entries at which the dead ones are next removed.
    sweep_at: usize,
}

pub struct Interner<T>([Mutex<Shard<T>>; SHARDS]);

impl<T> Interner<T> {
    pub const fn new() -> Self {
        Interner(
            [const { Mutex::new(Shard { entries: FxHashMap::with_hasher(FxBuildHasher), sweep_at: 1024 }) }; SHARDS],
        )
    }

    /// Returns the live value for which `same` accepts the key. If there is none, `make` builds it from the key.
    pub fn get<K>(&self, hash: u64, key: K, same: impl Fn(&T, &K) -> bool, make: impl FnOnce(K) -> T) -> Arc<T> {
        let mut shard = self.0[(hash >> 32) as usize % SHARDS].lock().unwrap_or_else(PoisonError::into_inner);
        if shard.entries.len() >= shard.sweep_at {
            shard.entries.retain(|_, bucket| bucket.iter().any(|entry| entry.strong_count() > 0));
            shard.sweep_at = 1024 + 2 * shard.entries.len();
        }
        let bucket = shard.entries.entry(hash).or_default();
        if let Some(found) = bucket.iter().filter_map(Weak::upgrade).find(|value| same(value, &key)) {
            return found;
        }
        let value = Arc::new(crate::budget::work::apart(|| make(key)).0);
        bucket.retain(|entry| entry.strong_count() > 0);
        bucket.push(Arc::downgrade(&value));
        value
    }
}
