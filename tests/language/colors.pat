# --- red, green, blue and opacity
expect rgb(1, 2, 3) == "#010203" and rgb(255, 0, 16, 0.2) == "#ff001033"
# --- a level above 255
record v=rgb(256, 0, 0)  # error: a number from 0 to 255
# --- the colour wheel, as in CSS
expect hsl(0, 1, 0.5) == "red" and hsl(240, 1, 0.5) == "blue" and hsl(-60, 1, 0.5) == "magenta"
expect hsl(210, 0.5, 0.4) == "#336699" and hsl(0, 0, 0.2, 0.4) == "#33333366"
# --- the primaries in OKLCH, as in CSS
expect oklch(0.86644, 0.29482, 142.495) == "lime" and oklch(0.45202, 0.31321, 264.052) == "blue"
expect oklch(0, 0, 0, 0.6) == "#00000099"
# --- a colour that no screen shows
expect oklch(0.5, 0.4, 140) != "black"  # note: beyond what sRGB can show
# --- a mixture stops at its ends
expect mix("navy", "gold", 1) == "gold" and mix("navy", "gold", 3) == "gold"
expect mix("navy", "gold", -2) == "navy"
# --- greys mix by the cube root of their light
# An eighth of white's light is the level 99, and a sixty-fourth is 34.
expect mix("black", "white") == rgb(99, 99, 99) and mix("black", "white", 0.25) == rgb(34, 34, 34)
expect mix("white", "black", 0.75) == rgb(34, 34, 34)
# --- opacity mixes too
expect mix("#ff000020", "#ff0000a0", 0.25) == "#ff000040"
# --- a number is not a colour
polygon 3; fill 0.5  # error: a grey g from 0 to 1 is `hsl(0, 0, g)`
