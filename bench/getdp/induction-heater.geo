// x1 is the coil's height.
DefineConstant[ x1 = 40, size = 1, growth = 0.4 ];
coil_r[] = {20, 26}; coil_z[] = {-x1/2, x1/2};
block_r = 15; block_z[] = {-20, 20};
facing[] = {4, 6};
Include "ring_and_block.geo";
