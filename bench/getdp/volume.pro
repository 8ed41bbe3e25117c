// The volume element, in the plane or about the axis as `axisymmetric` says.
Jacobian {
  { Name Volume; Case {
      If (axisymmetric)
        { Region All; Jacobian VolAxi; }
      Else
        { Region All; Jacobian Vol; }
      EndIf
  } }
}
