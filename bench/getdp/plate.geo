// x1 is the coil's height above the plate.
DefineConstant[ x1 = 0.88, size = 1, growth = 0.4 ];
coil_r[] = {6.15, 12.4}; coil_z[] = {x1, x1 + 6.15};
block_r = 100; block_z[] = {-12.22, 0};
facing[] = {1};
Include "ring_and_block.geo";
