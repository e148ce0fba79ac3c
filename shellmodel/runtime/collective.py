"""The few collective patterns that keep ranks in step, also when one of them fails."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from shellmodel.runtime.start import Comm


@contextmanager
def together(comm: Comm) -> Iterator[None]:
    """Raises on every rank what any rank raises in the block, which must itself make no collective call."""
    failure = None
    try:
        yield
    except Exception as error:
        failure = error
    first = next((error for error in comm.allgather(failure) if error is not None), None)
    if first is not None:
        raise failure or first


def on_root[T](comm: Comm, work: Callable[[], T]) -> T:
    """Does `work` on rank 0 alone. Every rank gets its result, or its exception."""
    with together(comm):
        result = work() if comm.rank == 0 else None
    return comm.bcast(result)


def root_first(comm: Comm, work: Callable[[], object]) -> None:
    """Does `work` on rank 0 and then on the others, which so find in a cache whatever it compiled."""
    with together(comm):
        if not comm.rank:
            work()
    with together(comm):
        if comm.rank:
            work()


def stream_to_root[T](comm: Comm, piece: T, consume: Callable[[T], object]) -> None:
    """Rank 0 consumes each rank's piece in rank order, and holds one at a time. A failure reaches every rank."""
    failure = None
    for source in range(comm.size):
        if comm.rank == source != 0:
            comm.ssend(piece, 0)
        elif comm.rank == 0:
            received = comm.recv(source=source) if source else piece
            try:
                if failure is None:
                    consume(received)
            except Exception as error:  # the other ranks' pieces must still be received
                failure = error
    with together(comm):
        if failure is not None:
            raise failure
