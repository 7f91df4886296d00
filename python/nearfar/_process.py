"""What is arranged once in a process: its driver, its forks and its end."""

import atexit
import os
from pathlib import Path

from . import _native


def prepare() -> None:
    """Opens no device, and starts no thread."""
    if variable := _native.quieting_variable():
        os.environ.setdefault(*variable)
    for carried_driver in Path(__file__).absolute().parent.glob("_driver/libvulkan_lvp*"):
        _native.offer_driver(carried_driver)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(
            before=_native.pause, after_in_parent=_native.resume, after_in_child=_native.resume
        )
    atexit.register(_native.pause)
