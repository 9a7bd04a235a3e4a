"""The paper's figures, for s clean bits, a tape of c bits and e errors."""

from math import comb


def clog2(n: int) -> int:
    return max(n - 1, 0).bit_length()


def floor(c: int, e: int) -> int:
    """The bits that tell apart all patterns of at most e errors."""
    return clog2(sum(comb(c, wrong) for wrong in range(e + 1)))


def code(s: int, c: int, e: int) -> int:
    return s + (6 * e + 7) * clog2(c + e)


def tour(s: int, c: int, e: int) -> int:
    return s + (e + 1) * clog2(c)


def chessboard(s: int, blocks: int, block_bits: int) -> int:
    return max(s - blocks * block_bits, 0) + clog2(blocks) + block_bits + 2
