"""The failures that a user can cause, and can mend."""

from __future__ import annotations

from dataclasses import dataclass


class FairCutError(Exception):
    """A failure whose message is written for the user."""


class InputError(FairCutError, ValueError):
    """A file, column, id or option is wrong."""


class MethodError(InputError):
    """The chosen method cannot take this input; the message names one that can."""


class NoRows(InputError):
    """A file was read, and holds nothing."""


class Cancelled(FairCutError):
    """The user stopped work that has no partial result."""


@dataclass(frozen=True)
class Shortfall:
    """A group whose target no plan can reach."""

    group: str
    total: float
    required: float
    most: float

    @property
    def best_target(self) -> float:
        """The greatest target, to four decimal places, that the group can reach."""
        return int(self.most * 10_000 // self.total) / 10_000


class Infeasible(FairCutError):
    """No plan can meet the goal. `regions` and `links` are the locks or promises at fault.

    `proved` is false only where a search within a budget ran out of time, so that a plan may yet exist.
    """

    def __init__(
        self,
        message: str,
        shortfalls: tuple[Shortfall, ...] = (),
        regions: tuple[str, ...] = (),
        links: tuple[int, ...] = (),
        proved: bool = True,
    ) -> None:
        super().__init__(message)
        self.shortfalls = shortfalls
        self.regions = regions
        self.links = links
        self.proved = proved


class Undecided(InputError):
    """An import that can go on once the user decides something.

    The answer goes in the field `option` of the source being read. `choices` pairs labels with values; if `prompt`
    is set, the user may type a value instead. The message ends with the `flags` that answer on the command line.
    A question about a table's layout has the table's first `rows`, to show beside it.
    """

    rows: tuple[tuple[object, ...], ...] = ()

    def __init__(
        self, problem: str, option: str, flags: str, choices: tuple[tuple[str, object], ...] = (), prompt: str = ""
    ) -> None:
        super().__init__(f"{problem} {flags}")
        self.problem, self.option, self.flags, self.choices, self.prompt = problem, option, flags, choices, prompt

    def within(self, place: str) -> Undecided:
        """The same question, saying where it arose."""
        return Undecided(f"{place}: {self.problem}", self.option, self.flags, self.choices, self.prompt)
