// A channel whose half width falls from 0.5 to 0.15. `gmsh -2 throat.geo` makes throat.msh.
h = 0.07;
n = 60;
For i In {0:n}
  x = -1.5 + 3*i/n;
  w = 0.5 - 0.35*Exp(-(x/0.4)^2);
  Point(1 + i) = {x, -w, 0, h*(0.3 + 1.4*w)};
  Point(101 + i) = {x, w, 0, h*(0.3 + 1.4*w)};
EndFor
Spline(1) = {1:1 + n};
Line(2) = {1 + n, 101 + n};
Spline(3) = {101 + n:101:-1};
Line(4) = {101, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Curve("walls") = {1, 3};
Physical Curve("outlet") = {2};
Physical Curve("inlet") = {4};
Physical Surface("fluid") = {1};
