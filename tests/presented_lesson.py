"""A small lesson with one page of each kind, for the tests of presenting."""

from optviz.experiment.files import loads

LESSON = loads("""
title = "A bowl"
[problem]
objective = "(x - 1)^2 + k y^2"
parameters = { k = 4 }
start = [3, 2]
[[runs]]
method = "gradient-descent"
options = { rate = 0.01 }
max_iterations = 200

[[pages]]
title = "Downhill"
text = "Each step goes **against** the gradient $g$:\\n- short steps\\n- *many* of them"
last = 2
panels = ["convergence"]
view = { cursor = 0 }
[pages.question]
ask = "Which falls first?"
choices = ["$x$", "$y$", "both alike", "neither"]
answer = 2
explanation = "Its wall is steeper."

[[pages]]
title = "A long way"
last = 150
panels = []
view = { cursor = 0, sliders = [{ name = "k", low = 1, high = 9 }] }
question = { ask = "What is the least value of $f$, plus a half?", answer = 0.5 }

[[pages]]
title = "The bottom"
last = 1
panels = ["iterations"]
view = { cursor = 1, window = [1, 0, 3, 3] }
question = { ask = "Where will it end?", answer = [1, 0], within = 0.3 }
""")
