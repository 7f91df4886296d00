//! Lists the graphics adapters, and chooses one.

use std::sync::OnceLock;

use pollster::block_on;

use crate::error::{Result, unable};
use crate::words::quoted;

pub type OpenDriver = fn() -> Option<wgpu::Instance>;

/// This is called when the system has no adapter. The Python wheel sets it, to load the driver that it bundles.
pub static FALLBACK_DRIVER: OnceLock<OpenDriver> = OnceLock::new();

/// This records the first GPU that was chosen, and the id of the process that chose it. A forked child inherits both.
static FIRST_CARD: OnceLock<(String, u32)> = OnceLock::new();

/// Creates the wgpu instance. It honours `WGPU_BACKEND` and wgpu's other environment variables.
pub fn instance() -> wgpu::Instance {
    let quiet = wgpu::InstanceDescriptor {
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let descriptor = quiet.with_env();
    let allows_vulkan = descriptor.backends.contains(wgpu::Backends::VULKAN);
    let instance = wgpu::Instance::new(descriptor);
    let last_resort = FALLBACK_DRIVER.get().filter(|_| allows_vulkan && all(&instance).is_empty());
    last_resort.and_then(|open| open()).unwrap_or(instance)
}

fn all(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    block_on(instance.enumerate_adapters(wgpu::Backends::all()))
}

/// Chooses an adapter. Some drivers, including NVIDIA's, cannot be opened again after a fork. That is reported as an
/// error, since the child would otherwise draw in software, many times slower than its parent.
pub fn choose(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<wgpu::Adapter> {
    let chosen = best(instance, surface);
    let card = chosen
        .as_ref()
        .ok()
        .map(wgpu::Adapter::get_info)
        .filter(|info| info.device_type != wgpu::DeviceType::Cpu);
    let asks_for_software = chosen.is_ok() && wanted_name().is_some();
    match (card, FIRST_CARD.get()) {
        (Some(card), _) => drop(FIRST_CARD.set((card.name, std::process::id()))),
        (None, Some((name, process))) if *process != std::process::id() && !asks_for_software => {
            return Err(unable!(
                "this process was forked from one that had opened {name}, and the driver does not let it open that card again; \
                 start workers with the \"spawn\" method, or fork before the first picture"
            ));
        }
        _ => {}
    }
    chosen
}

fn wanted_name() -> Option<String> {
    std::env::var("WGPU_ADAPTER_NAME").ok().filter(|name| !name.is_empty())
}

/// Returns the preferred adapter. wgpu's own helper is not used, since it panics when `WGPU_ADAPTER_NAME` matches
/// nothing.
fn best(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<wgpu::Adapter> {
    if let Some(name) = wanted_name() {
        let fits = |adapter: &wgpu::Adapter| {
            adapter.get_info().name.to_lowercase().contains(&name.to_lowercase())
                && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
        };
        let missing = || {
            unable!(
                "no graphics adapter matches WGPU_ADAPTER_NAME={}; `nearfar info` lists them",
                quoted(&name)
            )
        };
        return all(instance).into_iter().find(fits).ok_or_else(missing);
    }
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance),
        compatible_surface: surface,
        ..Default::default()
    };
    block_on(instance.request_adapter(&options)).map_err(|_| match std::env::var("WGPU_BACKEND") {
        Ok(backend) => {
            unable!("no graphics adapter found with WGPU_BACKEND={}; try without it", quoted(&backend))
        }
        Err(_) => unable!("no graphics adapter found; on Debian or Ubuntu, install mesa-vulkan-drivers"),
    })
}

#[derive(serde::Serialize)]
pub struct Description {
    pub name: String,
    pub backend: String,
    #[serde(rename = "type")]
    pub kind: &'static str,
    pub driver: String,
    pub max_size: u32,
    #[serde(rename = "chosen")]
    pub is_chosen: bool,
}

/// Describes each adapter. If none would be chosen, it also returns the reason.
pub fn describe() -> (Vec<Description>, Option<crate::Error>) {
    let instance = instance();
    let chosen = choose(&instance, None).map(|adapter| adapter.get_info());
    let description = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        Description {
            is_chosen: chosen.as_ref().is_ok_and(|chosen| *chosen == info),
            backend: info.backend.to_string(),
            kind: match info.device_type {
                wgpu::DeviceType::Cpu => "software",
                wgpu::DeviceType::DiscreteGpu => "discrete",
                wgpu::DeviceType::IntegratedGpu => "integrated",
                wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => "other",
            },
            driver: format!("{} {}", info.driver, info.driver_info),
            max_size: adapter.limits().max_texture_dimension_2d,
            name: info.name,
        }
    };
    (all(&instance).iter().map(description).collect(), chosen.err())
}
