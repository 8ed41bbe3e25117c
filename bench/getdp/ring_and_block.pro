// The including file sets `frequency`, the block's `conductivity`, and the `turn_density` for 1 A.
axisymmetric = 1;
Group { Coil = Region[1]; Conductor = Region[2]; Domain = Region[{1:3}]; Zero = Region[9]; }
Function {
  nu[] = 1 / (4e-7 * Pi);
  sigma[] = conductivity;
  velocity[] = Vector[0, 0, 0];
  js[] = Vector[0, 0, turn_density];
}
Include "eddy_currents.pro";
PostOperation {
  { Name Outputs; NameOfPostProcessing Field; Operation {
      Print[ loss[Conductor], OnGlobal, Format Table, File "outputs.txt" ];
      Print[ linked[Coil], OnGlobal, Format Table, File > "outputs.txt" ];
  } }
}
