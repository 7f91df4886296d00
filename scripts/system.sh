# shellcheck shell=bash
# shellcheck disable=SC2034  # The lists are for the scripts that source this one.
# The system packages that nearfar needs, by their Debian names, and a way to get them.

BUILD_PACKAGES=(g++)
DEVICE_PACKAGES=(libvulkan1 mesa-vulkan-drivers)
WINDOW_PACKAGES=(libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)
TEST_PACKAGES=(xvfb xauth xdotool x11-apps openbox xclip imagemagick parallel glslang-tools)
# For pip.
PYTHON_TEST_PACKAGES=('numpy>=1.23' 'pytest>=8' 'pillow>=10' 'trimesh>=4' 'distributed>=2024.1' 'psutil>=6')
WEB_TEST_PACKAGES=('pytest>=8' 'pillow>=10' 'numpy>=1.23' 'playwright>=1.45')

# Installs those of the given packages that are missing, and says so. Without apt, it does nothing.
ensure_packages() {
    command -v apt-get >/dev/null || return 0
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing missing system packages: ${missing[*]}" >&2
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "error: that needs root; run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Makes a Python environment of this name outside the clone, with what the other arguments tell pip to
# install, and prints its folder.
ensure_venv() {
    local home=${XDG_CACHE_HOME:-$HOME/.cache}/nearfar/venvs/$1
    shift
    if [[ $(cat "$home/installed" 2>/dev/null) != "$*" ]]; then
        echo "Installing Python packages in $home" >&2
        ensure_packages python3-venv || return
        python3 -m venv "$home" >&2 || return
        "$home/bin/pip" install --quiet --disable-pip-version-check "$@" >&2 || return
        echo "$*" >"$home/installed"
    fi
    echo "$home"
}

# Puts a cargo that can build for the given target on the PATH. It comes from rustup or, where that cannot add the
# target, from conda-forge. Where it has no standard library for the target, BUILD_STD has the flags that build one.
ensure_target() {
    BUILD_STD=()
    rustup target add "$1" >/dev/null 2>&1 && return
    if ! command -v micromamba >/dev/null; then
        echo "error: 'rustup target add $1' failed, and there is no micromamba to install another Rust with" >&2
        return 1
    fi
    local home=${XDG_CACHE_HOME:-$HOME/.cache}/nearfar/cross/rust
    [[ -x $home/bin/cargo ]] ||
        micromamba create --yes --quiet --prefix "$home" --channel conda-forge \
            rust=1.96 rust-src=1.96 rust-std-wasm32-unknown-unknown=1.96 >&2 || return
    # Only Rust's own programs are wanted, and not the C compiler that comes with them.
    mkdir -p "$home/only"
    ln -sf "$home"/bin/{cargo,cargo-clippy,clippy-driver,rustc} "$home/only"
    export PATH=$home/only:$PATH CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/cross
    export "CARGO_TARGET_$(rustc -vV | sed -n 's/^host: //p' | tr a-z- A-Z_)_LINKER=cc"
    if [[ ! -d $home/lib/rustlib/$1/lib ]]; then
        export RUSTC_BOOTSTRAP=1
        BUILD_STD=(-Zbuild-std)
    fi
}
