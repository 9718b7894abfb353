"""Compile circuits and coupling graphs to the global Ising pulses of an ion trap.

The public names are listed in ``__init__.pyi``. Each loads when it is first used, so that the
command can handle Ctrl-C before Qiskit is imported.
"""

import contextlib
import sys
import threading

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_first_use = threading.Lock()


def __getattr__(name: str) -> object:
    if threading.current_thread() is not threading.main_thread():
        with _first_use:
            if "qiskit" not in sys.modules:
                loaded = threading.Event()
                threading.Thread(target=_hold_qiskit, args=[loaded], daemon=True).start()
                loaded.wait()
    return _load(name)


def _hold_qiskit(loaded: threading.Event) -> None:
    """Qiskit 2.6's allocator crashes once the thread that loaded it has ended, so never end."""
    with contextlib.suppress(Exception):  # The caller's own import will raise it again.
        import qiskit  # noqa: F401
    loaded.set()
    threading.Event().wait()
