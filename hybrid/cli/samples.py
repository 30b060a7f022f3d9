"""`hybrid samples`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid.model.errors import InputError

EXAMPLE = "hybrid samples examples"
PACKAGE = Path(__file__).parents[1]


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path("instances"),
) -> None:
    """Write the sample files that the manual uses."""
    from hybrid.formats.files import replacing

    # A wheel has them in the package, and a checkout beside it.
    source = (PACKAGE if (PACKAGE / "instances").is_dir() else PACKAGE.parent) / "instances"
    samples = {
        folder / path.relative_to(source): path.read_bytes()
        for path in sorted(source.rglob("*"))
        if path.is_file() and path.suffix != ".md"
    }
    if not samples:
        raise InputError(f"{source}: this installation has no sample files")
    try:
        for path, content in samples.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path}: this is not the sample, so name another folder")
        for path in (path for path in samples if not path.exists()):
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as stream:
                stream.write(samples[path])
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    print(f"{len(samples)} sample files are in {folder}")
