/* Runs a command line while it holds a file open, as a spreadsheet would. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) { return argc == 3 && fopen(argv[1], "rb") ? system(argv[2]) : 99; }
