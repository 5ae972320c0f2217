"""The progress bar follows the polls."""

import sys

import pytest

from patternlang.cli import terminal
from patternlang.limits import watch


@pytest.fixture
def drawn(monkeypatch, capsys):
    """Makes every poll draw at once, and gives what has been drawn since it was last asked."""
    monkeypatch.setattr(terminal, "_PATIENCE", 0)
    monkeypatch.setattr(terminal, "_SECONDS_BETWEEN_REDRAWS", 0)
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True, raising=False)
    return lambda: capsys.readouterr().err


def test_a_stage_takes_the_place_of_the_whole_job_until_it_ends(drawn):
    with terminal.progress_bar("map", with_stages=True):
        watch.poll("filling", 0.25)
        assert "map: filling  25%|" in drawn()
        watch.poll_whole_job(0.5)
        assert drawn() == ""
        watch.poll("filling", 1)
        watch.poll_whole_job(0.5)
        assert "map  50%|" in drawn()


def test_stages_are_shown_only_if_asked_for(drawn):
    with terminal.progress_bar("set"):
        watch.poll("filling", 0.25)
        watch.poll()
    watch.poll_whole_job(0.5)
    assert drawn() == ""


def test_an_unknown_share_shows_only_the_time(drawn):
    with terminal.progress_bar("tree"):
        watch.poll_whole_job(None)
        line = drawn()
    assert "tree 00:" in line and "%" not in line and "left" not in line


def test_a_message_erases_the_bar_first(drawn):
    with terminal.progress_bar("tree"):
        watch.poll_whole_job(0.5)
        drawn()
        terminal.say("hello")
        line = drawn()
    assert line.startswith("\r ") and line.endswith(" \rhello\n")


def test_a_set_shows_the_share_of_its_items(cli, drawn):
    shown = cli("a.pat", "--count", 4, "-o", "a.csv", spec="record n=item").err
    assert all(f"a {percent:3}%|" in shown for percent in (25, 50, 75, 100))
