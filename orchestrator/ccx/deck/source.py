"""A user's template with the files that it includes. It is rendered where the study is, into one deck."""

import contextlib
import hashlib
import math
import re
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from importlib import resources
from itertools import islice
from pathlib import Path
from typing import Any

from jinja2 import FunctionLoader, TemplateSyntaxError, meta, nodes

from orchestrator.base.errors import InputError, SolveError
from orchestrator.base.text import decode, read_bytes
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.render import MATHS, Templates, environment, exact_value
from orchestrator.ccx.deck.template_numbers import NumberWatch, as_shown

MOST_BYTES = 200_000_000  # of one file, and of a rendered deck
MOST_TURNS = 10_000_000  # of one range()
RENDER_SECONDS = 120.0

_INCLUDE = re.compile(r"\n[ \t]*\*[ \t]*INCLUDE[ \t]*,[ \t]*INPUT[ \t]*=(.*)", re.IGNORECASE)
_ATTACHED = re.compile(
    r"(\n[ \t]*\*[ \t]*(?:SUBMODEL|TEMPERATURE|VIEWFACTOR|CRACK).*?,[ \t]*(?:INPUT|FILE)[ \t]*=)([^,\n]*)",
    re.IGNORECASE,
)
_KEYWORD_LINE = re.compile(r"\n[ \t]*\*[ \t]*[A-Za-z].*")
_EMPTY_OPTION = re.compile(r",[ \t]*(?=,)")
_JINJA = re.compile(r"\{[{%#]")
_FOR_UNDEFINED = ("default", "d", "defined", "undefined")  # Jinja's filters and tests


