"""The set-ups of Sturgeon's examples, and of the figures in the game blending paper.

The paper gives no sizes, start or goal for its figures, so those are our own.
"""

import shlex
from pathlib import Path

# By game: its text, its picture, and the paper's pattern and movement templates.
GAMES = {
    "C": ("cave", "cave", "nbr-plus", "maze"),
    "M": ("mario-1-1-generic", "mario-1-1-clean", "nbr-l", "platform"),
    "I": ("kidicarus-1-doors", "kidicarus-1-clean", "nbr-l", "platform"),
    "T": ("tomb-1", "tomb-1-scaled", "nbr-plus", "tomb"),
    "U": ("supercat-1-7", "supercat-1-7", "nbr-l", "supercat"),
    "Z": ("tloz1-1-doors", "tloz1-1", "nbr-l", "maze"),
}
_SIDES, _UPWARDS = "--start left:6 --goal right:6", "--start bottom:5 --goal top:5"
_ZELDA = "--size 32x11 --start left:16 --goal right:16 --open D,L,O,M,S"
_ICARUS = f"--size 16x24 --reach-wrap columns {_UPWARDS}"

# By case: its games, and the flags that differ from theirs. GRIDS is the folder of the grids.
EXAMPLES = {
    "cave": ("C", "--size 15x15 --start bottom-right:5 --goal top-left:5"),
    "mario": ("M", f"--size 32x14 --image none --template ring {_SIDES}"),
    "mario + cave": (
        "MC",
        f"--game-grid GRIDS/mario-cave.game --template M=ring --template C=nbr-plus {_SIDES}",
    ),
    "mario by icarus": ("IM", "--layout MARIO --distribution 5x5 --reach none"),
    "cave + tomb": ("CT", f"--game-grid GRIDS/cave-tomb.game {_UPWARDS}"),
    "mario + icarus": (
        "MI",
        f"--game-grid GRIDS/mario-icarus.game --tag-grid GRIDS/mario-icarus.tag {_SIDES}",
    ),
    "mario + cave + icarus": (
        "MCI",
        "--game-grid GRIDS/mario-cave-icarus.game --tag-grid GRIDS/mario-cave-icarus.tag "
        "--start bottom-left:8 --goal top-right:8",
    ),
}
FIGURES = {
    "5: cave, platform": ("C", f"--size 24x12 --reach platform {_SIDES}"),
    "6: zelda, platform": ("Z", f"--reach platform {_ZELDA}"),
    "7: zelda, tomb": ("Z", f"--reach tomb --soft {_ZELDA}"),
    "8: icarus, supercat": ("I", f"--reach supercat {_ICARUS}"),
    "9: icarus, tomb": ("I", f"--reach tomb {_ICARUS}"),
    "10: mario, supercat": ("M", f"--size 32x14 --reach supercat {_SIDES}"),
    "11: mario, tomb": ("M", f"--size 32x14 --reach tomb {_SIDES}"),
    "14: icarus + supercat": ("IU", f"--game-grid GRIDS/icarus-supercat.game {_UPWARDS}"),
    "15: chequered mario + icarus": ("MI", f"--game-grid chequered.game {_SIDES}"),
    "16, first step: a cave": ("C", "--size 32x14 --reach none -o cave-grid.lvl"),
    "16: mario + icarus on the cave": (
        "MI",
        f"--game-grid cave-grid.lvl --game-map X=I --game-map *=M {_SIDES}",
    ),
}
CHEQUERED = "".join(
    "".join("MI"[(x // 4 + y // 4) % 2] for x in range(32)) + "\n" for y in range(16)
)


def words_of(case: tuple[str, str], folder: Path) -> list[str]:
    """The arguments of `generate`. `folder` is that of Sturgeon's data."""
    games, given = case[0], shlex.split(case[1])
    words = [str(folder / "levels" / f"{GAMES[game][0]}.lvl") for game in games]
    words += ["--games", ",".join(games)] * (len(games) > 1)
    for game in games:
        _, picture, template, reach = GAMES[game]
        own = f"{game}=" * (len(games) > 1)
        usual = {
            "--image": str(folder / "levels" / f"{picture}.png"),
            "--template": own + template,
            "--reach": own + reach,
        }
        words += [word for pair in usual.items() if pair[0] not in given for word in pair]
    mario = str(folder / "levels" / f"{GAMES['M'][0]}.lvl")
    return words + [
        w.replace("GRIDS", str(folder / "grids")).replace("MARIO", mario) for w in given
    ]
