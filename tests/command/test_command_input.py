"""Any flags give either a valid result, or exit 2 with one clear message."""

import csv
import functools
import io
import random
import re

import pytest
from command_helpers import run

from mpcta._cli import _parser

TREE = {
    "--contenders": ["0", "1", "2", "7", "1e1", "2_0"],
    "--channels": ["1", "2", "5", "8", "inf"],
    "--frames": ["1", "3", "inf"],
    "--branching": ["2", "3", "64"],
    "--roots": ["1", "2", "all"],
    "--max-attempts": ["1", "2", "9", "1e6"],
    "--order": ["breadth", "depth", "queue"],
    "--poisson": [None],
    "--binomial": ["0", "0.5", "1"],
}
RULES = {
    "--split": ["0.3,0.7", "1/2,1/4,1/4"],
    "--skip": [None],
    "--capacity": ["1", "3"],
    "--packet-error": ["0", "0.2"],
    "--false-alarm": ["0.01", "0.5"],
    "--capture": ["0.3", "1"],
    "--cancellation": [None],
    "--grants": ["1", "inf"],
    "--error-factor": ["0", "50%"],
    "--feedback-delay": ["0", "2", "1s"],
}
TRAFFIC = {
    "--rate": ["0", "0.1", "20/s"],
    "--span": ["1", "9", "2s"],
    "--shape": ["1,1"],
    "--counts": ["0", "2,0,3"],
    "--access": ["gated", "free", "spare", "window", "aloha"],
    "--window": ["1", "3", "2.5"],
    "--barring-time": ["1.5", "2s"],
    "--backoff": ["3"],
    "--barring": ["0.5", "10%"],
    "--times": ["nowhere.csv"],
    "--column": ["0"],
    "--unit": ["s"],
    "--time-format": ["%H"],
    "--decimal": ["comma"],
    "--max-gap": ["3"],
}
TREE |= RULES
TIME = {"--slot": ["125us", "1s", "0.5 ms"], "--deadline": ["0", "12", "1e9", "5ms", "20s"]}
FILES = {"--json": [None, "a.json"], "--csv": [None, "a.csv"], "--plot": ["a.svg"]}
THREADS = {"--threads": ["1", "2"]}
REPORT = TREE | TRAFFIC | TIME | FILES | THREADS | {"--plot-kind": ["tail", "cdf", "pmf"]}
ANALYSIS = {"--tolerance": ["0.5", "1e-6", "1e-20"], "--transitions": ["closed-form", "partitions"]}
SAMPLE = {"--slots": ["1e4"], "--runs": ["1", "2", "1e2"], "--seed": ["0", "1", "1e30"]}
RARE = {"--tail": ["0.01", "1e-4"], "--precision": ["0.5"]}
TARGET = {"--reliability": ["0.5", "99.9%", "0.999999999"], "--burst": [None], "--json": [None]}
TARGET |= {"--miss": ["1e-3", "5%"], "--at-least": ["1", "3"], "--method": ["exact", "simulate"]}
FLAGS = {
    "analyze": REPORT | ANALYSIS | {"--method": ["exact", "paper"]},
    "simulate": REPORT | SAMPLE | RARE,
    "compare": REPORT | ANALYSIS | SAMPLE | RARE,
    "trace": TREE
    | FILES
    | {"--slot": ["1s"], "--seed": ["0", "1e30"], "--paths": ["0,1", "10,11,000,001"]},
    "plan": TREE
    | TRAFFIC
    | SAMPLE
    | THREADS
    | TARGET
    | {"--slot": ["1ms"], "--deadline": ["0", "3", "12", "9ms"]},
}
ODD = ["-1", "0", "1.5", "nan", "inf", "True", "", " ", "x", "1e999", "1e99999999", "1e18", "1__0"]
ODD += [
    "9" * 5000,
    "1e-999",
    "5 parsecs",
    "-1ms",
    "1e99s",
    "0us",
    "100%",
    "a\nb",
    "\N{ARABIC-INDIC DIGIT ONE}",
    "1,",
    "1:",
]


@pytest.fixture(autouse=True)
def one_parser(monkeypatch):
    """Building it takes far longer than most of these commands."""
    monkeypatch.setattr("mpcta._cli._parser", functools.cache(_parser))


def test_every_flag_is_tried():
    commands = next(action for action in _parser()._actions if action.dest == "command").choices
    for name, flags in FLAGS.items():
        known = {action.option_strings[-1] for action in commands[name]._actions}
        assert known == {*flags, "--help"}


def check(command, chosen):
    """Returns whether the input was taken."""
    arguments = [flag if text is None else f"{flag}={text}" for flag, text in chosen.items()]
    done = run([command, *arguments])
    if done.status == 2:
        assert done.out == "", arguments
        assert re.fullmatch(rf"mpcta {command}: error: [^\n]+\n", done.err), arguments
        assert re.search(r" --?[A-Za-z]|paths", done.err), (arguments, done.err)
        assert not re.search(r"(?<!Tree\()(?<!, )\b(roots|runs|slot|contenders)=", done.err)
        return False
    assert done.status in ((0, 1) if command == "plan" else (0,)), (arguments, done.err)
    assert done.err == "" or "lets most contenders miss" in done.err, arguments
    if chosen.get("--json", "") is None:
        record = done.json()
        if "delay" in record:
            assert sum(record["length"]["probabilities"]) == pytest.approx(1, abs=1e-6)
    elif chosen.get("--csv", "") is None:
        assert len({len(row) for row in csv.reader(io.StringIO(done.out))}) == 1
    else:
        assert done.out.strip(), arguments
        assert not re.search(r"\bnan\b|None", done.out), arguments
    return True


