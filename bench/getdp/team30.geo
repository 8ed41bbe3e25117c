// Lengths in mm. The cell size is `size` in the gap, and grows by `growth` with the distance.
DefineConstant[ size = 3, growth = 0.4 ];
Mesh.ScalingFactor = 1e-3;
Mesh.ElementOrder = 2;
radii[] = {20, 30, 32, 52, 57, 2000};
Point(1) = {0, 0, 0};
// Each circle has twelve arcs, which begin at the sides of the six sectors, or three.
For ring In {0:5}
  count = (ring == 2 || ring == 3) ? 12 : 3;
  first = 100*(ring + 1);
  For i In {0:count - 1}
    angle = (count == 12 ? 60*Floor(i/2) + 45*(i%2) - 22.5 : 120*i)*Pi/180;
    Point(first + i) = {radii[ring]*Cos(angle), radii[ring]*Sin(angle), 0};
  EndFor
  For i In {0:count - 1}
    Circle(first + i) = {first + i, 1, first + (i + 1)%count};
  EndFor
  Curve Loop(ring + 1) = {first : first + count - 1};
EndFor
Plane Surface(1) = {1}; Plane Surface(2) = {2, 1}; Plane Surface(3) = {3, 2};
Plane Surface(4) = {5, 4}; Plane Surface(5) = {6, 5};
For i In {0:11}
  Line(700 + i) = {300 + i, 400 + i};
EndFor
For i In {0:11}
  Curve Loop(10 + i) = {700 + i, 400 + i, -(700 + (i + 1)%12), -(300 + i)};
  Plane Surface(10 + i) = {10 + i};
  Physical Surface(10 + i) = {10 + i};
EndFor
For i In {1:5}
  Physical Surface(i) = {i};
EndFor
Physical Curve(9) = {600:602};

Field[1] = MathEval; Field[1].F = Sprintf("%g + %g*Abs(Sqrt(x^2 + y^2) - 30)", size, growth);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
