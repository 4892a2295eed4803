# SPDX-License-Identifier: GPL-2.0-only
# Each tests/tools/NAME.c is a program for test scripts and benchmarks, which
# find it as tool-NAME. It may talk to the module as marasd does.

TOOLS := $(patsubst tests/tools/%.c,$(BUILD)/tool-%,$(wildcard tests/tools/*.c))

$(BUILD)/obj/marasd.a: $(call objects,$(filter-out %/main.c,$(MARASD_SOURCES)))

$(TOOLS): $(BUILD)/tool-%: $(BUILD)/obj/tests/tools/%.o $(BUILD)/obj/marasd.a \
		$(BUILD)/obj/lib.a
	$(call say,LD,$@)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LDLIBS)

.PHONY: tools
tools: $(TOOLS)
test-programs: tools
