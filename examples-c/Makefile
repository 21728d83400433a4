# Builds a C example without CMake: PKG_CONFIG_PATH=P/lib/pkgconfig make evaluate

VPATH = $(dir $(lastword $(MAKEFILE_LIST)))
CFLAGS = -Wall -Wextra -Werror $(shell pkg-config --cflags fieldml)
LDLIBS = $(shell pkg-config --libs fieldml) -lm

evaluate:
