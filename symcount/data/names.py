"""What the name of a column says about its contents."""

from __future__ import annotations

import re
import unicodedata

from symcount.data.entries import clean

_FREQUENCY = re.compile(
    r"(abs(olute)? |obs(erved)? )?"
    r"(freqs?|frequenc(y|ies|e|es|ia)|frequenza|frequentie|frecuencia|frekvens|haufigkeit(en)?"
    r"|effectifs?)( abs(oluta|olue)?| count)?"
)
_VALUE = re.compile(r"values?|val|x|k|var1|outcome|wert|valeur|valor|valore|waarde")
_COUNT = re.compile(
    r"counts?|n|f|nx|fx|num|number|total|weights?|wt|cases|observed|occurrences|times|tally|anzahl"
)
_LABEL = re.compile(r"(.* )?id|subject|date|time|year|month|week|day")
_POSITION = re.compile(r"#|no|nr|index|idx|row|obs|observation|unnamed 0")
_DERIVED = re.compile(r".*(%|\b(percent|percentage|pct|proportion|relative|cum|cumulative)\b).*")
_SUMMARIES = ["total", "grand total", "sum", "subtotal", "mean", "average", "summe", "gesamt"]

# Spelt out, because whole columns are searched for them.
SUMMARY_LABELS = frozenset(
    spelling + ending
    for word in _SUMMARIES
    for spelling in (word, word.upper(), word.title(), word.capitalize())
    for ending in ("", ":", " ", "s")
)


def normal(name: str) -> str:
    """`name` without case, accents and punctuation."""
    letters = unicodedata.normalize("NFD", clean(name))
    unaccented = "".join(char for char in letters if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+|[%#]", unaccented))


def role(name: str) -> str | None:
    """Frequency, value, count (which may be either), label, position or derived; or None."""
    roles = {
        "frequency": _FREQUENCY,
        "value": _VALUE,
        "count": _COUNT,
        "label": _LABEL,
        "position": _POSITION,
        "derived": _DERIVED,
    }
    return next((role for role, names in roles.items() if names.fullmatch(normal(name))), None)
