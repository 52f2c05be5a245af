"""`--times` and `--counts` on files as people save them."""

import bz2
import gzip
import io
import itertools
import json
import lzma
import random
import re
import sys
import zipfile
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest
from command_helpers import follow_flags, run

import mpcta
from mpcta._cli.logs import rows

COUNTS = [2, 1, 0, 3, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 1]
SLOTS = [slot for slot, count in enumerate(COUNTS) for _ in range(count)]
START = datetime(2025, 3, 14, 23, 59, 58, tzinfo=timezone.utc)
TIMES = [START + timedelta(milliseconds=250 * slot) for slot in SLOTS]
SIMULATE = "simulate -H 4 --runs 2 --json"


@pytest.fixture(autouse=True)
def _in_a_folder_and_in_small_chunks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(rows, "_ROWS_AT_ONCE", 4)


def read(content, flags, flag="--times"):
    Path("log").write_bytes(content if isinstance(content, bytes) else content.encode())
    return run(f"{SIMULATE} {flag} log {flags}")


def counts(content, flags, flag="--times"):
    done = read(content, flags, flag)
    assert done.status == 0, (done.err, content)
    return done.json()["counts"]


def unpadded(time):
    half = "AM" if time.hour < 12 else "PM"
    clock = f"{(time.hour - 1) % 12 + 1}:{time.minute}:{time.second}.{time.microsecond // 10000:02}"
    return [f"{time.month}/{time.day}/{time.year}", f"{clock}\N{NARROW NO-BREAK SPACE}{half}"]


# The cells of an instant, and the flags that they need.
SPELLINGS = {
    "iso": (lambda t: [t.isoformat()], ""),
    "str": (lambda t: [str(t.replace(tzinfo=None))], ""),
    "zones": (lambda t: [t.astimezone(timezone(timedelta(hours=t.second % 5))).isoformat()], ""),
    "utc": (lambda t: [f"{t:%Y-%m-%d %H:%M:%S.%f} UTC"], ""),
    "german": (lambda t: [f"{t:%d.%m.%y %H:%M:%S,%f}"], ""),
    "words": (lambda t: [f"{t:%a, %d %b %Y %H:%M:%S.%f %z}"], ""),
    "two columns": (unpadded, ""),
    "elapsed": (lambda t: [str(t - START + timedelta(hours=23, minutes=59, seconds=59))], ""),
    "own format": (lambda t: [f"{t:%Y%m%d-%Hh%Mm%S.%f}"], "--time-format %Y%m%d-%Hh%Mm%S.%f"),
    "seconds": (lambda t: [f"{t.timestamp() + 0.05:.2f}"], "--unit s"),
    "comma": (lambda t: [f"{t.timestamp():.6f}".replace(".", ",")], "--unit s"),
    "savetxt": (lambda t: [f"{t.timestamp() + 0.3:.18e}"], "--unit s"),
    "grouped": (lambda t: [f"{round(t.timestamp() * 1000):,}"], "--unit ms"),
    "nanoseconds": (lambda t: [f"{round(t.timestamp() * 1000) * 10**6 + 1}"], "--unit ns"),
    "serial days": (lambda t: [f"{t.timestamp() / 86400 + 25569:.15g}"], "--unit d"),
}


