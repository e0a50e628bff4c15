"""The error for bad input."""


class InputError(ValueError):
    """Input that cannot be used. The message says where it is, what is wrong and how to mend it.

    `field` is the Python name of the argument at fault, where there is one, and `problem` is the rest of the message.
    """

    def __init__(self, problem: str, field: str = "", owner: str = "") -> None:
        place = ".".join(part for part in (owner, field) if part)
        super().__init__(f"{place}: {problem}" if place else problem)
        self.problem = problem
        self.field = field
