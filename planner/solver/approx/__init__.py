"""APPROX, of Hajiaghayi, Kortsarz and Salavatipour (MIT-CSAIL-TR-2006-002).

Read in this order: `algorithm` (APPROX), `partial` (PARTIAL), `limits` (their tests), `kmst` and
`sub_kmst` (the proved trees), `greedy` (the fast ones), `runs` (the best of several runs).
Step numbers in comments are the paper's. docs/approx.md says why the guarantee holds.
"""

from planner.solver.approx.runs import approx, warm_up

__all__ = ["approx", "warm_up"]
