# --- precedence
expect 1 + 2 * 3 == 7 and -2^2 == -4 and 2^3^2 == 512 and 2^-1 == 0.5
expect 7 % 3 == 1 and -7 % 3 == 2 and 7 / 2 == 3.5
expect not 1 > 2 and (false or true)
# --- ways to write numbers
expect .5 == 0.5 and 1e-3 == 0.001 and 2. == 2 and 1E2 == 100
# --- comparisons chain
expect 1 < 2 <= 2 and not (1 < 3 < 2)
# --- ranges include both ends
expect 1..3 == [1, 2, 3] and len(3..1) == 0 and 2.5 in 1..3 and 4 not in [1, 2]  # warning: only counts up
# --- lists
let v = [1, [2, 3], "x",]
expect v[1][0] == 2 and v[-1] == "x" and [1] + [2] == [1, 2]
expect [a * b for a in 1..2 for b in [10, 20] if a + b != 21] == [10, 20, 40]
# --- strings
let n = 2 / 3
expect "{n:.2f} {n} {{}} {[1, "a"]} {7:03d}" == "0.67 0.666667 {{}} [1, \"a\"] 007"
# --- only the chosen side is computed
let n = 0
expect (1 / n if n > 0 else 5) == 5 and (n == 0 or 1 / n > 0)
# --- functions, defaults and recursion
let fact(n) = 1 if n < 2 else n * fact(n - 1)
let shifted(a, by=a * 2) = a + by
expect fact(5) == 120 and shifted(1) == 3 and shifted(by=1, a=2) == 3
# --- a line goes on after a comma and inside brackets
polygon 4,
  radius=(1 +
    2)
expect bounds()[2] == 3
# --- a user's name hides a built-in one
let order = 3
let max(a) = a + order
expect max(1) == 4
# --- colours
expect rgb(255, 0, 0) == "red" and hsl(120, 1, 0.5) == "#0f0" and oklch(1, 0, 0) == "white"
expect mix("navy", "gold", 0) == "navy" and oklch(0.62796, 0.25768, 29.234) == "red"
# --- division by zero
let n = randint(0, 0)
record v=1 / n  # error: division by zero
# --- too large
record v=9^9^9  # error: too large
# --- not a real number
record v=(-8)^0.5  # error: not a real number
# --- out of a function's range
record v=log(0)  # error: above 0
# --- no such entry
record v=[1, 2][2]  # error: from 0 to 1
# --- a number is no condition
if 1 { }  # error: must be true or false
# --- text is no number
record v="a" * 2  # error: needs numbers
# --- a bad format
record v="{1.5:d}"  # error: does not fit