class Source:
    """Each file is read once, so an edit during a run does not reach half of the cases."""

    def __init__(self, path: Path, *, shipped: bool = False) -> None:
        """With `shipped`, a Jinja template that is not beside this one may be one of holebeam's."""
        self.name, self._folder, self._shipped = path.name, path.parent, shipped
        self._bytes: dict[str, bytes] = {}
        self._texts: dict[str, str] = {}
        self._digests: dict[str, str] = {}
        self._deadline = math.inf
        self._jinja = environment(FunctionLoader(self._text), exact_value)
        self._jinja.globals |= MATHS | {"range": self._range}
        self._trees: dict[str, nodes.Template] = {}
        self._read_by_jinja: set[str] = set()
        self.computed_names = False  # the name of some included file depends on the case
        self._scan(self.name, ())

    @cached_property
    def names(self) -> set[str]:
        """The variables that the templates read from outside."""
        found = set().union(*map(meta.find_undeclared_variables, self._trees.values()))
        loaded = {node.name for tree in self._trees.values() for node in tree.find_all(nodes.Name)}
        return found | (loaded & MATHS.keys())

    @cached_property
    def required(self) -> set[str]:
        """The variables that the main template cannot do without."""
        optional = set(self._jinja.globals)
        for tree in self._trees.values():
            optional |= {node.name for node in tree.find_all(nodes.Name) if node.ctx != "load"}
            optional |= {node.name for node in tree.find_all(nodes.Macro)}
            for node in tree.find_all((nodes.Filter, nodes.Test)):
                if node.name in _FOR_UNDEFINED and isinstance(node.node, nodes.Name):
                    optional.add(node.node.name)
        return meta.find_undeclared_variables(self._trees[self.name]) - optional

    def digest(self, name: str) -> str:
        """Return the digest of a file, or "" if it cannot be read."""
        if name not in self._digests:
            self._digests[name] = ""
            with contextlib.suppress(InputError):
                self._digests[name] = hashlib.sha256(self._content(name)).hexdigest()[:24]
        return self._digests[name]

    def render(self, variables: Mapping[str, Any], for_calculix: bool = True) -> tuple[Deck, dict[str, str]]:
        """Return the deck, and the digests of the files that it may depend on.

        The cards of a deck for another solver stay as they are, and the files that they name are not sent.
        """
        self._deadline = time.monotonic() + RENDER_SECONDS
        self._jinja.watch = NumberWatch(variables)
        used: set[str] = set()
        attachments: list[tuple[str, bytes]] = []

        def attach(match: re.Match[str]) -> str:
            name = _file_name(match[2])
            used.add(name)
            attachments.append((f"attached{len(attachments) + 1}.frd", self._content(name)))
            return match[1] + attachments[-1][0]

        try:
            text = self._expand(self.name, variables, used, ())
            if for_calculix:
                # Two commas in a keyword line mean nothing, but CalculiX warns of an unknown parameter.
                text = _KEYWORD_LINE.sub(lambda line: _EMPTY_OPTION.sub("", line[0]), text)
                text = _ATTACHED.sub(attach, text)
        except Exception as error:
            raise SolveError(self._explain(error)) from None
        digests = {name: self.digest(name) for name in used | self._read_by_jinja}
        return Deck(text[1:] + "\n", tuple(attachments), tuple(sorted(self._jinja.watch.notes))), digests

    def templates(self) -> Templates:
        """Return all the files, for a worker that renders them itself."""
        if self.computed_names:
            raise InputError(f"{self.name}: a beam's template must name its included files outright.")

        def as_jinja(match: re.Match[str]) -> str:
            return f"\n{{% include {_file_name(match[1])!r} %}}\n{{{{ '' }}}}"

        return tuple((name, _INCLUDE.sub(as_jinja, "\n" + text)[1:]) for name, text in self._texts.items())

    def _content(self, name: str) -> bytes:
        if name not in self._bytes:
            path, shipped = self._folder / name, resources.files("orchestrator.templates") / name
            use_shipped = self._shipped and name != self.name and not path.exists() and shipped.is_file()
            self._bytes[name] = shipped.read_bytes() if use_shipped else read_bytes(path, MOST_BYTES)
        return self._bytes[name]

    def _plain_text(self, name: str) -> str:
        if name not in self._texts:
            self._texts[name] = decode(self._content(name), self._folder / name)
        return self._texts[name]

    def _text(self, name: str) -> tuple[str, str, Callable[[], bool]]:
        self._read_by_jinja.add(_file_name(name))
        return self._plain_text(_file_name(name)), name, lambda: True

    def _scan(self, name: str, parents: tuple[str, ...]) -> None:
        if name in parents:
            raise InputError(f"these files include each other: {' -> '.join([*parents, name])}.")
        try:
            text = self._plain_text(name)
        except InputError as error:
            raise InputError(f"{parents[-1]} includes {error}" if parents else str(error)) from None
        included: list[str | None] = [_file_name(each) for each in _INCLUDE.findall("\n" + text)]
        if not parents or _JINJA.search(text):
            self._parse(name, text)
            # An *INCLUDE inside a Jinja comment includes nothing.
            live = "".join(node.data for node in self._trees[name].find_all(nodes.TemplateData))
            live = live.replace("\\", "/")
            included = [each for each in included if each and (_JINJA.search(each) or each in live)]
            included += meta.find_referenced_templates(self._trees[name])
        for each in included:
            if each is None or _JINJA.search(each):
                self._scan_folder()
            else:
                self._scan(_file_name(each), (*parents, name))

    def _parse(self, name: str, text: str) -> None:
        try:
            self._trees[name] = self._jinja.parse(text, name)
            meta.find_undeclared_variables(self._trees[name])
        except TemplateSyntaxError as error:
            raise InputError(f"{name}, line {error.lineno}: {str(error.message).rstrip('.')}.") from None
        except RecursionError:
            raise InputError(f"{name}: an expression is nested too deeply.") from None

    def _scan_folder(self) -> None:
        """Any template nearby may be the one that a case includes."""
        if not self.computed_names:
            self.computed_names = True
            for path in [*self._folder.glob("*.*"), *self._folder.glob("*/*.*")]:
                name = path.relative_to(self._folder).as_posix()
                if path.suffix.lower() in (".j2", ".inp", ".inc") and name not in self._trees:
                    with contextlib.suppress(InputError, OSError):
                        if path.stat().st_size < 1_000_000:
                            self._scan(name, (self.name,))

    def _expand(
        self, name: str, variables: Mapping[str, Any], used: set[str], parents: tuple[str, ...]
    ) -> str:
        """Return the lines of a file and of those that it includes, each after a line feed."""
        if name in parents:
            raise SolveError(f"these files include each other: {' -> '.join([*parents, name])}")
        used.add(name)
        text = self._plain_text(name)
        if _JINJA.search(text):
            text = "".join(self._limited(self._jinja.get_template(name).generate(variables)))
        return _INCLUDE.sub(
            lambda match: self._expand(_file_name(match[1]), variables, used, (*parents, name)),
            "\n" + text.removesuffix("\n"),
        )

    def _limited(self, pieces: Iterator[str]) -> Iterator[str]:
        size = 0
        while batch := list(islice(pieces, 1000)):
            text = "".join(batch)
            size += len(text)
            if size > MOST_BYTES:
                raise SolveError(f"the deck is larger than the limit of {MOST_BYTES / 1e6:g} MB")
            yield text

    def _range(self, *limits: float) -> range:
        """Unlike Jinja's own, this takes whole floats, which is what expressions and steps give."""
        limits = tuple(map(as_shown, limits))
        if (whole := tuple(map(int, limits))) != limits:
            raise SolveError(f"range{limits} needs whole numbers")
        if time.monotonic() > self._deadline:
            raise SolveError(f"rendering takes more than {RENDER_SECONDS:g} s")
        turns = range(*whole)
        if len(turns) > MOST_TURNS:
            raise SolveError(f"a loop has more than {MOST_TURNS:,} turns")
        return turns

    def _explain(self, error: Exception) -> str:
        frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename in self._texts]
        place = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else self.name
        return f"{place}: {str(error).rstrip('.') or type(error).__name__}"


def _file_name(written: str) -> str:
    return written.strip().rstrip(",").strip("\"'").replace("\\", "/")
