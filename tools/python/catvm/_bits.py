"""Strings of bits: tapes, inputs, coins and witnesses."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

from ._errors import Error, warn, wrong_type


class Bits(bytes):
    """Bytes that know how many of their bits count. Bit i is bit i % 8 of byte i // 8.

    str() gives the 0s and 1s, with bit 0 first.
    """

    bit_count: int

    def __new__(cls, packed: bytes, bit_count: int | None = None) -> "Bits":
        bits = super().__new__(cls, packed)
        bits.bit_count = 8 * len(bits) if bit_count is None else bit_count
        if bits.bit_count < 0 or len(bits) != (bits.bit_count + 7) // 8:
            raise ValueError(f"{len(bits)} bytes are not the packed form of {bit_count} bits")
        return bits

    def __str__(self) -> str:
        digits = format(int.from_bytes(self, "little"), f"0{self.bit_count}b")
        return digits[::-1][: self.bit_count]

    def __repr__(self) -> str:
        shown = Bits(self[:8], min(self.bit_count, 64))
        return f"<{self.bit_count} bits: {shown}{'...' if self.bit_count > 64 else ''}>"


def are_digits(text: str) -> bool:
    return not text.strip("01")


def from_digits(digits: str) -> Bits:
    packed = int("0" + digits[::-1], 2).to_bytes((len(digits) + 7) // 8, "little")
    return Bits(packed, len(digits))


def as_bits(keyword: str, value: Any) -> Bits:
    if isinstance(value, Bits):
        return value
    if isinstance(value, (bytes, bytearray, memoryview)):
        packed = bytes(value)
        if len(packed) > 1 and not packed.strip(b"01"):
            warn(f"{keyword} takes each of these bytes as 8 bits; give 0s and 1s as a string")
        return Bits(packed)
    if isinstance(value, str):
        if are_digits(value):
            return from_digits(value)
        raise Error(f"{keyword} takes only 0s and 1s, not {value.lstrip('01')[0]!r}")
    if not isinstance(value, Iterable) or isinstance(value, (Mapping, Set)):
        raise wrong_type(keyword, "bytes, or a string, list or array of 0s and 1s", value)
    entries = value.tolist() if hasattr(value, "tolist") else list(value)
    for entry in entries:
        if entry not in (0, 1):
            raise Error(f"{keyword} takes only 0s and 1s, not {entry!r:.40}")
    return from_digits("".join("1" if entry else "0" for entry in entries))
