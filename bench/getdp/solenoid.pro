// A held solenoid of conducting steel is switched to 12 V: quadratic elements, Newton's method, and x1
// equal steps of BDF2, of which the first is Euler's. GetDP integrates over one radian.
DefineConstant[ x1 = 50, tolerance = 1e-3 ];
axisymmetric = 1;
Include "steel.pro";
Group { Steel = Region[{1, 2}]; Coil = Region[3]; Linear = Region[{3, 4}]; Zero = Region[10]; Domain = Region[{1:4}]; }
Function {
  nu[Linear] = 1 / (4e-7 * Pi);
  nu[Steel] = InterpolationLinear[SquNorm[$1]]{List[steel_table]};
  tangent[Steel] = 2 * dInterpolationLinear[SquNorm[$1]]{List[steel_table]} * SquDyadicProduct[$1];
  sigma = 5e6; turn_density = 957 / 150e-6; per_volume = 1 / (9.5e-3 * 150e-6);
  dt = 5e-3 / x1;
  rate[] = ($Time < 1.5 * dt ? 1 : 1.5) / dt;
  history[] = ($Time < 1.5 * dt ? -$1 : -2 * $1 + 0.5 * $2) / dt;
}
Include "potential.pro";

FunctionSpace {
  { Name Current; Type Vector;
    BasisFunction { { Name whole; NameOfCoef in_coil; Function BF_RegionZ; Support Coil; Entity Coil; } }
  }
}

Formulation {
  { Name Field; Type FemEquation;
    Quantity { { Name a; Type Local; NameOfSpace Potential; } { Name i; Type Local; NameOfSpace Current; } }
    Equation {
      Integral { [ nu[] * Dof{d a}, {d a} ]; In Linear; Jacobian Volume; Integration Gauss; }
      Integral { [ nu[{d a}] * Dof{d a}, {d a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { JacNL[ tangent[{d a}] * Dof{d a}, {d a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ sigma * rate[] * Dof{a}, {a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ sigma * history[{a}[1], {a}[2]], {a} ]; In Steel; Jacobian Volume; Integration Gauss; }
      Integral { [ -turn_density * Dof{i}, {a} ]; In Coil; Jacobian Volume; Integration Gauss; }
      Integral { [ 2 * Pi * turn_density * rate[] * Dof{a}, {i} ]; In Coil; Jacobian Volume; Integration Gauss; }
      Integral { [ 2 * Pi * turn_density * history[{a}[1], {a}[2]], {i} ]; In Coil; Jacobian Volume; Integration Gauss; }
      Integral { [ 10 * per_volume * Dof{i}, {i} ]; In Coil; Jacobian Volume; Integration Gauss; }
      Integral { [ -12 * per_volume * Vector[0, 0, 1], {i} ]; In Coil; Jacobian Volume; Integration Gauss; }
    }
  }
}

Resolution {
  { Name Solve;
    System { { Name A; NameOfFormulation Field; } }
    Operation {
      DeleteFile["outputs.txt"];
      InitSolution[A]; InitSolution[A];
      TimeLoopTheta[0, 5e-3 - dt / 2, dt, 1] {
        IterativeLoop[50, tolerance, 1] { GenerateJac[A]; SolveJac[A]; }
        Test[ Abs[$Time - 1e-3] < dt / 2 || $Time > 5e-3 - dt / 2 ] { PostOperation[Outputs]; }
      }
    }
  }
}

PostProcessing {
  { Name Field; NameOfFormulation Field;
    Quantity { { Name current; Value { Integral { [ per_volume * CompZ[{i}] ]; In Coil; Jacobian Volume; Integration Gauss; } } } }
  }
}
PostOperation {
  { Name Outputs; NameOfPostProcessing Field;
    Operation { Print[ current[Coil], OnGlobal, Format Table, LastTimeStepOnly, File > "outputs.txt" ]; }
  }
}
