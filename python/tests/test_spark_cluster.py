"""A master and two executors, each a process of its own, on loopback."""

import pytest
from spark_support import assert_as_on_one_machine, start

pytestmark = pytest.mark.spark


def test_two_executor_processes(tmp_path, monkeypatch):
    # PySpark's own folder does not tell the workers its version of Scala.
    monkeypatch.setenv("SPARK_SCALA_VERSION", "2.13")
    settings = {
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
        "spark.cores.max": "2",
        "spark.locality.wait": "0",
        "spark.executor.extraJavaOptions": "-XX:+UseSerialGC",
        "spark.sql.adaptive.enabled": "false",
    }
    spark = start("local-cluster[2,1,1024]", tmp_path, **settings)
    given = ", ".join(f"(n{n}:P {{at: {{n: {n % 5}}}}})-[:up]->(n{n // 8})" for n in range(1, 60))
    program = """
        repeat { match (a)-[:up]->()-[:up]->(c) add (a)-[:up]->(c) }
        match (a:P {at: r})-[:up]->(b) add (:Step {from: a, to: b}), (b {below: r}) delete r;
        match (s:Step) return count(*), count(distinct s.to)"""
    try:
        assert_as_on_one_machine(spark, given + ", (n0:P)", program, tmp_path)
        executors = spark.sparkContext._jsc.sc().statusStore().executorList(True)
        summaries = [executors.apply(place) for place in range(executors.size())]
        working = [each for each in summaries if each.id() != "driver" and each.completedTasks()]
        assert len({each.hostPort() for each in working}) == 2
        assert {each.hostPort().split(":")[0] for each in working} <= {"localhost", "127.0.0.1"}
    finally:
        spark.stop()
