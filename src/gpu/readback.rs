//! Pixels on their way back from the device.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::attachments::{Attachment, Pixels};
use super::context::Written;
use super::device::Gpu;
use crate::error::{Result, unable};

/// Copied in after the pixels. macOS counts work that it aborted as complete, and then this is missing.
/// No two are alike, since a buffer's memory may still hold an earlier one.
fn end_mark() -> [u8; 16] {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    bytemuck::cast([*b"end mark", SERIAL.fetch_add(1, Relaxed).to_le_bytes()])
}

/// One view's attachments.
pub struct Readback {
    gpu: Gpu,
    transfers: Vec<Transfer>,
}

impl Readback {
    /// Queues the copies. The textures may be drawn into again straight away.
    pub fn start(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, written: &Written) -> Self {
        let transfers =
            written.iter().map(|(attachment, texture)| Transfer::start(gpu, encoder, *attachment, texture));
        Self { gpu: gpu.clone(), transfers: transfers.collect() }
    }

    pub fn finish(self, submission: &wgpu::SubmissionIndex) -> Result<Pixels> {
        let mut pixels = Pixels::default();
        for transfer in self.transfers {
            transfer.finish(&self.gpu, submission, &mut pixels)?;
        }
        Ok(pixels)
    }
}

struct Transfer {
    attachment: Attachment,
    buffer: wgpu::Buffer,
    end_mark: [u8; 16],
    pixel_count: usize,
    row_bytes: usize,
    padded_row_bytes: usize,
    mapped: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

impl Transfer {
    fn start(
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        attachment: Attachment,
        texture: &wgpu::Texture,
    ) -> Self {
        let row_bytes = texture.width() * attachment.bytes_per_pixel();
        let padded_row_bytes = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let pixel_bytes = u64::from(padded_row_bytes) * u64::from(texture.height());
        let end_mark = end_mark();
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("read-back"),
            size: pixel_bytes + end_mark.len() as u64,
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(padded_row_bytes),
            rows_per_image: None,
        };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        encoder.copy_buffer_to_buffer(
            &gpu.buffer(&end_mark, wgpu::BufferUsages::COPY_SRC),
            0,
            &buffer,
            pixel_bytes,
            None,
        );
        let (sender, mapped) = mpsc::channel();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |outcome| {
            // Nobody is waiting if the run was stopped.
            let _ = sender.send(outcome);
        });
        Self {
            attachment,
            buffer,
            end_mark,
            pixel_count: texture.width() as usize * texture.height() as usize,
            row_bytes: row_bytes as usize,
            padded_row_bytes: padded_row_bytes as usize,
            mapped,
        }
    }

    fn finish(self, gpu: &Gpu, submission: &wgpu::SubmissionIndex, pixels: &mut Pixels) -> Result<()> {
        gpu.wait(submission)?;
        let unreadable = || unable!("the graphics device failed: the picture could not be read back");
        // Another thread's wait may be the one to report the mapping, and the device may be lost before it does.
        loop {
            match self.mapped.recv_timeout(Duration::from_millis(100)) {
                Ok(Ok(())) => break,
                Err(RecvTimeoutError::Timeout) => gpu.wait(submission)?,
                Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                    return gpu.scoped(|| Err(unreadable()));
                }
            }
        }
        let mapped = self.buffer.get_mapped_range(..).map_err(|_| unreadable())?;
        let bytes = mapped
            .strip_suffix(&self.end_mark)
            .ok_or_else(|| unable!("the graphics device failed: it left the picture unfinished"))?;
        let rows = pixels.allocate(self.attachment, self.pixel_count).chunks_exact_mut(self.row_bytes);
        for (row, padded) in rows.zip(bytes.chunks_exact(self.padded_row_bytes)) {
            row.copy_from_slice(&padded[..self.row_bytes]);
        }
        Ok(())
    }
}
