// x2 is the frequency in kHz.
DefineConstant[ x1 = 40, x2 = 10 ];
frequency = 1000 * x2;
conductivity = 0.85e6;
turn_density = 20 / (6e-6 * x1);
Include "ring_and_block.pro";
