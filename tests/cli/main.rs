//! Tests of the binary. They share one executable, because each would link wgpu again.

mod commands;
#[cfg(unix)]
mod datasets;
mod errors;
mod shared_data;
mod support;
#[cfg(target_os = "linux")]
mod window;
