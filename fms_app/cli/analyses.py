"""A command for each entry of the registry: its flags come from the entry's options."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from fms_app.cli import options as opt
from fms_app.cli import output
from fms_app.language import tr
from fms_app.registry import ANALYSES
from fms_app.registry.analysis import Analysis, Option, Sections
from fms_app.services.settings.typed import day
from fms_app.services.settings.whole import setting_type

_GROUPS = {
    "compare": "Test whether tunnels wear differently, or how well models predict.",
    "optimise": "Find the cheapest policy for a risk, or plan the conversion to LED.",
}


def names() -> list[str]:
    """The first words of the analyses' names. Those with a second word are a group."""
    return list(dict.fromkeys(name.split()[0] for name in ANALYSES))


def commands(word: str) -> typer.Typer:
    """The command or the group of this name, if there is one."""
    app = holder = typer.Typer()
    entries = [entry for name, entry in ANALYSES.items() if name.split()[0] == word]
    if entries and word not in ANALYSES:
        app.add_typer(holder := typer.Typer(help=_GROUPS[word], no_args_is_help=True), name=word)
    for entry in entries:
        own = {_parameter(each): _annotation(each) for each in entry.options if each.help}
        shared = {name: each for name, each in (opt.PLACE | opt.OUTPUT).items() if name not in (*entry.lacks, *own)}
        holder.command(entry.name.split()[-1], help=entry.load.__doc__)(opt.also(own, shared)(_command(entry)))
    return app


def _flag(option: Option) -> str:
    return option.flag or "--" + option.key.partition(".")[2].replace("_", "-")


def _parameter(option: Option) -> str:
    return _flag(option).partition("/")[0].lstrip("-").replace("-", "_")


def _annotation(option: Option) -> tuple[Any, Any]:
    base, flag = option.typed or (str if option.read else setting_type(option.key).base), _flag(option)
    said: dict[str, Any] = {"help": option.help, "metavar": option.metavar}
    marker = typer.Option(flag, **said) if flag.startswith("-") else typer.Argument(**said)
    return Annotated[(str if base is date else base) | None, marker], None


def _sections(entry: Analysis, given: dict[str, Any]) -> Sections:
    """The flags that were given, as sections of settings."""
    sections: Sections = {}
    for option in entry.options:
        if option.help and (value := given[_parameter(option)]) not in (None, (), []):
            if option.read:
                value = option.read(value)
            elif not option.typed and setting_type(option.key).base is date:
                value = day(value, _flag(option))
            section, _, name = option.key.partition(".")
            sections.setdefault(section, {})[name] = value
    entry.adjust(sections)
    return sections


def _command(entry: Analysis) -> Callable[..., None]:
    def command(context: typer.Context) -> None:
        from fms_app.services.deterioration.saved_models import check_model_name, save_model

        sections, added = _sections(entry, context.params), dict[str, Any]()
        then = sections.pop("then", {})
        settings, database = opt.settings(context, entry.prices_of, **sections), opt.database(context)
        if "save" in then:
            check_model_name(then["save"])
        with output.progress_bar(tr(entry.activity)) as progress:
            result = entry.run(database, settings, progress)
        if "save_inputs" in then:
            entry.steps.save_inputs(database, result)
            output.warn(tr("The prices were saved."))
        if "adopt" in then:
            done = entry.adopt(database, result)
            result, document, added = done.result, entry.steps.document(done.result), {"adopted": len(done.adopted)}
            output.warn(entry.steps.adopted(done))
        else:
            run_id = entry.store(database, result, document := entry.steps.document(result))
        if "save" in then:
            output.warn(tr("Saved the model {name!r}.", name=save_model(database, then["save"], result.named, run_id)))
        if context.params["as_json"] and (unmet := entry.steps.unmet(result)):
            output.warn(unmet)
        if entry.always_writes:
            named = Path(context.params["pdf"] or context.params["xlsx"] or entry.always_writes)
            added = {kind: str(context.params[kind] or named.with_suffix(f".{kind}")) for kind in ("pdf", "xlsx")}
            context.params |= added
        output.deliver(context, lambda: result.to_json() | added, document, entry.terminal)

    return command
