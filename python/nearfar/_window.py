"""The window, in a process of its own: one may have only one event loop, and only on its main thread.

The two processes send each other pickles. The window's process gets a scene, a camera and the script's keys,
and then one change for each time that it says "ready". It also says "key" and "error".
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING, Any, cast

from . import _native

if TYPE_CHECKING:
    from ._arguments import Array
    from ._lights import Light
    from ._meshes import Mesh

# The child finds this package wherever its parent did.
CHILD = "import sys; sys.path[:] = sys.argv[1:]; from nearfar._window import main; main()"


class Window:
    """The parent's end. With `keys`, even none, the window follows `update` and passes those keys on."""

    def __init__(self, scene: object, camera: object, keys: str | None = None) -> None:
        first = pickle.dumps((scene, camera, keys))
        command = [sys.executable, "-I", "-c", CHILD, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=-1)
        self._events: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._was_closed = False
        # These are the meshes that the window has, by their ids, and where it last put them.
        self._meshes: dict[int, Mesh] = {}
        self._layout = b""
        threading.Thread(target=self._listen, daemon=True).start()
        self._send(first)

    def next_event(self, timeout: float | None = None) -> tuple[str, Any]:
        """Returns "ready", "key", "closed" or, after `timeout`, "none". It raises the window's errors."""
        try:
            kind, value = self._events.get(timeout=timeout)
        except queue.Empty:
            return "none", None
        if kind == "error":
            raise value
        if kind == "closed" and value != 0 and not self._was_closed:
            raise _native.Error(f"the window's process ended with {value}")
        return kind, value

    def update(self, objects: Sequence[tuple[Mesh, Array]], lights: Sequence[Light]) -> bool:
        """Sends meshes with their poses, and returns True, unless the window shows just this already."""
        layout = pickle.dumps(([(id(mesh), pose.tolist()) for mesh, pose in objects], lights))
        if layout == self._layout:
            return False
        new = {id(mesh): mesh for mesh, _ in objects if id(mesh) not in self._meshes}
        self._meshes, self._layout = {id(mesh): mesh for mesh, _ in objects}, layout
        self._send(pickle.dumps(new) + layout)
        return True

    def close(self) -> None:
        self._was_closed = True
        self._process.terminate()
        self._process.wait()
        with contextlib.suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()

    def _send(self, message: bytes) -> None:
        # The user may close the window at any time.
        with contextlib.suppress(OSError, ValueError):
            pipe = cast(IO[bytes], self._process.stdin)
            pipe.write(message)
            pipe.flush()

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe, contextlib.suppress(EOFError, pickle.PickleError):
            while True:
                self._events.put(pickle.load(pipe))
        self._events.put(("closed", self._process.wait()))


def show(scene: object, camera: object) -> None:
    with contextlib.closing(Window(scene, camera)) as window:
        window.next_event()


class Script:
    """The window's end."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.keys = ""
        self._pipe = pipe
        self._meshes: dict[int, Mesh] = {}

    def say(self, kind: str, value: object = None) -> None:
        self._pipe.write(pickle.dumps((kind, value)))

    def press(self, key: str) -> None:
        self.say("key", key)

    def next_scene(self) -> _native.Scene:
        try:
            self.say("ready")
            new, (objects, lights) = pickle.load(sys.stdin.buffer), pickle.load(sys.stdin.buffer)
        except (EOFError, BrokenPipeError):
            # The script has ended.
            os._exit(0)
        self._meshes = {key: new.get(key) or self._meshes[key] for key, _ in objects}
        scene = _native.Scene()
        for key, pose in objects:
            scene.add(self._meshes[key]._native, pose)
        scene.set_lights([light._build() for light in lights])
        return scene


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Whatever a driver prints must not get among the pickles.
    script = Script(os.fdopen(os.dup(1), "wb", buffering=0))
    os.dup2(2, 1)
    scene, camera, keys = pickle.load(sys.stdin.buffer)
    script.keys = keys or ""
    try:
        scene._with_lights().show(camera and camera._native, None if keys is None else script)
    except (ValueError, _native.Error) as error:
        script.say("error", error)
    # Another thread may still be waiting for a scene.
    os._exit(0)
