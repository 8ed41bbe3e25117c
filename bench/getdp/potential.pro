// The vector potential on quadratic triangles of the group Domain. It vanishes on the group Zero.
Include "volume.pro";

Integration {
  { Name Gauss; Case { { Type Gauss; Case { { GeoElement Triangle; NumberOfPoints 6; } } } } }
}

Constraint { { Name Zero; Case { { Region Zero; Value 0; } } } }

FunctionSpace {
  { Name Potential; Type Form1P;
    BasisFunction {
      { Name node; NameOfCoef at_node; Function BF_PerpendicularEdge; Support Domain; Entity NodesOf[All]; }
      { Name edge; NameOfCoef at_edge; Function BF_PerpendicularEdge_2E; Support Domain; Entity EdgesOf[All]; }
    }
    Constraint {
      { NameOfCoef at_node; EntityType NodesOf; NameOfConstraint Zero; }
      { NameOfCoef at_edge; EntityType EdgesOf; NameOfConstraint Zero; }
    }
  }
}
