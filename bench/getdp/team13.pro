// TEAM 13, in the formulation of team20.pro. Each output is the mean B along a slice of a plate.
Include "steel.pro";
DefineConstant[ tolerance = 3e-3 ];
Group { Steel = Region[{1:5}]; Air = Region[6]; Domain = Region[{Steel, Air}]; Zero = Region[9]; }
Function {
  mu0 = 4e-7 * Pi;
  mu[] = InterpolationLinear[SquNorm[$1]]{List[permeability_table]};
  tangent[] = 2 * dInterpolationLinear[SquNorm[$1]]{List[permeability_table]} * SquDyadicProduct[$1];
  outward[] = Hypot[Max[Abs[X[]] - 50e-3, 0], Max[Abs[Y[]] - 50e-3, 0]];
  t[] = Vector[0, 0, (Z[] < 50e-3) * 1000 / 0.1 * Min[Max[(50e-3 - outward[]) / 25e-3, 0], 1]];
  along[Region[{1, 2, 4}]] = Vector[0, 0, 1]; along[Region[3]] = Vector[1, 0, 0];
  size[Region[{1, 4}]] = 160e-9; size[Region[{2, 3}]] = 320e-9;
}
Jacobian { { Name Volume; Case { { Region All; Jacobian Vol; } } } }
Integration {
  { Name Gauss; Case { { Type Gauss; Case { { GeoElement Tetrahedron; NumberOfPoints 4; } } } } }
}
Constraint { { Name Zero; Case { { Region Zero; Value 0; } } } }
FunctionSpace {
  { Name Potential; Type Form0;
    BasisFunction {
      { Name node; NameOfCoef at_node; Function BF_Node; Support Region[{Domain, Zero}]; Entity NodesOf[All]; }
      { Name edge; NameOfCoef at_edge; Function BF_Node_2E; Support Region[{Domain, Zero}]; Entity EdgesOf[All]; }
    }
    Constraint {
      { NameOfCoef at_node; EntityType NodesOf; NameOfConstraint Zero; }
      { NameOfCoef at_edge; EntityType EdgesOf; NameOfConstraint Zero; }
    }
  }
}
Formulation {
  { Name Field; Type FemEquation;
    Quantity { { Name phi; Type Local; NameOfSpace Potential; } }
    Equation {
      Integral { [ mu0 * Dof{d phi}, {d phi} ]; In Air; Jacobian Volume; Integration Gauss; }
      Integral { [ -mu0 * t[], {d phi} ]; In Air; Jacobian Volume; Integration Gauss; }
      Integral { [ mu[$warm ? t[] - {d phi} : Vector[300, 0, 0]] * Dof{d phi}, {d phi} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ -mu[$warm ? t[] - {d phi} : Vector[300, 0, 0]] * t[], {d phi} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { JacNL[ $newton * tangent[t[] - {d phi}] * Dof{d phi}, {d phi} ]; In Steel; Jacobian Volume; Integration Gauss; }
    }
  }
}
// The table's permeability first rises, so the first step takes the steel at 300 A/m.
Resolution {
  { Name Solve;
    System { { Name A; NameOfFormulation Field; } }
    Operation {
      InitSolution[A];
      Evaluate[$warm = 0, $newton = 0];
      GenerateJac[A]; SolveJac[A];
      Evaluate[$warm = 1, $newton = 0.8];
      IterativeLoop[80, tolerance, 0.5] { GenerateJac[A]; SolveJac[A]; }
      PostOperation[Outputs];
    }
  }
}
PostProcessing {
  { Name Field; NameOfFormulation Field;
    Quantity {
      { Name B; Value { Integral { [ mu[t[] - {d phi}] * Abs[(t[] - {d phi}) * along[]] / size[] ]; In Region[{1:4}]; Jacobian Volume; Integration Gauss; } } }
    }
  }
}
PostOperation {
  { Name Outputs; NameOfPostProcessing Field;
    Operation {
      Print[ B[Region[1]], OnGlobal, Format Table, File "outputs.txt" ];
      For slice In {2:4}
        Print[ B[Region[slice]], OnGlobal, Format Table, File > "outputs.txt" ];
      EndFor
    }
  }
}
