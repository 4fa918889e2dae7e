"""Whose reports print each line of a worksheet's deviations.

A line belongs to the samples that it names, by number, by name or through their customer. One
that names none holds for all.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from django.utils.translation import gettext_noop

from budgets.snapshot.findings import finding
from budgets.snapshot.format import Finding, SampleData, Snapshot

# "A" or "12" is in many a sentence, so such a name counts only after the word for sample.
SHORTEST_NAME = 3
SAMPLE_WORDS = ("amostra", "sample")


@dataclass(frozen=True)
class Deviation:
    text: str
    # Empty where it holds for all.
    samples: list[SampleData]


def deviations_in(snapshot: Snapshot) -> list[Deviation]:
    lines = [line.strip() for line in snapshot["worksheet"]["deviations"].splitlines()]
    names = _names(_samples(snapshot)) if lines else {}
    return [Deviation(line, _named_in(line, names)) for line in lines if line]


def deviations_for(snapshot: Snapshot, sample_ids: Collection[int | None]) -> str:
    """The text for a document that holds these samples."""
    deviations = deviations_in(snapshot)
    kept = [
        deviation.text
        for deviation in deviations
        if not deviation.samples or any(each["id"] in sample_ids for each in deviation.samples)
    ]
    return snapshot["worksheet"]["deviations"] if len(kept) == len(deviations) else "\n".join(kept)


def check_deviations(snapshot: Snapshot) -> Iterator[Finding]:
    for deviation in deviations_in(snapshot):
        if _customers(deviation.samples) > 1:
            template = gettext_noop(
                "The deviation “%(text)s” names samples of more than one customer. Write a line "
                "for each customer, and name the samples by their numbers."
            )
            yield finding("deviation-of-several-customers", template, text=deviation.text)
        elif not deviation.samples and _customers(_samples(snapshot)) > 1:
            template = gettext_noop(
                "The deviation “%(text)s” names no sample, so every customer's report will print "
                "it. If it concerns only some samples, name them."
            )
            yield finding("deviation-for-all", template, level="warning", text=deviation.text)


def _samples(snapshot: Snapshot) -> list[SampleData]:
    """Those left out too: what is said of them goes to nobody else."""
    return [row["sample"] for stage in snapshot["stages"] for row in stage["rows"] if row["sample"]]


def _customers(samples: list[SampleData]) -> int:
    return len({sample["customer_id"] for sample in samples})


def _words(text: str) -> str:
    """With no case, accents or punctuation, and a space on each side."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " {} ".format(" ".join(re.findall(r"[^\W\d_]+|\d+(?:[.,]\d+)*", bare)))


def _names(samples: list[SampleData]) -> dict[str, list[SampleData]]:
    names: dict[str, list[SampleData]] = {}
    for sample in samples:
        name = _words(sample["name"])
        is_weak = len(name.strip()) < SHORTEST_NAME or not any(map(str.isalpha, name))
        spellings = [f" {word}{name}" for word in SAMPLE_WORDS] if is_weak else [name]
        for spelling in (*spellings, _words(sample["number"]), _words(sample["customer"])):
            names.setdefault(spelling, []).append(sample)
    return names


def _named_in(line: str, names: dict[str, list[SampleData]]) -> list[SampleData]:
    """The longest name first, so that "Poço 1" is not also taken for "Poço"."""
    rest = _words(line)
    found: list[list[SampleData]] = []
    for name in sorted(names, key=len, reverse=True):
        if name.strip() and name in rest:
            rest = rest.replace(name, " | ")
            found.append(names[name])
    # A name that two customers share is settled by a number or a customer beside it.
    settled = [sample for samples in found if _customers(samples) == 1 for sample in samples]
    unsettled = [
        sample
        for samples in found
        if not any(each in settled for each in samples)
        for sample in samples
    ]
    return list({sample["id"]: sample for sample in [*settled, *unsettled]}.values())
