//! Pixels on their way back from the device.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::Gpu;
use crate::error::{Result, unable};

/// Copied in after the pixels. macOS counts work that it aborted as complete, and then this is missing.
const END_MARK: [u8; 16] = *b"end of read-back";

pub struct Readback {
    gpu: Gpu,
    buffer: wgpu::Buffer,
    row_bytes: usize,
    padded_row_bytes: usize,
    mapped: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

impl Readback {
    /// Queues the copy. The texture may be drawn into again straight away.
    pub fn start(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, texture: &wgpu::Texture) -> Self {
        let row_bytes = texture.width() * texture.format().block_copy_size(None).unwrap_or(0);
        let padded_row_bytes = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let pixel_bytes = u64::from(padded_row_bytes) * u64::from(texture.height());
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("read-back"),
            size: pixel_bytes + END_MARK.len() as u64,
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
            &gpu.buffer(&END_MARK, wgpu::BufferUsages::COPY_SRC),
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
            gpu: gpu.clone(),
            buffer,
            row_bytes: row_bytes as usize,
            padded_row_bytes: padded_row_bytes as usize,
            mapped,
        }
    }

    /// Waits for `submission`, and gives the pixels from the top row down.
    pub fn finish<T: bytemuck::Pod>(self, submission: &wgpu::SubmissionIndex) -> Result<Vec<T>> {
        self.gpu.wait(submission)?;
        let unreadable = || unable!("the graphics device failed: the picture could not be read back");
        // Another thread's wait may be the one to report the mapping, and the device may be lost before it does.
        loop {
            match self.mapped.recv_timeout(Duration::from_millis(100)) {
                Ok(Ok(())) => break,
                Err(RecvTimeoutError::Timeout) => self.gpu.wait(submission)?,
                Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                    return self.gpu.guard(|| Err(unreadable()));
                }
            }
        }
        let mapped = self.buffer.get_mapped_range(..).map_err(|_| unreadable())?;
        let bytes = mapped
            .strip_suffix(&END_MARK)
            .ok_or_else(|| unable!("the graphics device failed: it left the picture unfinished"))?;
        let mut pixels =
            vec![T::zeroed(); bytes.len() / self.padded_row_bytes * self.row_bytes / size_of::<T>()];
        let rows = bytemuck::cast_slice_mut::<T, u8>(&mut pixels).chunks_exact_mut(self.row_bytes);
        rows.zip(bytes.chunks_exact(self.padded_row_bytes))
            .for_each(|(row, padded)| row.copy_from_slice(&padded[..self.row_bytes]));
        Ok(pixels)
    }
}
