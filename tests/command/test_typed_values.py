"""Lists, ranges, units and repeats, as people type them."""

import json
import subprocess
import sys

import pytest
from command_helpers import run, succeed

STREAM = "-H inf --backoff 1 --max-attempts 1 --method simulate --slots 100"


@pytest.mark.parametrize(
    ("flags", "column", "values"),
    [
        ("-N 20 -N 60 -H 4 -H 8", "channels", [4, 8, 4, 8]),
        ("-N 20 60 -H 4", "contenders", [20, 60]),
        ("-N 20, 60 1:2 -H 4", "contenders", [20, 60, 1, 2]),
        ("-N 500,1k,1.5k -H inf", "contenders", [500, 1000, 1500]),
        ("-N 1:100:x3.1623 -H inf", "contenders", [1, 3, 10, 32, 100]),
        ("-N 1:2k:x10 -H inf", "contenders", [1, 10, 100, 1000]),
        ("-N 2 -H 7.999999999999999 inf", "channels", [8, None]),
        ("-N 2 -H 1 --order depth --skip no --skip", "skip", [False, True]),
        ("-N 2 -H 1 --order depth --order breadth", "order", ["depth", "breadth"]),
        ("-N 2 -H 1 --packet-error 1,7,10%", "packet_error", [0.01, 0.07, 0.1]),
        ("-N 2 -H 1 --capture 1%:3%", "capture", [0.01, 0.02, 0.03]),
        ("-N 2 -H 1 --capture 1e-3:0.1:x10", "capture", [0.001, 0.01, 0.1]),
        ("-N 2 -H 1 --binomial 0.1:0.3:0.1 --binomial 50%", "probability", [0.1, 0.2, 0.3, 0.5]),
        (
            "-N 2 -H 1 --split 40,60% 1/4,3/4 --split .1 .9",
            "split",
            [[0.4, 0.6], [0.25, 0.75], [0.1, 0.9]],
        ),
        ("-N 0.5:2.5 --poisson -H 1", "contenders", [0.5, 1.5, 2.5]),
        (f"--rate 1,2,3/s --slot 10ms {STREAM}", "rate", [0.01, 0.02, 0.03]),
        (f"--rate 1 2:3/s --slot 10ms {STREAM}", "rate", [0.01, 0.02, 0.03]),
        (f"--rate 6/min,0.1 --rate 3.6k/h --slot 0.1s {STREAM}", "rate", [0.01, 0.1, 0.1]),
        ("-N 2 -H 2 --span 1,2min --slot 30s --method simulate --runs 2", "span", [2, 4]),
        ("--counts 3,0 --counts 2 1 -H 2 --method simulate --runs 2", "counts", [[3, 0, 2, 1]]),
    ],
)
def test_a_sweep_has_every_value_that_was_typed(flags, column, values):
    assert [row[column] for row in succeed(f"sweep {flags} --json").json()] == values


def test_other_lists_add_up_too():
    plan = succeed("plan -N 9 --deadline 30 --reliability 0.9 -Q 2 -Q 5 6 --json").json()
    assert [option["branching"] for option in plan["options"]] == [2, 5, 6]
    assert len(succeed("trace -H 2 --paths 10 11 --paths 0 --json").json()["delays"]) == 3


def test_any_other_flag_keeps_its_last_value_with_a_note():
    done = run("analyze -N 5 -N 30 -H 2 -H 2 --split .5,.5 --split 40% 60% --json")
    assert (done.json()["contenders"], done.json()["split"]) == (30, [0.4, 0.6])
    assert [line.split()[3] for line in done.err.splitlines()] == ["-N", "--split"]


def test_hours_and_minutes():
    record = succeed("analyze -N 5 -H 2 --slot 1.5min --deadline 1h --json").json()
    assert (record["slot_seconds"], record["deadline"]["slots"]) == (90, 40)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sweep -N 10-50 -H 2", "10:50"),
        ("sweep -N 5 -H 2..8", "2:8"),
        ("sweep --rate 1-5/s -H 2", "1:5/s"),
        ("sweep -N 5 -H 2 --packet-error 0.1:0.6", "needs its step, such as 0.1:0.6:0.1"),
        ("sweep -N 30 000 -H 2", "starts with a zero"),
        ("sweep -N 0:8:x2 -H 2", "from above 0"),
        ("sweep -N 1:1e9:x1.0001 -H 2", "more than 1,000 values"),
        ("sweep -N 5 -H 2 --span 500us:2ms", "in one unit"),
        ("analyze -N 20 60 -H 2", "sweep takes lists"),
        ("analyze -N 5 -H 2 --slot 5m", "h, min, s"),
    ],
)
def test_what_cannot_be_meant_is_refused(arguments, message):
    done = run(arguments)
    assert done.status == 2
    assert message in done.err


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/stdout")
@pytest.mark.parametrize(
    "redirected",
    [
        "--csv /dev/stdout >>job.log",
        "--csv /dev/stderr 2>>job.log",
        "--csv /dev/fd/3 3>>job.log",
        "--csv job.log >>job.log",
    ],
)
def test_an_open_stream_is_written_to_and_never_replaced(redirected, tmp_path):
    command = f"{sys.executable} -m mpcta analyze -N 2 -H 2 {redirected}"
    script = f"{{ echo before >&4; {command}; echo after >&4; }} 4>>job.log"
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, check=True, capture_output=True)
    lines = (tmp_path / "job.log").read_text().splitlines()
    assert (lines[0], lines[1][:19], lines[-1]) == ("before", "contenders,channels", "after")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/stdout")
def test_output_to_stdout_by_name_takes_the_tables_place_and_spares_the_input(tmp_path):
    command = f"{sys.executable} -m mpcta analyze -N 2 -H 2 --json"
    script = f"{command} /dev/stdout >a.json; ! {command} /dev/stdin -N 3 <a.json"
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, check=True, capture_output=True)
    assert json.loads((tmp_path / "a.json").read_text())["contenders"] == 2
