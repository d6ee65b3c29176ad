% Ethanol is the positive example, and acetaldehyde the negative one.
XP
v 1 C
v 2 C
v 3 O
u 1 2 single
u 2 3 single
XN
v 1 C
v 2 C
v 3 O
u 1 2 single
u 2 3 double
