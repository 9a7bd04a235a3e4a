"""The rows of a sweep."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from ._errors import Error, warn
from ._reports import Audit


def row_of(audit: Audit, labels: Mapping[Any, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The labels, the numbers that set this run apart, and the columns of `catvm --sweep`."""
    tape = audit.json["cat"]
    figures = {
        "status": audit.status,
        "result": audit.result,
        "steps": audit.steps,
        "peak_clean": audit.peak,
        "cat_length": tape["length"],
        "errors": audit.errors,
        "control_bits": audit.control_bits,
    }
    if tape["inout_bits"]:
        figures["inout_bits"] = tape["inout_bits"]
    params = audit.params
    for name, value in labels.items():
        if name in figures:
            raise Error(f"the label {name!r} has the name of a column of the sweep")
        if name in params and isinstance(value, Integral) and int(value) != params[name]:
            warn(f"{name!r} is only a label; to set that parameter, put it in 'params'")
    numbers = {
        "allowed_errors" if keyword == "errors" else keyword: value
        for keyword, value in options.items()
        if isinstance(value, Integral)
    }
    sizes = {name: value for name, value in (params | numbers).items() if name not in labels}
    return {**labels, **sizes, **figures}
