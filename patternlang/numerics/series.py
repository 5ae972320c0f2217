"""The constants and Taylor series that `portable` and its kernels in `elementary` share."""

import math

RADIAN = math.pi / 180
LN2 = 0.6931471805599453
# ln 2 in two parts; the first has so few bits that its whole multiples are exact.
LN2_HIGH = 0.693145751953125
LN2_LOW = 1.4286068203094173e-06

EXP_LIMIT = 800.0
"""Beyond this either way, e^x is infinite or 0 as a float."""

# The constant coefficient comes first. SIN and COS are in x², and SIN is of sin(x) / x.
SIN = [(-1) ** k / math.factorial(2 * k + 1) for k in range(9)]
COS = [(-1) ** k / math.factorial(2 * k) for k in range(10)]
EXP = [1 / math.factorial(k) for k in range(15)]
