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
    """Its type in the meta-model."""
    return element.get(_TYPE, "").rpartition(":")[2] or _IMPLIED.get(element.tag, element.tag)


def name(element: Element) -> str:
    return element.get("name", "")


def seconds(element: Element, feature: str) -> mpq | None:
    if (time := element.find(feature)) is None:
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
    """Each as "name?type=Type", or as an id. One into another file is a child with an href."""
    links = [x.attrib["href"] for x in element.iterfind(f"{feature}[@href]")]
    return [unquote_plus(x.rpartition("#")[2]) for x in element.get(feature, "").split() + links]


def has_counter(element: Element) -> bool:
    """Whether it takes effect only every so many times."""
    return any(x.get("prescaler", "1") != "1" for x in element.iterfind("counter"))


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
        for x in self.all("*/*"):
            spaces = [space.partition("?type=")[0] for space in references(x, "namespace")]
            own, dotted = (f"{joint.join([*spaces, name(x)])}?type={kind(x)}" for joint in "/.")
            for key in {own, dotted, unquote_plus(x.get(_ID, own))}:
                self._known[key].append(x)

    def all(self, path: str) -> Iterator[Element]:
        return (x for root in self._roots for x in root.iterfind(path))

    def matches(self, element: Element, feature: str) -> list[Element]:
        """What a feature refers to, as far as the model has it."""
        return [x for key in references(element, feature) for x in self._known.get(key, ())]

    def one(self, element: Element, feature: str) -> Element:
        if len(keys := references(element, feature)) != 1:
            raise InputError(f"has {len(keys)} entries under {feature}, and only one is modelled")
        if len(found := self.matches(element, feature)) > 1:
            raise InputError(f"{quoted(keys[0])} is in the model more than once")
        if not found:
            raise InputError(
                f"{quoted(keys[0])} is not in the model; if it has more files, give their folder"
            )
        return found[0]
