"""Fixtures of the end-to-end tests. A case is a dict, YAML text, bytes, or the Path of a file."""

import itertools
import json
import os

import pytest

import program


def pytest_configure(config):
    config.addinivalue_line("markers", "heavy: too slow for the sanitizers, unless HEAVY_TESTS=yes")


def pytest_runtest_setup(item):
    if item.get_closest_marker("heavy") and program.is_sanitized() \
            and os.environ.get("HEAVY_TESTS") != "yes":
        pytest.skip("too slow for the sanitizers")


@pytest.fixture
def periblast(tmp_path):
    """periblast(*arguments, status=0, env=None) calls the program in the test's own folder."""
    def call(*arguments, **options):
        return program.call(*arguments, **{"cwd": tmp_path, **options})
    return call


@pytest.fixture
def case_file(tmp_path):
    """case_file(case) writes the case into the test's own folder, and returns its path."""
    return lambda case, name="case.yaml": program.write_case(case, tmp_path / name)


@pytest.fixture
def run(tmp_path, case_file):
    """run(case, *arguments, status=0, folder=None) returns program.Results, in a new folder."""
    numbers = itertools.count(1)

    def call(case, *arguments, folder=None, **options):
        folder = tmp_path / (folder or f"results-{next(numbers)}")
        return program.run_case(case_file(case), folder, *arguments, cwd=tmp_path, **options)
    return call


@pytest.fixture
def check(periblast, case_file):
    """check(case, *arguments) returns what `check --json` prints."""
    def call(case, *arguments):
        return json.loads(periblast("check", case_file(case), "--json", *arguments).stdout)
    return call
