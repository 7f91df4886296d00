//! Keeps the tables of the tiles that were used last.

use std::sync::Arc;

use crate::error::Result;

/// This is enough for a rig that takes turns among a few lenses, and little beside a large picture.
const PIXELS_KEPT: usize = 5_000_000;
const MOST_KEPT: usize = 64;

/// The entries have their key, their number of pixels and their value, with the most recently used last.
pub struct Recent<K, V>(Vec<(K, usize, Arc<V>)>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V> Recent<K, V> {
    pub fn get(&mut self, key: K, pixels: usize, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let value = match self.0.iter().position(|(own, ..)| *own == key) {
            Some(index) => self.0.remove(index).2,
            None => Arc::new(make()?),
        };
        self.0.push((key, pixels, value.clone()));
        while self.0.len() > MOST_KEPT || self.0.iter().map(|entry| entry.1).sum::<usize>() > PIXELS_KEPT {
            self.0.remove(0);
        }
        Ok(value)
    }
}
