"""Notes as a reader meets them: what matters first, and the assumptions on one line."""

from collections.abc import Iterable

from transforms.notes import ASSUMPTION, Note, Wording, by_level

MOST_ASSUMPTIONS = 12


def lines_of(notes: Iterable[Note], wording: Wording) -> list[tuple[str, str]]:
    """Each line's level and text."""
    ordered = by_level(notes)
    lines = [(note.level, note.worded(wording)) for note in ordered if note.level != ASSUMPTION]
    assumed = list(dict.fromkeys(_in_brief(note, wording) for note in ordered if note.level == ASSUMPTION))
    if len(assumed) > MOST_ASSUMPTIONS:
        assumed[MOST_ASSUMPTIONS:] = [f"and {len(assumed) - MOST_ASSUMPTIONS} more, which the output's record lists"]
    if assumed:
        lines.append((ASSUMPTION, "; ".join(assumed)))
    return lines


def _in_brief(note: Note, wording: Wording) -> str:
    return str(note.facts.get("assumed") or note.worded(wording))
