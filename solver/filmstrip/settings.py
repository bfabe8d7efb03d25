"""What the user can set for a filmstrip."""

from dataclasses import dataclass

from ..model import limits
from ..model.grid import Triple
from ..model.options import check_options, option
from .model import Census, Paint


@dataclass(frozen=True)
class FilmstripSettings:
    """`border` is a tile, or two for the top to differ. Empty takes the playthrough's.

    `context` is "auto", "none", or offsets such as "0,-1 0,1". `needs` has the tiles that a win
    must use. `skipped` has the numbers of learned moves to leave out, counted from 1, or their
    keys.
    """

    size: Triple = option(
        (0, 0, 0),
        "Size",
        "The cells inside the border. 0 takes what suits the game",
        most=limits.SIDE,
    )
    frames: int = option(
        14,
        "Frames",
        "The level, and one for each move of its solution",
        least=2,
        most=limits.FRAMES,
    )
    seed: int = option(0, "Seed", "Each seed gives another level", least=-(2**63), most=2**64 - 1)
    min_moves: int = option(
        -1,
        "Least Moves",
        "No solution has fewer moves. -1 aims for half the frames, and takes no fewer than 3",
        least=-1,
        most=limits.FRAMES,
    )
    method: str = option(
        "diff",
        "Method",
        "How the game is learned",
        choices={
            "diff": ("Diff", "Each change between two frames is a move"),
            "block": ("Block", "Each window of 3x3 cells over two frames was seen"),
            "stwfc": ("STWFC", "The same windows with Wave Function Collapse, which often fails"),
        },
    )
    symmetry: str = option(
        "auto",
        "Symmetry",
        "The turned and mirrored copies of the playthroughs that are learned too",
        choices={
            "auto": ("Guess", "Mirror for a side view with gravity, and else all"),
            "none": ("None", "Only as they are"),
            "mirror": ("Mirror", "Also left to right"),
            "turn": ("Turn", "Also by quarter turns"),
            "all": ("All", "Turned and mirrored"),
        },
    )
    window: Triple = option(
        (0, 0, 0),
        "Window",
        "The patterns of the first and the last frame. 0 takes the smallest that tell a win",
        most=limits.FRAME_WINDOW,
    )
    first_from: str = option(
        "auto",
        "Start Like",
        "The frames whose patterns a level may have",
        choices={
            "auto": ("Guess", "All frames for a wide window, and else the first"),
            "first": ("First Frame", "The first of each playthrough"),
            "all": ("Any Frame", "Any of each playthrough"),
        },
    )
    timeout: float = option(
        0.0, "Time Limit", "Seconds to search. 0 stops after a fixed number of steps instead"
    )
    border: str = ""
    context: str = "auto"
    first_frame: tuple[Census, ...] = ()
    paint: tuple[Paint, ...] = ()
    needs: str = ""
    skipped: tuple[int | str, ...] = ()

    def __post_init__(self) -> None:
        check_options(self)
        for key in ("first_frame", "paint", "skipped"):
            object.__setattr__(self, key, tuple(getattr(self, key)))
