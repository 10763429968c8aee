"""Includes point one way, in the order of the table in docs/architecture.md."""

import graphlib
import re

from program import ROOT

SOURCE = ROOT / "src"
STRANGERS = [("solid", "air"), ("coupling", "solid")]  # in order, yet they know nothing of them
INCLUDES = {str(path.relative_to(SOURCE)):
            [name for name in re.findall(r'^#\s*include "(.+)"', path.read_text("utf-8"), re.M)
             if (SOURCE / name).exists() or (path.parent / name).exists()]
            for path in SOURCE.rglob("*.[ch]")}


def folder_of(name):
    return name.split("/")[0]


def test_each_folder_includes_only_those_above_it():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    folders = {folder_of(name) for name in INCLUDES}
    order = [name for name in re.findall(r"^\| `(\w+)` \|", page, re.M) if name in folders]
    assert sorted(order) == sorted(folders), "each folder of src/ needs one row in the table"
    pairs = [(name, included) for name in INCLUDES for included in INCLUDES[name]]
    assert len(pairs) > len(INCLUDES)
    assert [pair for pair in pairs if pair[1] not in INCLUDES] == [], "include them from src/"
    assert [(name, included) for name, included in pairs
            if order.index(folder_of(included)) > order.index(folder_of(name))
            or (folder_of(name), folder_of(included)) in STRANGERS] == []


def test_no_header_includes_itself_through_others():
    graphlib.TopologicalSorter(INCLUDES).prepare()  # raises CycleError, which lists the circle