def usual(command):
    chosen = {"--contenders": "5", "--channels": "2"}
    chosen |= {"--runs": "20", "--seed": "1"} if command in ("simulate", "compare") else {}
    return chosen | ({"--reliability": "0.9", "--branching": "2"} if command == "plan" else {})


@pytest.mark.parametrize("command", FLAGS)
def test_random_flags(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rare = {"--plot", "--slots", *RULES, *TRAFFIC}
    rng, taken = random.Random(command), 0
    for _ in range(160):
        chosen = usual(command)
        for flag, texts in FLAGS[command].items():
            if rng.random() < (0.9 if flag in chosen else 0.03 if flag in rare else 0.17):
                chosen[flag] = rng.choice(texts)
        if "--frames" in chosen:
            del chosen["--channels"]
        if "--rate" in chosen or "--counts" in chosen:
            del chosen["--contenders"]
        if "--rate" in chosen:
            chosen.pop("--runs", None)
        if command == "plan" and "--deadline" in chosen:
            chosen.pop(rng.choice(["--contenders", "--channels"]), None)
        taken += check(command, chosen)
    assert taken >= 30


@pytest.mark.parametrize("command", FLAGS)
def test_odd_text_in_each_flag(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The others read the tree and write their output with the same code as analyze.
    shared = {"simulate": REPORT, "compare": REPORT, "trace": TREE}.get(command, {})
    for flag in sorted(FLAGS[command].keys() - shared.keys() | {"--contenders"}):
        chosen = usual(command)
        if flag == "--frames":
            del chosen["--channels"]
        taken = [text for text in ODD if check(command, chosen | {flag: text})]
        if flag not in ("--json", "--csv"):  # Nearly any text names a file.
            assert set(taken) <= {"0", "inf", "1e18", "1e-999", "100%"}, flag


@pytest.mark.parametrize("filler", ["9", ".", " "])
@pytest.mark.parametrize("flag", ["--packet-error", "--roots"])
def test_a_very_long_value_is_refused(flag, filler):
    assert not check("analyze", usual("analyze") | {flag: f"9{filler * 100_000}x"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "required: command"),
        ("analyze -N 60", "-H/--channels -G/--frames is required"),
        ("analyze -N 6 -H unlimited", "or inf for no limit"),
        ("analyze -N 6.5 -G 4", "--contenders 6.5 must be a whole number"),
        ("", "reproduce"),
        ("analyze -N 6 -H 8 --span 5", "estimate it with mpcta simulate --runs 1000"),
        ("analyze -H 8", "give -N, --rate, --counts or --times"),
        ("analyze -N 6 -H -1", "--channels -1 must be at least 1"),
        ("analyze -N 6 -G -1", "--frames -1 must be at least 1"),
        ("analyze -N 6 -H 8 -Q -1", "--branching -1 must be at least 2"),
        ("simulate -N 6 -H 8 --runs -1", "--runs -1 must be at least 1"),
        ("analyze -N 6 -H 8 --skip", "--skip must hear"),
        ("analyze -N 6 -H 8 --split .5,.6", "--split 0.5,0.6 must add up to 1"),
        ("analyze --rate 5/s -H 8", "add --slot 125us"),
        ("analyze --rate 1 -H 8 --access window", "--access window needs --window"),
        ("analyze --rate 1 -H 8 --window 2 --backoff 2", "give one, or sweep"),
        ("analyze -N 6 -H 8 --window 2", "give --rate, or -N with --span"),
        ("simulate -N 6 -H 8 --span 0", "--span 0 must be at least 1"),
        ("simulate -N 6 -H 8 --span 7ms --slot 2ms", "a multiple of --slot 2ms"),
        ("simulate --rate 1 -H 8 --runs 9", "give --slots"),
        ("analyze -N 1e8 -H 8", "--contenders 100000000 is past the exact method's limit"),
        ("analyze -N 1000 -H 8 --tolerance 1e-20", "the best is --tolerance 1e-13"),
        ("analyze -N 6 -H 8 --binomial 2", "--binomial 2 must be between 0 and 1"),
        ("analyze -N 6 -H 8 --transitions partitions", "needs --method paper"),
        ("analyze -N 6 -H 8 --deadline 5ms", "add --slot 125us"),
        ("analyze -N 6 -H 8 --slot 125", "--slot 125 must be a time with a unit"),
        ("analyze -N 6 -H 8 --plot a.gif", "--plot a.gif must end in .png, .svg or .pdf"),
        ("analyze -N 6 -H 8 --json --csv", "cannot both go to stdout"),
        ("plan -N 6 --deadline 9 --reliability 99.9", "such as 0.99999 or 99.999%"),
        ("plan -N 6 --reliability 0.9", "at least two of"),
        ("sweep -N 6 -H 2..8", "range is 2:8"),
        ("sweep -N 6 -H 2 --capture 0.1-0.3", "range is 0.1:0.3"),
        ("sweep -N 6 -H 2 --plot a.png --plot-y x", "--plot-y x is unknown"),
        ("reproduce ''", "DIR is empty"),
        ("reproduce out --runs 0", "--runs 0 must be at least 1"),
        ("reproduce file/out", "DIR file/out cannot be made"),
        ("config", "--cmakedir"),
    ],
)
def test_messages_speak_of_flags(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    done = run(arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
