import re
import sys
import time

from rfinfer.parallel import Runner


def test_a_bar_appears_with_its_expected_time(monkeypatch, capsys):
    monkeypatch.setattr("rfinfer.parallel._SECONDS_BEFORE_A_BAR", 0.05)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    list(Runner().map(time.sleep, [0.06] * 4, "Testing", holds_gil=True))
    assert re.match(r"\d\d:\d\d", capsys.readouterr().err.partition("<")[2])
