"""Threads, forks and Ctrl-C. Where Gul held the GIL or ignored a signal, these would not end."""

import faulthandler
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import gul

# 1000^5 embeddings, none of which passes.
ENDLESS = """add (:Started);
    match (:A {n: a}), (:A {n: b}), (:A {n: c}), (:A {n: d}), (:A {n: e})
    where (a * b + c * d + e) % 7 = 9 return count(*)"""


@pytest.fixture(autouse=True)
def _end_a_hang():
    faulthandler.dump_traceback_later(300, exit=True)
    # A process that was started in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
    faulthandler.cancel_dump_traceback_later()


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_stops_one_long_match_and_undoes_the_run():
    graph = gul.parse(", ".join(f"(:A {{n: {n}}})" for n in range(1000)))
    before = graph.copy()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, press_ctrl_c).start()
        graph.run(ENDLESS)
    assert graph.same(before)


def test_ctrl_c_stops_a_load_that_waits_for_input(tmp_path):
    pipe, stopped = tmp_path / "A.csv", threading.Event()
    os.mkfifo(pipe)

    def feed():
        with open(pipe, "w"):
            press_ctrl_c()
            stopped.wait()

    threading.Thread(target=feed, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        gul.load(pipe)
    stopped.set()


def test_threads_see_whole_transactions_and_lose_none():
    graphs = [gul.Graph(), gul.Graph()]

    def work(turn):
        graph, other = graphs[turn % 2], graphs[1 - turn % 2]
        graph.run("add (:A); add (:B)")
        graph.same(other)
        classes = graph.summary().classes
        return classes["A"] - classes["B"]

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(100))) == {0}
    assert [graph.summary().classes for graph in graphs] == [{"A": 50, "B": 50}] * 2


def sum_in_gul():
    return gul.Graph().run("return 1 + 1")[0].rows


def test_a_forked_process_can_run_programs():
    assert sum_in_gul() == [(2,)]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(sum_in_gul) == [(2,)]
