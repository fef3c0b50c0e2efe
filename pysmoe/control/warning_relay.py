"""Hands one thread's warnings to a listener. `warnings.catch_warnings` would take all threads'."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, TypeAlias

Listener: TypeAlias = Callable[[str, type[Warning]], object]

_thread = threading.local()


def _listener_for(category: type) -> Listener | None:
    is_about_input = issubclass(category, UserWarning | RuntimeWarning)
    return getattr(_thread, "listener", None) if is_about_input else None


class _MatchesWhileListening(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _listener_for(category) is not None


class _Relayed(Warning, metaclass=_MatchesWhileListening):
    """As a filter's category, it leaves the warnings of other threads to the caller's filters."""


@contextmanager
def _listening(listener: Listener | None) -> Iterator[None]:
    outer, _thread.listener = getattr(_thread, "listener", None), listener
    try:
        yield
    finally:
        _thread.listener = outer


class _Hook:
    """Stands in for `warnings.showwarning` while any thread listens."""

    lock = threading.Lock()

    def __init__(self) -> None:
        self.replaced, self.users = warnings.showwarning, 0

    def __call__(
        self, message: Warning | str, category: type[Warning], *at: Any, **more: Any
    ) -> None:
        if listener := _listener_for(category):
            with _listening(None):  # it may warn in its turn
                listener(str(message), category)
        else:
            self.replaced(message, category, *at, **more)


@contextmanager
def relayed_to(listener: Listener) -> Iterator[None]:
    with _Hook.lock:
        shown: object = warnings.showwarning
        warnings.showwarning = hook = shown if isinstance(shown, _Hook) else _Hook()
        hook.users += 1
        warnings.simplefilter("always", _Relayed)
    try:
        with _listening(listener):
            yield
    finally:
        with _Hook.lock:
            hook.users -= 1
            if not hook.users:
                warnings.showwarning = hook.replaced
                with suppress(ValueError):
                    warnings.filters.remove(("always", None, _Relayed, None, 0))  # type: ignore[attr-defined]


def warnings_named_after(name: object) -> AbstractContextManager[None]:
    """Put the name before each warning. One that every frame or view repeats is given once."""
    given: set[str] = set()

    def warn(message: str, category: type[Warning]) -> None:
        if message not in given:
            given.add(message)
            warnings.warn(f"{name}: {message}", category, stacklevel=1)

    return relayed_to(warn)
