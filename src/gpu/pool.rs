//! Pools the buffers and bind groups that a frame needs only briefly, so that the next frame creates no new ones.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::device::Gpu;

/// A resource that has not been used for this many submissions is freed.
const SUBMISSIONS_KEPT: u64 = 8;
/// A larger buffer is not pooled, since creating it costs little compared with filling it.
const LARGEST_KEPT: u64 = 20 << 20;
const READBACK_BUFFERS_KEPT: usize = 8;

/// Holds the pooled buffers that have one label and one size.
#[derive(Default)]
struct SizeClass {
    buffers: Vec<wgpu::Buffer>,
    /// This many of the buffers are in use by the submission that last took any.
    taken: usize,
    last_used: u64,
}

#[derive(PartialEq, Eq, Hash)]
enum Bound {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

/// Holds read-back buffers that are unmapped and free to reuse. Any thread may return one.
#[derive(Clone, Default)]
pub struct ReadbackBuffers(Arc<Mutex<Vec<wgpu::Buffer>>>);

impl ReadbackBuffers {
    pub fn give_back(&self, buffer: wgpu::Buffer) {
        if buffer.size() <= LARGEST_KEPT
            && let Ok(mut idle) = self.0.lock()
        {
            idle.insert(0, buffer);
            idle.truncate(READBACK_BUFFERS_KEPT);
        }
    }
}

pub struct Pool {
    pub gpu: Gpu,
    /// The key is a label and a size.
    size_classes: FxHashMap<(&'static str, u64), SizeClass>,
    groups: FxHashMap<(wgpu::BindGroupLayout, Vec<Bound>), (wgpu::BindGroup, u64)>,
    pub(super) readback_buffers: ReadbackBuffers,
    submission: u64,
    /// This counts the buffers and bind groups that the pool has had to create.
    pub created: usize,
}

impl Pool {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            size_classes: FxHashMap::default(),
            groups: FxHashMap::default(),
            readback_buffers: ReadbackBuffers::default(),
            submission: 0,
            created: 0,
        }
    }

    /// Makes every buffer available again. That is safe, because the queue orders a new write after the work that read
    /// the old contents.
    pub fn begin_submission(&mut self) {
        self.submission += 1;
        let oldest = self.submission.saturating_sub(SUBMISSIONS_KEPT);
        self.size_classes
            .retain(|&(_, size), size_class| size_class.last_used >= oldest && size <= LARGEST_KEPT);
        self.groups.retain(|_, (_, last_used)| *last_used >= oldest);
    }

    /// Returns a buffer that begins with `contents`, and is valid for this submission only. A label must always be
    /// given the same usage.
    pub fn buffer<T: bytemuck::Pod>(
        &mut self,
        label: &'static str,
        contents: &[T],
        usage: Usage,
    ) -> wgpu::Buffer {
        let buffer = self.empty_buffer(label, size_of_val(contents) as u64, usage | Usage::COPY_DST);
        self.gpu.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(contents));
        buffer
    }

    pub fn empty_buffer(&mut self, label: &'static str, size: u64, usage: Usage) -> wgpu::Buffer {
        // The size is rounded up by at most a quarter, so that frames of similar sizes share their buffers.
        let size = size.max(16).next_multiple_of((size.next_power_of_two() / 8).clamp(16, LARGEST_KEPT));
        let size_class = self.size_classes.entry((label, size)).or_default();
        if size_class.last_used != self.submission {
            (size_class.taken, size_class.last_used) = (0, self.submission);
        }
        if size_class.taken == size_class.buffers.len() {
            size_class.buffers.push(self.gpu.empty_buffer(label, size, usage));
            self.created += 1;
        }
        size_class.taken += 1;
        size_class.buffers[size_class.taken - 1].clone()
    }

    /// Returns a cached bind group, which lives while it keeps being used. Its buffers should come from this pool.
    pub fn bind_group(
        &mut self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: &[wgpu::BindingResource],
    ) -> wgpu::BindGroup {
        let mut create = || {
            self.created += 1;
            self.gpu.bind_group(label, layout, resources)
        };
        let identify = |resource: &wgpu::BindingResource| match resource {
            wgpu::BindingResource::Buffer(binding) => Some(Bound::Buffer(binding.buffer.clone())),
            wgpu::BindingResource::TextureView(view) => Some(Bound::Texture((*view).clone())),
            wgpu::BindingResource::Sampler(sampler) => Some(Bound::Sampler((*sampler).clone())),
            _ => None,
        };
        let Some(bound) = resources.iter().map(identify).collect() else { return create() };
        let (group, last_used) = self.groups.entry((layout.clone(), bound)).or_insert_with(|| (create(), 0));
        *last_used = self.submission;
        group.clone()
    }

    /// Returns a mappable buffer of exactly this size. The caller returns it to the pool after reading it.
    pub(super) fn readback_buffer(&mut self, size: u64) -> wgpu::Buffer {
        let idle = self.readback_buffers.0.lock().ok().and_then(|mut idle| {
            let place = idle.iter().position(|buffer| buffer.size() == size)?;
            Some(idle.remove(place))
        });
        idle.unwrap_or_else(|| {
            self.created += 1;
            self.gpu.empty_buffer("read-back", size, Usage::COPY_DST | Usage::MAP_READ)
        })
    }
}
