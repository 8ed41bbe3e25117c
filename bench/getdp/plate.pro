frequency = 900;
conductivity = 30.6e6;
turn_density = 3790 / (6.25e-3 * 6.15e-3);
Include "ring_and_block.pro";