def zipped(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("log.csv", data)
    return file.getvalue()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_saved_any_way_gives_the_same_record(spelling):
    cells_of, flags = SPELLINGS[spelling]
    rng = random.Random(spelling)
    for _ in range(25):
        names = ["Zeit ä", "Uhr"][: len(cells_of(START))]
        before, after = rng.choice([(0, 1), (1, 0), (1, 1), (2, 2)])
        table = [["tag"] * before + cells_of(time) + ["-60.5"] * after for time in TIMES]
        rng.shuffle(table)
        table.insert(rng.randrange(1, 10), rng.choice([[], [""] * len(table[0]), ["  "]]))
        wanted = range(before, before + len(names))
        if rng.random() < 0.6:
            table.insert(0, ["id", "no"][:before] + names + ["dB", "snr"][:after])
            wanted = rng.choice([wanted, [f"'{name.upper()}'" for name in names]])
        table[:0] = rng.choice([[], [["Gateway 7, März"]], [["Exported:", "2025-03-16"], []]])
        separator, end = rng.choice(",;\t| "), rng.choice(["\n", "\r\n", "\r"])
        text = "".join(
            separator.join(
                f'"{cell}"' if {separator, "," * (separator == " ")} & set(cell.strip()) else cell
                for cell in row
            )
            + end
            for row in table
        )
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
        if encoding == "cp1252":
            text = text.replace("\N{NARROW NO-BREAK SPACE}", "\N{NO-BREAK SPACE}")
        pack = rng.choice([bytes, bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
        columns = " ".join(f"--column {one}" for one in wanted)
        done = read(pack(text.encode(encoding)), f"{flags} {columns} --slot 250ms")
        assert done.status == 0, (text, columns, done.err)
        assert done.json()["counts"] == COUNTS, text


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_json_lines(spelling):
    cells_of, flags = SPELLINGS[spelling]
    lines = [json.dumps({"n": 1, "at": dict(zip("ab", cells_of(t), strict=False))}) for t in TIMES]
    lines = [re.sub(r'"([\d.e+]+)"', r"\1", line) for line in lines]
    columns = ["--column at.a", "--column at.b"][: len(cells_of(START))]
    assert counts("\n\n".join(lines), f"{flags} {' '.join(columns)} --slot 250ms") == COUNTS


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        ("t\n0,5\n1,25\n2,5\n", "--unit s", [2, 0, 1]),
        ("0.5\n1.25\n2.5", "--unit s", [2, 0, 1]),
        ("# t id\n  0.5   7\n 2.5   8\n", "--unit s --column t", [1, 0, 1]),
        ("5,1\n7,2\n", "--unit s --column 0", [1, 0, 1]),
        ("t;n\n1,250;1\n3,250;1\n", "--unit s --column t", [1, 0, 1]),
        ("t,n\n1,a\nt,n\n3,b\n", "--unit s", [1, 0, 1]),
        ("id,at,rssi\n7,2025-03-14 10:00,-60\n8,2025-03-14 10:00:02,-61\n", "", [1, 0, 1]),
        ("[1, 2]\t0:00:01\n[1, 3]\t0:00:03\n", "--column 1", [1, 0, 1]),
        ("at,text\n10:00:01,a, b\n10:00:03,a, b, c\n", "--column at", [1, 0, 1]),
        ("12/03/2025 23:59:59\n" * 9 + "13/03/2025 00:00:00\n", "", [9, 1]),
        ("1741996792.000000001\n1741996793.000000000\n", "--unit s", [2]),
        ('{"t": 1741996792000000001}\n{"t": 1741996793000000000}\n', "--unit ns", [2]),
        ("2025-10-26T02:59:59+02:00\n2025-10-26T02:00:00+01:00\n", "", [1, 1]),
        ("t,payload\n0,T;21\n2,T;25\n", "--unit s", [1, 0, 1]),
        ("#fields\tts\tn\n1\t7\n3\t7\n# end\n", "--unit s --column ts", [1, 0, 1]),
        ("t,n\nms,dB\n1000,7\n3000,7\n", "--unit ms --column t", [1, 0, 1]),
        ("2025-03-14\nat,id\n10:00:01,a\n10:00:03,a\n", "--column 0", [1, 0, 1]),
        (",0\n0,2025-03-14 10:00:01\n1,2025-03-14 10:00:03\n", "", [1, 0, 1]),
        ("3/14/2025 12:59:59 PM a\n3/14/2025 1:00:00 PM c\n", "--column 0 1", [1, 1]),
        ("2025-03-30 01:59:59 +0100 b\n2025-03-30 03:00:00 +0200 c\n", "--column 0 1", [1, 1]),
        ("at,day\n23:59:59,14.3.2025\n0:00:00,15.3.2025\n", "--column at day", [1, 1]),
        ("Mar 14 23:59:59 gw rx\nMar 15 00:00:00 gw\n", "--time-format '%b %d %H:%M:%S'", [1, 1]),
        ('{"rx": [{"at": 1}]}\n{"rx": [{"at": 3}]}\n', "--unit s", [1, 0, 1]),
        ("0\n9\n", "--unit s --max-gap 2s", [1, 0, 0, 1]),
    ],
)
def test_small_logs(content, flags, expected):
    assert counts(content, f"{flags} --slot 1s") == expected


@pytest.mark.parametrize(
    ("content", "flags", "line", "spans"),
    [
        ("t\n01/02/2025 10:00\n02/02/2025 10:00\n", "--slot 24h", 2, [2, 32]),
        ("t\n10:00\n10:02\n", "--slot 1s", 2, [121, 3]),
        ("a,b\n1,2\n2,9\n", "--unit s --slot 1s", 2, [2, 8]),
        ("t\tn\n1,000\ta\n2,000\tb\n", "--unit s --slot 1s", 3, [1001, 2]),
        ("t\n0,5\n1,4\n", "--unit s --slot 1s --column 0", 2, [1, 2]),
        ("0,05\n1,04\n", "--unit s --slot 1s --column 0", 1, [1, 2]),
        ("10:00:01,900 INFO a\n10:00:02,100 INFO b\n", "--slot 1s --column 0", 1, [1, 2]),
        ("23:59:59\n00:00:01\n", "--slot 1h", 2, [24]),
    ],
)
def test_nothing_is_guessed_and_each_advised_flag_settles_it(content, flags, line, spans):
    done = read(content, flags)
    assert (done.status, done.out) == (2, "")
    assert f"log, line {line}:" in done.err
    ways = re.findall(r"--(?:time-format|column|decimal) (?:'.*?'|\w+\b(?<!of)|%\S+)", done.err)
    found = [follow_flags(f"{SIMULATE} --times log {flags}", way).json()["counts"] for way in ways]
    assert list(map(len, found)) == spans


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("t\n5\n", "", "line 2: '5' is a number: give its --unit"),
        ("t\n10:00:00\n", "--unit s", "line 2: .* leave out --unit"),
        ('a,t\n"x\ny",1\n\n' + "b,2\n" * 5 + "c,\n", "--unit s", "line 10: a value is missing"),
        ("a,,-60\nb,10:00:00,-61\nc,10:00:01,-61\n", "--column 1", "line 1: a value is missing"),
        ("t,id\n,a\n,b\n5,c\n6,d\n", "--unit s", "line 2: a value is missing"),
        ("t\nNaT\n10:00:00\n10:00:01\n", "", "line 2: 'NaT'"),
        ('{"t": null, "n": 0}\n{"t": 5, "n": 1}\n', "--unit s", "--column t or --column n"),
        ('t": 4}\n{"t": 5}\n{"t": 6}\n', "--unit s", "line 1: is not JSON"),
        ("t,id\n2025-03-14 12:00:05,100,a\n", "--column t", "may be a decimal comma"),
        ("12:00:05,100 rx a=1, b=2\n12:00:05,300 rx a=1, b=2\n", "--column 0", "decimal comma"),
        ("Mar 14 10:00:00 gw\nMar 16 10:00:01 gw\n", "", "after those of any date"),
        ("day,at\n14.3.2025,10:00:00\n", "--column at", "give --column day --column at"),
        ("t,id\n2025-03-30 01:59:59 CET,a\n", "", "--time-format"),
        ("Tag ID Time RSSI\n1 0 0\n2 2 9\n", "--unit s --column Time", "but its header 4"),
        ('t,id\n1,"a\n2,b\n3,"c\n4,d\n', "--unit s --column t", "line 2: opens a quotation"),
        ("59:58.0\n00:00.5\n", "", "has no hour"),
        ("t\n1\nNaN\n", "--unit s", "line 3: 'NaN'"),
        ("t\n10:00:00 AM\nnow\n", "", "line 3: 'now'"),
        ("a,t\nx,1\nx,1\ny,7,2\n", "--unit s --column t", "line 4: does not have 2 fields"),
        ("a,t\n" + "x,1\n" * 501 + "y,7,2,3,4\n", "--unit s", "line 503: does not have 2 fields"),
        ("Date,Time\n14.3.2025,10:00\n", "", "give --column Date --column Time"),
        ("Date,Time\n14.3.2025,10:00\n", "--column Date", "line 2: .* no time of day"),
        ("2025-03-14 10:00:00Z\n2025-03-14 10:00:01\n", "", "line 2: .* is not a time like"),
        ("13/01/2025 10:00\n01/13/2025 10:00\n", "", "line 2: .* is not a time like"),
        ("t\n14.3.2025 10:00\n", "--time-format %d/%m/%Y", "does not fit --time-format"),
        ("t\n14.3.2025 10:00\n", "--time-format %Q", "--time-format %Q is no format"),
        ("a,b\n1,2\n", "--column c", "has no column c: give one of --column a, --column b"),
        ("a,b\n1,2\n", "--column 2", "has no column 2"),
        ("t,t\n1,2\n", "--column t", "several columns named t"),
        ('{"t": 1}\n{"u": 2}\n', "--unit s --column t", "line 2: a value is missing"),
        ('{"t": 1}\n{"t": 2\n', "--unit s", "line 2: is not JSON"),
        ('[{"t": 1}, {"t": 2}]', "--unit s", "one JSON document"),
        ("t\n", "--column t", "has no rows"),
        ("\n", "", "is empty"),
        (gzip.compress(b"1\n" * 99, mtime=0)[:-9], "--unit s", "cannot be read"),
        (b"PAR1\x00", "", "Parquet"),
        ("0\n1e9\n", "--unit s", "--max-gap 5000000, or use --slot 200s"),
    ],
)
def test_a_fault_is_named(content, flags, message):
    done = read(content, f"{flags} --slot 1s")
    assert (done.status, done.out) == (2, "")
    assert re.search(message, done.err), done.err


