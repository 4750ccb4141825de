from benchmarks.regression.__main__ import Answer, compare


class Planner:
    def __init__(self, seconds, digests):
        self.seconds, self.digests = seconds, digests

    def plan(self, _case, seed):
        return Answer(self.digests[seed], self.seconds)


def test_a_plan_that_differs_is_counted_and_times_are_compared():
    assert compare(Planner(3.0, "abc"), Planner(2.0, "axc"), "plain", seeds=3, repeats=2) == (2, 1.5)
