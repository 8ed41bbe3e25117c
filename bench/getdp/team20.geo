// A quarter of the device, in mm. The cell size is `size` at the pole's ends, `coarser` times that on
// the iron's other edges, and grows by `growth` with the distance from them.
SetFactory("OpenCASCADE");
DefineConstant[ size = 2, growth = 0.6, coarser = 6 ];
Mesh.ScalingFactor = 1e-3;
Box(1) = {0, 0, 0, 63.5, 12.5, 150};
Box(2) = {0, 0, 25, 38.5, 12.5, 100};
Box(3) = {0, 0, 125, 13.5, 12.5, 25};
BooleanDifference(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };
Box(5) = {0, 0, 26.5, 12.5, 5, 98.5};
Box(6) = {0, 0, 73, 12.5, 5, 4};
For i In {0:1}
  half = 19.5 + 18*i;
  Rectangle(1000 + 1000*i) = {-half, -half, 26.7, 2*half, 2*half, 5 + 18*i};
  made[] = Extrude {0, 0, 96.6} { Surface{1000 + 1000*i}; };
  Box(200) = {0, 0, 0, 50, 50, 150};
  BooleanIntersection(300 + 100*i) = { Volume{made[1]}; Delete; }{ Volume{200}; Delete; };
EndFor
far = 800;
Box(500) = {0, 0, 75 - far, far, far, 2*far};
BooleanFragments{ Volume{:}; Delete; }{}

e = 0.01;
waist[] = Volume In BoundingBox{-e, -e, 73 - e, 12.5 + e, 5 + e, 77 + e};
pole[] = Volume In BoundingBox{-e, -e, 26.5 - e, 12.5 + e, 5 + e, 125 + e};
wound[] = Volume In BoundingBox{-e, -e, 26.7 - e, 37.5 + e, 37.5 + e, 123.3 + e};
yoke[] = Volume In BoundingBox{-e, -e, -e, 63.5 + e, 12.5 + e, 150 + e};
yoke[] -= pole[];
air[] = Volume{:};
air[] -= {pole[], wound[], yoke[]};
wound[] -= pole[];
tips[] = pole[];
tips[] -= waist[];
Physical Volume(1) = yoke[]; Physical Volume(2) = tips[]; Physical Volume(3) = waist[];
Physical Volume(4) = wound[]; Physical Volume(5) = air[];
outer[] = Surface In BoundingBox{far - 1, -1, -2*far, far + 1, 2*far, 2*far};
outer[] += Surface In BoundingBox{-1, far - 1, -2*far, 2*far, far + 1, 2*far};
Physical Surface(9) = outer[];

// The flux enters and leaves at the pole's two ends.
ends[] = Curve In BoundingBox{-e, -e, 26.5 - e, 12.5 + e, 5 + e, 26.5 + e};
ends[] += Curve In BoundingBox{-e, -e, 125 - e, 13.5 + e, 12.5 + e, 125 + e};
Field[1] = Distance; Field[1].CurvesList = {ends[]}; Field[1].NumPointsPerCurve = 40;
Field[2] = MathEval; Field[2].F = Sprintf("%g + %g*F1", size, growth);
faces[] = Abs(Boundary{ Volume{pole[], yoke[]}; });
edges[] = Abs(Boundary{ Surface{faces[]}; });
Field[3] = Distance; Field[3].CurvesList = {edges[]};
Field[3].NumPointsPerCurve = 100;
Field[4] = MathEval; Field[4].F = Sprintf("%g + %g*F3", coarser*size, growth);
Field[5] = Min; Field[5].FieldsList = {2, 4};
Background Field = 5;
Mesh.MeshSizeExtendFromBoundary = 0;
