"""Borrowing gmsh, whose state is global, and leaving the process as it was."""

import platform
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

from femfat.errors import AnalysisError, FemfatError, SetupError

SYSTEM_LIBRARIES = (
    "libglu1-mesa libgl1 libgomp1 libfontconfig1 libxcursor1 libxft2 libxinerama1 libxrender1"
)

# Each option that bears on our meshes is set, as the user's own session may have changed it.
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.Algorithm": 5,  # Delaunay: the frontal method skips steeply graded spots.
    "Mesh.ElementOrder": 1,
    "Mesh.MeshOnlyEmpty": 0,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.RandomFactor": 1e-13,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SubdivisionAlgorithm": 0,
}
_lock = threading.RLock()


@contextmanager
def gmsh_model(options: Mapping[str, float] = {}) -> Iterator[Any]:
    """Yield the gmsh module with an empty model, for one thread at a time.

    A model that the user has open, and the user's options, are as before afterwards.
    """
    gmsh = _imported()
    wanted = _OPTIONS | dict(options)
    with _lock:
        borrowed = bool(gmsh.isInitialized())
        if borrowed:
            before = {name: gmsh.option.getNumber(name) for name in wanted}
            current = gmsh.model.getCurrent()
        else:
            _initialise(gmsh)
        try:
            for name, value in wanted.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("femfat")
            yield gmsh
        except Exception as error:
            if isinstance(error, FemfatError) or type(error) is not Exception:
                raise
            raise AnalysisError(f"gmsh could not mesh the model: {error}") from None
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in before.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()


def _imported() -> Any:
    try:
        import gmsh
    except OSError as error:
        raise SetupError(
            f"gmsh cannot load a system library ({error}). On Debian or Ubuntu, run:"
            f" sudo apt-get install -y {SYSTEM_LIBRARIES}"
        ) from None
    except ImportError:
        raise SetupError(
            "gmsh is not installed. Run: pip install gmsh"
            f"  (it has no wheel for Linux on ARM; this machine is {platform.machine()})"
        ) from None
    return gmsh


def _initialise(gmsh: Any) -> None:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    # gmsh makes a broken pipe fatal, where Python had made it an exception.
    if hasattr(signal, "SIGPIPE") and signal.getsignal(signal.SIGPIPE) == signal.SIG_IGN:
        _libc_signal()(int(signal.SIGPIPE), int(signal.SIG_IGN))


@cache
def _libc_signal() -> Any:
    """The signal module refuses outside the main thread, and libc does not."""
    import ctypes

    function = ctypes.CDLL(None).signal
    function.argtypes = ctypes.c_int, ctypes.c_void_p
    return function
