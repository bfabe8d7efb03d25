"""Fuzzes one reader with atheris: `python tests/fuzz.py map.tmx SECONDS FINDINGS`.

Anything but a result or one of our errors is a finding, as are 10 s or 4 GB. Each distinct one is
written to the folder. Once mended, it goes into fixtures/findings.
"""

import json
import random
import resource
import signal
import sys
import tempfile
import traceback
from pathlib import Path

import atheris

# Coverage of the parts that make a level says nothing of a file's bytes, and is slow to set up.
ROOT, MAKERS = Path(__file__).parents[1], "compose doctor learn/kit play sat search solve"
UNWATCHED = [
    ".".join(["tilewright", *path.relative_to(ROOT).with_suffix("").parts])
    for part in MAKERS.split()
    for path in (ROOT / "solver" / part).rglob("*.py")
]

with atheris.instrument_imports(include=["tilewright"], exclude=UNWATCHED):
    from readers import READERS, api, write_samples

NAME, SECONDS, FINDINGS = sys.argv[1], sys.argv[2], Path(sys.argv[3])
ODD = [None, True, -1, 0, 1, 2, 7, 2**15, 2**31, 2**64, 0.5, 1e308, float("nan"), "", "a", "\0"]
ODD += ["\ud800", "../a", [], [[]], [0], [-1, 0, 0], [9999] * 3, {}, {"a": 1}]


def changed(value, dice):
    """JSON with one part replaced, dropped or doubled."""
    if not (value and isinstance(value, list | dict)) or dice.random() < 0.08:
        return dice.choice([*ODD, *[value + 1, value - 1] * 6] if type(value) is int else ODD)
    key = dice.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if (draw := dice.random()) < 0.1:
        del value[key]
    elif draw < 0.15 and isinstance(value, list):
        value.append(value[key])
    else:
        value[key] = changed(value[key], dice)
    return value


def mutate(data, most, seed):
    try:
        if seed % 4:
            text = json.dumps(changed(json.loads(data), random.Random(seed)), separators=(",", ":"))
            return text.encode()[:most]
    except (ValueError, RecursionError):
        pass
    return atheris.Mutate(data, most)


def too_slow(*_):
    raise RuntimeError("Too slow")


def attempt(data):
    path.write_bytes(data)
    signal.setitimer(signal.ITIMER_VIRTUAL, 10)
    try:
        READERS[NAME](path)
    except Exception as error:
        made_wrong = (
            isinstance(error, api.BrokenLevelError) and READERS[NAME] != READERS["level.json"]
        )
        if isinstance(error, api.TilewrightError) and not made_wrong:
            return
        frames = traceback.extract_tb(error.__traceback__)
        own = [f for f in frames if {"solver", "addon"} & set(Path(f.filename).parts)] or frames
        found = FINDINGS / f"{Path(own[-1].filename).stem}-{own[-1].lineno}--{Path(NAME).name}"
        if not found.exists() or len(data) < found.stat().st_size:
            print("Finding", found.name, repr(error)[:200], flush=True)
            found.write_bytes(data)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


with tempfile.TemporaryDirectory() as work:
    write_samples(Path(work))
    path, corpus = Path(work, NAME), Path(work, "corpus")
    for folder in (corpus, FINDINGS):
        folder.mkdir(exist_ok=True)
    (corpus / "sample").write_bytes(path.read_bytes())
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    signal.signal(signal.SIGVTALRM, too_slow)
    words = [
        sys.argv[0],
        str(corpus),
        f"-max_total_time={SECONDS}",
        "-max_len=20000",
        "-len_control=0",
    ]
    atheris.Setup([*words, "-rss_limit_mb=0"], attempt, custom_mutator=mutate)
    atheris.Fuzz()
