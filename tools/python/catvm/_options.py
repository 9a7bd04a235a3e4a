"""From keyword arguments to the library's settings. Whether they make sense is for it to say."""

import json
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NamedTuple

from ._bits import are_digits, as_bits
from ._errors import Error, wrong_type
from ._graphs import VERTEX_PARAMETERS, Graph

# Under (kind, name), what the handle's method for that kind takes. Each value is a copy that
# cannot change, so a run can be repeated later.
Settings = dict[tuple[str, str], Any]


# The settings that hold a dict or a graph as text. Their names are those of files, to the library.
FILES_OF_VALUES = (("data", "data"), ("file", "tape_data"), ("file", "<graph>"))


class MemoryFile(NamedTuple):
    name: str
    content: bytes


def c_text(keyword: str, text: Any) -> bytes:
    if not isinstance(text, str):
        raise wrong_type(keyword, "a string", text)
    if "\0" in text:
        raise Error(f"{keyword} cannot hold a zero byte")
    return os.fsencode(text)


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def c_path(keyword: str, path: Any) -> bytes:
    if not is_path(path):
        raise wrong_type(keyword, "a path", path)
    text = c_text(keyword, os.fsdecode(path))
    return b"./-" if text == b"-" else text  # which would be standard input


def _integer(keyword: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, Integral)):
        raise wrong_type(keyword, "a whole number", value)
    return operator.index(value)


def _option(keyword: str, text: bytes | None) -> Settings:
    return {("option", keyword.replace("_", "-")): text}


def _number(keyword: str, value: Any) -> Settings:
    return _option(keyword, b"%d" % _integer(f"{keyword}=", value))


def _flag(keyword: str, value: Any) -> Settings:
    if _in_python(value) not in (True, False):
        raise wrong_type(f"{keyword}=", "True or False", value)
    return _option(keyword, b"") if value else {}


def _text(keyword: str, value: Any) -> Settings:
    return _option(keyword, c_text(f"{keyword}=", value))


def _fraction(keyword: str, value: Any) -> Settings:
    if isinstance(value, (str, Fraction)):
        return _text(keyword, str(value))
    if isinstance(value, bool) or not isinstance(value, (Real, Decimal)):
        raise wrong_type(f"{keyword}=", "a number", value)
    return _text(keyword, format(Decimal(str(value)), "f"))  # 0.1 as it was typed, and no 1e-05


def _bits(keyword: str, value: Any) -> Settings:
    bits = as_bits(f"{keyword}=", value)
    return {("bits", keyword): (bits, bits.bit_count)}


def _file(keyword: str, value: Any) -> Settings:
    if isinstance(value, MemoryFile):
        return {("file", value.name): value.content, **_text(keyword, value.name)}
    return {("path", keyword.replace("_", "-")): c_path(f"{keyword}=", value)}


def _tape(keyword: str, value: Any) -> Settings:
    if isinstance(value, os.PathLike):  # even one that is called "zeros"
        return _file(keyword, os.path.join(".", value))
    if isinstance(value, str) and not are_digits(value):
        return _text(keyword, value)
    return _bits(keyword, value)


def _positions(keyword: str, value: Any) -> Settings:
    if isinstance(value, str):
        return _text(keyword, value)
    if not isinstance(value, Iterable):
        raise wrong_type(f"{keyword}=", "a list of positions", value)
    return _option(keyword, b",".join(b"%d" % _integer(f"each of {keyword}=", at) for at in value))


def _in_python(value: Any) -> Any:
    """An array or a number of numpy or pandas, as Python's own."""
    return value.tolist() if hasattr(value, "tolist") else value


def _plain(keyword: str, value: Any) -> Any:
    """The value in the types of JSON. The library takes an integer past 64 bits as a string."""
    value = _in_python(value)
    if isinstance(value, int):
        return value if value < 1 << 64 else hex(value)
    if isinstance(value, (list, tuple, range, bytes, bytearray)):
        return [_plain(keyword, entry) for entry in value]
    if value is None or isinstance(value, (str, float)):
        return value
    raise wrong_type(keyword, "a number, or a list or array of numbers", value)


def _json(keyword: str, members: Any) -> bytes:
    if not isinstance(members, Mapping):
        raise wrong_type(f"{keyword}=", "a dict or a path", members)
    plain = {str(name): _plain(f'{keyword}["{name}"]', value) for name, value in members.items()}
    try:
        return json.dumps(plain, allow_nan=False).encode()
    except ValueError:
        raise Error(f"{keyword}= holds a NaN or an infinity") from None


