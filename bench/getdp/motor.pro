// A machine's torque, on curved quadratic triangles. machine.pro has its groups and materials.
// The torque is Maxwell's stress, averaged over the air gap with a weight that vanishes at its sides.
Include "machine.pro";
Group { Zero = Region[10000]; Linear = Region[Domain]; Linear -= Region[Steel]; }
Function {
  radius[] = Norm[XYZ[]];
  across[] = Min[Max[(radius[] - inner) / (outer - inner), 0], 1];
  weight[] = 6 * across[] * (1 - across[]) / (outer - inner);
}
Jacobian { { Name Volume; Case { { Region All; Jacobian Vol; } } } }
Integration {
  { Name Gauss; Case { { Type Gauss; Case { { GeoElement Triangle2; NumberOfPoints 6; } } } } }
  { Name Dense; Case { { Type Gauss; Case { { GeoElement Triangle2; NumberOfPoints 16; } } } } }
}
Constraint { { Name Zero; Case { { Region Zero; Value 0; } } } }
FunctionSpace {
  { Name Potential; Type Form1P;
    BasisFunction { { Name node; NameOfCoef at_node; Function BF_PerpendicularEdge; Support Domain; Entity NodesOf[All]; } }
    Constraint { { NameOfCoef at_node; EntityType NodesOf; NameOfConstraint Zero; } }
  }
}
Formulation {
  { Name Field; Type FemEquation;
    Quantity { { Name a; Type Local; NameOfSpace Potential; } }
    Equation {
      Integral { [ nu[] * Dof{d a}, {d a} ]; In Linear; Jacobian Volume; Integration Gauss; }
      Integral { [ nu[{d a}] * Dof{d a}, {d a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { JacNL[ tangent[{d a}] * Dof{d a}, {d a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ -hc[], {d a} ]; In Linear; Jacobian Volume; Integration Gauss; }
      Integral { [ -js[], {a} ]; In Linear; Jacobian Volume; Integration Gauss; }
    }
  }
}
Resolution {
  { Name Solve;
    System { { Name A; NameOfFormulation Field; } }
    Operation {
      InitSolution[A];
      IterativeLoop[60, 1e-3, 1] { GenerateJac[A]; SolveJac[A]; }
      PostOperation[Outputs];
    }
  }
}
PostProcessing {
  { Name Field; NameOfFormulation Field;
    Quantity {
      { Name torque; Value { Integral {
        [ depth / (4e-7 * Pi) * weight[] * (XYZ[] * {d a}) * CompZ[XYZ[] /\ {d a}] / radius[] ];
        In Gap; Jacobian Volume; Integration Dense; } } }
    }
  }
}
PostOperation {
  { Name Outputs; NameOfPostProcessing Field;
    Operation { Print[ torque[Gap], OnGlobal, Format Table, File "outputs.txt" ]; }
  }
}
