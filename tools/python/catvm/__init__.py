"""Run, check and prove catalytic programs.

    program = catvm.gallery("reach")
    audit = program.run(graph=[(0, 1), (1, 2)])
    report = program.check(graph=[(0, 1), (1, 2)], prove=True)

The C library decides everything. This package turns Python's values into its options, and its
reports into objects.
"""

from ._bits import Bits
from ._errors import Diagnostic, Error, Warning
from ._library import library as _c_library
from ._open import PROGRAMS, circuit, compile, gallery, load
from ._program import Program
from ._progress import Progress
from ._reports import Audit, Bound, CheckReport, Counterexample, Formula, Report

__version__: str = _c_library.catvm_version().decode()

__all__ = [
    "PROGRAMS",
    "Audit",
    "Bits",
    "Bound",
    "CheckReport",
    "Counterexample",
    "Diagnostic",
    "Error",
    "Formula",
    "Program",
    "Progress",
    "Report",
    "Warning",
    "circuit",
    "compile",
    "gallery",
    "load",
]
