"""Keeps the result files of decks in the cache, within the room that the user allows."""

from orchestrator.models.computation import Cache

LARGEST_STORED = 500_000_000  # bytes of one solve's results


class KeptResults:
    """When the room is used up, results that this study does not use make way, the oldest first."""

    def __init__(self, cache: Cache, megabytes: float) -> None:
        self._cache, self._limit = cache, int(megabytes * 1e6)
        self._sizes = cache.sizes_without_loads()
        self._bytes = sum(self._sizes.values())
        self.in_use: set[str] = set()
        self.left_out = 0  # solves of this run whose results did not fit

    def __contains__(self, key: str) -> bool:
        return key in self._sizes

    def content(self, key: str) -> bytes:
        return self._cache.content(self._cache.solves(key)[-1])

    def room(self) -> int:
        """Return the bytes that one more solve may take."""
        room = self._limit - self._bytes
        if room < LARGEST_STORED:
            room += sum(self._sizes[key] for key in self._sizes.keys() - self.in_use)
        return max(min(room, LARGEST_STORED), 0)

    def keep(self, key: str, packed: bytes | None) -> None:
        if key in self:
            return
        if packed is None or len(packed) > self.room():
            self.left_out += 1
            return
        unused = (each for each in list(self._sizes) if each not in self.in_use)
        while self._bytes + len(packed) > self._limit:
            self.drop(next(unused))
        self._cache.add_solve(key, (), (), packed)
        self._sizes[key] = len(packed)
        self._bytes += len(packed)

    def drop(self, key: str) -> None:
        self._cache.drop_solves(key)
        self._bytes -= self._sizes.pop(key)
