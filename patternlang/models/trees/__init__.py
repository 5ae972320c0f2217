"""Cohen's growth and branching (1966), under the paper's names.

U     the unit distance               DMIN  the lowest density one unit from a point
UG    the extent of growth            GRA   the direction in which it lies
GA    the angle of growth             GR    the magnitude of the gradient
SA    the angle of the free end       DGT   the density that stops growth
ST    persistence in growth           DBT   the density that stops branching
PRB   the probability of branching    DB    distance from the segment's base, DBL its limit
BRA   the angle of a branch           DD    distance from the segment's apex, DDL its limit
BRAS  the standard branching angle    STBR  persistence in branching

The equations are in `laws`, and `growth` applies them to a tree. Throughout, `ids` are indices of
a tree's points, and a `site` tells one rule of a spec from the others.
"""
