"""The programs for the lemmas of the paper's Appendix B."""

import json
from pathlib import Path

from audits import Lab
from pages import table

R, T = 16, 3
DATA = {
    **{"R": R, "num": 99999, "den": 283, "x": 2, "I": 5, "word": [1, 2, 3, 4]},
    **{"T": T, "A": [1, 1, 1, 1, 2, 4, 1, 3, 5], "b": [7, 8, 9]},
}

# Each program's bound in the paper, as a formula and as a number.
BOUNDS = {
    "remainder": ("R", R),
    "irreducible": ("3R", 3 * R),
    "primitive": ("3R", 3 * R),
    "inverse": ("4R", 4 * R),
    "checks": ("6R", 6 * R),
    "determinant": ("2TR + 5R", 2 * T * R + 5 * R),
    "solve": ("2TR + 5R", 2 * T * R + 5 * R),
}


def peaks(lab: Lab) -> dict[str, str]:
    data = lab.file(".json", json.dumps(DATA))
    rows = (
        [f"`{name}.cas`", *bound, lab.audit(Path(f"programs/paper/{name}.cas"), "--data", data)]
        for name, bound in BOUNDS.items()
    )
    return {"lemmas": table(["Program", "The paper", "Which is", "Measured"], rows)}
