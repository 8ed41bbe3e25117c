// The time-harmonic vector potential on curved quadratic elements. The file that includes this one
// defines the groups Domain, Conductor, Coil and Zero, the functions nu, sigma, js and velocity, and
// `axisymmetric` and `frequency`.
Include "volume.pro";

Integration {
  { Name Gauss; Case { { Type Gauss; Case {
      { GeoElement Triangle; NumberOfPoints 6; } { GeoElement Triangle2; NumberOfPoints 6; }
  } } } }
}

Constraint { { Name Zero; Case { { Region Zero; Value 0; } } } }

// About an axis all edges are straight, so the mesh is linear and the edges' functions are added.
FunctionSpace {
  { Name Potential; Type Form1P;
    BasisFunction {
      { Name node; NameOfCoef at_node; Function BF_PerpendicularEdge; Support Domain; Entity NodesOf[All]; }
      If (axisymmetric)
        { Name edge; NameOfCoef at_edge; Function BF_PerpendicularEdge_2E; Support Domain; Entity EdgesOf[All]; }
      EndIf
    }
    Constraint {
      { NameOfCoef at_node; EntityType NodesOf; NameOfConstraint Zero; }
      If (axisymmetric)
        { NameOfCoef at_edge; EntityType EdgesOf; NameOfConstraint Zero; }
      EndIf
    }
  }
}

Formulation {
  { Name Field; Type FemEquation;
    Quantity { { Name a; Type Local; NameOfSpace Potential; } }
    Equation {
      Integral { [ nu[] * Dof{d a}, {d a} ]; In Domain; Jacobian Volume; Integration Gauss; }
      Integral { DtDof[ sigma[] * Dof{a}, {a} ]; In Conductor; Jacobian Volume; Integration Gauss; }
      If (!axisymmetric)
        Integral { [ -sigma[] * (velocity[] /\ Dof{d a}), {a} ]; In Conductor; Jacobian Volume; Integration Gauss; }
      EndIf
      Integral { [ -js[], {a} ]; In Coil; Jacobian Volume; Integration Gauss; }
    }
  }
}

Resolution {
  { Name Solve;
    System { { Name A; NameOfFormulation Field; Type ComplexValue; Frequency frequency; } }
    Operation { Generate[A]; Solve[A]; PostOperation[Outputs]; }
  }
}

PostProcessing {
  { Name Field; NameOfFormulation Field;
    Quantity {
      { Name loss; Value { Integral { [ sigma[] * SquNorm[velocity[] /\ {d a} - Dt[{a}]] / 2 ];
                                      In Conductor; Jacobian Volume; Integration Gauss; } } }
      { Name linked; Value { Integral { [ Re[Conj[js[]] * {a}] ]; In Coil; Jacobian Volume; Integration Gauss; } } }
      // Maxwell's stress r B_r B_t / mu0, to be averaged across a round gap.
      { Name twist; Value { Integral { [ Re[(XYZ[] * {d a}) * Conj[CompZ[XYZ[] /\ {d a}]]] / Norm[XYZ[]] / (8e-7 * Pi) ];
                                       In Domain; Jacobian Volume; Integration Gauss; } } }
    }
  }
}
