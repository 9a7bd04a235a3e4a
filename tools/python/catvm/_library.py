"""The part of <catvm.h> that the package uses, declared for ctypes."""

import ctypes
from ctypes import POINTER, c_bool, c_char_p, c_int, c_size_t, c_uint32, c_uint64, c_void_p
from enum import IntEnum
from pathlib import Path
from typing import Any


class Form(IntEnum):
    BYTECODE = 0
    ASSEMBLY = 1
    ASSEMBLY_WITH_SOURCE = 2


class Format(IntEnum):
    TEXT = 0
    JSON = 1
    HTML = 2
    LATEX = 3
    SVG = 4


BIT_STRINGS = {"input": 0, "tape": 1, "coins": 2, "witness": 3}
SEVERITIES = ("error", "warning", "note")
STAGES = ("running", "replaying", "checking", "checking claims")
TAPE_LENGTH = 5  # a figure
FAILED = 2  # both as the status of a run and as a verdict


class CDiagnostic(ctypes.Structure):
    _fields_ = [
        ("severity", c_int),
        ("message", c_char_p),
        ("file", c_char_p),
        ("line", c_uint32),
        ("column", c_uint32),
    ]


class CProgress(ctypes.Structure):
    _fields_ = [("stage", c_int), ("done", ctypes.c_double), ("steps", c_uint64)]


ProgressHook = ctypes.CFUNCTYPE(c_bool, ctypes.py_object, POINTER(CProgress))

# Each function's result and parameters. A handle is a c_void_p.
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "catvm_version": (c_char_p,),
    "catvm_new": (c_void_p,),
    "catvm_free": (None, c_void_p),
    "catvm_add_file": (c_bool, c_void_p, c_char_p, c_char_p, c_size_t),
    "catvm_add_folder": (c_bool, c_void_p, c_char_p),
    "catvm_add_term": (c_bool, c_void_p, c_char_p, c_char_p),
    "catvm_open": (c_bool, c_void_p, c_char_p),
    "catvm_open_text": (c_bool, c_void_p, c_char_p, c_char_p, c_size_t),
    "catvm_save": (c_void_p, c_void_p, c_int, POINTER(c_size_t)),
    "catvm_set_option": (c_bool, c_void_p, c_char_p, c_char_p),
    "catvm_set_bits": (c_bool, c_void_p, c_int, c_char_p, c_uint64),
    "catvm_set_data": (c_bool, c_void_p, c_char_p),
    "catvm_run": (c_int, c_void_p),
    "catvm_bound": (c_bool, c_void_p),
    "catvm_check": (c_int, c_void_p),
    "catvm_wrap": (c_void_p, c_void_p, c_char_p),
    "catvm_on_progress": (None, c_void_p, ProgressHook, ctypes.py_object),
    "catvm_report": (c_char_p, c_void_p, c_int),
    "catvm_figure": (c_uint64, c_void_p, c_int),
    "catvm_final_tape": (c_void_p, c_void_p),
    "catvm_message": (c_char_p, c_void_p),
    "catvm_diagnostic": (POINTER(CDiagnostic), c_void_p, c_size_t),
}


def _load() -> ctypes.CDLL:
    # A CDLL lets go of the interpreter's lock during each call, so other threads run meanwhile.
    try:
        loaded = ctypes.CDLL(str(Path(__file__).with_name("libcatvm.so")))
    except OSError as error:
        raise ImportError(f"catvm cannot load its C library: {error}") from None
    for name, (result, *parameters) in _PROTOTYPES.items():
        function = getattr(loaded, name)
        function.restype = result
        function.argtypes = parameters
    return loaded


library = _load()


def copy_bytes(address: int, size: int) -> bytes:
    # ctypes.string_at takes its size as an int, which the longest tape overflows.
    return ctypes.cast(address, POINTER(ctypes.c_char))[:size]  # type: ignore[return-value]
