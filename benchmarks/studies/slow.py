"""A user's model that keeps one core busy for 50 ms a design."""

import time


def busy(x, y):
    end = time.process_time() + 0.05
    while time.process_time() < end:
        pass
    return {"near": x**2 + y**2, "far": (x - 1) ** 2 + y**2}
