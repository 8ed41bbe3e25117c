// Magnetostatics in the vector potential with quadratic elements. The file that includes this one
// defines the groups Steel, Linear, Magnet, Coil and Zero, the functions nu, br and js, and
// `axisymmetric`. Steel's reluctivity comes from steel.pro, a list of B^2 and nu.
Include "steel.pro";

Group { Domain = Region[{Steel, Linear}]; }

Function {
  nu[Steel] = InterpolationLinear[SquNorm[$1]]{List[steel_table]};
  tangent[Steel] = 2 * dInterpolationLinear[SquNorm[$1]]{List[steel_table]} * SquDyadicProduct[$1];
}

Include "potential.pro";

Formulation {
  { Name Field; Type FemEquation;
    Quantity { { Name a; Type Local; NameOfSpace Potential; } }
    Equation {
      Integral { [ nu[] * Dof{d a}, {d a} ]; In Linear; Jacobian Volume; Integration Gauss; }
      Integral { [ nu[{d a}] * Dof{d a}, {d a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { JacNL[ tangent[{d a}] * Dof{d a}, {d a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ -nu[] * br[], {d a} ]; In Magnet; Jacobian Volume; Integration Gauss; }
      Integral { [ -js[], {a} ]; In Coil; Jacobian Volume; Integration Gauss; }
    }
  }
}

Resolution {
  { Name Solve;
    System { { Name A; NameOfFormulation Field; } }
    Operation {
      InitSolution[A];
      If (NbrRegions[Steel] > 0)
        IterativeLoop[200, 1e-4, 1] { GenerateJac[A]; SolveJac[A]; }
      Else
        Generate[A]; Solve[A];
      EndIf
      PostOperation[Outputs];
    }
  }
}

PostProcessing {
  { Name Field; NameOfFormulation Field;
    Quantity {
      { Name B; Value { Term { [ Norm[{d a}] ]; In Domain; Jacobian Volume; } } }
      { Name B_sum; Value { Integral { [ Norm[{d a}] ]; In Domain; Jacobian Volume; Integration Gauss; } } }
      { Name size; Value { Integral { [ 1 ]; In Domain; Jacobian Volume; Integration Gauss; } } }
      { Name lorentz; Value { Integral { [ 2 * Pi * CompY[js[] /\ {d a}] ]; In Coil; Jacobian Volume; Integration Gauss; } } }
    }
  }
}