def test_noise_is_read_or_refused():
    rng = random.Random(1)
    pieces = ["1", "0,5", "10:00:00", "2025-03-14", "t", '"', "{", "\0", "é", *",;\t \n\n\n"]
    statuses = set()
    for flags in itertools.islice(
        itertools.cycle(["", "--unit s", "--column 1", "--column t"]), 400
    ):
        done = read("".join(rng.choices(pieces, k=rng.randrange(14))), f"{flags} --slot 1h")
        assert re.match(r"mpcta simulate: (read|error: --times log)", done.err), done.err
        statuses.add(done.status)
    assert statuses == {0, 2}


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("3,0,2\n", ""),
        ("[3, 0, 2]", ""),
        ("3\n0\n2\n", ""),
        ("arrivals\r\n3.0\r\n0\r\n2\r\n\r\n", ""),
        ("slot;n\n0;3\n1;0\n2;2,0\n", "--column n"),
    ],
)
def test_counts_from_a_file(content, flags):
    assert counts(content, flags, "--counts") == [3, 0, 2]


def test_bad_counts_name_their_line():
    assert "line 3: '1.5' is not a count" in read("n\n1\n1.5\n", "", "--counts").err
    assert "--column slot or --column n" in read("slot,n\n0,1\n", "", "--counts").err
    assert "line 3: has no count" in read("n\n3\n\n2\n", "", "--counts").err
    for rows_below in "0,3\n2,2\n3,5\n", "0,3\n1,2\nTotal,5\n":
        done = read(f"slot,n\n{rows_below}", "--column n", "--counts")
        assert re.search("line 4: .* is not the next slot", done.err)
    assert "or a file that exists" in run(f"{SIMULATE} --counts nowhere.csv").err


