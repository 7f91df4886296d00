//! Tests of the binary and of the public interface. They share one executable, because each would link wgpu again.

mod black_screen;
mod camera_sources;
mod cameras;
mod check;
mod commands;
mod convert;
mod convert_sets;
#[cfg(unix)]
mod datasets;
#[cfg(target_os = "linux")]
mod devices;
mod displays;
mod errors;
mod frames;
mod geometry;
mod large;
mod lenses;
mod library;
mod looks;
mod manual;
mod matrices;
mod misread;
mod models;
mod modules;
#[cfg(unix)]
mod outputs;
mod pictures;
mod poses;
mod rays;
mod read_back;
#[cfg(unix)]
mod replacing;
mod resume;
mod robots;
mod saved_cameras;
mod shading;
mod shared_data;
#[cfg(unix)]
mod strangers;
mod support;
mod unproject;
mod warnings;
mod wide_lenses;
#[cfg(target_os = "linux")]
mod window;
