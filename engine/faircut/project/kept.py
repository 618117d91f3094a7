"""A result kept under a name. It holds all of its own inputs, so no later edit can change what it says."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from faircut.analysis.answer import Answer
from faircut.analysis.sentences import answer_sentence, closures_sentence, draw_sentence
from faircut.arrays import Ints
from faircut.atlas.atlas import Atlas
from faircut.atlas.link_origins import LinkOrigins, matching_links
from faircut.errors import InputError
from faircut.model import Goal, Locks, Lottery, Network, Plan, Settings, evaluate
from faircut.model.tolerances import Precision
from faircut.text import amount, counted, percent


@dataclass(frozen=True)
class Applied:
    """A kept result in the present map's link numbers. `changes` has a sentence for each thing that no longer holds."""

    goal: Goal
    result: Plan | Lottery
    changes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class KeptResult:
    """`answer` is on the network of its day, so use `on` for the link numbers of any other map.

    Unless it was `solved`, it is a set of closures that were only judged against its goal, such as a what-if.
    """

    name: str
    sentence: str
    answer: Answer
    origins: LinkOrigins
    solved: bool = True

    def __repr__(self) -> str:
        return f"<KeptResult {self.name!r}: cost {self.cost:g}>"

    @classmethod
    def of_answer(cls, name: str, atlas: Atlas, answer: Answer) -> KeptResult:
        _check_fits(atlas, answer.network)
        sentence = answer_sentence(answer)
        if isinstance(answer.result, Lottery) and answer.draw_seed is not None:
            sentence += f" {draw_sentence(answer.result, answer.draw_seed)}"
        return cls(name, sentence, answer, LinkOrigins.of(atlas))

    @classmethod
    def of_closures(cls, name: str, atlas: Atlas, goal: Goal, plan: Plan, sentence: str | None = None) -> KeptResult:
        """The closures are judged against the goal, unless they come with a `sentence` that vouches for them."""
        _check_fits(atlas, plan.network)
        judged = evaluate(plan.network, goal, plan.closed) if sentence is None else plan
        return cls(
            name,
            sentence or closures_sentence(goal, judged),
            Answer(goal, Settings(), judged),
            LinkOrigins.of(atlas),
            False,
        )

    @property
    def network(self) -> Network:
        return self.answer.network

    @property
    def goal(self) -> Goal:
        return self.answer.met_goal

    @property
    def result(self) -> Plan | Lottery:
        """What would be enacted: of a lottery that has been drawn, the drawn plan."""
        result, drawn = self.answer.result, self.answer.drawn
        return result.plans[drawn] if isinstance(result, Lottery) and drawn is not None else result

    @property
    def cost(self) -> float:
        """Of a lottery that is yet to be drawn, the cost of its dearest plan."""
        return cost_of(self.result)

    def is_like(self, other: KeptResult) -> bool:
        """Whether both are one result, whatever their names. Once saved and opened, they share no objects."""

        def facts(kept: KeptResult) -> object:
            plans = [(plan.closed, plan.cost) for plan in plans_of(kept.answer.result)]
            return kept.sentence, kept.answer.draw_seed, plans, kept.goal

        return facts(self) == facts(other) and self.network.same_links(other.network)

    def link_numbers(self, atlas: Atlas) -> Ints:
        """The number on that map of each of this result's links, or -1 for one that is not there."""
        return matching_links(self.network, self.origins, atlas.network, LinkOrigins.of(atlas))

    def on(self, atlas: Atlas) -> Applied:
        """Return the result as it stands on a map. If links or costs differ, its closures are judged again.

        Raises `InputError` if its goal means nothing there, as when its outbreak or a column that it counts has gone.
        """
        numbers, network, result = self.link_numbers(atlas), atlas.network, self.result
        unmoved = network.same_links(self.network) and (numbers == np.arange(len(numbers))).all()
        if unmoved and np.array_equal(network.costs, self.network.costs):
            return Applied(self.goal, result)
        goal = carried_goal(self.goal, network, numbers)
        # A lottery has no groups or target to meet.
        judged_by = replace(goal, groups=(), target=0) if isinstance(self.answer.result, Lottery) else goal
        try:
            plans = tuple(evaluate(network, judged_by, _carried(plan.closed, numbers)) for plan in plans_of(result))
        except InputError as error:
            raise InputError(f"“{self.name}” does not apply to the map as it is now. {error}") from error
        now = plans[0]
        if isinstance(result, Lottery):
            lottery = Lottery(plans, result.probabilities, seal_off_cost=now.seal_off_cost)
            return Applied(goal, lottery, _changes(self.name, result, lottery, numbers, unmoved))
        return Applied(goal, now, _changes(self.name, result, now, numbers, unmoved))


def suggested_name(answer: Answer) -> str:
    if isinstance(answer.result, Lottery):
        return "Lottery" if answer.draw_seed is None else f"Draw with seed {answer.draw_seed}"
    if answer.share:
        return f"Budget of {amount(answer.share.budget)}"
    return f"{'Fair plan' if answer.goal.groups else 'Plan'} at {percent(answer.goal.target)}"


def plans_of(result: Plan | Lottery) -> tuple[Plan, ...]:
    return result.plans if isinstance(result, Lottery) else (result,)


def cost_of(result: Plan | Lottery) -> float:
    return result.budget if isinstance(result, Lottery) else result.cost


def same_cost(one: Plan | Lottery, other: Plan | Lottery) -> bool:
    low, high = sorted((cost_of(one), cost_of(other)))
    return Precision.of(np.concatenate([one.network.costs, other.network.costs]), high).within(high, low)


def carried_goal(goal: Goal, network: Network, numbers: Ints) -> Goal:
    """The goal without the regions and links that `network` lacks. `numbers` are the links' new ones."""

    def present(regions: Iterable[str]) -> list[str]:
        return [region for region in regions if region in network]

    locks = goal.locks
    return replace(
        goal,
        outbreak=tuple(present(goal.outbreak)),
        groups=tuple(replace(group, members=frozenset(present(group.members))) for group in goal.groups),
        chance_for={region: goal.chance_for[region] for region in present(goal.chance_for)},
        locks=Locks(
            _carried(locks.keep_open, numbers),
            _carried(locks.already_closed, numbers),
            frozenset(present(locks.must_protect)),
        ),
    )


def _carried(links: Iterable[int], numbers: Ints) -> frozenset[int]:
    return frozenset(numbers[list(links)].tolist()) - {-1}


def _check_fits(atlas: Atlas, network: Network) -> None:
    if not network.same_links(atlas.network):
        raise InputError("That result is for a map with other links, so it cannot be kept with this one.")


def _changes(name: str, then: Plan | Lottery, now: Plan | Lottery, numbers: Ints, same_links: bool) -> tuple[str, ...]:
    changes = [f"The map's {'costs' if same_links else 'links'} have changed since “{name}” was found."]
    closed = list({link for plan in plans_of(then) for link in plan.closed})
    if gone := int((numbers[closed] < 0).sum()):
        changes.append(f"Of its {counted(len(closed), 'closed link')}, the map no longer has {gone:,}.")
    if not same_cost(then, now):
        costs = (result.network.cost_text(cost_of(result)) for result in (now, then))
        changes.append(f"It now costs {', not '.join(costs)}.")
    pairs = zip(plans_of(then), plans_of(now), strict=True)
    if lost := {key for old, new in pairs for key in set(old.protected) - set(new.protected) if key in now.network}:
        changes.append(f"It no longer protects {counted(len(lost), 'region')} that it did.")
    return tuple(changes)
