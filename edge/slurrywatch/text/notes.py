"""The notes in a pump's evidence, as sentences."""

from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json
from slurrywatch.text.sentences import Locale, sentence


def evidence_notes(evidence: Json) -> list[str]:
    """Gives the sentence of each note on the slurry models. None holds a time, so no zone is needed."""
    return [sentence(Message.from_json(note), Locale()) for note in evidence.get("notes", [])]
