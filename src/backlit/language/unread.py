"""The features of `transitions` that backlit does not read, and so refuses where they are used."""

from typing import Any, ClassVar, NoReturn

import transitions

from backlit.errors import ModelError

IN_A_RULE = "put the condition in a rule's `when`, and the action in its `do`"


def refuse(feature: str, instead: str = IN_A_RULE) -> NoReturn:
    raise ModelError(f"backlit does not read {feature}, so runs and proofs would ignore it; {instead}")


class Fixed(tuple[Any, ...]):
    """Stands in for a list of callbacks, and takes no more of them."""

    feature: str

    def append(self, *_: object) -> NoReturn:
        refuse(self.feature)

    extend = insert = __iadd__ = __setitem__ = append


class Sealed:
    """Once `seal` has been called, the attributes in `unread` cannot be set or added to."""

    unread: ClassVar[dict[str, str]] = {}

    def seal(self) -> None:
        for name, feature in self.unread.items():
            if isinstance(value := getattr(self, name), list):
                fixed = Fixed(value)
                fixed.feature = feature
                setattr(self, name, fixed)
        self.is_sealed = True

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.unread and "is_sealed" in vars(self):
            refuse(self.unread[name])
        super().__setattr__(name, value)


class PlainState(Sealed, transitions.State):
    unread: ClassVar = {name: f"a state's `{name}` callback" for name in ("on_enter", "on_exit")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.seal()
