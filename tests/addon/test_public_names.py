"""What users' programs name must stay. New names are added to fixtures/public.txt."""

import dataclasses
import inspect

from program import FIXTURES

from tilewright import api
from tilewright.addon.cli.main import make_parser
from tilewright.addon.ui.paint.brush import TilewrightBrush
from tilewright.addon.ui.properties import CLASSES


def public_names(bpy):
    for name in api.__all__:
        item = getattr(api, name)
        yield f"api.{name}"
        if inspect.isfunction(item):
            yield from (f"api.{name}({key})" for key in inspect.signature(item).parameters)
        elif dataclasses.is_dataclass(item) and item not in (api.Level, api.Filmstrip):
            yield from (f"api.{name}.{field.name}" for field in dataclasses.fields(item))
    for verb, parser in make_parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            for flag in action.option_strings:
                yield from (f"{verb} {flag} {word}".strip() for word in action.choices or [""])
    for name in dir(bpy.ops.tilewright):
        keys = getattr(bpy.ops.tilewright, name).get_rna_type().properties.keys()[1:]
        yield from (f"ops.{name}({key})" for key in ["", *keys])
    for group in (*CLASSES, TilewrightBrush):
        for key in group.__annotations__:
            choices = getattr(group.bl_rna.properties[key], "enum_items", [])
            yield f"{group.__name__}.{key}"
            # A .blend stores the number of a choice.
            yield from (f"{group.__name__}.{key} {c.identifier}={c.value}" for c in choices)


def test_the_public_names_are_those_listed(addon):
    assert set(public_names(addon)) == set((FIXTURES / "public.txt").read_text().splitlines())
