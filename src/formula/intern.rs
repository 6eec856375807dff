//! Hash consing. Invariant: equal live values share one allocation, so equality is a comparison of pointers.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::sync::{Arc, Mutex, PoisonError, Weak};

const SHARDS: usize = 8;

struct Shard<T> {
    entries: FxHashMap<u64, SmallVec<[Weak<T>; 1]>>,
    /// The size at which dead entries are next swept out.
    sweep_at: usize,
}

pub(super) struct Interner<T>([Mutex<Shard<T>>; SHARDS]);

impl<T> Interner<T> {
    pub const fn new() -> Self {
        Interner(
            [const { Mutex::new(Shard { entries: FxHashMap::with_hasher(FxBuildHasher), sweep_at: 1024 }) }; SHARDS],
        )
    }

    /// The live value that `same` accepts for the key, or else the one that `make` builds from it.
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
        let value = Arc::new(crate::work::apart(|| make(key)).0);
        bucket.retain(|entry| entry.strong_count() > 0);
        bucket.push(Arc::downgrade(&value));
        value
    }
}
