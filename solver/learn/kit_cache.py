"""Keeps the analysis of a kit until the kit, its settings or this code changes."""

import contextlib
import functools
import hashlib
import json
import os
import sys
from pathlib import Path
from typing import Any

from ..formats.files import write_atomically
from ..model.errors import InputError
from ..model.rules import Rule, Rules
from ..model.settings import KitSettings, TileSettings
from ..model.tiles import Variant
from .cell import CellFit
from .kit import Kit
from .kit_rules import KitRules, learn_kit

VARIABLE = "TILEWRIGHT_CACHE"
MOST_FILES = 64

_latest: dict[str, KitRules] = {}
usual_folder: Path | None = None  # Blender gives an add-on one of its own


def cache_folder() -> Path | None:
    """None if the variable is set and empty."""
    if VARIABLE in os.environ:
        return Path(os.environ[VARIABLE]) if os.environ[VARIABLE] else None
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return usual_folder or Path(os.path.expanduser(home or usual), "tilewright")


def cached_rules(kit: Kit, settings: KitSettings) -> KitRules:
    """A cache that cannot be read or written costs only time."""
    key = hashlib.sha256(_code() + kit.fingerprint() + repr(settings).encode()).hexdigest()[:32]
    if key not in _latest:
        folder = cache_folder()
        rules = _read(folder / f"kit-{key}.json") if folder else None
        if not rules:
            rules = learn_kit(kit, settings)
            if folder:
                _write(folder / f"kit-{key}.json", rules)
        _latest.clear()
        _latest[key] = rules
    return _latest[key]


@functools.cache
def _code() -> bytes:
    files = [*Path(__file__).parent.glob("*.py"), *Path(__file__).parents[1].glob("model/*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).digest()


def _write(path: Path, rules: KitRules) -> None:
    data = json.dumps(rules, default=vars).encode()
    with contextlib.suppress(InputError, OSError):
        write_atomically(path, [hashlib.sha256(data).hexdigest().encode(), data])
        for old in sorted(path.parent.glob("kit-*.json"), key=os.path.getmtime)[:-MOST_FILES]:
            old.unlink()


def _read(path: Path) -> KitRules | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(stored[64:]).hexdigest().encode() != stored[:64]:
        return None
    data = _frozen(json.loads(stored[64:]))

    def listed(rules: Any) -> tuple[Rule, ...]:
        return tuple(Rule(**rule) for rule in rules)

    data["variants"] = tuple(Variant(**variant) for variant in data["variants"])
    data["rules"] = Rules(**{**data["rules"], "allowed": listed(data["rules"]["allowed"])})
    data["spaced"], data["fit"] = listed(data["spaced"]), CellFit(**data["fit"])
    data["settings"] = {name: TileSettings(**values) for name, values in data["settings"].items()}
    return KitRules(**data)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
