//! Pixels and other results on their way back from the device.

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

/// The textures that a pass has written, still on the device.
pub type Written = Vec<(Attachment, wgpu::Texture)>;

/// Returns bytes to be copied in after the results. macOS counts work that it aborted as complete, and then they are
/// missing. No two are alike, since a buffer may still hold an earlier one.
fn end_mark() -> [u8; 16] {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    bytemuck::cast([*b"end mark", SERIAL.fetch_add(1, Relaxed).to_le_bytes()])
}

/// One view's attachments, each with the bytes and the number of its rows.
pub struct Readback(Vec<(Attachment, [usize; 2], Transfer)>);

impl Readback {
    /// Queues the copies. The textures may be drawn into again straight away.
    pub fn start(pool: &mut Pool, encoder: &mut wgpu::CommandEncoder, written: &Written) -> Self {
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

/// One copy into a buffer that the CPU can read.
pub struct Transfer {
    gpu: Gpu,
    buffer: wgpu::Buffer,
    home: ReadbackBuffers,
    end_mark: [u8; 16],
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
        let end_mark = end_mark();
        let buffer = pool.readback_buffer(size + end_mark.len() as u64);
        copy(encoder, &buffer);
        let mark = pool.buffer("end mark", &end_mark, wgpu::BufferUsages::COPY_SRC);
        encoder.copy_buffer_to_buffer(&mark, 0, &buffer, size, end_mark.len() as u64);
        let (sender, mapped) = mpsc::channel();
        let has_arrived = Arc::new(AtomicBool::new(false));
        let flag = has_arrived.clone();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |outcome| {
            // Nobody is waiting if the run was stopped.
            let _ = sender.send(outcome);
            flag.store(true, Relaxed);
        });
        Self {
            gpu: pool.gpu.clone(),
            buffer,
            home: pool.readback_buffers.clone(),
            end_mark,
            has_arrived,
            mapped,
        }
    }

    /// Waits for the device, and hands the bytes to `read`.
    pub fn finish<T>(self, submission: &wgpu::SubmissionIndex, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.gpu.wait(submission)?;
        let unreadable = || unable!("the graphics device failed: the picture could not be read back");
        // Another thread's wait may be the one to report the mapping, and the device may be lost before it does.
        loop {
            // A browser has no clock to wait by, and there the answer has come already.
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
            .strip_suffix(&self.end_mark)
            .ok_or_else(|| unable!("the graphics device failed: it left the picture unfinished"))?;
        let value = read(bytes);
        drop(mapped);
        self.buffer.unmap();
        self.home.give_back(self.buffer);
        Ok(value)
    }
}
