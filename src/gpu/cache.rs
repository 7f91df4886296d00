//! The device's copies of shared things, each kept for as long as anyone has the original.

use std::any::Any;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

pub struct Cache<V> {
    /// By the original's address, which the weak pointer keeps from being used again.
    entries: FxHashMap<usize, (Weak<dyn Any + Send + Sync>, V)>,
}

impl<V> Default for Cache<V> {
    fn default() -> Self {
        Self { entries: FxHashMap::default() }
    }
}

impl<V> Cache<V> {
    pub fn get<T: Any + Send + Sync>(&mut self, original: &Arc<T>, make: impl FnOnce() -> V) -> &V {
        let entry = self.entries.entry(Arc::as_ptr(original).addr());
        &entry.or_insert_with(|| (Arc::<T>::downgrade(original), make())).1
    }

    /// Says whether there were any.
    pub fn drop_orphans(&mut self) -> bool {
        let before = self.entries.len();
        self.entries.retain(|_, (original, _)| original.strong_count() > 0);
        self.entries.len() < before
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.entries.len()
    }
}
