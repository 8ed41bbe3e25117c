cmake_minimum_required(VERSION 3.25)
project(coil CXX)

find_package(fluxmap REQUIRED)
add_library(coil MODULE coil.cc)
target_link_libraries(coil PRIVATE fluxmap::fluxmap)
