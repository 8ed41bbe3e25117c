axisymmetric = 1;
Group {
  Magnet = Region[1]; Coil = Region[2]; Steel = Region[{3:8}];
  Linear = Region[{1, 2, 9}]; Zero = Region[10];
}
Function {
  nu[Linear] = 1 / (4e-7 * Pi);
  br[] = Vector[0, 1.12, 0];
  // GetDP's third axis points along -phi.
  js[] = Vector[0, 0, 11.43e6];
}
Include "magnetostatics.pro";
PostOperation {
  { Name Outputs; NameOfPostProcessing Field; Operation {
      Print[ lorentz[Coil], OnGlobal, Format Table, File "outputs.txt" ];
      Print[ B_sum[Region[4]], OnGlobal, Format Table, File > "outputs.txt" ];
      Print[ size[Region[4]], OnGlobal, Format Table, File > "outputs.txt" ];
      Print[ B_sum[Region[5]], OnGlobal, Format Table, File > "outputs.txt" ];
      Print[ size[Region[5]], OnGlobal, Format Table, File > "outputs.txt" ];
      Print[ B_sum[Region[7]], OnGlobal, Format Table, File > "outputs.txt" ];
      Print[ size[Region[7]], OnGlobal, Format Table, File > "outputs.txt" ];
  } }
}
