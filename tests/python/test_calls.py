"""Calls are apart from each other, can be stopped, and leave nothing behind."""

import ctypes
import gc
import os
import random
import re
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import catvm

ENDLESS = "cat t : 40; proc main() { while (1) { t += 1; } }"
PROBE = """param K = 1; input x : 4; cat t : 8; varies;
proc main() { var c : 2; rand c; out K; out c; out t; out N; if (N) { out x; } t ^= 1; }"""


def outcome(program, options):
    try:
        return program.run(**options).json
    except catvm.Error as error:
        return str(error)


def test_no_setting_outlasts_its_call():
    choices = dict(
        params=[{"K": 2}, {"K": 3}, {"Q": 1}, {}],
        data=[{"x": 3}, {"x": 5, "K": 7}],
        input=["0110", "011"],
        tape=["ones", "1010101011", b"\3\0"],
        tape_data=[{"t": 9}, {"t": 4}],
        coins=["10", "1"],
        seed=[1, 2, -1],
        clean=[1, 9],
        cat=[8, 9],
        errors=[0, 1],
        max_steps=[2, 99],
    )
    chance = random.Random(1)
    used = catvm.compile(PROBE)
    outcomes = []
    for _ in range(400):
        options = {key: chance.choice(choices[key]) for key in chance.sample(list(choices), 3)}
        outcomes.append(outcome(used, options))
        assert outcomes[-1] == outcome(catvm.compile(PROBE), options), options
    assert {type(each) for each in outcomes} == {dict, str}


def test_a_file_is_read_afresh_and_a_changed_list_too(product):
    members = {"A": 2}
    for value in (2, 3):
        members["A"] = value
        Path("a.json").write_text(f'{{"A": {value}}}')
        assert product.run(data="a.json").result == 7 * value
        assert product.run(data="a.json").result == 7 * value
    assert product.run(data=members).result == 21
    members["A"] = 4
    assert product.run(data=members).result == 28


def test_threads_share_a_program(product):
    def work(factor):
        audit = product.run(params={"A": factor}, cat=16 + factor)
        return audit.result, audit.tape.bit_count

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(1000))) == [(7 * k, 16 + k) for k in range(1000)]


@pytest.mark.parametrize(
    "call",
    [
        lambda program, **options: program.run(**options),
        lambda program, **options: program.sweep([{}], **options),
        lambda program, **options: program.check(samples=99, max_steps=2**60, **options),
    ],
)
def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_call(call):
    program = catvm.compile(ENDLESS)
    under_way = threading.Event()

    def press_ctrl_c():
        under_way.wait()
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call(program, engine="interp", progress=lambda progress: under_way.set())
    finally:
        signal.signal(signal.SIGINT, previous)
    assert program.run(max_steps=10**5).status == "step-limit"


def test_any_signal_handler_may_stop_a_call():
    def expire(*_):
        raise TimeoutError

    program = catvm.compile(ENDLESS)
    previous = signal.signal(signal.SIGALRM, expire)
    try:
        for delay in range(1, 20):
            with pytest.raises(TimeoutError):
                signal.setitimer(signal.ITIMER_REAL, delay / 10000)
                program.run(engine="interp", seed=delay)
            assert program.run(max_steps=9).steps == 9
    finally:
        signal.signal(signal.SIGALRM, previous)


def test_a_function_follows_the_progress_and_may_stop_it():
    program = catvm.compile(ENDLESS)
    seen = []

    def follow(progress):
        seen.append(progress)
        if len(seen) == 2:
            program.run()

    with pytest.raises(catvm.Error, match="while its own call is under way"):
        program.sweep([{"max_steps": 1}, {}], engine="interp", progress=follow)
    assert (seen[1].stage, seen[1].runs) == ("running", 1)
    assert seen[0].steps < seen[1].steps


@pytest.mark.parametrize(
    "progress, terminal, shown", [(None, True, True), (None, False, False), (False, True, False)]
)
def test_a_terminal_shows_a_line_and_clears_it(monkeypatch, capsys, progress, terminal, shown):
    clock = iter(range(1000))
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    catvm.compile(ENDLESS).run(max_steps=10**4, progress=progress)
    printed = capsys.readouterr().err
    if shown:
        assert re.search(r"\rcatvm: running, [0-9,]+ steps, 2 s.*\r +\r$", printed)
    else:
        assert printed == ""


class Mallinfo(ctypes.Structure):
    _fields_ = [("members", ctypes.c_size_t * 10)]


def memory_in_use():
    """Bytes from glibc's malloc, and blocks from Python's own allocator."""
    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Mallinfo
    *_, mapped, _, _, allocated, _, _ = mallinfo().members
    return mapped + allocated + 16 * sys.getallocatedblocks()


def test_nothing_leaks():
    """The benchmark makes 100,000 runs. Here, the smallest leak in each would come to 48 KB."""
    probe = catvm.compile(PROBE)

    def work(rounds):
        for k in range(rounds):
            outcome(probe, dict(data={"x": k % 20}, params={"K": k}, tape=[k & 1] * 8, errors=1))
            if k % 30 == 0:
                lossy = catvm.compile("cat t : 2; errors 2; proc main() { t = 0; }")
                lossy.wrap("bch").bound()
                lossy.check(jobs=1)

    work(300)
    before = memory_in_use()
    work(3000)
    assert memory_in_use() - before < 24_000
