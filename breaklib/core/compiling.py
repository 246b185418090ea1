"""How functions are compiled: kernels, which only compiled code calls, and entry points, which only Python calls.

Only numba's documented interface is used, so that a new version of it is unlikely to break the package.
"""

import gc
import hashlib
import inspect
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any

import numpy as np
from numba import config, njit, typeof
from numba.core import event
from numba.extending import register_jitable

Compiler = Callable[[Callable[..., Any]], Any]

ONCE = "This happens once and takes a moment."
EVERY_RUN = "With nowhere to keep the code, every run does this. Set NUMBA_CACHE_DIR to a writable folder."

kernel: Compiler = register_jitable(error_model="numpy")
# A plain kernel is merged into its callers, which spares them counting references to the arrays that they pass.
plain_kernel: Compiler = register_jitable(error_model="numpy", forceinline=True)
summing_kernel: Compiler = register_jitable(error_model="numpy", forceinline=True, fastmath={"reassoc", "contract"})

_OPTIONS: Any = {"nogil": True, "error_model": "numpy"}
_compiling = threading.Lock()


class EntryPoint:
    """A compiled function that releases the GIL and is cached on disk. It takes its arguments by position."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
        try:
            self._dispatcher, self._notice = njit(function, cache=True, **_OPTIONS), ONCE
        except RuntimeError:  # numba finds no writable folder
            self._dispatcher, self._notice = njit(function, **_OPTIONS), EVERY_RUN
        self._ready: set[object] = set()

    def __call__(self, *arguments: Any) -> Any:
        # All that decides an argument's numba type, and far quicker to find than the type itself.
        kinds = tuple([(a.dtype, a.ndim, a.flags.num) if isinstance(a, np.ndarray) else type(a) for a in arguments])
        if kinds not in self._ready:
            self._load(tuple(map(typeof, arguments)))
            self._ready.add(kinds)
        return self._dispatcher(*arguments)

    def prepare(self, signature: str) -> None:
        if signature not in self._ready:
            self._load(signature)
            self._ready.add(signature)

    def _load(self, signature: Any) -> None:
        """Take the code for `signature` from the cache, or compile it with a notice."""
        notice = event.install_listener("numba:compile", _AtStart(lambda: _announce(self._notice)))
        with _compiling, _orderly_interrupts(), _no_collection(), notice:
            try:
                self._dispatcher.compile(signature)
            except (pickle.UnpicklingError, EOFError):  # a file of the cache is cut short
                self._dispatcher.recompile()  # empties this function's cache
                self._dispatcher.compile(signature)
            except OSError:  # the cache cannot be read, or its disk is full
                self._dispatcher, self._notice = njit(self._dispatcher.py_func, **_OPTIONS), EVERY_RUN
                self._dispatcher.compile(signature)


def entry_point(function: Callable[..., Any]) -> Any:
    """Decorate a function that Python calls. Its kernels and their constants must lie in its folder or in `core`."""
    return np.errstate(all="ignore")(function) if getattr(config, "DISABLE_JIT", False) else EntryPoint(function)


loop = entry_point


def compiled(entry: Any, arguments: str) -> Any:
    """An entry point, made ready in this thread, which can hear Ctrl-C, before others share it.

    `arguments` lists its types as numba writes them, such as "float64[:, ::1], int64, boolean".
    """
    if isinstance(entry, EntryPoint):
        entry.prepare(f"({arguments},)")
    return entry


@cache
def _digest(folder: Path) -> str:
    """A digest of `folder` and of `core`, for an entry point's name in the cache: numba watches only its own file."""
    files = [file for each in (folder, Path(__file__).parent) for file in sorted(each.glob("*.py"))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


@cache
def _announce(notice: str) -> None:
    print(f"breaklib: compiling for this machine. {notice}", file=sys.stderr)


class _AtStart(event.Listener):
    """Calls `action` whenever a step of numba's starts in the thread that made this listener."""

    def __init__(self, action: Callable[[], None]) -> None:
        self.action, self.thread = action, threading.current_thread()

    def on_start(self, happening: Any) -> None:
        if threading.current_thread() is self.thread:
            self.action()

    def on_end(self, happening: Any) -> None:
        pass


@contextmanager
def _orderly_interrupts() -> Iterator[None]:
    """Hold Ctrl-C until the compiler's next pass. Raised while LLVM calls Python, it is lost and spoils the code."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    heard: list[int] = []

    def stop_if_heard() -> None:
        if heard:
            heard.clear()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    try:
        with event.install_listener("numba:run_pass", _AtStart(stop_if_heard)):
            yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    stop_if_heard()


@contextmanager
def _no_collection() -> Iterator[None]:
    """Pause the garbage collector, which would spend a tenth of the time looking through the compiler's objects."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
