"""A small TOML file cannot exhaust the memory or the stack."""

import pytest

from vantenna.workflows.experiment import read_experiment_table

DEEP = {
    "key": "a." * 3_000 + "a = 1",
    "longer key": "a." * 30_000 + "a = 1",
    "quoted key": "\"a\" . 'b' . " * 3_000 + "a = 1",
    "header": "[" + "a." * 30_000 + "a]",
    "inline key": "notes = {" + "a." * 30_000 + "a = 1}",
    "arrays": "notes = " + "[" * 300 + "]" * 300,
    "deeper arrays": "notes = " + "[" * 30_000 + "]" * 30_000,
    "inline tables": "notes = " + "{a = " * 300 + "1" + "}" * 300,
    "long number": "title = 0x" + "f" * 9_000,
    "after strings": 'notes = ["""]"""", \'#\', "\\"", ' + "[" * 300 + "]" * 301,
}


@pytest.mark.parametrize("command", [("fit",), ("capture", "--check")])
@pytest.mark.parametrize("kind", DEEP)
def test_a_file_beyond_a_limit_is_refused_by_its_line(cli, tmp_path, command, kind):
    (tmp_path / "deep.toml").write_text(f"title = '''\n'''\n{DEEP[kind]}\n", encoding="utf-8")
    run = cli(*command, "deep.toml")
    assert run.code == 2
    assert "deep.toml, line 3: " in run.err and "more than 10" in run.err


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_dots_and_brackets_in_strings_and_comments_are_text(tmp_path, quote):
    text = "a." * 50 + "[{" * 50
    path = tmp_path / "notes.toml"
    numbers = ", ".join(["[0.5, 1.5]"] * 50)
    path.write_text(f"# {text}\nnotes = {quote}{text}{quote}\nx = [{numbers}]\n", encoding="utf-8")
    assert read_experiment_table(path) == {"notes": text, "x": [[0.5, 1.5]] * 50}
