"""The queue of costly work. Clients take turns, however many requests each has sent."""

from collections import Counter, deque
from threading import Event, Lock

from worker.runtime.errors import BusyError

_CLIENTS_AT_THE_LIMIT = 4


class Turns:
    """So many threads may work at once. A ticket is an event that is set when its turn has come."""

    def __init__(self, threads: int, most_for_a_client: int) -> None:
        self._free = threads
        self._most_for_a_client = most_for_a_client
        self.most_admitted = _CLIENTS_AT_THE_LIMIT * most_for_a_client
        self._admitted: Counter[object] = Counter()
        self._waiting: dict[object, deque[Event]] = {}  # by client, the next first
        self._lock = Lock()

    def waiting_clients(self) -> set[object]:
        with self._lock:
            return set(self._waiting)

    def admit(self, client: object, may_refuse: bool) -> None:
        with self._lock:
            is_full = self._admitted[client] >= self._most_for_a_client or self._admitted.total() >= self.most_admitted
            if is_full and may_refuse:
                raise BusyError(
                    "Too many costly requests are under way (APNP_MAX_WAITING_REQUESTS). Try again shortly."
                )
            self._admitted[client] += 1

    def dismiss(self, client: object) -> None:
        with self._lock:
            self._admitted -= Counter([client])

    def take_ticket(self, client: object) -> Event:
        ticket = Event()
        with self._lock:
            self._waiting.setdefault(client, deque()).append(ticket)
            self._call_next()
        return ticket

    def give_back(self, client: object, ticket: Event) -> None:
        """End a turn, or stop waiting for one."""
        with self._lock:
            if ticket.is_set():
                self._free += 1
            else:
                self._waiting[client].remove(ticket)
            own = self._waiting.pop(client, None)
            if own:
                self._waiting[client] = own  # behind those who came during its turn
            self._call_next()

    def _call_next(self) -> None:
        while self._free and self._waiting:
            client = next(iter(self._waiting))
            tickets = self._waiting.pop(client)
            tickets.popleft().set()
            self._free -= 1
            if tickets:
                self._waiting[client] = tickets
