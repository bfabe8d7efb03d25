"""Tilewright: large, seamless levels from a kit of modular pieces. Scripts use `api`."""


def register() -> None:
    from .addon.ui import registration

    registration.register()


def unregister() -> None:
    from .addon.ui import registration

    registration.unregister()
