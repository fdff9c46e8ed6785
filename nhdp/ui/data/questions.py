"""The questions that a dataset's files leave open. One that is answered stays, so that it can be changed."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from nhdp.errors import InputError, Question
from nhdp.ui.data.answers import Answers, Files
from nhdp.ui.data.uploads import remembered, widget_name
from nhdp.ui.state import following
from nhdp.ui.text import plain
from nhdp.wording import listed, sentence_case


def ask(slot: str, open_now: Iterable[InputError | None], answers: Answers) -> None:
    """``slot`` names the part of the form."""
    asked: dict[tuple[str, Files], Question] = remembered(f"{slot} questions", None, dict)
    choices = {}
    others = []
    for question in filter(None, open_now):
        if isinstance(question, Question) and question.answers:
            choices[question.about[0], question.files] = question
        else:
            others.append(question)
    asked.update(choices)
    for (name, files), question in list(asked.items()):
        if (name, files) in choices or answers.has(name, files):
            _offer(question, answers)
        else:
            del asked[name, files]
    for question in others:
        if isinstance(question, Question):
            st.info(plain(question.prompt or question), icon=":material/help:")
        else:
            st.error(plain(question), icon=":material/error:")


def _offer(question: Question, answers: Answers) -> None:
    name, offered = question.about[0], question.answers
    values = [answer.value for answer in offered]
    given = answers.get(name, question.files)
    labels = [plain(answer.label) for answer in offered]
    keep = partial(answers.keep, name, question.files)
    with st.container(border=True):
        st.radio(
            plain(question.prompt),
            range(len(offered)),
            None,
            labels.__getitem__,
            captions=[plain(f"{sentence_case(answer.result)}.") for answer in offered],
            **following(
                widget_name("question", name, question.files, labels),
                values.index(given) if given in values else None,
                lambda position: keep(None if position is None else values[position]),
            ),
        )
        if question.files:
            st.caption(plain(f"For {listed(question.files, 2)}"))
