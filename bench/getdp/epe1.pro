DefineConstant[ x1 = 8, x2 = 7.6, x3 = 6.5, steel = 0 ];
axisymmetric = 0;
Group {
  If (steel)
    Steel = Region[1]; Iron = Region[{}];
  Else
    Steel = Region[{}]; Iron = Region[1];
  EndIf
  Coil = Region[{}]; Magnet = Region[2]; Air = Region[3];
  Linear = Region[{Iron, Magnet, Air}]; Zero = Region[9];
}
Function {
  nu[Region[{Magnet, Air}]] = 1 / (4e-7 * Pi);
  nu[Iron] = 1 / (5000 * 4e-7 * Pi);
  br[] = Vector[0, 1, 0];
  js[] = Vector[0, 0, 0];
}
Include "magnetostatics.pro";
PostOperation {
  { Name Outputs; NameOfPostProcessing Field; Operation {
      Print[ B, OnPoint {1e-3*(x1 + 25), 0, 0}, Format Table, File "outputs.txt" ];
      Print[ B, OnPoint {1e-3*(x1 + 10), 1e-3*(10 + x3/2), 0}, Format Table, File > "outputs.txt" ];
      Print[ B, OnPoint {1e-3*x1/2, 0, 0}, Format Table, File > "outputs.txt" ];
  } }
}
