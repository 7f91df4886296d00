//! Wraps an open wgpu device, and turns its errors and panics into results.

use std::sync::{Arc, OnceLock};

use pollster::block_on;

use super::adapters;
use crate::camera::Size;
use crate::error::{Error, ErrorKind, Result, unable};
use crate::panics;

#[derive(Clone)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// Once the device is lost, this holds the reason.
    loss: Arc<OnceLock<String>>,
}

impl Gpu {
    pub fn headless() -> Result<Self> {
        Self::open(&adapters::instance(), None)
    }

    pub fn open(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<Self> {
        block_on(Self::on(adapters::choose(instance, surface)?))
    }

    pub async fn on(adapter: wgpu::Adapter) -> Result<Self> {
        let offered = adapter.limits();
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("nearfar"),
            required_limits: wgpu::Limits {
                max_buffer_size: offered.max_buffer_size,
                max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
                ..wgpu::Limits::default().or_worse_values_from(&offered).using_resolution(offered)
            },
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = adapter
            .request_device(&descriptor)
            .await
            .map_err(|error| unable!("cannot open {}: {error}", adapter.get_info().name))?;

        let loss = Arc::new(OnceLock::new());
        let on_error = loss.clone();
        let on_loss = loss.clone();
        // An error outside any error scope may have broken anything, so the device counts as lost. By default, wgpu
        // would panic.
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| one_line(&error));
        }));
        device.set_device_lost_callback(move |_, reason| {
            let why = format!("it was lost. {}", reason.replace("Device is lost", ""));
            on_loss.get_or_init(|| why.trim_end_matches(['.', ' ']).to_owned());
        });
        Ok(Self { adapter, device, queue, loss })
    }

    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    /// Returns an error if the device has been lost.
    pub fn check(&self) -> Result<()> {
        match self.loss.get() {
            Some(why) => {
                Err(Error::new(ErrorKind::DeviceLost, format_args!("the graphics device failed: {why}")))
            }
            None => Ok(()),
        }
    }

    /// Runs `work` in error scopes, and returns any error that wgpu reports on this thread. The device stays usable
    /// afterwards, unless it was lost, which wgpu reports by panicking.
    pub fn scoped<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        // A browser reports errors asynchronously, and we cannot block on them. So there, any error counts as a lost
        // device.
        if cfg!(target_family = "wasm") {
            return self.check().and_then(|()| work());
        }
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        // The out-of-memory scope is popped first, since the validation errors that follow from it are less
        // informative.
        let scopes = [Validation, Internal, OutOfMemory].map(|filter| self.device.push_error_scope(filter));
        let outcome = panics::catch(work);
        let mut reported = None;
        for scope in scopes.into_iter().rev() {
            reported = reported.or(block_on(scope.pop()));
        }
        if let (Err(panic), None) = (&outcome, &reported) {
            self.loss.get_or_init(|| panic.clone());
        }
        if self.loss.get().is_some() {
            // The device is leaked on purpose. Dropping its queue would wait for it, and panic if its work never
            // finished.
            std::mem::forget(self.clone());
        }
        self.check()?;
        match reported {
            Some(error) => Err(unable!("the graphics device failed: {}", one_line(&error))),
            None => outcome.unwrap_or_else(|panic| Err(unable!("{panic}"))),
        }
    }

    pub fn wait(&self, submission: &wgpu::SubmissionIndex) -> Result<()> {
        self.scoped(|| {
            self.check()?;
            let wait = wgpu::PollType::Wait { submission_index: Some(submission.clone()), timeout: None };
            self.device.poll(wait).map(drop).map_err(|error| unable!("the graphics device failed: {error}"))
        })
    }

    pub fn max_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    /// Fails if the device cannot draw a picture of this size. `bytes_per_pixel` is for the largest target, including
    /// its samples.
    pub fn check_size(&self, size: Size, bytes_per_pixel: u64) -> Result<()> {
        // Drivers address a single image with 31 bits.
        let most_pixels = self.device.limits().max_buffer_size.min(i32::MAX as u64) / bytes_per_pixel;
        if size.width().max(size.height()) > self.max_side() {
            Err(unable!(
                "{size} is too large: this device draws at most {} pixels on a side",
                self.max_side()
            ))
        } else if size.pixels() as u64 > most_pixels {
            Err(unable!(
                "{size} is too large: with these outputs and samples, this device draws at most {most_pixels} pixels"
            ))
        } else {
            Ok(())
        }
    }

    pub fn buffer<T: bytemuck::Pod>(
        &self,
        label: &str,
        contents: &[T],
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        // `create_buffer_init` is avoided, since it panics if the buffer cannot be created.
        let size = (size_of_val(contents) as u64).max(16);
        let buffer = self.empty_buffer(label, size, usage | wgpu::BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(contents));
        buffer
    }

    pub fn empty_buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Creates a bind group whose bindings are numbered from 0.
    pub fn bind_group(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: &[wgpu::BindingResource],
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource: resource.clone() })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(label),
            layout,
            entries: &entries,
        })
    }

    pub fn shader(&self, label: &str, source: &str) -> wgpu::ShaderModule {
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(label),
            source: wgpu::ShaderSource::Wgsl(source.into()),
        })
    }

    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }
}

fn one_line(error: &wgpu::Error) -> String {
    error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}
