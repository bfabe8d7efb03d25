"""Opens playthroughs as a game with its looks, and writes filmstrips."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..solver.filmstrip.learning import learn_game
from ..solver.filmstrip.model import Filmstrip, Game, Playthrough
from ..solver.filmstrip.settings import FilmstripSettings
from ..solver.formats.files import check_writable, write_atomically
from ..solver.formats.frames import frames_bytes, frames_from_data, read_frames, unrolled_bytes
from ..solver.model.errors import InputError, listing
from .game_looks import Looks
from .source import record_named, require_blender

GAMES = Path(__file__).parent.parent / "tilesets"
BUNDLED_GAMES = ("maze", "pusher", "climber")
FORMATS = (".frames.json", ".json", ".lvl", ".png", ".glb", ".gltf", ".blend")


def paths_of(source: str | os.PathLike[str]) -> list[Path]:
    if isinstance(source, str) and source.lower() in BUNDLED_GAMES:
        return sorted(GAMES.glob(f"{source.lower()}-*.frames.json"))
    path = Path(source).expanduser()
    if not os.path.exists(path):
        raise InputError(
            f"{source} does not exist. Check the path, or name {listing(BUNDLED_GAMES)}."
        )
    return [path]


def open_game(
    sources: Sequence[Any], settings: FilmstripSettings, objects: Any = None
) -> tuple[Game, Looks]:
    """A source is a file, a bundled game, a Playthrough, or a list of frames."""
    items = [i for s in sources for i in (paths_of(s) if isinstance(s, str | os.PathLike) else [s])]
    playthroughs = [
        read_frames(item) if isinstance(item, Path)
        else item if isinstance(item, Playthrough)
        else Playthrough(f"Playthrough {n}", frames_from_data(item, f"Playthrough {n}"))
        for n, item in enumerate(items, 1)
    ]  # fmt: skip
    game, first = learn_game(playthroughs, settings), next(iter(items), None)
    if isinstance(sources[0], str) and sources[0].lower() in BUNDLED_GAMES:
        game = replace(game, name=f"The game '{sources[0].lower()}'")
    looks = Looks(objects, first if isinstance(first, Path) else None)
    record_named(map(looks.companion, (".objects.glb", "-tiles.lvl", "-tiles.png")))
    return game, looks


def format_of(path: Path) -> str:
    check_writable(path)
    for suffix in FORMATS:
        if path.name.lower().endswith(suffix):
            return suffix
    raise InputError(
        f"{path} has no suffix that a filmstrip is written in. Use {listing(FORMATS, 9)}."
    )


def write_filmstrip(path: Path, strip: Filmstrip, looks: Looks, animated: bool = True) -> None:
    suffix = format_of(path)
    if suffix == ".frames.json":
        write_atomically(path, frames_bytes(strip.frames))
    elif suffix == ".lvl":
        write_atomically(path, unrolled_bytes(strip.letters))
    elif suffix == ".json":
        from ..solver.formats.filmstrip_file import filmstrip_bytes

        write_atomically(path, filmstrip_bytes(strip))
    elif suffix == ".png":
        from ..solver.formats.filmstrip_pictures import strip_picture
        from ..solver.formats.images import png_bytes

        write_atomically(
            path, png_bytes(strip_picture(strip.letters, looks.sprites(strip.puzzle.game)))
        )
    else:
        require_blender(f"Writing {path}")
        from .scene.filmstrips import write_meshes

        write_meshes(path, strip, looks, animated)
