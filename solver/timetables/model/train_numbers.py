"""Finding trips by what travellers call their train."""

import re
from collections import defaultdict

import numpy as np

from solver.kernels.arrays import Bools
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.name_words import fold
from solver.timetables.model.timetable import TimetableModel

_WORD = re.compile(r"[0-9]+|[^\W0-9_]+")
_BYTES_PER_SPELLING = 250
_MOST_WORDS = 8  # no train's number is longer


def spelling(text: str) -> str:
    """Without regard to case, accents, spaces around a number, or zeros before it."""
    return " ".join(word.lstrip("0") or "0" for word in _WORD.findall(fold(text))) or text.strip()


def spellings_of(train: str | None, route_name: str | None) -> set[str]:
    """A train's name, the same from any of its numbers on, and the same after its route's name."""
    if train is None:
        return set()
    whole = spelling(train)
    words = whole.split()[-_MOST_WORDS:]
    found = {whole, *(" ".join(words[start:]) for start, word in enumerate(words) if word.isdigit())}
    if route_name is not None and route_name != train:
        found.add(f"{spelling(route_name)} {whole}")
    return found


def train_numbers_of(model: TimetableModel) -> "TrainNumbers":
    return model.derived("train numbers", lambda: TrainNumbers(model))


class TrainNumbers:
    def __init__(self, model: TimetableModel) -> None:
        checkpoint(model.trip_count)
        _, trains, _, routes = model.trip_labels
        route_names = model.tables.routes["name"].to_list()
        labels: dict[tuple[str | None, int], int] = {}
        of_trips = zip(trains.to_list(), routes.to_list(), strict=True)
        self._label_of_trip = np.array([labels.setdefault(label, len(labels)) for label in of_trips], np.int32)
        self._labels: dict[str, list[int]] = defaultdict(list)
        for number, (train, route) in enumerate(labels):
            checkpoint()
            for spelt in spellings_of(train, route_names[route] if route >= 0 else None):
                self._labels[spelt].append(number)
        self.memory = self._label_of_trip.nbytes + _BYTES_PER_SPELLING * len(self._labels)

    def matches(self, text: str) -> Bools:
        """By trip, whether its train is called so."""
        return np.isin(self._label_of_trip, self._labels.get(spelling(text), []))
