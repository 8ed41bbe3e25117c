// Lengths in mm. The cell size is `size` at the corners, and grows by `growth` with the distance.
DefineConstant[ size = 0.5, growth = 0.4 ];
Mesh.ScalingFactor = 1e-3;
far = 500;
x[] = {0, 15, 15, 5.65, 5.65, 13.5, 13.5, 5, 5, 0, 0, 5, 5, 0, 6.5, 12.5, 12.5, 6.5, 0, far, far, 0};
y[] = {0, 0, 35, 35, 31.5, 31.5, 3.5, 3.5, 10, 10, 15, 15, 41, 41, 5, 5, 30, 30, -far, -far, far, far};
For i In {0:21}
  Point(i + 1) = {x[i], y[i], 0};
EndFor
from[] = {1:10, 11:14, 15:18, 19:22, 11, 1};
to[] = {2:10, 1, 12, 13, 14, 11, 16, 17, 18, 15, 20, 21, 22, 14, 10, 19};
For i In {0:23}
  Line(i + 1) = {from[i], to[i]};
EndFor
Curve Loop(1) = {1:10};    // yoke
Curve Loop(2) = {11:14};   // armature
Curve Loop(3) = {15:18};   // coil
Curve Loop(4) = {19:22, -13, -12, -11, 23, -9:-1, 24};
For i In {1:3}
  Plane Surface(i) = {i};
  Physical Surface(i) = {i};
EndFor
Plane Surface(4) = {4, 3};
Physical Surface(4) = {4};
Physical Curve(10) = {10, 14, 19:24};

// The steel's faces are graded too, for the skin.
Field[1] = Distance; Field[1].PointsList = {4, 5, 6, 7, 8, 9, 12, 13};
Field[2] = Distance; Field[2].CurvesList = {4:9, 11:13}; Field[2].NumPointsPerCurve = 100;
Field[3] = MathEval; Field[3].F = Sprintf("min(%g + %g*F1, %g + %g*F2)", size, growth, 6*size, 2*growth);
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.RandomFactor = 1e-11;  // the default makes flat triangles where sizes are far apart
