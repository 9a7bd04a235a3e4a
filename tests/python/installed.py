"""Uses a package that pip has installed, with no other. wheel_test runs it in an empty folder."""

import shutil
import sys
from importlib import metadata
from pathlib import Path

import catvm

package = Path(catvm.__file__).parent
assert package.is_relative_to(sys.prefix) and (package / "py.typed").exists()
assert metadata.version("catvm") == catvm.__version__ and not metadata.requires("catvm")
assert str(package / "libcatvm.so") in Path("/proc/self/maps").read_text()

shutil.copy(catvm.PROGRAMS / "gallery/reach.cat", ".")
program = catvm.load("reach.cat")
g = [(k, k + 1) for k in range(7)]
audit = program.run(graph=g, params={"T": 7}, clean=64)
assert (audit.status, audit.result, audit.output, audit.peak) == ("ok", 1, [], 12)
assert audit.steps > 0 and audit.tape.bit_count == 464
assert catvm.gallery("reach").run(graph=g, params={"T": 7}, clean=64).json == audit.json
assert catvm.compile("proc main() { halt 5; }").run().result == 5

report = program.check(graph=g, prove=True)
assert (report.verdict, report.coverage, report.counterexample) == ("holds", "proved", None)

lossy = catvm.gallery("lossy_count")
mended = lossy.wrap("bch", errors=3)
mended.save("mended.cbc")
assert catvm.load("mended.cbc").run(cat=64, errors=0).status == "ok"
assert "clog2(V)" in program.bound().formula

Path("increment.qasm").write_text(
    'OPENQASM 2.0; include "qelib1.inc"; qreg v[2]; qreg anc[1];'
    "cx anc[0], v[1]; cx v[0], anc[0]; cx anc[0], v[1]; cx v[0], anc[0]; x v[0];"
)
assert catvm.circuit("increment.qasm", dirty="anc", ensure=["v += 1"]).check().verdict == "holds"


def make(n):
    return {"V": n, "from": list(range(n - 1)), "to": list(range(1, n))}


rows = program.sweep({"n": n, "data": make(n)} for n in (4, 8))
assert [(row["n"], row["result"]) for row in rows] == [(4, 1), (8, 1)]
