use std::env;
use std::process::ExitCode;

fn main() -> ExitCode {
    // Outside a desktop session, Mesa's device-selection layer prints errors about Wayland, and has
    // nothing to select by.
    let selects_devices = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"]
        .iter()
        .any(|name| env::var_os(name).is_some());
    if cfg!(target_os = "linux") && !selects_devices {
        // SAFETY: there is no other thread yet.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
    nearfar::run_command_line()
}
