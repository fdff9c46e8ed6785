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
    """Show the open questions and the answered ones. ``slot`` names the part of the form."""
    asked: dict[tuple[str, Files], Question] = remembered(f"{slot} questions", None, dict)
    open_now = list(open_now)
    others = [each for each in open_now if each and not getattr(each, "answers", ())]
    choices = _merged([each for each in open_now if isinstance(each, Question) and each.answers])
    asked.update(choices)
    for (name, files), question in list(asked.items()):
        is_answered = answers.has(name, files) and set(files) <= set(answers.headers)
        if (name, files) in choices or is_answered:
            _offer(question, files, answers)
        else:
            del asked[name, files]
    for fault in others:
        if isinstance(fault, Question):
            st.info(plain(fault.prompt or fault), icon=":material/help:")
        else:
            st.error(plain(fault), icon=":material/error:")


def _merged(questions: list[Question]) -> dict[tuple[str, Files], Question]:
    """Join the questions that are alike, and key each by its setting and its files.

    A file for each year can have its own header and still need only one answer.
    """
    alike: dict[str, list[Question]] = {}
    for question in questions:
        values = [answer.value for answer in question.answers]
        alike.setdefault(repr((question.prompt, values)), []).append(question)
    return {
        (same[0].about[0], tuple(file for each in same for file in each.files)): same[0]
        for same in alike.values()
    }


def _offer(question: Question, files: Files, answers: Answers) -> None:
    name = question.about[0]
    offered = question.answers
    values = [answer.value for answer in offered]
    given = answers.get(name, files)
    labels = [plain(answer.label) for answer in offered]
    keep = partial(answers.keep, name, files)
    with st.container(border=True):
        st.radio(
            plain(question.prompt),
            range(len(offered)),
            None,
            labels.__getitem__,
            captions=[plain(f"{sentence_case(answer.result)}.") for answer in offered],
            **following(
                widget_name("question", name, files, labels),
                values.index(given) if given in values else None,
                lambda position: keep(None if position is None else values[position]),
            ),
        )
        if files != question.files:
            st.caption(
                plain(
                    f"The figures are of {listed(question.files, 1)}. The answer holds for all {len(files)} "
                    "files."
                )
            )
        elif 0 < len(files) < len(answers.headers):
            st.caption(plain(f"For {listed(files, 2)}"))
