SetFactory("OpenCASCADE");
radius = 3;
Disk(1) = {0, 0, 0, radius};
Physical Surface(1) = {1};
