# --- signs and sizes
expect abs(-2) == 2 and abs(2.5) == 2.5 and abs(0) == 0 and abs(true) == 1
expect sign(-2.5) == -1 and sign(0) == 0 and sign(0.001) == 1
expect near(pi, 3.141592653589793, 1e-15)
# --- floor and ceil give whole numbers
expect floor(1.9) == 1 and floor(-1.1) == -2 and floor(3) == 3
expect ceil(1.1) == 2 and ceil(-1.9) == -1 and ceil(3) == 3
expect "{floor(1e15)} {ceil(1e15)} {round(1e15)}" == "1000000000000000 1000000000000000 1000000000000000"
# --- halves round away from zero
expect round(0.5) == 1 and round(1.5) == 2 and round(2.5) == 3 and round(-2.5) == -3
expect round(2.4) == 2 and round(-2.4) == -2 and round(0.49999999999999994) == 0
# --- rounding to decimals and to tens
expect round(0.125, 2) == 0.13 and round(-0.124, 2) == -0.12 and round(1.25, 1) == 1.3
expect round(1250, -2) == 1300 and round(-1249, -2) == -1200 and round(15, -1) == 20
expect round(1e300, 15) == 1e300
# --- too many decimals
record v=round(1, 16)  # error: a whole number from -15 to 15
# --- the least and the greatest
expect min(3, 1, 2) == 1 and max(3, 5, 2) == 5 and min([4, -1]) == -1 and max([4, -1]) == 4
expect min(7) == 7 and max(true, 0.5) == 1
# --- the least of nothing
record v=min([])  # error: needs some numbers, or one list of them
# --- the greatest of a list and a number
record v=max([1, 2], 3)  # error: needs some numbers, or one list of them
# --- clamp
expect clamp(7, 0, 5) == 5 and clamp(-7, -2, 5) == -2 and clamp(3, 0, 5) == 3
expect clamp(2) == 1 and clamp(-2) == 0 and clamp(9, 4, 4) == 4
# --- clamp with its ends swapped
record v=clamp(1,
  3,  # error: `low` is above `high`
  2)
# --- roots, powers and logarithms
expect sqrt(2.25) == 1.5 and sqrt(0) == 0 and exp(0) == 1 and near(exp(-1), 0.36787944117144233)
expect log(1) == 0 and near(log(10), 2.302585092994046) and log2(0.25) == -2 and log10(0.01) == -2
# --- no root of a negative number
record v=sqrt(-1)  # error: must be a number, at least 0, not -1
# --- no logarithm of 0
record v=log2(0)  # error: must be a number above 0, not 0
# --- angles are in degrees, anticlockwise
expect near(sin(30), 0.5) and near(cos(60), 0.5) and sin(-90) == -1 and cos(90) == 0
expect near(tan(60), sqrt(3)) and near(tan(-30), -1 / sqrt(3))
expect atan2(0, -1) == 180 and atan2(-1, 0) == -90 and near(atan2(1, sqrt(3)), 30)
# --- near includes its tolerance, on both sides
expect near(1, 1.5, 0.5) and near(1.5, 1, 0.5) and not near(1, 1.75, 0.5) and not near(1.75, 1, 0.5)
expect near(0, 1e-9) and not near(0, 1.1e-9)
# --- functions work on each cell
blank [4, 1]
let v() = x - 1.5
expect values(abs(v())) == [1.5, 0.5, 0.5, 1.5] and values(sign(v())) == [-1, -1, 1, 1]
expect values(floor(v())) == [-2, -1, 0, 1] and values(ceil(v())) == [-1, 0, 1, 2]
expect values(round(v())) == [-2, -1, 1, 2] and values(clamp(v())) == [0, 0, 0.5, 1]
expect values(min(x, 2, 3 - x)) == [0, 1, 1, 0] and values(max([x, 2])) == [2, 2, 2, 3]
# --- an argument that is out of range in some cells
blank [4, 1]
become sqrt(x - 1)  # error: at least 0 everywhere here it runs from -1 to 2
# --- whole powers are exact
expect 3^39 == 4052555153018976267 and 0^0 == 1 and 0.5^0 == 1 and 1.5^2 == 2.25
# --- a negative power of 0
record v=0^-1  # error: division by zero
# --- a remainder by 0 in one cell
blank [4, 1]
become 1 % x  # error: division by zero
# --- an overflow in one cell
blank [4, 1]
become x * 1e308  # error: too large
