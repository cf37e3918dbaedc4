// A unit square (area 1) around a diamond (area 1/8). The .msh files beside this one come from
// gmsh -2 inclusion.geo -format msh22|msh41 [-bin] [-order 2 -save_parametric] [-part 3 -part_ghosts]
Point(1) = {0, 0, 0, 0.6}; Point(2) = {1, 0, 0, 0.6}; Point(3) = {1, 1, 0, 0.6}; Point(4) = {0, 1, 0, 0.6};
Point(5) = {0.5, 0.25, 0, 0.6}; Point(6) = {0.75, 0.5, 0, 0.6}; Point(7) = {0.5, 0.75, 0, 0.6}; Point(8) = {0.25, 0.5, 0, 0.6};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {5, 6}; Line(6) = {6, 7}; Line(7) = {7, 8}; Line(8) = {8, 5};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};
Physical Curve("rim", 1) = {5:8};
Physical Surface("all of it", 2) = {1, 2};
Physical Surface("diamond", 3) = {2};
