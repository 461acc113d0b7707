"""A model's elements, and the references between them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from urllib.parse import unquote_plus
from xml.etree.ElementTree import Element

from gmpy2 import mpq

from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import rational
from aoi_exact.exact.times import SECONDS

_ROOT = re.compile(r"http://app4mc\.eclipse\.org/amalthea/([\d.]+)}Amalthea")
_TYPE, _ID = "http://www.w3.org/2001/XMLSchema-instance}type", "http://www.omg.org/XMI}id"
#: The types that a file leaves out, since the tag tells them.
_IMPLIED = {"tasks": "Task", "isrs": "ISR", "runnables": "Runnable", "eventChains": "EventChain"}


def kind(element: Element) -> str:
    """Return the element's type in the meta-model."""
    return element.get(_TYPE, "").rpartition(":")[2] or _IMPLIED.get(element.tag, element.tag)


def name(element: Element) -> str:
    return element.get("name", "")


def seconds(element: Element, feature: str) -> mpq | None:
    """Return the time in this child of the element, or None if it has none."""
    time = element.find(feature)
    if time is None:
        return None
    value, unit = time.get("value", "0"), time.get("unit", "")
    if value == "0":  # which needs no unit
        return mpq(0)
    if not re.fullmatch(r"-?[0-9]+", value) or unit not in SECONDS:
        raise InputError(
            f"its {feature} must be a whole number of s, ms, us, ns or ps, not "
            f"{quoted(f'{value} {unit}'.strip())}"
        )
    return rational(value) * SECONDS[unit]


def references(element: Element, feature: str) -> list[str]:
    """Return what the feature refers to, each as "name?type=Type" or as an id."""
    in_this_file = element.get(feature, "").split()
    in_other_files = [child.attrib["href"] for child in element.iterfind(f"{feature}[@href]")]
    return [unquote_plus(link.rpartition("#")[2]) for link in in_this_file + in_other_files]


def has_counter(element: Element) -> bool:
    """Whether it takes effect only every so many times."""
    return any(counter.get("prescaler", "1") != "1" for counter in element.iterfind("counter"))


def _keys(element: Element) -> set[str]:
    """Return each way in which a reference can name the element."""
    spaces = [space.partition("?type=")[0] for space in references(element, "namespace")]
    parts = [*spaces, name(element)]
    with_slashes = f"{'/'.join(parts)}?type={kind(element)}"
    with_dots = f"{'.'.join(parts)}?type={kind(element)}"
    return {with_slashes, with_dots, unquote_plus(element.get(_ID, with_slashes))}


class Model:
    """One file or several. A reference is looked up among them, and never opens another."""

    def __init__(self, roots: Sequence[Element]) -> None:
        for root in roots:
            if not (match := _ROOT.fullmatch(root.tag)):
                raise InputError("the file is XML, but no Amalthea model of version 0.9 to 3")
            if not re.match(r"0\.9\.|[123]\.", match[1]):
                raise InputError(f"Amalthea {match[1]} is not read, only versions 0.9 to 3")
        self._roots = roots
        self._known: dict[str, list[Element]] = defaultdict(list)
        for element in self.all("*/*"):
            for key in _keys(element):
                self._known[key].append(element)

    def all(self, path: str) -> Iterator[Element]:
        """Yield the elements at this path, in all files."""
        return (element for root in self._roots for element in root.iterfind(path))

    def matches(self, element: Element, feature: str) -> list[Element]:
        """Return what a feature refers to, as far as the model has it."""
        keys = references(element, feature)
        return [target for key in keys for target in self._known.get(key, ())]

    def one(self, element: Element, feature: str) -> Element:
        """Return the one element that a feature refers to. Refuse none, and several."""
        keys = references(element, feature)
        if len(keys) != 1:
            raise InputError(f"has {len(keys)} entries under {feature}, and only one is modelled")
        targets = self.matches(element, feature)
        if len(targets) > 1:
            raise InputError(f"{quoted(keys[0])} is in the model more than once")
        if not targets:
            raise InputError(
                f"{quoted(keys[0])} is not in the model; if it has more files, give their folder"
            )
        return targets[0]
