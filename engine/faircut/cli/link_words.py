"""Links as people type them."""

from __future__ import annotations

from collections.abc import Iterable

from faircut.errors import InputError
from faircut.linking.ids import match_regions, resolve_ids
from faircut.model import Network


def two_regions(network: Network, word: str) -> tuple[str, ...]:
    """Split FROM,TO at the comma that leaves a region on each side."""
    splits = [(word[:at].strip(), word[at + 1 :].strip()) for at, mark in enumerate(word) if mark == ","]
    if not splits:
        raise InputError(f"{word!r} is not a link. Write FROM,TO with two region ids, or a link's number.")
    ends = next((pair for pair in splits if (match_regions(network, pair).positions >= 0).all()), splits[0])
    return resolve_ids(network, ends)


def link_numbers(network: Network, words: Iterable[str]) -> frozenset[int]:
    """Read each word as a link number, or as FROM,TO for every link between two regions."""
    links: set[int] = set()
    for word in words:
        if word.isascii() and word.isdigit():
            network.link_mask([int(word[:18])])
            links.add(int(word))
            continue
        ends = two_regions(network, word)
        if not (between := network.links_between(*ends)):
            raise InputError(f"No link joins {ends[0]} and {ends[1]}.")
        links.update(between)
    return frozenset(links)
