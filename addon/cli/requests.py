"""What the flags of `generate` ask for, which is also one job of a batch."""

import argparse
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...solver.files.inputs import pause_recording, recorded_inputs
from ...solver.formats.gltf.cost import Cost
from ...solver.learn.examples.learned import likeness_line
from ...solver.model.base_level import DROPPABLE, Base
from ...solver.model.endless import chunk_record
from ...solver.model.errors import InputError, TilewrightError, UnsoundLevelError
from ...solver.model.grid import Box, Grid, Triple, size_text
from ...solver.model.marks import Mark
from ...solver.model.options import options_of
from ...solver.model.output_settings import OutputSettings
from ...solver.model.problem import Level
from ...solver.model.settings import KitSettings, Settings
from ...solver.model.tiles import words_of
from ...solver.pipeline.generate import Rulebook, blank_level
from ...solver.pipeline.unused_settings import Run, changed_fields, unused_notes
from ...solver.verify.level import find_flaws
from ..outputs.level_formats import (
    DATA_FORMATS,
    GLTF_FORMATS,
    LEVEL_FORMATS,
    format_of,
    write_level,
)
from ..outputs.memory import FEW_COLUMNS, check_room, columns_at_once
from ..scene.require_blender import require_blender
from ..sources.request import SourceRequest, record_named
from ..sources.source import Source
from ..sources.surfaces import open_surface
from .constraint_flags import BOX, add_constraints
from .parsing import (
    Flags,
    ProgressLines,
    add_options,
    add_output,
    given_options,
    insert_seed,
    outputs_line,
    read_box,
    read_cell,
)
from .plan_flag import add_plan, plan_of
from .play_flags import add_play, play_of, styles_of
from .source_flags import add_source, request_of, tile_changes
from .tile_names import TileNames

PIECES_AT_ONCE = 1 << 16  # cells
SAMPLE_SIDE = 32
Masks = tuple[tuple[str, tuple[str, ...]], ...]  # each file, and the tiles that it asks for


