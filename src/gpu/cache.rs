//! Caches GPU resources, each for as long as the CPU data that it was made from is alive.

use std::any::Any;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

pub struct Cache<V> {
    /// The key is the address of the CPU data. The weak pointer prevents that address from being reused.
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

    /// Frees the resources whose CPU data has been dropped, and returns whether there were any.
    pub fn free_unused(&mut self) -> bool {
        let before = self.entries.len();
        self.entries.retain(|_, (original, _)| original.strong_count() > 0);
        self.entries.len() < before
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.entries.len()
    }
}
