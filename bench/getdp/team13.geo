// The upper half of TEAM 13, in mm. The cell size is `size` at the gaps, four times that on the
// steel's other edges, and grows by `growth` with the distance from them.
SetFactory("OpenCASCADE");
DefineConstant[ size = 2, growth = 0.6 ];
Mesh.ScalingFactor = 1e-3;
Box(1) = {-1.6, -25, 0, 3.2, 50, 63.2};
Box(2) = {2.1, 15, 0, 123.2, 50, 63.2};
Box(3) = {2.1, 15, 0, 120, 50, 60};
BooleanDifference(4) = { Volume{2}; Delete; }{ Volume{3}; Delete; };
Rotate {{0, 0, 1}, {0, 0, 0}, Pi} { Duplicata { Volume{4}; } }
// The slices in which B is read.
Box(11) = {-1.6, -25, 0, 3.2, 50, 1};
Box(12) = {-1.6, -25, 39, 3.2, 50, 2};
Box(13) = {59, 15, 60, 2, 50, 3.2};
Box(14) = {122.1, 15, 0, 3.2, 50, 1};
For i In {0:1}
  half = 75 + 25*i;
  Rectangle(1000 + 1000*i) = {-half, -half, 0, 2*half, 2*half, 25 + 25*i};
  Extrude {0, 0, 50} { Surface{1000 + 1000*i}; }
EndFor
far = 1200;
Box(500) = {-far, -far, 0, 2*far, 2*far, far};
BooleanFragments{ Volume{:}; Delete; }{}

e = 0.01;
middle[] = Volume In BoundingBox{-1.6 - e, -25 - e, -e, 1.6 + e, 25 + e, 1 + e};
upper[] = Volume In BoundingBox{-1.6 - e, -25 - e, 39 - e, 1.6 + e, 25 + e, 41 + e};
flange[] = Volume In BoundingBox{59 - e, 15 - e, 60 - e, 61 + e, 65 + e, 63.2 + e};
web[] = Volume In BoundingBox{122.1 - e, 15 - e, -e, 125.3 + e, 65 + e, 1 + e};
steel[] = Volume In BoundingBox{-1.6 - e, -25 - e, -e, 1.6 + e, 25 + e, 63.2 + e};
steel[] += Volume In BoundingBox{2.1 - e, 15 - e, -e, 125.3 + e, 65 + e, 63.2 + e};
steel[] += Volume In BoundingBox{-125.3 - e, -65 - e, -e, -2.1 + e, -15 + e, 63.2 + e};
air[] = Volume{:};
air[] -= steel[];
rest[] = steel[];
rest[] -= {middle[], upper[], flange[], web[]};
Physical Volume(1) = middle[]; Physical Volume(2) = upper[]; Physical Volume(3) = flange[];
Physical Volume(4) = web[]; Physical Volume(5) = rest[]; Physical Volume(6) = air[];
Physical Surface(9) = Surface In BoundingBox{-2*far, -2*far, -e, 2*far, 2*far, e};

gaps[] = Curve In BoundingBox{-2.1 - e, -65 - e, 60 - e, 2.1 + e, 65 + e, 63.2 + e};
Field[1] = Distance; Field[1].CurvesList = {gaps[]}; Field[1].NumPointsPerCurve = 100;
Field[2] = MathEval; Field[2].F = Sprintf("%g + %g*F1", size, growth);
faces[] = Abs(Boundary{ Volume{steel[]}; });
edges[] = Abs(Boundary{ Surface{faces[]}; });
Field[3] = Distance; Field[3].CurvesList = {edges[]}; Field[3].NumPointsPerCurve = 100;
Field[4] = MathEval; Field[4].F = Sprintf("%g + %g*F3", 4*size, growth);
Field[5] = Min; Field[5].FieldsList = {2, 4};
Background Field = 5;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromCurvature = 16;
