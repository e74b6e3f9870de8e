"""How much more memory this process can have, so that a run that is too large is refused before it starts."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> float:
    """In bytes, the least that the machine, a limit on the process and its container leave."""
    return max(min(_room_under_each_limit()), 0)


def _room_under_each_limit() -> Iterator[float]:
    # The import is slow, and small runs never come here.
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    yield psutil.virtual_memory().available
    if hasattr(process, "rlimit"):
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, getattr(used, "data", used.rss))):
            limit, _ = process.rlimit(kind)
            if limit != psutil.RLIM_INFINITY:
                yield limit - taken
    for file in _CONTAINER_LIMITS:
        # The file is absent outside a container, and holds a word if there is no limit.
        with suppress(OSError, ValueError):
            yield int(Path(file).read_text("ascii")) - used.rss
