"""Filling a game's own save folder before the engine starts."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from apbridge.folder import Folder
from apbridge.launch import some_of
from apbridge.launch.command import named_save_folder
from apbridge.launch.plan import Plan
from apbridge.launch.saves.own_folder import gather, own_folder
from apbridge.launch.saves.places import save_places


def gather_saves(
    plan: Plan, folder: Folder, named: Sequence[Path], arguments: Sequence[str]
) -> Iterator[str]:
    """Copy the game's earlier saves, unless the player has named a folder. Yield what to tell the player."""
    if named_save_folder(arguments):
        return
    patch = plan.patch
    target = own_folder(folder, patch.seed, patch.slot, patch.wad)
    gathered = gather(patch, target, save_places(named, plan.engine.folders()))
    if gathered.copied:
        sources = some_of(dict.fromkeys(path.parent for path in gathered.copied))
        count = len(gathered.copied)
        yield f"Copied {count:,} save{'s' * (count != 1)} of this game from {sources} to {target}."
    if gathered.unreadable:
        yield f"Could not read {some_of(gathered.unreadable)}. If one is this game's, copy it to {target}."
