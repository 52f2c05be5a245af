cmake_minimum_required(VERSION 3.20...4.0)
project(ns3_bursts LANGUAGES CXX)

find_package(mpcta REQUIRED)
# Debian's find_package(ns3) needs header folders that libns3-dev does not bring.
find_path(NS3_HEADERS ns3/simulator.h REQUIRED)
find_library(NS3_CORE ns3-core REQUIRED)

add_executable(bursts bursts.cpp)
target_include_directories(bursts SYSTEM PRIVATE ${NS3_HEADERS})
target_link_libraries(bursts PRIVATE mpcta::mpcta ${NS3_CORE})
