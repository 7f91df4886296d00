//! Keeps the tables of the tiles that were used last.

use std::sync::Arc;

use super::pixel_rays::RaysKey;
use crate::error::Result;

/// This is enough for a rig that takes turns among a few lenses, and little beside a large picture.
const PIXELS_KEPT: usize = 5_000_000;
const MOST_KEPT: usize = 64;

/// `K` is what a table depends on besides its rays. The most recently used entry is last.
pub struct Recent<V, K = ()>(Vec<((RaysKey, K), Arc<V>)>);

impl<K, V> Default for Recent<V, K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V> Recent<V, K> {
    pub fn get(&mut self, rays: RaysKey, variant: K, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        // Each tile of a larger picture would be dropped before the next frame came to it.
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
