# SPDX-License-Identifier: GPL-2.0-only
# Each tests/fuzz/NAME.c is a target for libFuzzer, and is built in two ways.
# "make fuzz" has clang instrument the code, so that coverage guides the search.
# "make test" links the unit tests' objects instead, which spares it a build.

FUZZ_SECONDS ?= 600
FUZZ_TARGETS := $(basename $(notdir $(filter-out tests/fuzz/common/%,$(call sources,tests/fuzz))))
FUZZ ?= $(FUZZ_TARGETS) netlink
CLANG ?= clang

FUZZ_SUPPORT := $(call sources,tests/fuzz/common)
FUZZED_SOURCES := $(filter-out %/main.c,$(LIB_SOURCES) $(MARASD_SOURCES)) \
	$(call sources,mac80211_hwsim/scenario mac80211_hwsim/import tests/support)
guided = $(patsubst %.c,$(BUILD)/guided/%.o,$1)
GUIDED_FUZZERS := $(FUZZ_TARGETS:%=$(BUILD)/fuzz/%/guided)
BLIND_FUZZERS := $(FUZZ_TARGETS:%=$(BUILD)/fuzz/%/blind)

.PHONY: fuzz fuzz-netlink $(FUZZ_TARGETS:%=fuzz-%)

fuzz: ## fuzz each parser, and the module, for FUZZ_SECONDS; FUZZ=NAME picks one
	scripts/dependencies userspace unit fuzz
	$(MAKE) $(PARALLEL) -k $(FUZZ:%=fuzz-%)

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: $(BUILD)/fuzz/%/guided
	$(call say,FUZZ,$*)
	tests/fuzz/run $< $(<D) -max_total_time=$(FUZZ_SECONDS) >$(<D)/log 2>&1 || \
		{ tail -n 60 $(<D)/log; exit 1; }
	echo "$*: $$(grep -a DONE $(<D)/log)"

fuzz-netlink: $(PROGRAMS) tools $(BUILD)/kmod/debug/maras.ko
	scripts/dependencies lab test
	$(call say,FUZZ,netlink)
	MARAS_FUZZ_SECONDS=$(FUZZ_SECONDS) MARAS_FUZZ_SEED=$(or $(SEED),$$$$) \
		$(BUILD)/maras-lab guest --kernel debug \
		--timeout $$(($(FUZZ_SECONDS) + 1800)) bash tests/guest/fuzz-netlink.sh

$(BUILD)/guided/%.o: override CC = $(CLANG)
$(BUILD)/guided/%.o: %.c | $(BUILD)/.dependencies
	$(call say,CC,$< (guided))
	mkdir -p $(@D)
	$(COMPILE) -w -O1 $(SANITIZE) -fsanitize=fuzzer-no-link -Itests -c -o $@ $<

$(BUILD)/guided/fuzzed.a: $(call guided,$(FUZZED_SOURCES))

$(GUIDED_FUZZERS): $(BUILD)/fuzz/%/guided: $(BUILD)/guided/tests/fuzz/%.o \
		$(call guided,$(FUZZ_SUPPORT)) $(BUILD)/guided/fuzzed.a
	$(call say,LD,$@)
	mkdir -p $(@D)
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(LDLIBS)

$(BLIND_FUZZERS): $(BUILD)/fuzz/%/blind: $(BUILD)/sanitized/tests/fuzz/%.o \
		$(call sanitized,$(FUZZ_SUPPORT)) $(BUILD)/sanitized/tested.a
	$(call say,LD,$@)
	mkdir -p $(@D)
	$(CC) $(SANITIZE) -o $@ $^ \
		"$$($(CLANG) -print-file-name=libclang_rt.fuzzer-$$(uname -m).a)" \
		$(LDLIBS) -lstdc++

-include $(shell find $(BUILD)/guided -name '*.d' 2>/dev/null)
