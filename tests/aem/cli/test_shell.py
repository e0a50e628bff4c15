"""Hints can be pasted into the shell that the user has."""

from types import SimpleNamespace

import pytest

from aem._cli import shell


@pytest.mark.parametrize(
    ("platform", "variable", "word", "quoted"),
    [
        ("linux", "SHELL", "my runs/a", "'my runs/a'"),
        ("win32", "MSYSTEM", r"C:\runs", r"'C:\runs'"),
        ("win32", "PROMPT", r"C:\runs\橋脚-1", r"C:\runs\橋脚-1"),
        ("win32", "PROMPT", r"C:\my runs\a", r'"C:\my runs\a"'),
        ("win32", "PROMPT", "my runs\\", r'"my runs\\"'),
        ("win32", "PROMPT", "R&D", '"R&D"'),
        ("win32", "PROMPT", 'title="A $1"', '"title=""A $1"""'),
        ("win32", "PSModulePath", "stages[0]={kind='pushover',to_mm=4}", "\"stages[0]={kind='pushover',to_mm=4}\""),
        ("win32", "PSModulePath", "Bob's $1", "'Bob''s $1'"),
    ],
)
def test_a_word_is_quoted_for_the_shell(platform, variable, word, quoted, monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(shell, "os", SimpleNamespace(environ={variable: "set"}))
    assert shell.command_line(["aem", "report", word]) == f"aem report {quoted}"
