//! Caches the per-pixel tables of recently used tiles, and evicts the least recently used.

use std::sync::Arc;

use super::pixel_rays::RaysKey;
use crate::error::Result;

/// This is enough for a rig that alternates between a few lenses, and small compared with a large picture.
const PIXELS_KEPT: usize = 5_000_000;
const MOST_KEPT: usize = 64;

/// `K` is the part of the key besides the rays. The most recently used entry is last.
pub struct LruCache<V, K = ()>(Vec<((RaysKey, K), Arc<V>)>);

impl<K, V> Default for LruCache<V, K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V> LruCache<V, K> {
    pub fn get(&mut self, rays: RaysKey, variant: K, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        // A larger picture is not cached, since each of its tiles would be evicted before the next frame reached it.
        if rays.size.pixels() > PIXELS_KEPT {
            return make().map(Arc::new);
        }
        let key = (rays, variant);
        let value = match self.0.iter().position(|(own, _)| *own == key) {
            Some(index) => self.0.remove(index).1,
            None => Arc::new(make()?),
        };
        self.0.push((key, value.clone()));
        while self.0.len() > MOST_KEPT
            || self.0.iter().map(|((rays, _), _)| rays.tile.size.pixels()).sum::<usize>() > PIXELS_KEPT
        {
            self.0.remove(0);
        }
        Ok(value)
    }
}
