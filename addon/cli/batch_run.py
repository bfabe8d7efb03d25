"""Runs a job file. This process reads the sources and writes the files, and a pool solves."""

import contextlib
import hashlib
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ...solver.formats.batch_report import BatchReport
from ...solver.formats.job_file import JobEntry, JobFile
from ...solver.generate import generate
from ...solver.model.errors import InputError, TilewrightError
from ...solver.model.problem import Level
from ...solver.search.regions import LEAST_REGIONS, SIDE
from ...solver.search.watch import Pool
from ..outputs import LEVEL_FORMATS
from ..paths import kind_of, resolve_source
from ..source import Source
from ..sources.downloads import search_folder
from ..sources.opening import open_source
from .common import check_outputs, named_files
from .orders import Order, add_order, summary
from .parsing import Parser, ProgressLines


@dataclass(frozen=True)
class Item:
    """One level. Its `key` changes with anything that would change its files."""

    name: str
    seed: int
    key: str
    paths: list[Path]


class Batch:
    def __init__(self, file: JobFile, shard: int, shards: int) -> None:
        self.file, self.shard, self.shards = file, shard, shards
        path = file.report
        if shards > 1:
            path = path.with_name(f"{path.stem}-{shard + 1}-of-{shards}{path.suffix}")
        self.report = BatchReport(path, file.report)
        self.taken: set[Path] = set()
        self.pool: Pool | None = None

    def run(self, pool: Pool | None) -> dict[str, Any]:
        self.pool, first = pool, 0
        try:
            for entry in self.file.entries:
                mine = [
                    s for n, s in enumerate(entry.seeds, first) if n % self.shards == self.shard
                ]
                first += len(entry.seeds)
                self._run_entry(entry, mine)
        finally:
            self.report.save()
        counts = self.report.counts()
        print(
            ", ".join(f"{n} {what}" for what, n in counts.items())
            + f". The report is {self.report.path}.",
            file=sys.stderr,
        )
        result = {"levels": self.report.levels, "report": str(self.report.path), **counts}
        if counts["failed"]:
            faults = [level for level in self.report.levels if "error" in level]
            bad_input = all(level["status"] == InputError.status for level in faults)
            result |= {
                "status": "failed",
                "error": f"{len(faults)} failed. The first: {faults[0]['error']}",
                "exit": 1 + bad_input,
            }
        return result

    def _run_entry(self, entry: JobEntry, seeds: list[int]) -> None:
        left = [Item(entry.name, seed, "", []) for seed in seeds]
        with contextlib.ExitStack() as stack:
            try:
                order, items = self._planned(entry, seeds)
                left = [item for item in items if not self.report.skip(item.key)]
                source = stack.enter_context(open_source(order.request)) if left else None
                order = order.masked(source) if source else order
            except (TilewrightError, OSError, MemoryError) as error:
                for item in left:
                    self._failed(item, error)
                return
            for item, outcome in self._solved(order, source, left) if source else ():
                try:
                    assert source
                    report = order.write(source.signed(outcome()), source, item.paths)
                except (Exception, CancelledError) as error:  # one failure must not stop the rest
                    self._failed(item, error)
                else:
                    self.report.add({"job": item.name, "key": item.key, "status": "done", **report})
                    print(f"{item.name}: {summary(report)}", file=sys.stderr)
                    self._checkpoint(item).unlink(missing_ok=True)

    def _planned(self, entry: JobEntry, seeds: list[int]) -> tuple[Order, list[Item]]:
        parser = Parser(prog="tilewright generate", allow_abbrev=False)
        add_order(parser)
        outputs = (f"--output={path}" for path in entry.outputs)
        arguments = parser.parse_args([*entry.words, *outputs, "--", *entry.sources])
        order = Order.of(arguments)
        inputs = [
            *entry.sources,
            *arguments.negative,
            *(file for file, _ in arguments.mask),
            *filter(None, [arguments.objects, arguments.base]),
        ]
        content = b"".join(_content(resolve_source(item)[0]) for item in inputs)
        content += b"".join(_content(Path(name)) for name in named_files(arguments))
        check_outputs(arguments, LEVEL_FORMATS)
        items = []
        for seed in seeds:
            paths = [
                order.named(path, seed, len(entry.seeds) > 1, entry.name)
                for path in arguments.output
            ]
            places = [path.resolve() for path in paths]
            if twice := self.taken.intersection(places):
                raise InputError(
                    f"{twice.pop()} is another level's output too. Put {{name}} and {{size}} "
                    "in its name."
                )
            self.taken.update(places)
            flags = [
                word
                for word in entry.words
                if not word.startswith(("--negative=", "--objects=", "--from="))
            ]
            collections = [resolve_source(item)[1] for item in inputs]
            key = hashlib.sha256(
                content + ascii((flags, collections, seed, places)).encode()
            ).hexdigest()[:24]
            items.append(Item(entry.name, seed, key, paths))
        return order, items

    def _solved(
        self, order: Order, source: Source, items: list[Item]
    ) -> Iterator[tuple[Item, Callable[[], Level]]]:
        """Each item as it ends, with a function that gives its level or raises.

        Small levels go to the workers whole. A huge one is spread over them region by region.
        """
        pool, size = self.pool, order.settings.size
        if not pool or size[0] * size[1] >= LEAST_REGIONS * SIDE**2:
            for item in items:
                settings = source.completed(order.seeded(item.seed))
                yield (
                    item,
                    partial(
                        generate,
                        source.rules,
                        settings,
                        ProgressLines(),
                        pool,
                        self._checkpoint(item),
                    ),
                )
            return
        waiting, running = items[::-1], dict[Future[Level], Item]()
        while waiting or running:
            while waiting and len(running) < 2 * pool.size:
                settings = source.completed(order.seeded(waiting[-1].seed))
                running[pool.submit(generate, source.rules, settings)] = waiting[-1]
                waiting.pop()
            for future in wait(running, 1, FIRST_COMPLETED).done:
                yield running.pop(future), future.result

    def _checkpoint(self, item: Item) -> Path:
        return self.report.path.with_name(f".{item.key}.checkpoint")

    def _failed(self, item: Item, error: BaseException) -> None:
        known = isinstance(error, TilewrightError)
        message = str(error) if known else f"It was stopped by {error!r}. Run the batch again."
        status = error.status if known else "error"
        self.report.add({"job": item.name, "seed": item.seed, "status": status, "error": message})
        print(f"{item.name}, seed {item.seed}: {message}", file=sys.stderr)


def _content(path: Path) -> bytes:
    """A hash of a file, or of a folder with its textures."""
    digest = hashlib.sha256()
    for name, file in _files_of(path):
        with file.open("rb") as opened:
            digest.update(ascii(name).encode() + hashlib.file_digest(opened, "sha256").digest())
    return digest.digest()


def _files_of(path: Path) -> list[tuple[str, Path]]:
    """Stored reports hold hashes of these, so a flat folder's files must stay the same."""
    if not path.is_dir():
        return [(path.name, path)]
    if kind_of(path) == "download" and not (download := search_folder(path)).flat:
        return [(file.relative_to(path).as_posix(), file) for file in download.files]
    return [
        (file.name, file)
        for file in sorted([*path.glob("[!.]*"), *path.glob("[!.]*/[!.]*")])
        if file.is_file() and (file.parent == path or file.suffix.lower() in (".png", ".jpg"))
    ]
