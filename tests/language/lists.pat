# --- lengths
expect len([]) == 0 and len([[1, 2], 3]) == 2 and len("abc") == 3
# --- a number has no length
record v=len(5)  # error: this has no length
# --- sums
expect sum([]) == 0 and sum([true, true, false, 0.5]) == 2.5
expect sum([9007199254740992, 1]) == 9007199254740993
expect sum([1e16, 1.0, -1e16]) == 1
# --- a sum that is too large
record v=sum([1e308, 1e308])  # error: too large
# --- means and spreads
let sample = [2, 4, 4, 4, 5, 5, 7, 9]
expect mean([1, 2]) == 1.5 and mean(sample) == 5
expect variance(sample) == 32 / 7 and std(sample) == sqrt(32 / 7)
expect variance([1, 3]) == 2 and variance([7]) == 0 and std([7]) == 0
# --- the mean of nothing
record v=mean([])  # error: a list of numbers, not empty
# --- a grid is not a list
blank 2
record v=mean(this)  # error: `values(cell, of=...)` lists a grid's values
# --- medians
expect median([7]) == 7 and median([9, 1, 2]) == 2 and median([10, 1, 2, 5]) == 3.5
expect median([50, 10, 40, 20, 35]) == 35 and median([1, 4]) == 2.5
# --- sorting
expect sort([3, -1, 2.5, 3]) == [-1, 2.5, 3, 3] and sort([]) == []
# --- all and any
expect all([]) and all([true, true]) and not all([true, false])
expect not any([]) and any([false, true]) and not any([false, false])
# --- numbers are not truths
record v=all([1, 0])  # error: a list of truths
# --- evenly spaced numbers
expect linspace(2, -1, 4) == [2, 1, 0, -1] and linspace(3, 9, 2) == [3, 9] and linspace(3, 9, 1) == [3]
expect linspace(0.1, 0.9, 4)[-1] == 0.9
# --- reading between points
let at(v) = interpolate(v, [0, 4, 6], [10, 2, 5])
expect at(1) == 8 and at(4) == 2 and at(5) == 3.5 and at(0) == 10 and at(6) == 5
expect at(-100) == 10 and at(100) == 5
expect interpolate(1, [6, 4, 0], [5, 2, 10]) == 8 and interpolate(99, [3], [7]) == 7
blank [3, 1]
expect values(at(x)) == [10, 8, 6] and values(interpolate(x, [3], [7])) == [7, 7, 7]
# --- points that share an x
record v=interpolate(1, [0, 2, 2], [1, 2, 3])  # error: must rise throughout, or fall throughout
# --- more ys than xs
record v=interpolate(1, [0, 2],
  [1, 2, 3])  # error: the lists differ in length: 2 and 3
# --- a line through scattered points
expect linear_fit([1, 2, 3, 6], [1, 4, 2, 9]) == [1.5, -0.5]
# --- a line through points above one another
record v=linear_fit([2, 2], [1, 3])  # error: at least two different `xs`
# --- a line through lists of two lengths
record v=linear_fit([1, 2, 3], [1, 3])  # error: the lists differ in length: 3 and 2
# --- ranges step by 1 from their first end
expect 0.5..3 == [0.5, 1.5, 2.5] and 2..2 == [2] and len(0..(0.3 / 0.1)) == 4
expect len(1..20000) == 20000
# --- after `in`, a range includes both ends
expect 1 in 1..2 and 2 in 1..2 and 0.999 not in 1..2 and 2.001 not in 1..2
# --- indices count from either end
expect [5, 6, 7][-3] == 5 and "abc"[1] == "b"
blank [3, 1]
expect values([5, 6, 7][-1 - x]) == [7, 6, 5]
expect values([[1, 2], [3, 4], [5, 6]][x][1]) == [2, 4, 6]
# --- an index before the first entry
record v=[5, 6, 7][-4]  # error: there is no entry -4 indices are whole numbers from 0 to 2
# --- an index into nothing
record v=[][0]  # error: the list is empty
# --- an index that is wrong in some cells
blank [4, 1]
become [5, 6][x]  # error: there is no entry 2
# --- lists are equal entry by entry
expect [1, [2, 3]] == [1, [2, 3]] and [1, 2] != [1, 2, 3] and [1, 2] != [2, 2] and [1, 2] != [1, 1]
# --- conditions that vary
blank [4, 1]
expect values(x > 0 and 6 / x < 4) == [false, false, true, true]
expect values(x == 0 or 6 / x < 3) == [true, false, false, true]
expect values(6 / x if x > 0 else -1) == [-1, 6, 3, 2]
expect values(x not in [1, 3]) == [true, false, true, false]
# --- how numbers are written
expect "{-0.0} {99999.5} {123456.7} {1e15} {1 / 3} {2.0:d}" == "0 99999.5 123457 1e+15 0.333333 2"
