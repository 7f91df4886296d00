"""The window, in a process of its own: one may have only one event loop, and only on its main thread."""

import pickle
import signal
import subprocess
import sys

from . import _native

# The child finds this package wherever its parent did.
CHILD = "import sys; sys.path[:] = sys.argv[1:]; from nearfar._window import main; main()"


def show(scene: object, camera: object) -> None:
    command = [sys.executable, "-I", "-c", CHILD, *map(str, sys.path)]
    done = subprocess.run(command, input=pickle.dumps((scene, camera)), stdout=subprocess.PIPE)
    if done.returncode == 2 and done.stdout:
        raise ValueError(done.stdout.decode())
    if done.returncode != 0:
        raise _native.Error(done.stdout.decode() or f"the window's process ended with {done.returncode}")


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    scene, camera = pickle.load(sys.stdin.buffer)
    try:
        scene._with_lights().show(camera and camera._native)
    except (ValueError, _native.Error) as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(2 if isinstance(error, ValueError) else 1)
