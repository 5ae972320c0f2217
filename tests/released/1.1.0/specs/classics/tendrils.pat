# A shape grammar with chance, of more than 100,000 circles. An arm curls as it shrinks, and now
# and then buds another that curls the other way. A lower `smallest` only adds finer curls.
patternlang 1
seed 2

param smallest = 0.012 in 0.002..0.5

grammar tendrils {
  start -> arms(6)
  arms(n) when n > 0 -> [arm(0)], turn(60), arms(n - 1)
  arm(age) -> put(circle(0, 0, 0.5), fill=mix("#2a8fd0", "#ffe08a", age / 220)),
    skip(0.45), turn(1.4 + age / 110), zoom(0.985), arm(age + 1) weight 26
  arm(age) -> [flip, turn(25), zoom(0.72), arm(age + 20)], arm(age) weight 1
}

figure background="#0b1020"
derive tendrils, smallest=smallest

expect vertices() > 180 * 100000 or smallest > 0.012, "the arms bud, again and again"
