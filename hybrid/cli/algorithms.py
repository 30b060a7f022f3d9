"""`hybrid algorithms`."""

import json
import textwrap

from hybrid.cli.common import AsJson

EXAMPLE = "hybrid algorithms"


def command(as_json: AsJson = False) -> None:
    """List the algorithms, with the settings that --tune can change."""
    from hybrid.core.registry import algorithms, reasons

    if as_json:
        print(json.dumps(algorithms()))
        return
    for name, settings in algorithms().items():
        summary, texts = reasons(name)
        print(f"{name}: {summary}")
        for field, value in settings.items():
            line = f"{name}.{field} = {json.dumps(value)}"
            print(
                textwrap.fill(
                    f"{line:44}  {texts[field]}",
                    100,
                    initial_indent="  ",
                    subsequent_indent=" " * 48,
                )
            )
