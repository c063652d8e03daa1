"""How every kernel is compiled."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]
# No fastmath, so NaN and infinity keep their meaning. No parallel=True, which is unsafe after a fork.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


class _ForgivingCache(FunctionCache):
    """Numba reads and writes at a kernel's first call, and would fail on a damaged file or a full disk."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(Exception):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point, and keep it on disk where a folder can be written."""
    # Numba watches only the function's own file. The name makes an edit to a helper count too.
    function.__qualname__ += f"_{_DIGEST}"
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder can be written
        compiled._cache = _ForgivingCache(function)
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that kernels call. It allocates nothing, so it needs no reference counting."""
    return numba.njit(**{"_nrt": False, "forceinline": True, **_OPTIONS})(function)


def routine(function: Callable[..., Any]) -> Any:
    """The same for one that is too long to copy into every caller."""
    return numba.njit(**{"_nrt": False, **_OPTIONS})(function)


def subkernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call, and that allocates."""
    return numba.njit(**{"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS})(function)


def is_on_disk(compiled: Any) -> bool:
    with suppress(Exception):
        return bool(compiled._cache._cache_file._load_index())
    return False
