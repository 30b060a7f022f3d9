"""A command whose `--help` is in groups, and which passes over no repeated flag in silence."""

from collections import Counter
from dataclasses import fields
from itertools import islice
from typing import Any

from typer.core import TyperCommand

from hybrid.cli.common import say
from hybrid.formats.options import OPTIONS, PROBLEM, READING, RULES, WISHES
from hybrid.model.params import Params

OTHERS = "Options"  # the heading of a command's own flags
GROUPS = {
    **{
        title: [name for name in OPTIONS if OPTIONS[name].group == title]
        for title in (PROBLEM, RULES, WISHES, READING)
    },
    "Limits and output": [],
    "Tuning": ["params", "tune", *(field.name for field in fields(Params))],
}


def _one_value_each(args: list[str]) -> list[str]:
    """Typer has no flag that both repeats and takes two values, so the flag comes again before its
    second.
    """
    result, words = [], iter(args)
    for word in words:
        result.append(word)
        if word.partition("=")[0] == "--overlap":
            result += [*islice(words, 0 if "=" in word else 1), "--overlap", *islice(words, 1)]
    return result


class GroupedCommand(TyperCommand):
    """A command that reads an instance has all the groups, and any other just one.

    The epilog is the example.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        args = (
            _one_value_each(args)
            if any(option.name == "overlap" for option in self.params)
            else args
        )
        given = Counter(self.make_parser(ctx).parse_args(args=list(args))[2])
        for option in (
            option for option, count in given.items() if count > 1 and not option.multiple
        ):
            say(f"{option.opts[0]} is given more than once, and only the last counts")
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = {
            str(option.name): record
            for option in self.get_params(ctx)
            if (record := option.get_help_record(ctx))
        }
        arguments = [
            str(option.name) for option in self.params if option.param_type_name == "argument"
        ]
        groups = {"Arguments": arguments}
        if "bin_types" in records:
            groups |= GROUPS
            groups["Tuning"] = [
                name for name in groups["Tuning"] if name != "q" or self.name == "solve"
            ]
        grouped = {name for names in groups.values() for name in names}
        groups["Limits and output" if self.name == "solve" else OTHERS] = [
            n for n in records if n not in grouped
        ]
        for title in sorted(groups, key=lambda title: title == "Tuning"):
            if listed := [records[name] for name in groups[title] if name in records]:
                with formatter.section(title):
                    formatter.write_dl(listed)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {self.epilog}\n")
