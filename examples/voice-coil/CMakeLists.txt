cmake_minimum_required(VERSION 3.25)
project(voice_coil CXX)

# With -DFLUXMAP_GIT=<its repository's URL>, fluxmap is built along; without, an installed one serves.
if(FLUXMAP_GIT)
  include(FetchContent)
  set(FLUXMAP_TAG main CACHE STRING "A branch, tag or commit of fluxmap")
  FetchContent_Declare(fluxmap GIT_REPOSITORY ${FLUXMAP_GIT} GIT_TAG ${FLUXMAP_TAG})
  FetchContent_MakeAvailable(fluxmap)
else()
  find_package(fluxmap REQUIRED)
endif()

add_executable(voice-coil main.cc)
target_link_libraries(voice-coil PRIVATE fluxmap::fluxmap)
