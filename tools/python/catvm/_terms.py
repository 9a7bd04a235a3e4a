"""What the library's messages say in place of the commands' flags."""

from ._options import FLAGS, KEYWORDS

TERMS = {
    **{
        "--" + keyword.replace("_", "-"): keyword + ("=True" if keyword in FLAGS else "=")
        for keyword in KEYWORDS
    },
    "-D": "params=",
    "-D %s": 'params["%s"]',
    "-D %s=...": 'params={"%s": ...}',
    "a -I folder": "a folder of include=",
    "--blocks B": "blocks=B",
    "--cat %s": "cat=%s",
    "--clean %s": "clean=%s",
    "--clean S": "clean=",
    "--code bch": 'code="bch"',
    "--errors E": "errors=",
    "--graph-format edges": 'graph_format="edges"',
    "--graph-format metis": 'graph_format="metis"',
    "--graph-format mtx": 'graph_format="mtx"',
    "--json": ".json",
    "--proof-memory above": "a proof_memory= above",
    "--proof-work above": "a proof_work= above",
    "with catcheck": "with check()",
    "'catwrap bch'": 'wrap("bch")',
}
