"""Threads, forks and Ctrl-C. Where Gul held the GIL or ignored a signal, these would not end."""

import faulthandler
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import gul

# 1000^5 embeddings, none of which passes.
ENDLESS_QUERY = """
    match (:A {n: a}), (:A {n: b}), (:A {n: c}), (:A {n: d}), (:A {n: e})
    where (a * b + c * d + e) % 7 = 9 return count(*)"""
ENDLESS = "add (:Started);" + ENDLESS_QUERY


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


def wait_while_another_run_holds_the_graph(wait):
    """For a process of its own, since only its end stops that update, which keeps queries out."""
    graph = gul.parse(", ".join(f"(:A {{n: {n}}})" for n in range(1000)))
    threading.Thread(target=graph.run, args=[ENDLESS], daemon=True).start()
    with pytest.raises(gul.GaveUpError, match="another run held the graph"):
        while True:
            graph.run("return 1", timeout=1)
    wait(graph)
    os._exit(0)


def give_up_each_call(graph):
    for call in (graph.run, graph.check, graph.save):
        with pytest.raises(gul.GaveUpError, match="time limit"):
            call("add (:B)", timeout=0.05)


def interrupt_each_call(graph):
    for call in (lambda: graph.run("add (:B)"), graph.summary):
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, press_ctrl_c).start()
            call()


@pytest.mark.parametrize("wait", [give_up_each_call, interrupt_each_call])
def test_a_wait_for_the_graph_can_end(wait):
    context = multiprocessing.get_context("fork")
    process = context.Process(
        target=wait_while_another_run_holds_the_graph, args=[wait], daemon=True
    )
    process.start()
    process.join()
    assert process.exitcode == 0


def ask_while_another_query_holds_the_graph():
    graph = gul.parse(", ".join(f"(:A {{n: {n}}})" for n in range(1000)))
    threading.Thread(target=graph.run, args=[ENDLESS_QUERY], daemon=True).start()
    # Once an update is kept out, that query is under way, and it stays so.
    with pytest.raises(gul.GaveUpError, match="another run held the graph"):
        while True:
            graph.run("add (:B)", timeout=1)
    assert graph.run("match (a:A) return count(*)")[0].rows == [(1000,)]
    assert graph.summary().classes["A"] == 1000
    os._exit(0)


def test_queries_overlap_and_keep_an_update_out():
    context = multiprocessing.get_context("fork")
    process = context.Process(target=ask_while_another_query_holds_the_graph, daemon=True)
    process.start()
    process.join()
    assert process.exitcode == 0


@contextmanager
def locked_database(path):
    """SQLite's locks are a process's own, so another one holds this."""
    gul.parse("(:A)").save(path)
    hold = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('BEGIN EXCLUSIVE')"
    command = [sys.executable, "-uc", f"{hold}; print(); sys.stdin.read()", path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        yield path


@pytest.mark.parametrize(
    "call",
    [
        gul.load,
        gul.Graph().save,
        lambda path, **limit: gul.Graph().run("add (:A)", schema=path, **limit),
        lambda path, **limit: gul.check("add (:A)", path, **limit),
    ],
    ids=["load", "save", "run", "check"],
)
def test_a_wait_for_a_busy_database_can_end(call, tmp_path):
    """Waiting to the end would give a `BusyError`."""
    with locked_database(tmp_path / "g.guldb") as path:
        with pytest.raises(gul.GaveUpError, match="time limit"):
            call(path, timeout=0.05)
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, press_ctrl_c).start()
            call(path)
    assert gul.load(path).same(gul.parse("(:A)"))


def test_threads_see_whole_transactions_and_lose_none():
    graphs = [gul.Graph(), gul.Graph()]

    def work(turn):
        graph, other = graphs[turn % 2], graphs[1 - turn % 2]
        graph.run("add (:A); add (:B)")
        graph.same(other)
        a, b = graph.run("match (:A) return count(*); match (:B) return count(*)")
        assert a.rows == b.rows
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
