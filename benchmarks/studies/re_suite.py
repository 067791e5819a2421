"""Two problems of the RE suite, written from their formulas.

R. Tanabe and H. Ishibuchi, "An easy-to-use real-world multi-objective optimization problem
suite", Applied Soft Computing 89 (2020) 106078. In both, the third objective is the summed
violation of the original constraints.
"""

import numpy as np


def gear_train(driver_a, driver_b, driven_a, driven_b):
    """RE3-4-6: a ratio of 6.931 from four small gears."""
    error = np.abs(6.931 - driven_a * driven_b / (driver_a * driver_b))
    return {
        "ratio_error": error,
        "largest_gear": np.max([driver_a, driver_b, driven_a, driven_b], axis=0),
        "violation": np.maximum(error / 6.931 - 0.5, 0),
    }


def speed_reducer(face, module, teeth, span_a, span_b, shaft_a, shaft_b):
    """RE3-7-5: a light gearbox with little stress in its first shaft."""
    pitch = module * teeth
    gears = 0.7854 * face * module**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934)
    bores = 1.508 * face * (shaft_a**2 + shaft_b**2)
    bearings = 7.477 * (shaft_a**3 + shaft_b**3)
    shafts = 0.7854 * (span_a * shaft_a**2 + span_b * shaft_b**2)
    stress_a = np.sqrt((745 * span_a / pitch) ** 2 + 1.69e7) / (0.1 * shaft_a**3)
    stress_b = np.sqrt((745 * span_b / pitch) ** 2 + 1.575e8) / (0.1 * shaft_b**3)
    at_most = [
        (1 / (face * module * pitch), 1 / 27),
        (1 / (face * pitch**2), 1 / 397.5),
        (span_a**3 / (pitch * shaft_a**4), 1 / 1.93),
        (span_b**3 / (pitch * shaft_b**4), 1 / 1.93),
        (pitch, 40),
        (face / module, 12),
        (5, face / module),
        (1.5 * shaft_a + 1.9, span_a),
        (1.1 * shaft_b + 1.9, span_b),
        (stress_a, 1300),
        (stress_b, 1100),
    ]
    return {
        "volume": gears - bores + bearings + shafts,
        "stress": stress_a,
        "violation": sum(np.maximum(value - limit, 0) for value, limit in at_most),
    }