def add_level_flags(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    formats = " ".join(LEVEL_FORMATS)
    add_output(parser, f"A file to write: {formats}. Can be repeated")
    add_options(parser, "level and solver", Settings, *options_of(Settings).keys() - {"plan"})
    add_plan(parser)
    Flags(parser).one("--surface", "FILE[:OBJECT]", "A mesh of quads to lay the kit on")
    add_constraints(parser)
    flags = Flags(parser, "a saved level to start from")
    flags.one(
        "--from",
        "LEVEL",
        "Keep its cells, repair them around new constraints, and grow it to --size. For "
        "examples it may be a picture or a map, whose blank cells are filled in",
        Path,
        dest="base",
    )
    flags.one("--at", "X,Y[,Z]", "Where its first cell goes. The default centres it", read_cell)
    flags.many("--region", BOX, "Solve these cells anew", read_box)
    flags.many(
        "--lock",
        BOX,
        "Keep these cells as they are, now and in later runs from the result",
        read_box,
    )
    flags.many("--drop", "KIND,...", f"Let go of what it would keep: {', '.join(DROPPABLE)}")
    add_play(parser)
    add_options(parser, "output", OutputSettings)
    parser.add_argument(
        "--strict",
        action="store_true",
        help="End with status 1 if the level fails the inspection of its geometry",
    )


@dataclass(frozen=True)
class LevelRequest:
    """Everything that the flags ask for: the source, the settings and the output."""

    source: SourceRequest
    settings: Settings
    output: OutputSettings
    masks: Masks = ()
    strict: bool = False
    locks: tuple[Box, ...] = ()
    picture: Callable[[Rulebook, Triple], Base] | None = None  # reads it in a source's tiles

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> "LevelRequest":
        request = replace(request_of(arguments), styles=styles_of(arguments))
        picture = _start_picture_of(arguments)
        settings = Settings(
            **given_options(arguments, Settings),
            **plan_of(arguments),
            pins=tuple(arguments.pin),
            regions=tuple(arguments.regions),
            kit=KitSettings(**given_options(arguments, KitSettings)),
            tiles=tile_changes(arguments),
            pairs=tuple(arguments.pairs),
            learn=request.learn,
            base=None if picture else _base_of(arguments),
            marks=tuple(arguments.path),
            surface=open_surface(arguments.surface) if arguments.surface else None,
            play=play_of(arguments),
            styles=request.styles,
        )
        output = OutputSettings(**given_options(arguments, OutputSettings))
        masks, locks = tuple(arguments.mask), tuple(arguments.lock)
        return cls(request, settings, output, masks, arguments.strict, locks, picture)

    def _add_base(self, source: Source) -> Settings:
        settings = self.settings
        base = self.picture(source.rules, settings.size) if self.picture else settings.base
        whole = base and base.box(settings.size_or(base.level.size))
        locks = (Mark("lock", Grid(whole.high).closed(box)) for box in self.locks)  # pyright: ignore
        return replace(settings, base=base, marks=(*locks, *settings.marks))

    def fit_to(self, source: Source) -> "LevelRequest":
        """Spell tiles as the source does, and lay the start picture and the masks on its cells."""
        names = TileNames(source.rules)
        masks = tuple((file, names.regroup(tiles)) for file, tiles in self.masks)
        settings = _with_masks(names.respell(self._add_base(source)), masks, source)
        return replace(self, settings=settings, masks=masks, locks=(), picture=None)

    def check_room(self, source: Source, files: Sequence[Path]) -> None:
        """Refuse a glTF too large for the memory, by the tiles in a small level of the source."""
        given, size = self.settings, self.settings.size
        path = next((path for path in files if format_of(path) in GLTF_FORMATS), None)
        if not path or columns_at_once(size, self.output.chunk) < FEW_COLUMNS:
            return
        small = Settings((SAMPLE_SIDE, SAMPLE_SIDE, size[2]), kit=given.kit, tiles=given.tiles)
        try:
            sample = source.generate(replace(small, edges="free"))
        except TilewrightError:
            return  # the level itself is checked before it is written
        check_room(path, (*size[:2], sample.size[2]), sample, self.output)

    def settings_for(self, seed: int, source: Source) -> Settings:
        """The settings for one seed. Each has its own irregular surface, and so its own masks."""
        settings = replace(self.settings, seed=seed)
        moved = settings.topology == "irregular" and seed != self.settings.seed
        return _with_masks(settings, self.masks, source) if moved else settings

    def output_path(self, path: Path, seed: int, several: bool, name: str = "") -> Path:
        """Fill a path's placeholders. With `several` seeds, each name gets its seed."""
        source = Path(str(self.source.sources[0]).partition(".blend:")[0]).stem
        size = "x".join(str(side) for side in self.settings.size if side) or "auto"
        values = {"name": name or source, "source": source, "size": size}
        text = str(insert_seed(path, format_of(path) if several else "", seed, several))
        values = {key: re.sub(r"[/\\]|^\.\.$", "-", value) for key, value in values.items()}
        return Path(re.sub(r"\{(name|source|size)\}", lambda found: values[found[1]], text))

    def write(self, level: Level, source: Source, files: list[Path]) -> dict[str, Any]:
        """Write the level, and give its report. Data goes first, in case meshes then fail."""
        held: dict[Path, list[Path]] = {}
        costs = {path: Cost() for path in files if format_of(path) in GLTF_FORMATS}
        with recorded_inputs() as inputs:
            for path in sorted(files, key=lambda path: format_of(path) not in DATA_FORMATS):
                with ProgressLines(f"Writing {path.name}"):
                    held[path] = write_level(path, level, source, self.output, costs.get(path))
        written = [file for path in files for file in held[path]]
        given = changed_fields(self.output) | ({"strict"} if self.strict else set())
        idle = unused_notes(
            given, Run(source.rules, self.settings, level, [*map(format_of, files)], self.output)
        )
        notes = tuple(dict.fromkeys((*level.notes, *inputs.notes, *idle)))
        counts = level.tile_counts()
        report = {
            "size": level.size,
            "seed": level.problem.seed,
            "solve_seconds": level.solve_seconds,
            "tiles_used": len(counts),
            "commonest_share": max(counts.values(), default=0) / level.cells.size,
            "outputs": [str(path) for path in written],
            "notes": notes,
            "verified": not level.defects,
            "defects": level.defects,
        }
        if costs:
            report |= asdict(next(iter(costs.values())))
        if level.scenery:
            report |= _pieces_report(level)
        if cell := level.recipe.get("cell"):
            report |= {"cell_size": cell["size"], "origin": cell["origin"]}
        if level.problem.soft or level.problem.counts:
            patterns, missed = find_flaws(level)
            report |= {"broken_patterns": len(patterns), "missed_counts": len(missed)}
        if level.problem.reach:
            report |= _paths_report(level)
        if place := chunk_record(level.recipe, "at", 2):
            report |= {"at": place, "first_cell": chunk_record(level.recipe, "first_cell", 2)}
        report |= level.recipe.get("found", {})
        if self.strict and level.defects:
            raise UnsoundLevelError(summary(report), report)
        return report


def _with_masks(settings: Settings, masks: Masks, source: Source) -> Settings:
    """Turn each mask into marks, in place of those from an earlier call, which have names."""
    if not masks:
        return settings
    require_blender("Reading a mask")
    from ..sources.masks import file_marks

    settings = replace(settings, marks=tuple(mark for mark in settings.marks if not mark.name))
    blank = blank_level(source.rules, source.complete(settings))
    return replace(settings, marks=(*settings.marks, *file_marks(masks, blank, source.assets_of)))


def _start_picture_of(arguments: argparse.Namespace) -> Callable[[Rulebook, Triple], Base] | None:
    if not arguments.base:
        return None
    from ..sources.start_pictures import base_from_picture, is_start_picture

    if not is_start_picture(arguments.base):
        return None
    if arguments.drop:
        raise InputError(f"{arguments.base} has only cells, and nothing to drop. Leave --drop out.")
    record_named([arguments.base])
    return partial(base_from_picture, arguments.base, at=arguments.at, redo=tuple(arguments.region))


def _base_of(arguments: argparse.Namespace) -> Base | None:
    if not arguments.base:
        if arguments.at or arguments.region or arguments.lock or arguments.drop:
            raise InputError(
                "--at, --region, --lock and --drop are for a saved level. Add --from LEVEL."
            )
        return None
    from ...solver.formats.level_file import read_level

    with pause_recording():  # it may be updated in place
        level = read_level(arguments.base)
    drop = tuple(word for words in arguments.drop for word in words_of(words))
    return Base(level, arguments.at, tuple(arguments.region), drop=drop)


def _paths_report(level: Level) -> dict[str, Any]:
    from ...solver.play.paths import paths_of

    if not (paths := paths_of(level)):
        return {}
    steps = {path.way: len(path.moves) for path in paths}
    return {"start": paths[0].start, "goal": paths[0].goal, "path_steps": steps}


def _pieces_report(level: Level) -> dict[str, Any]:
    from ...solver.compose.piece_placement import placed_pieces

    counts, props = Counter[str](), 0
    for first in range(0, level.cells.size, PIECES_AT_ONCE):
        placed = placed_pieces(level, range(first, min(first + PIECES_AT_ONCE, level.cells.size)))
        counts.update(placed.counts())
        props += len(set(placed.wholes[placed.is_prop].tolist()))
    return {"pieces_used": len(counts), "pieces_placed": counts.total(), "props": props}


def summary(report: dict[str, Any]) -> str:
    ending = outputs_line(report["outputs"])
    if "draw_calls" in report:
        cost = Cost(report["triangles"], report["draw_calls"], report["bytes"])
        ending = f"The glTF has {cost}. {ending}"
    used = f"{report['tiles_used']} tiles"
    if "pieces_used" in report:
        used = f"{report['pieces_used']} pieces, with {report['props']:,} props"
    chunk = "chunk {},{}, ".format(*report["at"]) if "at" in report else ""
    made = (
        f"{chunk}{size_text(report['size'])} with seed {report['seed']} in "
        f"{report['solve_seconds']:.2f} s, from {used}"
    )
    if report["verified"]:
        return " ".join(
            filter(None, [f"Solved and verified {made}.", likeness_line(report), ending])
        )
    warnings = "".join(f"\nWarning: {defect['text']}" for defect in report["defects"])
    return f"Solved {made}, but it fails the inspection. {ending}{warnings}"
