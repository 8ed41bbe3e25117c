// A winding's section and a conductor's about an axis, in mm. The conductor reaches the axis.
// The cell size is `size` on the lines in `facing`, and grows by `growth` with the distance.
Mesh.ScalingFactor = 1e-3;
far = 1000;
Point(1) = {coil_r[0], coil_z[0], 0}; Point(2) = {coil_r[1], coil_z[0], 0};
Point(3) = {coil_r[1], coil_z[1], 0}; Point(4) = {coil_r[0], coil_z[1], 0};
Point(5) = {0, block_z[0], 0}; Point(6) = {block_r, block_z[0], 0};
Point(7) = {block_r, block_z[1], 0}; Point(8) = {0, block_z[1], 0};
Point(9) = {0, -far, 0}; Point(10) = {far, -far, 0}; Point(11) = {far, far, 0}; Point(12) = {0, far, 0};
For i In {0:3}
  Line(1 + i) = {1 + i, 1 + (i + 1)%4};
  Line(5 + i) = {5 + i, 5 + (i + 1)%4};
EndFor
Line(9) = {9, 10}; Line(10) = {10, 11}; Line(11) = {11, 12}; Line(12) = {12, 8}; Line(13) = {5, 9};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Curve Loop(2) = {5:8}; Plane Surface(2) = {2};
Curve Loop(3) = {9:12, -7, -6, -5, 13}; Plane Surface(3) = {3, 1};
Physical Surface(1) = {1}; Physical Surface(2) = {2}; Physical Surface(3) = {3};
Physical Curve(9) = {8:13};

Field[1] = Distance; Field[1].CurvesList = {facing[]};
Field[2] = MathEval; Field[2].F = Sprintf("%g + %g*F1", size, growth);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
