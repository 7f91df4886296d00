//! Buffers and bind groups that a frame needs only briefly, kept so that the next frame makes no new ones.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::device::Gpu;

/// What has not been used for this many submissions is freed.
const SUBMISSIONS_KEPT: u64 = 8;
/// A larger buffer is not kept, since making it costs little beside filling it.
const LARGEST_KEPT: u64 = 20 << 20;
const READBACK_BUFFERS_KEPT: usize = 8;

/// Buffers of one purpose and one size.
#[derive(Default)]
struct Shelf {
    buffers: Vec<wgpu::Buffer>,
    /// This many have been handed out for the submission that last used the shelf.
    taken: usize,
    last_used: u64,
}

#[derive(PartialEq, Eq, Hash)]
enum Bound {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

/// Mappable buffers that have been read and unmapped. Any thread may give one back.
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
    /// These are kept by label and size.
    shelves: FxHashMap<(&'static str, u64), Shelf>,
    groups: FxHashMap<(wgpu::BindGroupLayout, Vec<Bound>), (wgpu::BindGroup, u64)>,
    pub(super) readback_buffers: ReadbackBuffers,
    submission: u64,
    /// This counts the buffers and bind groups that the pool has had to make.
    pub created: usize,
}

impl Pool {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            shelves: FxHashMap::default(),
            groups: FxHashMap::default(),
            readback_buffers: ReadbackBuffers::default(),
            submission: 0,
            created: 0,
        }
    }

    /// Makes every buffer free to be handed out again. The queue orders a new write after the work that read the old one.
    pub fn begin_submission(&mut self) {
        self.submission += 1;
        let oldest = self.submission.saturating_sub(SUBMISSIONS_KEPT);
        self.shelves.retain(|&(_, size), shelf| shelf.last_used >= oldest && size <= LARGEST_KEPT);
        self.groups.retain(|_, (_, last_used)| *last_used >= oldest);
    }

    /// Returns a buffer that begins with `contents`, for this submission only. A label must always have one usage.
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
        // Rounded up by at most a quarter, so that frames of nearly one size share their buffers.
        let size = size.max(16).next_multiple_of((size.next_power_of_two() / 8).clamp(16, LARGEST_KEPT));
        let shelf = self.shelves.entry((label, size)).or_default();
        if shelf.last_used != self.submission {
            (shelf.taken, shelf.last_used) = (0, self.submission);
        }
        if shelf.taken == shelf.buffers.len() {
            shelf.buffers.push(self.gpu.empty_buffer(label, size, usage));
            self.created += 1;
        }
        shelf.taken += 1;
        shelf.buffers[shelf.taken - 1].clone()
    }

    /// Returns a bind group, which is kept while it is used. Its buffers should be the pool's own.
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

    /// Returns a mappable buffer of exactly this size, to be given back once it has been read.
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
