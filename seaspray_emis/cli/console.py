"""What every command shares: log lines, progress, signals and exit statuses."""

import atexit
import gc
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import click

from seaspray_emis.cli.stopping import Stop
from seaspray_emis.errors import InputError, SeasprayError

log = logging.getLogger("seaspray_emis")
_SECONDS_BETWEEN_LINES = 30


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label = "warning: " if record.levelno >= logging.WARNING else ""
        print(label + record.getMessage(), file=sys.stderr, flush=True)


def _reuse_memory() -> None:
    """glibc hands each freed map back to the system, which must then clear it for the next."""
    if sys.platform == "linux":
        import ctypes

        trim_threshold, top_pad, mmap_threshold, arenas = -1, -2, -3, -8
        sizes = [(trim_threshold, 1 << 30), (top_pad, 64 << 20), (arenas, 1)]
        # An older glibc refuses 256 MB and keeps 32. Larger arrays would leave holes in the heap.
        for option, value in [*sizes, (mmap_threshold, 32 << 20), (mmap_threshold, 256 << 20)]:
            getattr(ctypes.CDLL(None), "mallopt", lambda *_: 0)(option, value)


def _fail(message: object, status: int) -> NoReturn:
    click.echo(f"error: {message}", err=True)
    sys.exit(status)


class Program(click.Group):
    _owns_process = False

    def __call__(self, *args: Any, **keys: Any) -> Any:
        self._owns_process = not args and set(keys) <= {"prog_name"}
        return super().__call__(*args, **keys)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        # The workers are the parallelism; a BLAS thread for each of a node's CPUs only costs.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Imports make millions of lasting objects. Searching them for garbage, as the libraries
        # load and again at exit, would cost most of a second.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        _reuse_memory()
        # A thread that inflates would otherwise wait 5 ms at each chunk for one that imports.
        sys.setswitchinterval(5e-4)
        for stream in (sys.stdout, sys.stderr):
            getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
        handler, level = _Lines(), log.level
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        stop = Stop()
        try:
            try:
                with stop.listening(self._owns_process):
                    return super().invoke(ctx)
            except Exception:
                if stop.asked:  # an interrupted import or library may raise an error of its own
                    raise KeyboardInterrupt from None
                raise
        except SeasprayError as error:
            _fail(error, 2 if isinstance(error, InputError) else 1)
        except KeyboardInterrupt:
            stop.say()
            sys.exit(1)
        except MemoryError:
            _fail("Out of memory. Lower --workers or compute.memory_limit, or use fewer bins.", 1)
        except BrokenPipeError:
            raise
        except OSError as error:
            _fail(error, 1)
        except Exception as error:
            from seaspray_emis.config.plugins import plugin_fault

            if fault := plugin_fault(error):
                _fail(fault, 2)
            raise
        finally:
            log.removeHandler(handler)
            log.setLevel(level)


@contextmanager
def progress(quiet: bool) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal; in a batch job's log, a plain line now and then."""
    if quiet:
        log.setLevel(logging.WARNING)
    if sys.stderr.isatty() and not quiet:
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True, soft_wrap=True), transient=True) as bar:
            task = bar.add_task("Working", total=None)
            yield lambda done: bar.update(task, total=1, completed=done, description="Computing")
        return
    start = last_time = time.monotonic()
    last_tenth = 0

    def line(done: float) -> None:
        nonlocal last_time, last_tenth
        now = time.monotonic()
        if done == 1 or now - last_time > (
            1 if int(done * 10) > last_tenth else _SECONDS_BETWEEN_LINES
        ):
            log.info("%3.0f %% done after %.1f s", 100 * done, now - start)
            last_time, last_tenth = now, int(done * 10)

    yield line
