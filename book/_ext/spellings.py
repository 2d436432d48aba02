"""A Sphinx extension that lets a search find a word in its British or its American spelling."""

import re

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

#: The British form, the American one, and the endings that may follow. Three letters come before.
_SPELLINGS = (
    ("is", "iz", "e|e[sdr]|ers|ing|ations?|able"),
    ("lys", "lyz", "e|e[sd]|ing"),
    ("our", "or", "|s|ed|ing|al|able|ites?|hoods?"),
    ("tre", "ter", "|s"),
    ("tr", "ter", "ed|ing"),
    ("ell", "el", "ed|ing"),
    ("amme", "am", "|s"),
)
_RULES = [
    (re.compile(rf"(?<=[a-z]{{3}}){old}(?=(?:{endings})\b)", re.IGNORECASE), new)
    for british, american, endings in _SPELLINGS
    for old, new in [(british, american), (american, british)]
]


class BothSpellings(SearchEnglish):
    """Indexes each word under both. The rules also make words such as "noize", which do no harm."""

    def split(self, input: str) -> list[str]:
        """The words of a text, and their other spellings."""
        words = super().split(input)
        return words + [
            rule.sub(new, w) for rule, new in _RULES for w in filter(rule.search, words)
        ]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.add_search_language(BothSpellings)
    return {"parallel_read_safe": True}
