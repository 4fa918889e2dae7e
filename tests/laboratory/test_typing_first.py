"""A batch waits for the answer that is under way, but never while it holds the write lock."""

import threading
import time

import pytest

from laboratory import typing_first
from laboratory.models import Customer
from laboratory.typing_first import giving_way, turn_to_answer
from laboratory.writing import writing

pytestmark = pytest.mark.django_db


def test_a_query_of_a_batch_comes_after_the_answer(monkeypatch):
    monkeypatch.setattr(typing_first, "LONGEST_WAIT_SECONDS", 30)
    order = []

    def end_the_answer():
        order.append("answer")
        turn_to_answer.release()

    turn_to_answer.acquire()
    threading.Timer(0.1, end_the_answer).start()
    with giving_way():
        Customer.objects.count()
    order.append("query")
    assert order == ["answer", "query"]
    assert not turn_to_answer.locked()


def test_a_writer_does_not_wait(monkeypatch):
    monkeypatch.setattr(typing_first, "LONGEST_WAIT_SECONDS", 10)
    start = time.monotonic()
    with turn_to_answer, giving_way(), writing():
        Customer.objects.count()
    assert time.monotonic() - start < 10


def test_an_answer_that_never_ends_does_not_stop_a_batch():
    with turn_to_answer, giving_way():
        assert Customer.objects.count() == 0
