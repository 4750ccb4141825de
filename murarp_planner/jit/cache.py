"""Keeps machine code in the user's cache folder, named by the content of every source that went into it.

Numba's own cache sits beside the sources, which may be read-only, and misses an edit to a callee in another file.
"""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, _CacheLocator

_PACKAGE = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(r"^from murarp_planner\.([\w.]+) import", re.MULTILINE)


@functools.cache
def _root() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", _PACKAGE.name, "kernels")
    for folder in (usual, Path(tempfile.gettempdir(), f"{_PACKAGE.name}-kernels-{os.getuid()}")):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError:
            continue
        # The cache is executed, so one that another user planted must not be read.
        if os.access(folder, os.W_OK) and folder.stat().st_uid == os.getuid():
            return folder
    return Path(tempfile.mkdtemp(prefix=f"{_PACKAGE.name}-kernels-"))


@functools.cache
def _source(file: Path) -> tuple[str, tuple[Path, ...]]:
    text = file.read_text(encoding="utf-8")
    imported = (_PACKAGE / f"{module.replace('.', '/')}.py" for module in _IMPORT.findall(text))
    return text, tuple(path for path in imported if path.is_file())


@functools.cache
def fingerprint(file: Path) -> str:
    """Digest a source file and every module of this package that it imports, directly or not."""
    files = [file]
    for importer in files:
        files += [imported for imported in dict.fromkeys(_source(importer)[1]) if imported not in files]
    digest = hashlib.sha256(numba.__version__.encode())
    for path in files:
        digest.update(_source(path)[0].encode())
    return digest.hexdigest()[:16]


class _ContentLocator(_CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno
        self._name = f"{Path(file).stem}-{fingerprint(Path(file))}"

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_ContentLocator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(_root() / self._name)

    def get_source_stamp(self) -> str:
        return self._name

    def get_disambiguator(self) -> str:
        return str(self._line)


class _ContentCacheImpl(CompileResultCacheImpl):
    _locator_classes = (_ContentLocator,)


class ContentCache(FunctionCache):
    _impl_class = _ContentCacheImpl

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Unlike Numba, do not set up the compiler first: that is slow, and kernels need nothing from it."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)
