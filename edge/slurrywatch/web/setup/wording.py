"""Words findings for the set-up page, whose users answer questions and never see the config's keys."""

import re

from slurrywatch.model.messages import Message
from slurrywatch.services.drafting.questions import all_pump_questions
from slurrywatch.text.display import Display

# Such as level_empty, motor.speed_ratio or motor.drive = "none". A name in quotes is the user's own.
_KEY = re.compile(r'(?<![\w."])(?P<key>[a-z]+(?:[._][a-z0-9]+)+)(?: = "(?P<choice>\w+)")?')


class SetupDisplay(Display):
    """Writes sentences with the page's own question in place of each config key."""

    def sentence(self, message: Message | None) -> str:
        """Writes a message as a sentence, and None as nothing."""
        return self.with_questions(super().sentence(message))

    def with_questions(self, text: str) -> str:
        """Replaces the keys that the page asks for. Others stay as they are."""
        return _KEY.sub(self._as_question, text)

    def _as_question(self, found: re.Match[str]) -> str:
        questions = {one.key: one for one in all_pump_questions() if f".{one.key}".endswith(f".{found['key']}")}
        labels = []
        for question in questions.values():  # A bare pipe_diameter is asked for on both sides of the pump.
            label = f"“{super().sentence(question.label)}”"
            if found["choice"] in question.choices:
                label += f": {super().sentence(question.choice_label(found['choice']))}"
            labels.append(label)
        return " / ".join(labels) or found[0]
