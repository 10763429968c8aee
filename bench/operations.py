"""Counts the floating-point operations of one step, from the instructions that Callgrind sees."""

import re
from pathlib import Path

from sitting import timed

ARITHMETIC = re.compile(r"^ *([0-9a-f]+):\s+(?:add|sub|mul|div|sqrt|min|max)([ps])([sd])\s",
                        re.MULTILINE)
LANES = {"sd": 1, "ss": 1, "pd": 2, "ps": 4}


def operations_by_address(program: Path) -> dict[int, int]:
    listing = timed("objdump", "-d", "--no-show-raw-insn", program).output
    return {int(address, 16): LANES[packing + precision]
            for address, packing, precision in ARITHMETIC.findall(listing)}


def profile_last_call(program: Path, arguments: list[str], function: str, scratch: Path) -> str:
    """Of the SSE2 kernel. It does the same arithmetic as the wider ones with fewer idle lanes, and
    without the fused operations that Valgrind emulates very slowly."""
    for old in scratch.glob("profile*"):
        old.unlink()
    timed("valgrind", "--quiet", "--tool=callgrind", "--dump-instr=yes", "--dump-line=no",
          "--compress-pos=no", "--compress-strings=no", f"--toggle-collect={function}",
          f"--dump-after={function}", f"--callgrind-out-file={scratch}/profile", program,
          *arguments, env={"PERIBLAST_SIMD": "baseline"})
    return max(scratch.glob("profile.*"), key=lambda dump: int(dump.suffix[1:])).read_text()


def count(program: Path, arguments: list[str], function: str, scratch: Path) -> int:
    """In the last call of `function`."""
    operations = operations_by_address(program)
    total, is_own, previous = 0, False, ""
    for line in profile_last_call(program, arguments, function, scratch).splitlines():
        if line.startswith("ob="):
            is_own = line.endswith(program.name)
        # The line after `calls=` has the cost of the whole call.
        elif is_own and line.startswith("0x") and not previous.startswith("calls="):
            address, executions = line.split()
            total += operations.get(int(address, 16), 0) * int(executions)
        previous = line
    return total
