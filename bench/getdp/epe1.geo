// Lengths in mm. The cell size is `size` at the corners, and grows by `growth` with the distance.
DefineConstant[ x1 = 8, x2 = 7.6, x3 = 6.5, size = 0.3, growth = 0.4 ];
Mesh.ScalingFactor = 1e-3;
pole = x1 + 20;
x[] = {0, x1, x1, pole, pole, pole + 10, pole + 10, 0};
y[] = {x2/2, x2/2, 10, 10, 0.5, 0.5, 10 + x3, 10 + x3};
For side In {0:1}
  For i In {0:7}
    Point(10*side + i + 1) = {x[i], (1 - 2*side)*y[i], 0};
  EndFor
  For i In {0:7}
    Line(10*side + i + 1) = {10*side + i + 1, 10*side + (i + 1)%8 + 1};
  EndFor
  Curve Loop(side + 1) = {10*side + 1 : 10*side + 8};
  Plane Surface(side + 1) = {side + 1};
EndFor
Line(21) = {1, 11}; Line(22) = {2, 12};
Curve Loop(3) = {1, 22, -11, -21}; Plane Surface(3) = {3};
far = 1500;
Point(31) = {-far, -far, 0}; Point(32) = {far, -far, 0};
Point(33) = {far, far, 0}; Point(34) = {-far, far, 0};
Line(31) = {31, 32}; Line(32) = {32, 33}; Line(33) = {33, 34}; Line(34) = {34, 31};
// The window and the gap are one surface with the outside.
Curve Loop(4) = {31:34};
Curve Loop(5) = {2:8, 21, -18, -17, -16, -15, -14, -13, -12, -22};
Plane Surface(4) = {4, 5};
Physical Surface(1) = {1, 2}; Physical Surface(2) = {3}; Physical Surface(3) = {4};
Physical Curve(9) = {31:34};

Field[1] = Distance; Field[1].PointsList = {1:8, 11:18};
Field[2] = MathEval; Field[2].F = Sprintf("%g + %g*F1", size, growth);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.RandomFactor = 1e-11;  // the default makes flat triangles where sizes are far apart
