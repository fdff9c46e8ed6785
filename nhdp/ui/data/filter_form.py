"""What ties a widget to one dataset's filters."""

from collections.abc import Callable
from typing import Any

from nhdp.ui.choice import change_filters, filters_of
from nhdp.ui.state import Following, following


class FilterForm:
    def __init__(self, dataset_id: str) -> None:
        self.dataset_id = dataset_id
        self.filters = filters_of(dataset_id)

    def field(self, name: str) -> Following:
        """The arguments of a widget that holds one of the filters as it stands."""
        return self.widget(name, getattr(self.filters, name), lambda value: self.change(**{name: value}))

    def widget(self, name: str, value: Any, keep: Callable[[Any], None]) -> Following:
        return following(f"filter-{self.dataset_id}-{name}", value, keep)

    def change(self, **changes: Any) -> None:
        change_filters(self.dataset_id, **changes)
        self.filters = filters_of(self.dataset_id)

    def change_values(self, column: str, values: list[str]) -> None:
        self.change(where=filters_of(self.dataset_id).where | {column: values})
