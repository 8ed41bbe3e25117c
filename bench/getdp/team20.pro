// TEAM 20 with quadratic elements in the scalar potential, H = T - grad(phi), which has a fifth of
// the unknowns of edge elements. Steel's permeability comes from steel.pro, a list of H^2 and mu.
Include "steel.pro";
DefineConstant[ x1 = 3000, tolerance = 3e-3 ];  // ampere-turns, and the end of the iteration

Group {
  Waist = Region[3]; Pole = Region[{2, 3}]; Steel = Region[{1, 2, 3}];
  Air = Region[{4, 5}]; Domain = Region[{Steel, Air}]; Zero = Region[9];
}

Function {
  mu0 = 4e-7 * Pi;
  mu[] = InterpolationLinear[SquNorm[$1]]{List[permeability_table]};
  tangent[] = 2 * dInterpolationLinear[SquNorm[$1]]{List[permeability_table]} * SquDyadicProduct[$1];
  outward[] = Hypot[Max[X[] - 14.5e-3, 0], Max[Y[] - 14.5e-3, 0]];
  level[] = Z[] > 26.7e-3 && Z[] < 123.3e-3;
  t[] = Vector[0, 0, level[] * x1 / 96.6e-3 * Min[Max[(23e-3 - outward[]) / 18e-3, 0], 1]];
  stress[] = mu0 * (SquDyadicProduct[$1] - SquNorm[$1] / 2 * TensorDiag[1, 1, 1]);
}

Jacobian { { Name Volume; Case { { Region All; Jacobian Vol; } } } }

Integration {
  { Name Gauss; Case { { Type Gauss; Case { { GeoElement Tetrahedron; NumberOfPoints 4; } } } } }
}

Constraint {
  { Name Zero; Case { { Region Zero; Value 0; } } }
  { Name Moves; Case { { Region Pole; Value 1; } { Region Region[{1, 9}]; Value 0; } } }
}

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
  // The virtual displacement: 1 on the pole, 0 on the yoke, and harmonic in between.
  { Name Shift; Type Form0;
    BasisFunction { { Name node; NameOfCoef share; Function BF_Node; Support Air; Entity NodesOf[All]; } }
    Constraint { { NameOfCoef share; EntityType NodesOf; NameOfConstraint Moves; } }
  }
}

Formulation {
  { Name Field; Type FemEquation;
    Quantity {
      { Name phi; Type Local; NameOfSpace Potential; }
      { Name shift; Type Local; NameOfSpace Shift; }
    }
    Equation {
      Integral { [ mu0 * Dof{d phi}, {d phi} ]; In Air; Jacobian Volume; Integration Gauss; }
      Integral { [ -mu0 * t[], {d phi} ]; In Air; Jacobian Volume; Integration Gauss; }
      Integral { [ mu[$warm * (t[] - {d phi})] * Dof{d phi}, {d phi} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ -mu[$warm * (t[] - {d phi})] * t[], {d phi} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { JacNL[ $newton * tangent[t[] - {d phi}] * Dof{d phi}, {d phi} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ mu0 * Dof{d shift}, {d shift} ]; In Air; Jacobian Volume; Integration Gauss; }
    }
  }
}

// Plain Newton steps do not converge in this potential. Of the remedies tried, a linear first step
// and then shortened steps with most of the tangent were the quickest: four times quicker than
// SolveJac_AdaptRelax.
Resolution {
  { Name Solve;
    System { { Name A; NameOfFormulation Field; } }
    Operation {
      InitSolution[A];
      Evaluate[$warm = 0, $newton = 0];
      GenerateJac[A]; SolveJac[A];
      Evaluate[$warm = 1, $newton = 0.8];
      IterativeLoop[60, tolerance, 0.6] { GenerateJac[A]; SolveJac[A]; }
      PostOperation[Outputs];
    }
  }
}

PostProcessing {
  { Name Field; NameOfFormulation Field;
    Quantity {
      { Name pull; Value { Integral { [ 4 * CompZ[stress[t[] - {d phi}] * {d shift}] ]; In Air; Jacobian Volume; Integration Gauss; } } }
      { Name B_pole; Value { Integral { [ mu[t[] - {d phi}] * Norm[t[] - {d phi}] / 250e-9 ]; In Waist; Jacobian Volume; Integration Gauss; } } }
    }
  }
}

PostOperation {
  { Name Outputs; NameOfPostProcessing Field;
    Operation {
      Print[ pull[Air], OnGlobal, Format Table, File "outputs.txt" ];
      Print[ B_pole[Waist], OnGlobal, Format Table, File > "outputs.txt" ];
    }
  }
}
