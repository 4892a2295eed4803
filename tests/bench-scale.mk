# SPDX-License-Identifier: GPL-2.0-only

SCALE_SOURCES := tests/bench/scale.c \
	$(addprefix tests/support/,air.c forwarder.c network.c) \
	$(call sources,$(addprefix userspace/marasd/,core wire auth services) userspace/protocols)

.PHONY: bench-scale

$(BUILD)/obj/tests/bench/scale.o $(BUILD)/obj/tests/support/%.o: CPPFLAGS += -Itests

$(BUILD)/bench-scale: $(call objects,$(SCALE_SOURCES)) $(BUILD)/obj/lib.a
	$(call say,LD,$@)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LDLIBS)

bench-scale: $(BUILD)/bench-scale ## run maras at 100, 1,000 and 10,000 nodes in one process
	$<
