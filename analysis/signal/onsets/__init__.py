"""When muscles turn on and off. Each detector answers one question, so their times differ.

`bursts`, `cyclic` and `methods` time each muscle offline. `gate` is the models' causal threshold. `summed`
times a whole movement in a known trial, and `trials` and `contrast` find movements where none is marked.
"""
