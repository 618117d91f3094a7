"""Which question to answer, and how."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

Question = Literal["target", "budget", "lottery"]

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_EPSILON = 0.1


@dataclass(frozen=True)
class Settings:
    """`question` picks the cheapest plan for the targets, the best share for `budget`, or a lottery.

    With `leximin`, what the best share leaves of the budget goes to the next-worst groups. With a `lottery_budget`, a
    lottery has the best chances for that budget, in place of the least budget for the goal's chances.

    With a `gap`, the search for the least cost ends once no answer can be cheaper by more than that share.
    """

    question: Question = "target"
    budget: float = 0.0
    method: str = "auto"
    lottery_method: str = "auto"
    time_limit: float | None = DEFAULT_TIME_LIMIT
    seed: int = 0
    epsilon: float = DEFAULT_EPSILON
    leximin: bool = False
    lottery_budget: float | None = None
    gap: float = 0.0

    @property
    def heeds_gap(self) -> bool:
        """Only a search for the least cost has a gap to stop at."""
        if self.question == "lottery":
            return self.lottery_budget is None and self.lottery_method == "auto"
        return self.question == "target" and self.method in ("auto", "milp")

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that `solve` and its kin take. No gap is left out, since a sweep's journal goes by these."""
        options = {"method": self.method, "time_limit": self.time_limit, "seed": self.seed, "epsilon": self.epsilon}
        return options | {"gap": self.gap} if self.gap else options

    @property
    def exact_options(self) -> dict[str, Any]:
        """Those for a question that takes proofs to answer, as what fits a budget does."""
        return {"method": self.method, "time_limit": self.time_limit, "seed": self.seed}
