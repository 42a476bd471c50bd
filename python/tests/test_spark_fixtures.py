"""Every fixture within SQL's coverage does on Spark what it does on the engines."""

import os
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml
from spark_support import assert_as_on_one_machine, start

import gul

pytestmark = pytest.mark.spark

# For graphs of ten nodes, compiling and adapting plans takes far longer than following them.
SMALL = {
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.shuffle.partitions": "1",
}


class Refused(Exception):
    pass


class NoSession:
    """Shows that a refusal comes before Spark is asked for anything."""

    def __getattr__(self, name):
        raise Refused


def verdict(spark, case, folder):
    given, program, params = case.get("given") or "", case["program"], case.get("params")
    try:
        gul.spark.run(NoSession(), program, "unread", params=params)
    except Refused:
        pass
    except gul.InvalidError as error:
        return "not covered" if "compiled to SQL" in error.message else "no program"
    folder.mkdir()
    if "error" in case or case.get("gives-up"):
        gul.parse(given).save(folder / "source", "parquet")
        kind, rounds = (gul.InvalidError, 40) if "error" in case else (gul.GaveUpError, 3)
        with pytest.raises(kind):
            gul.spark.run(
                spark,
                program,
                folder / "source",
                folder / "target",
                params=params,
                max_rounds=rounds,
            )
        assert not (folder / "target").exists()
        return "failed alike"
    assert_as_on_one_machine(spark, given, program, folder, params)
    return "gave the same graph and rows"


def test_fixtures(root, tmp_path, capsys, request):
    files = sorted(root.glob("fixtures/*/*.yaml"))
    cases = [case for file in files for case in yaml.safe_load(file.read_text("utf-8"))]
    cases = [case for case in cases if "program" in case and "schema" not in case]
    stride = int(os.environ.get("GUL_SPARK_STRIDE", "1"))
    spark = start("local[2]", tmp_path, **SMALL)
    request.addfinalizer(spark.stop)

    def attempt(number):
        if number % stride:
            return f"left out, since GUL_SPARK_STRIDE is {stride}"
        try:
            return verdict(spark, cases[number], tmp_path / str(number))
        except (Exception, pytest.fail.Exception) as failure:
            return f"WRONG: {cases[number]['name']}\n{cases[number]['program']}\n{failure!s:.700}"

    with warnings.catch_warnings(), ThreadPoolExecutor(3) as pool:
        warnings.simplefilter("ignore", gul.GulWarning)
        verdicts = Counter(pool.map(attempt, range(len(cases))))
    with capsys.disabled():
        print(
            f"\nOf {len(cases)} fixtures:",
            *(f"{n} {what}" for what, n in verdicts.items()),
            sep="\n",
        )
    assert not [what for what in verdicts if what.startswith("WRONG")]
    assert verdicts["gave the same graph and rows"] >= 400 // stride
