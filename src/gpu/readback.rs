//! Pixels on their way back from the device.

use std::sync::mpsc;

use super::Gpu;
use crate::error::{Result, failed};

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
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("read-back"),
            size: u64::from(padded_row_bytes) * u64::from(texture.height()),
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
        self.gpu.check()?;
        let waited = self
            .gpu
            .device
            .poll(wgpu::PollType::Wait { submission_index: Some(submission.clone()), timeout: None });
        self.gpu.check()?;
        let unreadable = || failed!("the graphics device failed: the picture could not be read back");
        waited.ok().and_then(|_| self.mapped.recv().ok()?.ok()).ok_or_else(unreadable)?;
        let bytes = self.buffer.get_mapped_range(..).map_err(|_| unreadable())?;
        let mut pixels =
            vec![T::zeroed(); bytes.len() / self.padded_row_bytes * self.row_bytes / size_of::<T>()];
        let rows = bytemuck::cast_slice_mut::<T, u8>(&mut pixels).chunks_exact_mut(self.row_bytes);
        rows.zip(bytes.chunks_exact(self.padded_row_bytes))
            .for_each(|(row, padded)| row.copy_from_slice(&padded[..self.row_bytes]));
        Ok(pixels)
    }
}
