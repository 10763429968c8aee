"""The man page, and completion in the real shells."""

import os
import pty
import re
import select
import shlex
import subprocess

import pytest

import program

END = "the-end"


def commands(periblast):
    listing = periblast("--help").stdout.partition("Commands:\n")[2].partition("\n\n")[0]
    return [line.split()[0] for line in listing.splitlines()]


def options(periblast, command):
    return set(re.findall(r"^  (?:-\w,|   ) (--[\w-]+)", periblast(command, "--help").stdout, re.M))


def test_the_man_page_is_sound_and_has_every_command_option_and_example(periblast):
    page = program.call("-man", "-ww", "-Tascii", "-P-cbou", program="groff",
                        input=periblast("manual").stdout)
    assert page.stderr == ""
    for command in commands(periblast):
        section = re.search(rf"^   {command}\n(.*?)^ {{0,3}}\S", page.stdout, re.M | re.S)[1]
        assert options(periblast, command) - {"--help"} <= set(section.split())
    assert {path.stem for path in program.EXAMPLES.glob("*.yaml")} <= set(page.stdout.split())


def offers_of_bash(script, line, folder):
    words = shlex.join(line.split(" "))
    call = (f"source {shlex.quote(str(script))}; COMP_WORDS=({words}); "
            "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); "
            '_periblast periblast "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
    return program.call("-c", call, program="bash", cwd=folder).stdout.split()


def offers_of_fish(script, line, folder):
    call = f"source {shlex.quote(str(script))}; complete -C {shlex.quote(line)}"
    lines = program.call("--no-config", "-c", call, program="fish", cwd=folder,
                         env={"HOME": str(script.parent)}).stdout.splitlines()
    return [text.split("\t")[0].rstrip("/") for text in lines]


def offers_of_zsh(script, line, folder):
    """Types the line and a key that inserts every offer, and runs it with a printing stand-in."""
    (script.parent / ".zshrc").write_text(
        f"fpath=({shlex.quote(str(script.parent))} $fpath); autoload compinit; compinit -uD\n"
        "zle -C all complete-word _generic; bindkey '^T' all\n"
        "zstyle ':completion:all:*' completer _all_matches _complete\n"
        "zstyle ':completion:all:*' insert true\n"
        f"periblast() {{ print -r -- \"<<$*>>{END}\" }}; PS1=ready\n")
    terminal, other_end = pty.openpty()
    with subprocess.Popen(["zsh", "-di"], stdin=other_end, stdout=other_end, stderr=other_end,
                          cwd=folder, start_new_session=True,
                          env={**os.environ, "ZDOTDIR": str(script.parent)}) as shell:
        try:
            for awaited, typed in (("ready", f"{line}\x14\n"), (END, "")):
                seen = ""
                while awaited not in seen:
                    assert select.select([terminal], [], [], 60)[0], seen
                    seen += os.read(terminal, 4096).decode()
                os.write(terminal, typed.encode())
        finally:
            shell.kill()
            os.close(terminal)
            os.close(other_end)
    words = re.search("<<(.*)>>", seen)[1].split()[line.count(" ") - 1:]
    return [re.sub(r"^(--.*)=$|/$", r"\1", word) for word in words]


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_completion_offers_what_the_program_takes(periblast, tmp_path, shell):
    (tmp_path / "work" / "wall.results").mkdir(parents=True)
    (tmp_path / "work" / "wall.yaml").touch()
    script = tmp_path / "_periblast"
    script.write_text(periblast("completion", shell).stdout)

    def offers(line):
        return set(globals()[f"offers_of_{shell}"](script, line, tmp_path / "work"))

    assert offers("periblast ") - {"--help", "--version"} == set(commands(periblast))
    assert offers("periblast study --") == options(periblast, "study")
    assert offers("periblast example b") == {"barrier-wall", "brittle-ring"}
    assert offers("periblast run wall.y") == {"wall.yaml"}
    assert offers("periblast run wall.yaml -o wa") == {"wall.results"}
    assert offers("periblast check wall.yaml --set coupling.") == {"coupling.mode=",
                                                                   "coupling.release_at="}


def test_an_unknown_shell_is_refused(periblast):
    assert "bash, zsh or fish" in periblast("completion", "csh", status=2).stderr
