"""What an entry of the registry is, and how one is run, stored and adopted."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from fms_app.progress import Progress, unwatched

if TYPE_CHECKING:
    from fms_app.presentation.content import Document
    from fms_app.services.policies.adoption import Adoption
    from fms_app.services.runs import Result
    from fms_app.services.settings.whole import Settings
    from fms_app.services.workspace import Database

Sections = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Option:
    """One setting that an analysis offers, by its `key`: section.name. Its type and limits are those of the setting.

    With `help` it is a flag of the command, named after the key unless `flag` says otherwise. `read` turns what was
    typed into the setting's value; that is text, unless `typed` gives another type. With a `label` it is a field of the
    analysis's screen, where `blank` says what an empty field means and `names` name its choices.
    """

    key: str
    help: str = ""
    metavar: str | None = None
    read: Callable[[Any], Any] | None = None
    flag: str = ""
    typed: Any = None
    label: str = ""
    unit: str = ""
    tip: str = ""
    blank: str | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    advanced: bool = False  # whether its field is under the advanced settings


@dataclass(frozen=True)
class Steps:
    """The functions of an analysis: `compute` from a database, settings and progress to a result, and its `document`.

    `refine` finishes a result that a screen may show before it is complete. `unmet` says so if no answer is within the
    limit. `adopt` makes the result the tubes' own, and `adopted` says what that did. `save_inputs` keeps its
    prices as the office's.
    """

    compute: Callable[..., "Result"]
    document: Callable[[Any], "Document"]
    refine: Callable[[Any, Progress], "Result"] = lambda result, _: result
    unmet: Callable[[Any], str] = lambda _: ""
    adopt: Callable[..., "Adoption[Any]"] | None = None
    adopted: Callable[[Any], str] = lambda _: ""
    save_inputs: Callable[["Database", Any], None] = lambda *_: None


class StoredRun(NamedTuple):
    """A result, its printed form, and its number in the history."""

    result: Any
    document: "Document"
    run_id: int | None


@dataclass(frozen=True)
class Analysis:
    """One analysis. `name` is its command, and the action that its runs are stored under, unless they take one of
    `also`.

    `load` imports its steps when they are first needed, which keeps start-up quick; its docstring is the command's
    help.
    """

    name: str
    title: str
    activity: str  # shown while it runs
    options: Sequence[Option]
    load: Callable[[], Steps]
    also: Mapping[str, str] = field(default_factory=dict)  # other actions, with their titles
    adjust: Callable[[Sections], None] = lambda _: None  # for flags whose meaning depends on others
    prices_of: Callable[[str], str | None] = lambda kind: kind  # the kind whose stored prices it uses
    lacks: Collection[str] = ()  # of the flags that every analysis has
    terminal: Literal["tables", "excerpts", "first page"] = "tables"
    always_writes: str = ""  # the name of its PDF and workbook, if it writes them unasked
    screen: str = ""  # the screen on which it gets a plain tab, if it has none made for it

    @cached_property
    def steps(self) -> Steps:
        return self.load()

    @property
    def actions(self) -> dict[str, str]:
        """The actions that its runs may be stored under, with their titles."""
        return {self.name: self.title, self.name.replace("optimise", "adopt"): self.title, **self.also}

    def run(self, database: "Database", settings: "Settings", progress: Progress = unwatched, **more: Any) -> Any:
        """The whole result. Nothing is stored."""
        return self.steps.refine(self.steps.compute(database, settings, progress, **more), progress)

    def store(self, database: "Database", result: "Result", document: "Document") -> int | None:
        """Put a result in the history with its printed form, and return the run's number.

        If the database cannot be written to, the result still stands, and the database's notices say so.
        """
        from fms_app.services.runs import Unwritable, store_run

        try:
            return _with_pages(database, store_run(database, result.record()), document)
        except Unwritable:
            database.unstored_runs += 1
            return None

    def adopt(
        self, database: "Database", result: "Result", *which: Any, shown: "Document | None" = None
    ) -> "Adoption[Any]":
        """Adopt from a result, which stores it too.

        Its printed form is the one `shown`, or else that after adopting.
        """
        assert self.steps.adopt
        done = self.steps.adopt(database, result, *which)
        _with_pages(database, done.run_id, shown or self.steps.document(done.result))
        return done

    def run_and_store(self, database: "Database", settings: "Settings", progress: Progress = unwatched) -> StoredRun:
        """Run it, and put the result in the history. Nothing is adopted or saved."""
        document = self.steps.document(result := self.run(database, settings, progress))
        return StoredRun(result, document, self.store(database, result, document))


def analysis(
    name: str, title: str, activity: str, *options: Option, **more: Any
) -> Callable[[Callable[[], Steps]], Analysis]:
    """Make an entry of the function that loads its steps."""
    return lambda load: Analysis(name, title, activity, options, load, **more)


def _with_pages(database: "Database", run_id: int, document: "Document") -> int:
    from fms_app.presentation.archive import packed
    from fms_app.services.runs import keep_pages

    keep_pages(database, run_id, packed(document))
    return run_id
