"""Warnings have kinds, which reach other processes and saved files."""

import pickle

from rfinfer.errors import Doubt, kind_of
from rfinfer.saving.records import from_plain, to_plain


def test_a_doubt_keeps_its_kind_between_processes():
    doubt = pickle.loads(pickle.dumps(Doubt("tentative", None, "Take care.").about("a:b")))
    assert (doubt, kind_of(doubt), doubt.term) == ("a:b: Take care.", "tentative", "a:b")
    assert kind_of("Take care.") is None


def test_a_saved_doubt_keeps_its_kind_and_names_no_class():
    """R pools results from their saved state, and pooling drops the tentative doubts."""
    saved = to_plain({"doubts": (Doubt("overlap", None, "Take care."),)})
    (doubt,) = from_plain(saved)["doubts"]
    assert (doubt, kind_of(doubt)) == ("Take care.", "overlap")
    assert b"rfinfer." not in pickle.dumps(saved)