def test_every_subcommand_reads_once_and_says_what(monkeypatch):
    text = "".join(f"{time.isoformat()}\n" for time in TIMES)
    plan = "plan --deadline 9 --reliability 0.9 --runs 300 --seed 1"
    for command in "simulate -H 4", "compare -H 4", "sweep -H 2,4 --method simulate", plan:
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        done = run(f"{command} --times - --slot 250ms")
        assert done.status == 0
        assert done.err == (
            f"mpcta {command.split()[0]}: read 10 arrivals from column 0 of standard input: "
            "span 20 slots (5 s), mean 0.5 and peak 3 per slot\n"
        )
    fewest = mpcta.min_channels(
        mpcta.Recorded(COUNTS), deadline=9, reliability=0.9, runs=300, rng=1
    )
    assert f"Fewest channels: {fewest}\n" in done.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--times log", "--times needs --slot"),
        ("-N 5 --unit s", "--unit needs --times"),
        ("--counts 1,2 --max-gap 3", "--max-gap needs --times"),
        ("-N 5 --times log --slot 1s", "give one of"),
        ("--times log --slot 1s --unit s --csv log", "name the same file"),
        ("--times nowhere --slot 1s", "nowhere cannot be read"),
    ],
)
def test_flags_that_do_not_go_together(flags, message):
    Path("log").write_text("1\n")
    assert message in run(f"simulate -H 2 {flags}").err
    assert Path("log").read_text() == "1\n"


def test_a_missing_pandas_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert "mpcta[pandas]" in read("1\n", "--unit s --slot 1s").err
