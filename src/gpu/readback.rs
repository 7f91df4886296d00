//! Reads pixels and other results back from the GPU.

use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::task::Poll;
use std::time::Duration;

use super::attachments::{Attachment, Pixels};
use super::device::Gpu;
use super::pool::{Pool, ReadbackBuffers};
use crate::error::{Result, unable};

/// Lists the textures that a pass has written, which are still on the GPU.
pub type PassOutputs = Vec<(Attachment, wgpu::Texture)>;

/// Returns a sentinel that is copied in after the results. macOS reports aborted work as complete, and a missing
/// sentinel reveals that. Each sentinel is unique, since a reused buffer may still hold an earlier one.
fn sentinel() -> [u8; 16] {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    bytemuck::cast([*b"end mark", SERIAL.fetch_add(1, Relaxed).to_le_bytes()])
}

/// Tracks the read-back of one view's attachments. Each has its bytes per row and its number of rows.
pub struct Readback(Vec<(Attachment, [usize; 2], Transfer)>);

impl Readback {
    /// Queues the copies. The textures may be drawn into again straight away.
    pub fn start(pool: &mut Pool, encoder: &mut wgpu::CommandEncoder, written: &PassOutputs) -> Self {
        let start = |(attachment, texture): &(Attachment, wgpu::Texture)| {
            let row_bytes = texture.width() * attachment.bytes_per_pixel();
            let padded = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
            let layout =
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded), rows_per_image: None };
            let size = u64::from(padded) * u64::from(texture.height());
            let transfer = Transfer::start(pool, encoder, size, |encoder, buffer| {
                let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
                encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
            });
            (*attachment, [row_bytes as usize, texture.height() as usize], transfer)
        };
        Self(written.iter().map(start).collect())
    }

    /// In a browser, which cannot block, this must be awaited before `finish`. Elsewhere it is ready at once.
    pub async fn arrival(&self) {
        let is_pending =
            || cfg!(target_family = "wasm") && self.0.iter().any(|(.., own)| !own.has_arrived.load(Relaxed));
        poll_fn(|context| {
            if is_pending() {
                context.waker().wake_by_ref();
                return Poll::Pending;
            }
            Poll::Ready(())
        })
        .await
    }

    pub fn finish(self, submission: &wgpu::SubmissionIndex) -> Result<Pixels> {
        let mut pixels = Pixels::default();
        for (attachment, [row_bytes, rows], transfer) in self.0 {
            let count = row_bytes / attachment.bytes_per_pixel() as usize * rows;
            transfer.finish(submission, |bytes| {
                let unpadded = pixels.allocate(attachment, count).chunks_exact_mut(row_bytes);
                for (row, padded) in unpadded.zip(bytes.chunks_exact(bytes.len() / rows)) {
                    row.copy_from_slice(&padded[..row_bytes]);
                }
            })?;
        }
        Ok(pixels)
    }
}

/// Tracks one copy into a buffer that the CPU can map.
pub struct Transfer {
    gpu: Gpu,
    buffer: wgpu::Buffer,
    home: ReadbackBuffers,
    sentinel: [u8; 16],
    has_arrived: Arc<AtomicBool>,
    mapped: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

impl Transfer {
    /// `copy` records the copy of `size` bytes into the buffer that it is given.
    pub fn start(
        pool: &mut Pool,
        encoder: &mut wgpu::CommandEncoder,
        size: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Self {
        let sentinel = sentinel();
        let buffer = pool.readback_buffer(size + sentinel.len() as u64);
        copy(encoder, &buffer);
        let mark = pool.buffer("end mark", &sentinel, wgpu::BufferUsages::COPY_SRC);
        encoder.copy_buffer_to_buffer(&mark, 0, &buffer, size, sentinel.len() as u64);
        let (sender, mapped) = mpsc::channel();
        let has_arrived = Arc::new(AtomicBool::new(false));
        let flag = has_arrived.clone();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |outcome| {
            // The receiver is gone if the run was stopped.
            let _ = sender.send(outcome);
            flag.store(true, Relaxed);
        });
        Self {
            gpu: pool.gpu.clone(),
            buffer,
            home: pool.readback_buffers.clone(),
            sentinel,
            has_arrived,
            mapped,
        }
    }

    /// Waits for the GPU, and passes the bytes to `read`.
    pub fn finish<T>(self, submission: &wgpu::SubmissionIndex, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.gpu.wait(submission)?;
        let unreadable = || unable!("the graphics device failed: the picture could not be read back");
        // The mapping's callback may run in another thread's poll, and the device may be lost before it does. So keep
        // checking both.
        loop {
            // A browser has no clock for a timeout, but there the result has always arrived already.
            match self.mapped.try_recv().or_else(|_| self.mapped.recv_timeout(Duration::from_millis(100))) {
                Ok(Ok(())) => break,
                Err(RecvTimeoutError::Timeout) => self.gpu.wait(submission)?,
                Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                    return self.gpu.scoped(|| Err(unreadable()));
                }
            }
        }
        let mapped = self.buffer.get_mapped_range(..).map_err(|_| unreadable())?;
        let bytes = mapped
            .strip_suffix(&self.sentinel)
            .ok_or_else(|| unable!("the graphics device failed: it left the picture unfinished"))?;
        let value = read(bytes);
        drop(mapped);
        self.buffer.unmap();
        self.home.give_back(self.buffer);
        Ok(value)
    }
}
