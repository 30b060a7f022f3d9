"""`--help` in groups, with an example at the end."""

from dataclasses import fields
from typing import Any

from typer.core import TyperCommand

from hybrid.formats.options import OPTIONS, PROBLEM, READING, RULES, WISHES
from hybrid.model.params import Params

OTHERS = "Options"  # the heading of a command's own flags
GROUPS = {
    **{
        title: [name for name in OPTIONS if OPTIONS[name].group == title] for title in (PROBLEM, RULES, WISHES, READING)
    },
    "Limits and output": [],
    "Tuning": ["params", *(field.name for field in fields(Params))],
}


class GroupedCommand(TyperCommand):
    """A command that reads an instance has all the groups, and any other just one. The epilog is the example."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = {
            str(option.name): record for option in self.get_params(ctx) if (record := option.get_help_record(ctx))
        }
        arguments = [str(option.name) for option in self.params if option.param_type_name == "argument"]
        groups = {"Arguments": arguments}
        if "bin_types" in records:
            groups |= GROUPS
            groups["Tuning"] = [name for name in groups["Tuning"] if name != "q" or self.name == "solve"]
        grouped = {name for names in groups.values() for name in names}
        groups["Limits and output" if self.name == "solve" else OTHERS] = [n for n in records if n not in grouped]
        for title in sorted(groups, key=lambda title: title == "Tuning"):
            if listed := [records[name] for name in groups[title] if name in records]:
                with formatter.section(title):
                    formatter.write_dl(listed)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {self.epilog}\n")
