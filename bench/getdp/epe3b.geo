// Lengths in mm. The cell size is `size` at the corners, and grows by `growth` with the distance.
DefineConstant[ x1 = 8.5, x2 = 9.8, x3 = 11.5, x4 = 1.9, x5 = 3.9, x6 = 3.2, x7 = 2.5, D = 4.25, size = 0.3, growth = 0.4 ];
Mesh.ScalingFactor = 1e-3;
top = x1 + x6; bore = x2 + x4 + 1.6; out = bore + x7; lid = top + D; far = 400;
x[] = {0, x2, out, out, out, out, bore, bore, bore, x2, x2, x2, 0.8*x2, 0, 0, 0.8*x2, 0, x2 + 0.8, bore - 0.8, bore - 0.8, x2 + 0.8, 0, far, far, 0};
y[] = {-x5, -x5, -x5, 0, x1, top, top, x1, 0, 0, x1, top, top, top, x1, x1, 0, lid - x3, lid - x3, lid, lid, -far, -far, far, far};
For i In {0:24}
  Point(i + 1) = {x[i], y[i], 0};
EndFor
from[] = {1:17, 2, 4, 5, 11, 13, 10, 15, 18:21, 22:25, 1};
to[] = {2:15, 16, 11, 1, 10, 9, 8, 11, 16, 17, 17, 19, 20, 21, 18, 23, 24, 25, 14, 22};
For i In {0:32}
  If (from[i] != to[i])
    Line(i + 1) = {from[i], to[i]};
  EndIf
EndFor
Curve Loop(1) = {23, -24, 15, 16, -10};            // magnet
Curve Loop(2) = {25:28};                           // coil
Curve Loop(3) = {13, 14, 15, -22};                 // pole
Curve Loop(4) = {11, 12, 22, 16};                  // pole's rim
Curve Loop(5) = {1, 18, 23, 17};                   // base
Curve Loop(6) = {2, 3, 19, 9, -18};                // base's rim
Curve Loop(7) = {4, 20, 8, -19};                   // wall
Curve Loop(8) = {5, 6, 7, -20};                    // wall's top
For i In {1:8}
  Plane Surface(i) = {i};
  Physical Surface(i) = {i};
EndFor
Curve Loop(9) = {29:32, -13, -12, -11, -10, -9, -8, -7, -6, -5, -4, -3, -2, -1, 33};
Plane Surface(9) = {9, 2};
Physical Surface(9) = {9};
Physical Curve(10) = {14, 24, 17, 29:33};

Field[1] = Distance; Field[1].PointsList = {3, 6, 7, 9:12, 18:21};
Field[2] = MathEval; Field[2].F = Sprintf("%g + %g*F1", size, growth);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.RandomFactor = 1e-11;  // the default makes flat triangles where sizes are far apart
