cmake_minimum_required(VERSION 3.16)
project(backray_tests C CXX)
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall -Wextra -Werror -pedantic)

find_package(backray REQUIRED)
find_package(Threads REQUIRED)
find_program(VALGRIND valgrind)
enable_testing()

function(add_program name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} backray::backray Threads::Threads m)
  add_test(NAME ${name} COMMAND ${name})
endfunction()

add_program(main_job main_job.c)
add_program(every_function every_function.c)
add_program(measured_scan measured_scan.c)
add_program(callbacks callbacks.c)
add_program(solvers solvers.c)
add_program(from_cpp from_cpp.cpp)
if(UNIX)
  add_program(fork fork.c)
endif()
add_program(example ../../examples/c/reconstruct.c)
# This one includes its own copy of the first release's header, and must never be changed.
add_program(abi_1 abi-1/program.c)

if(VALGRIND)
  foreach(name main_job every_function measured_scan callbacks solvers from_cpp)
    add_test(NAME ${name}_valgrind
      COMMAND ${VALGRIND} --quiet --error-exitcode=1 --fair-sched=yes --leak-check=full --show-leak-kinds=definite
              --errors-for-leak-kinds=definite $<TARGET_FILE:${name}> quick)
  endforeach()
endif()

# Every function of the header is tried with bad arguments.
file(READ every_function.c tried)
get_target_property(folder backray::backray INTERFACE_INCLUDE_DIRECTORIES)
file(READ ${folder}/backray.h header)
string(REGEX MATCHALL "backray_status backray_[a-z0-9_]+" declarations "${header}")
foreach(declaration ${declarations})
  string(REPLACE "backray_status " "" name ${declaration})
  if(NOT tried MATCHES "${name}[^a-z0-9_]")
    message(SEND_ERROR "every_function.c does not call ${name}")
  endif()
endforeach()
