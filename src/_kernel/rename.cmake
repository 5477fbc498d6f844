# Writes SOURCE_NAME.cpp: the translated kernel, with the names that a linker sees made those of one build.
# Otherwise the C library would take a struct's copy constructor from one instruction set for all of them.
file(READ ${SOURCE}.cpp text)
string(REPLACE "_9thermcond_7_kernel_6kernel_" "_${NAME}_" text "${text}")
string(REPLACE "is_main_thermcond___kernel__kernel" "is_main_${NAME}" text "${text}")
string(REPLACE "PyInit_kernel" "PyInit_${NAME}" text "${text}")
string(REPLACE "describe_build" "describe_${NAME}" text "${text}")
file(WRITE ${SOURCE}_${NAME}.cpp "${text}")
