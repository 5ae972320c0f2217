"""Importing this loads the libraries and kernels that the first edits will need."""

import signal

from patternlang.messages.errors import Source
from patternlang.playground import tasks

# Ctrl-C is for the server, which then ends its workers.
signal.signal(signal.SIGINT, signal.SIG_IGN)

for _text in (
    'sprout; repeat 9 { grow; branch }; show "tree"; polygon 5; fill "red"',
    "noise size=8; vote sweeps=1",
    "plot [1, 2], [3, 4]",
):
    tasks.answer(tasks.PageRequest("draw", Source("warm.pat", _text)))
