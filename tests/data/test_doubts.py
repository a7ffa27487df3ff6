"""Warnings have kinds, which reach other processes but not saved files."""

import pickle

from rfinfer.errors import Doubt, kind_of
from rfinfer.saving.records import to_plain


def test_a_doubt_keeps_its_kind_between_processes():
    doubt = pickle.loads(pickle.dumps(Doubt("tentative", None, "Take care.").about("a:b")))
    assert (doubt, kind_of(doubt), doubt.term) == ("a:b: Take care.", "tentative", "a:b")
    assert kind_of("Take care.") is None


def test_a_doubt_is_saved_as_its_text():
    saved = to_plain({"doubts": (Doubt("overlap", None, "Take care."),)})
    assert saved == {"doubts": ("Take care.",)}
    assert b"rfinfer" not in pickle.dumps(saved)
