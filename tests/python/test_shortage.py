"""Running out of memory is raised, and never becomes a verdict."""

import elipps as package
import numpy as np
import pytest


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("CUDA out of memory. Tried to")])
def test_it_is_not_taken_for_a_refusal_of_the_arguments_form(error):
    errors = [error]

    def short_at_first(image):
        if errors:
            raise errors.pop()
        return np.asarray(image)

    with pytest.raises(type(error)):
        package.check_linearity(short_at_first, (4, 4))
