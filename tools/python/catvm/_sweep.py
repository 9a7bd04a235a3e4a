"""The rows of a sweep."""

from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import Any

from ._errors import Error, warn
from ._reports import Audit


def reusable(shared: Mapping[str, Any]) -> dict[str, Any]:
    """Options for every run. The first would use a generator up."""
    return {
        keyword: list(value) if isinstance(value, Iterator) else value
        for keyword, value in shared.items()
    }


def merged(shared: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A run's own options replace the shared ones, but its parameters do so one by one."""
    options = {**shared, **own}
    if isinstance(shared.get("params"), Mapping) and isinstance(own.get("params"), Mapping):
        options["params"] = {**shared["params"], **own["params"]}
    return options


def ending(error: Error, rows: list[dict[str, Any]]) -> Error:
    """The error of the run that comes after these."""
    note = f"note: that is in run {len(rows) + 1} of the sweep"
    ended = Error(f"{error}\n{note}", error.diagnostics)
    ended.rows = rows
    return ended


def _warn_of_idle_labels(labels: Mapping[Any, Any], asked: Mapping[str, Any], audit: Audit) -> None:
    """A label that is named like a parameter hides that column, so it should say the same."""
    for name, number in audit.params.items():
        if name in labels and str(labels[name]) not in (str(number), str(asked.get(name))):
            warn(f"{name!r} is only a label; to set that parameter, put it in 'params'")


def row_of(
    audit: Audit, labels: Mapping[Any, Any], own: Mapping[str, Any], asked: Mapping[str, Any]
) -> dict[str, Any]:
    """The labels, the numbers that set this run apart, and the columns of `catvm --sweep`.

    `own` has the options of this run alone, and `asked` all the parameters as they were given.
    """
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
    for name in labels.keys() & figures.keys():
        raise Error(f"the label {name!r} has the name of a column of the sweep")
    _warn_of_idle_labels(labels, asked, audit)
    numbers = {
        "allowed_errors" if keyword == "errors" else keyword: value
        for keyword, value in own.items()
        if isinstance(value, Integral)
    }
    sizes = {name: value for name, value in (audit.params | numbers).items() if name not in labels}
    return {**labels, **sizes, **figures}
