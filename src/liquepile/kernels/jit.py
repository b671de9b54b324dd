"""The numba options of every kernel, and a compile cache that cannot go stale."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

# These flags only change rounding. "nnan" would delete the NaN checks, and "ninf" lets the compiler swap a
# root or a division for an estimate that is wrong at zero. Loops with a division vectorise only under
# numpy's error model.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz", "afn"},
    "no_cfunc_wrapper": True,
    "_nrt": False,  # kernels never allocate, so they need not count references to their arrays
}


def _cache_folder() -> str:
    """A folder keyed on every kernel source and the CPU, since numba tracks only a function's own file."""
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.binding.get_host_cpu_name()}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("LIQUEPILE_CACHE") or platformdirs.user_cache_dir("liquepile")
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return tempfile.mkdtemp(prefix="liquepile-")
    return str(folder)


CACHE_FOLDER = _cache_folder()


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = CACHE_FOLDER
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def piece(function: F) -> F:
    """Compile a large piece of other kernels. Python cannot call it, which spares compiling a wrapper."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Compile a piece of other kernels. LLVM inlines it, so its loops see the caller's constants."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))
