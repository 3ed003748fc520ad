"""Numbers that stand for no value."""

import numpy as np

from roaddust.core.arrays import FloatArray

_HIGH_CODES = (999, 9999, 99999, 999999, 9999999, 88888, 99998, 32767, 65535, 2147483647)


def high_codes(numbers: FloatArray) -> list[int]:
    """Return the usual large codes that a column of traffic has."""
    return [code for code in _HIGH_CODES if stands_out(numbers, code)]


def stands_out(numbers: FloatArray, code: float) -> bool:
    """A real 9999 is about as common as the whole numbers around it; a code is far commoner."""
    count = np.count_nonzero(numbers == code)
    if not count:
        return False
    if code == 999 and count == 1:  # an ordinary day on a quiet street
        return False
    reach = max(0.1 * code, 5)
    around = np.count_nonzero(np.abs(numbers - code) <= reach) - count
    return bool(count > 20 * around / (2 * reach))