def _data(keyword: str, value: Any) -> Settings:
    return _file(keyword, value) if is_path(value) else {("data", "data"): _json(keyword, value)}


def _tape_data(keyword: str, value: Any) -> Settings:
    return _file(keyword, value if is_path(value) else MemoryFile(keyword, _json(keyword, value)))


def _graph(keyword: str, value: Any) -> Settings:
    return _file(keyword, value if is_path(value) else MemoryFile("<graph>", value.edge_list()))


def _define(name: Any, value: Any) -> bytes:
    if not isinstance(name, str) or not name.isidentifier():
        raise Error(f"the program has no parameter {name!r}")
    place = f'params["{name}"]'
    value = _in_python(value)
    if not isinstance(value, str):  # which may name a vertex of a file
        value = str(int(value) if isinstance(value, bool) else _integer(place, value))
    return c_text(place, f"{name}={value}")


def _params(keyword: str, value: Any) -> Settings:
    if not isinstance(value, Mapping):
        raise wrong_type(f"{keyword}=", "a dict", value)
    return {("list", "define"): tuple(_define(*item) for item in value.items())}


def _texts(keyword: str, value: Any) -> list[bytes]:
    is_list = isinstance(value, Iterable) and not isinstance(value, (str, bytes))
    return [c_text(f"{keyword}=", text) for text in (value if is_list else [value])]


def _wires(keyword: str, value: Any) -> Settings:
    names = _texts(keyword, value)
    return _option(keyword, b",".join(names) if names else None)


def _list(keyword: str, value: Any) -> Settings:
    return {("list", keyword): tuple(_texts(keyword, value))}


def _wire_values(keyword: str, value: Any) -> Settings:
    if not isinstance(value, Mapping):
        raise wrong_type(f"{keyword}=", "a dict", value)
    numbers = {name: _integer(f'{keyword}["{name}"]', value[name]) for name in value}
    return _list(keyword, [f"{name}={number:#x}" for name, number in numbers.items()])


def _outcomes(keyword: str, value: Any) -> Settings:
    return _text(keyword, str(as_bits(f"{keyword}=", value)))


_KINDS: dict[Callable[[str, Any], Settings], str] = {
    _number: "clean cat errors seed max_steps samples jobs max_branches proof_work proof_memory "
    "checkpoint_every blocks block_bits",
    _flag: "directed undirected renumber no_claims exhaustive prove all_inputs force lean fill "
    "reverse any_phase",
    _text: "graph_format engine solver code",
    _fraction: "max_mean_errors max_expected_errors max_loss_probability epsilon",
    _bits: "input coins witness",
    _file: "input_file against checkpoint",
    _tape: "tape",
    _positions: "tape_ones",
    _data: "data",
    _tape_data: "tape_data",
    _graph: "graph",
    _params: "params",
    _wires: "dirty zeroed",
    _list: "ensure",
    _wire_values: "set",
    _outcomes: "outcomes",
}
KEYWORDS = {keyword: encoder for encoder, names in _KINDS.items() for keyword in names.split()}
FLAGS = _KINDS[_flag].split()


def _number_vertices(given: dict[str, Any]) -> None:
    for keyword in ("graph_format", "renumber"):
        if keyword in given:
            raise Error(f"{keyword}= is for a graph in a file")
    graph = given["graph"] = Graph(given["graph"])
    if isinstance(given.get("params"), Mapping):
        given["params"] = {
            name: graph.parameter(name, value) for name, value in given["params"].items()
        }
    if isinstance(given.get("data"), Mapping):
        given["data"] = {
            name: graph.parameter(name, value) if name in VERTEX_PARAMETERS else value
            for name, value in given["data"].items()
        }


def encode(arguments: Mapping[str, Any]) -> Settings:
    """Of those arguments that are options. None says nothing, and nor does False of a flag."""
    given = {
        keyword: value
        for keyword, value in arguments.items()
        if value is not None and keyword in KEYWORDS and not (value is False and keyword in FLAGS)
    }
    if "graph" in given and not is_path(given["graph"]):
        _number_vertices(given)
    settings: Settings = {}
    for keyword, value in given.items():
        settings.update(KEYWORDS[keyword](keyword, value))
    return settings
