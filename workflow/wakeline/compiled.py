"""Compile kernels with numba, and keep the machine code where an edit can never leave it stale."""

import functools
import hashlib
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock
from numba.extending import overload_method

from wakeline.folders import user_cache
from wakeline.sources import source_hashes

Function = TypeVar("Function", bound=Callable[..., Any])

# These flags let loops vectorise, yet keep infinities, exact division and exact square roots.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def _folder(module: str) -> Path:
    """numba notices edits to a kernel's own file only, so the folder is named for all that the file imports."""
    digest = hashlib.sha256(repr(source_hashes(module)).encode()).hexdigest()[:16]
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache() / "kernels") / f"{module}-{digest}"


@functools.cache
def _tell_once() -> None:
    logging.getLogger("wakeline").info("compiling kernels, which later runs reuse")


def kernel(function: Function) -> Function:
    """Return `function` compiled on first use. It releases the GIL, so threads can share out its work."""
    folder = _folder(function.__module__)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual
    load, save = compiled._cache.load_overload, compiled._cache.save_overload

    def load_or_tell(*arguments: Any) -> Any:
        if (loaded := load(*arguments)) is None:
            _tell_once()
        return loaded

    def save_alone(*arguments: Any) -> None:
        # Two processes that saved different signatures at once would pick the same file name.
        with FileLock(Path(compiled.stats.cache_path) / "lock"):
            save(*arguments)

    compiled._cache.load_overload, compiled._cache.save_overload = load_or_tell, save_alone
    return compiled


def inlined(function: Function) -> Function:
    """Return a small function for kernels to call, which is compiled into each of them."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)


def lean(function: Function) -> Function:
    """Return a function for kernels to call that makes no array, and so need not count references to those it gets."""
    return numba.njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def expose_methods(interface: type) -> None:
    """Let kernels call the methods of `interface` on any NamedTuple that has them.

    A kernel is then compiled once for each such class, with the methods inlined.
    """
    for name, declared in vars(interface).items():
        if callable(declared) and not name.startswith("_"):
            _expose(name, declared)


def _expose(name: str, declared: Callable[..., Any]) -> None:
    @functools.wraps(declared)  # numba takes the method's signature from here
    def find(self: Any, *_: Any) -> Any:
        return getattr(self.instance_class, name, None)

    options = _OPTIONS | {"forceinline": True}
    overload_method(numba.types.BaseNamedTuple, name, strict=False, jit_options=options)(find)
