//! Loads the software Vulkan driver that the Linux wheel bundles.
//!
//! The driver is called directly, without Vulkan's loader. A loader would need its usual library name and would be
//! configured by environment variables, and both would affect every other package in the process.

use std::path::PathBuf;
use std::sync::OnceLock;

use pyo3::prelude::*;

static LAVAPIPE: OnceLock<PathBuf> = OnceLock::new();

/// The library is not touched unless the system turns out to have no adapter.
#[pyfunction]
pub fn offer_driver(library: PathBuf) {
    LAVAPIPE.get_or_init(|| library);
    #[cfg(target_os = "linux")]
    nearfar::binding::set_last_resort(open);
}

#[cfg(target_os = "linux")]
fn open() -> Option<wgpu::Instance> {
    use ash::vk;
    use wgpu::hal::{api, vulkan};

    // SAFETY: the library is the wheel's own lavapipe, whose entry point has this type. It is never unloaded.
    let entry = unsafe {
        let library = libloading::Library::new(LAVAPIPE.get()?).ok()?;
        let get_instance_proc_addr = *library.get(b"vk_icdGetInstanceProcAddr").ok()?;
        std::mem::forget(library);
        ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr })
    };
    let (version, flags) = (vk::API_VERSION_1_3, wgpu::InstanceFlags::empty());
    let extensions = vulkan::Instance::desired_extensions(&entry, version, flags).ok()?;
    let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
    let application = vk::ApplicationInfo::default().api_version(version);
    let description =
        vk::InstanceCreateInfo::default().application_info(&application).enabled_extension_names(&names);
    // SAFETY: the instance is created from this entry, with the version and the extensions that wgpu is told of.
    unsafe {
        let raw = entry.create_instance(&description, None).ok()?;
        let own = vulkan::Instance::from_raw(
            entry,
            raw,
            version,
            0,
            None,
            extensions,
            flags,
            Default::default(),
            false,
            None,
        );
        Some(wgpu::Instance::from_hal::<api::Vulkan>(own.ok()?))
    }
}
