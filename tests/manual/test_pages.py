"""Does what the manual's pages show, in order, against an installation.

A fenced block of `sh` is run. Each line of a block of `text` must be in what the last one printed.
A block whose first line is a comment with a file's name is written to that file, or with
", continued" added to it.
"""

import math
import os
import re

import pytest

import program

PAGES = [page for page in (program.ROOT / "README.md", *program.ROOT.glob("docs/**/*.md"))
         if "```sh" in page.read_text(encoding="utf-8")]

# `make test` is a stage of CI already.
PRELUDE = 'make() { [ "$1" = test ] || command make -C "$ROOT" BUILD="$BUILD" "$@"; }\n'


def is_alike(shown, printed):
    """Numbers may differ by 0.2 %, or by 8 % if they show one or two digits."""
    try:
        digits = len(shown.partition("e")[0].replace(".", "").lstrip("-0"))
        return math.isclose(float(shown), float(printed), rel_tol=0.002 if digits > 2 else 0.08)
    except ValueError:
        return shown == printed


def is_printed(line, output):
    words = line.split()
    return any(len(other) == len(words) and all(map(is_alike, words, other))
               for other in map(str.split, output.splitlines()))


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    program.call("-C", program.ROOT, "install", f"BUILD={program.BUILD}", f"PREFIX={prefix}",
                 program="make")
    libraries = next(prefix.glob("lib*/**/libperiblast.so")).parent
    return {"ROOT": str(program.ROOT), "BUILD": str(program.BUILD),
            "PATH": f"{prefix}/bin:{os.environ['PATH']}", "CMAKE_PREFIX_PATH": str(prefix),
            "PKG_CONFIG_PATH": f"{libraries}/pkgconfig", "LD_LIBRARY_PATH": str(libraries),
            "OMP_NUM_THREADS": str(os.cpu_count()), "OMP_WAIT_POLICY": "passive"}


def test_the_readme_and_the_tutorial_are_among_the_pages():
    assert {"README.md", "tutorial.md"} <= {page.name for page in PAGES}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_does_what_it_shows(page, environment, tmp_path):
    (tmp_path / "build").symlink_to(program.BUILD)
    output = ""
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)
    for language, block in blocks:
        if language == "sh":
            process = program.call("-euo", "pipefail", "-c", PRELUDE + block, program="bash",
                                   cwd=tmp_path, env=environment, timeout=900)
            output = process.stdout + process.stderr
        elif language == "text":
            for line in block.splitlines():
                assert is_printed(line, output), f"{line}\nis not in\n{output}"
        elif named := re.match(r"(?:#|//) (\w+\.\w+)(, continued)?\n", block):
            with open(tmp_path / named[1], "a" if named[2] else "w", encoding="utf-8") as file:
                file.write(block)
