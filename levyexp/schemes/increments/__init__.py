"""Increments of the noise over given times: every way in which a scheme draws them.

`direct`, `stable` and `truncated` each hold a NamedTuple with the same two compiled methods, and the record `WORK` that
they work in. A loop that is given one of them draws a Lévy process over any times:

    start(stream, work)              begins a block of paths
    draw(stream, length, end, work)  sets work.increment, over the interval of each lane's length that ends at `end`

`brownian`, `schedule` and `pooled` give the time-stepping schemes the Brownian motions and the jumps one by one.
"""
