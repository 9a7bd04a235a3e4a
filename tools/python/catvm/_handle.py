"""One handle of the C interface, with its failures as exceptions."""

import ctypes
import itertools
import os
import re
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ._bits import Bits
from ._errors import Diagnostic, Error, warn
from ._library import BIT_STRINGS, FAILED, SEVERITIES, TAPE_LENGTH, Form, Format
from ._library import copy_bytes, library
from ._options import FILES_OF_VALUES, Settings
from ._progress import Meter, Watcher
from ._terms import TERMS

_UNKNOWN = object()  # a setting whose change was cut short


class Source(NamedTuple):
    """All that it takes to open a program, here or in another process."""

    path: bytes
    content: bytes | None = None  # None for the file at `path`
    folders: tuple[bytes, ...] = ()


def _free(address: int, lock: threading.RLock) -> None:
    # As Python exits, a daemon thread may still be in the library.
    if lock.acquire(blocking=False):
        library.catvm_free(address)


class Handle:
    """Its methods are for use within `turn`, which gives it to one thread at a time."""

    def __init__(self, source: Source) -> None:
        self._vm = library.catvm_new()
        self._lock = threading.RLock()
        weakref.finalize(self, _free, self._vm, self._lock)
        self._settings: Settings = {}
        self._watcher = Watcher()
        self._hook_data = self._watcher.start()
        library.catvm_on_progress(self._vm, Watcher.HOOK, self._hook_data)
        for phrase, replacement in TERMS.items():
            self._must(library.catvm_add_term(self._vm, phrase.encode(), replacement.encode()))
        for folder in source.folders:
            self._must(library.catvm_add_folder(self._vm, folder))
        if source.content is None:
            self._operate(library.catvm_open, source.path)
        else:
            self._operate(library.catvm_open_text, source.path, source.content, len(source.content))

    @contextmanager
    def turn(self, settings: Settings, meter: Meter) -> Iterator["Handle"]:
        """Holds the handle, with these settings and no others."""
        with self._lock:
            if self._watcher.meter:
                raise Error("a program cannot be used while its own call is under way")
            try:
                self._watcher.meter = meter
                self._configure(settings)
                yield self
            finally:
                self._watcher.meter = None

    # Diagnostics

    def _files_of_values(self) -> list[str]:
        """The texts that stand for dicts and graphs. A place in one would mean nothing."""
        return [name for kind, name in FILES_OF_VALUES if (kind, name) in self._settings]

    def message(self) -> str:
        """The last call's diagnostics, with the lines of source that they point to."""
        text = library.catvm_message(self._vm).decode(errors="replace")
        if not text:
            return ""
        for name in self._files_of_values():
            excerpt = r"(?:\n *\d* \|.*)*"
            text = re.sub(rf"(?m)^{name}:\d+:\d+: (?:error: )?(.*){excerpt}", r"\1", text)
        # Every line starts with the library's own words. A claim's "file" is named after its flag.
        text = re.sub(r"^--ensure(?=:)", TERMS["--ensure"], text, flags=re.MULTILINE)
        return re.sub(r"^catvm: (error: )?", "", text, flags=re.MULTILINE)

    def _diagnostics(self) -> Iterator[Diagnostic]:
        for index in itertools.count():
            pointer = library.catvm_diagnostic(self._vm, index)
            if not pointer:
                return
            found = pointer.contents
            file = TERMS["--ensure"] if found.file == b"--ensure" else found.file
            has_place = file and os.fsdecode(file) not in self._files_of_values()
            place = (os.fsdecode(file), found.line, found.column) if has_place else ()
            message = found.message.decode(errors="replace")
            yield Diagnostic(SEVERITIES[found.severity], message, *place)

    def _must(self, succeeded: object) -> None:
        self._watcher.finish()
        if not succeeded:
            raise Error(self.message().rstrip("\n"), list(self._diagnostics()))

    def _pass_on_warnings(self) -> None:
        for each in self._diagnostics():
            if each.severity == "warning":
                warn(f"{each.file}:{each.line}: {each.message}" if each.file else each.message)

    def _operate(self, function: Callable[..., int], *arguments: object, failed: int = 0) -> None:
        self._must(function(self._vm, *arguments) != failed)
        self._pass_on_warnings()

    # Settings

    def _configure(self, wanted: Settings) -> None:
        # What is left alone keeps the program loaded. But a file may have changed under its name.
        for key in self._settings.keys() - wanted.keys():
            self._change(key, None)
            del self._settings[key]
        for key, value in wanted.items():
            if self._settings.get(key) != value or key[0] == "path":
                self._change(key, value)

    def _change(self, key: tuple[str, str], value: Any) -> None:
        self._settings[key] = _UNKNOWN
        kind, name = key
        if kind == "bits":
            self._must(library.catvm_set_bits(self._vm, BIT_STRINGS[name], *(value or (None, 0))))
        elif kind == "data":
            self._must(library.catvm_set_data(self._vm, value))
        elif kind == "file":
            path = os.fsencode(name)
            self._must(library.catvm_add_file(self._vm, path, value, len(value or b"")))
        else:
            texts = (None, *(value or ())) if kind == "list" else (value,)
            for text in texts:
                self._must(library.catvm_set_option(self._vm, name.encode(), text))
        self._settings[key] = value

    # Operations

    def run(self, again: bool = False) -> None:
        self._must(library.catvm_run(self._vm) != FAILED)
        if not again:
            self._pass_on_warnings()

    def check(self) -> None:
        self._operate(library.catvm_check, failed=FAILED)

    def bound(self) -> None:
        self._operate(library.catvm_bound)

    def wrap(self, construction: bytes) -> bytes:
        """The new program's bytecode."""
        wrapped = library.catvm_wrap(self._vm, construction)
        try:
            self._must(wrapped)
            self._pass_on_warnings()
            bytecode = _save(wrapped, Form.BYTECODE)
            if bytecode is None:
                raise MemoryError
            return bytecode
        finally:
            library.catvm_free(wrapped)

    # Results

    def save(self, form: Form) -> bytes:
        saved = _save(self._vm, form)
        self._must(saved is not None)
        return saved or b""

    def report(self, form: Format) -> str:
        text: bytes | None = library.catvm_report(self._vm, form)
        self._must(text is not None)
        return (text or b"").decode(errors="replace")

    def final_tape(self) -> Bits:
        address = library.catvm_final_tape(self._vm)
        length = library.catvm_figure(self._vm, TAPE_LENGTH) if address else 0
        return Bits(copy_bytes(address, (length + 7) // 8), length)


def _save(vm: int, form: Form) -> bytes | None:
    size = ctypes.c_size_t()
    address = library.catvm_save(vm, form, size)
    return copy_bytes(address, size.value) if address else None
