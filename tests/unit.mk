# SPDX-License-Identifier: GPL-2.0-only
# Each tests/unit/NAME.c is one cmocka program, built under ASan and UBSan. It
# may call anything in the programs but main(), and anything in tests/support.

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(call sources,tests/unit))
TESTED_SOURCES := $(filter-out %/main.c,$(LIB_SOURCES) $(MARASD_SOURCES) \
	$(MARASCTL_SOURCES) $(LAB_SOURCES)) $(call sources,tests/support)

$(BUILD)/sanitized/tested.a: $(call sanitized,$(TESTED_SOURCES))

$(UNIT_TESTS): $(BUILD)/unit/%: $(BUILD)/sanitized/tests/unit/%.o \
		$(BUILD)/sanitized/tested.a
	$(call say,LD,$@)
	mkdir -p $(@D)
	$(CC) $(SANITIZE) -o $@ $^ $(LDLIBS) $(call pkg,--libs,cmocka)
