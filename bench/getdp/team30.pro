// x1 is the speed in rad/s.
DefineConstant[ x1 = 200 ];
axisymmetric = 0;
frequency = 60;
Group {
  Conductor = Region[{1, 2}]; Coil = Region[{10:20:2}]; Domain = Region[{1:5, 10:21}]; Zero = Region[9];
}
Function {
  nu[Region[{1, 4}]] = 1 / (30 * 4e-7 * Pi);
  nu[Region[{2, 3, 5, 10:21}]] = 1 / (4e-7 * Pi);
  sigma[Region[1]] = 1.6e6;
  sigma[Region[2]] = 37.2e6;
  velocity[] = x1 * Vector[-Y[], X[], 0];
  For k In {0:5}
    js[Region[{(10 + 2*k)}]] = Sqrt[2] * 3.1e6 * Complex[Cos[k*Pi/3], -Sin[k*Pi/3]] * Vector[0, 0, 1];
  EndFor
}
Include "eddy_currents.pro";
PostOperation {
  { Name Outputs; NameOfPostProcessing Field; Operation {
      Print[ twist[Region[3]], OnGlobal, Format Table, File "outputs.txt" ];
      Print[ loss[Conductor], OnGlobal, Format Table, File > "outputs.txt" ];
      Print[ loss[Region[1]], OnGlobal, Format Table, File > "outputs.txt" ];
  } }
}
