"""`--board`, for `nbpf install`, `nbpf firmware export` and `nbpf sim`."""

from typing import Any

import typer

from nbpf.profiles import DEFAULT_PROFILE, profile_names


def board_option(default_words: str = DEFAULT_PROFILE) -> Any:
    choices = f"A settings file, or one of the profiles {', '.join(profile_names())}."
    return typer.Option(
        "--board", metavar="NAME", show_default=False, help=f"{choices} Default: {default_words}."
    )
