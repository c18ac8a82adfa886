"""Sending records to the disk early is only advice, which a file system may refuse."""

import errno
import os

from files import assert_same, emit

from seaspray_emis.outputs import chunked


def test_each_part_is_sent_once_and_a_refusal_costs_nothing(clean, expected, monkeypatch):
    spans = []

    def refuse(descriptor, offset, length, advice):
        spans.append((offset, offset + length))
        raise OSError(errno.EINVAL, "not supported")

    monkeypatch.setattr(chunked, "_STRIDE", 4096)
    monkeypatch.setattr(os, "posix_fadvise", refuse, raising=False)
    monkeypatch.setattr(os, "POSIX_FADV_DONTNEED", 4, raising=False)
    assert_same(emit(clean), expected, rtol=0)
    starts, ends = zip(*spans, strict=True)
    assert len(spans) > 1
    assert starts == (0, *ends[:-1])
