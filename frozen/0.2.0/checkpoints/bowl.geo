// gmsh -2 bowl.geo
Point(1) = {-1, 1, 0, 0.25}; Point(2) = {0, 1, 0, 0.25}; Point(3) = {0, 0, 0, 0.15}; Point(4) = {1, 1, 0, 0.25};
Circle(1) = {1, 2, 3}; Circle(2) = {3, 2, 4}; Line(3) = {4, 1};
Curve Loop(1) = {1:3}; Plane Surface(1) = {1};
Physical Curve("bowl") = {1, 2}; Physical Curve("lid") = {3}; Physical Surface("fluid") = {1};
