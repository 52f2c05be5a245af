"""The two tables of options, the flags, the exports and the docs name the same options."""

import math
import re
from pathlib import Path

import pytest
from command_helpers import succeed

import mpcta
from mpcta import Tree, _core
from mpcta._scenario import OPTIONS, RULES
from mpcta._scenario.tree_options import nested

DOCS = Path(__file__).parents[2] / "docs" / "reference"
OTHER_VALUE = {"word": "depth", "reals": (0.25, 0.75), "chance": 0.125, "switch": True}


def row_of(page, name):
    rows = re.findall(rf"^\| [^|]*`{name}\b.*$", (DOCS / page).read_text(encoding="utf-8"), re.M)
    assert rows, f"{page} has no row for {name}"
    return rows[0]


def test_both_tables_have_the_same_names_and_defaults():
    core = {name: default for name, (default, _, _) in _core.options().items()}
    python = {
        name: one.kind.to_core(one.default) for name, one in RULES.items() if name != "channels"
    }
    assert python | {"channels": 1} == core


@pytest.mark.parametrize("name", RULES)
def test_the_api_page_gives_each_range(name):
    row, (_, least, most) = row_of("api.md", name), _core.options()[name]
    if RULES[name].kind.form.startswith("count"):
        assert f"{least} to {most if most < 1000 else f'10^{math.log10(most):.0f}'}" in row


@pytest.mark.parametrize(
    "name", [name for name in OPTIONS if name not in ("devices", "probability")]
)
def test_the_command_page_and_the_help_have_each_flag(name):
    flag = f"--{name.replace('_', '-')}"
    assert row_of("command.md", flag)
    assert re.search(rf"{flag}\b", succeed("sweep --help").out)


@pytest.mark.parametrize("name", RULES)
def test_an_option_reaches_grid_columns_legend_and_key(name):
    value = OTHER_VALUE.get(RULES[name].kind.form, 3)
    others = (
        {"channels": 1, "order": "depth"} if RULES[name].kind.form == "switch" else {"channels": 1}
    )
    plain = Tree(5, **others)
    [tree] = mpcta.grid(contenders=5, **others | {name: value})
    assert tree == Tree(5, **nested(others | {name: value})) != plain
    assert tree._columns()[name] == value
    assert tree._traits()[name] != plain._traits()[name]
    assert tree._text() != plain._text()
    text = mpcta._sweep.codec.tree_text(tree)
    assert f'"{name}":' in text
    assert mpcta._sweep.codec.parse_tree(text) == tree


def test_the_core_refuses_an_option_that_it_lacks():
    with pytest.raises(ValueError, match="no option jitter"):
        _core.Tree(5, {"jitter": 1})
