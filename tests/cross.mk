# SPDX-License-Identifier: GPL-2.0-only
# The module, marasd and its unit tests for other processors.

CROSS_ARCHES ?= mips arm64
triplet_mips := mips-linux-gnu
triplet_arm64 := aarch64-linux-gnu
triplet = $(triplet_$*)

# The lab and marasctl need libraries that are not built for these.
CROSS_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/run/%,$(shell grep -LE \
	'include "(marasctl|guest|medium|results|scenario|support/scenarios|testbed)' \
	$(call sources,tests/unit)))
CROSS_SUPPORT = $(filter-out %/scenarios.c,$(call sources,tests/support))

.PHONY: test-cross cross-programs

test-cross: ## cross-build for MIPS and arm64, and run the unit tests there
	scripts/dependencies uml cross
	$(MAKE) $(CROSS_ARCHES:%=cross-%)
	CROSS_ARCHES='$(CROSS_ARCHES)' BUILD='$(BUILD)' tests/run tests/packaging/cross.sh \
		$(CROSS_ARCHES:%=$(BUILD)/cross/%/run/*)

# Each test gets a script that runs it under qemu-user.
cross-%: FORCE
	libraries=$$(scripts/cross-libraries $(triplet)) && \
	PKG_CONFIG_LIBDIR=$$libraries/lib/pkgconfig $(MAKE) $(PARALLEL) cross-programs \
		BUILD=$(BUILD)/cross/$* CC=$(triplet)-gcc AR=$(triplet)-ar \
		CFLAGS='-Os -flto -ffat-lto-objects -Werror -Itests' LDFLAGS=-Wl,-rpath,$$libraries/lib \
		LIBRARIES='$(filter-out $(LUA),$(DAEMON_LIBRARIES))' DEPENDENCIES=true LUA=no \
		EMULATOR='qemu-$(firstword $(subst -, ,$(triplet))) -L /usr/$(triplet)'
	mkdir -p $(BUILD)/cross/$*/kmod
	cp -u --parents $(MODULE_FILES) $(BUILD)/cross/$*
	kernel=$$(scripts/cross-kernel $* $(triplet)) && \
	env -u MAKEFLAGS make -s -j$(JOBS) -C "$$kernel" ARCH=$* CROSS_COMPILE=$(triplet)- \
		M=$(abspath $(BUILD)/cross/$*/kmod) KCFLAGS=-Werror maras.o

cross-programs: $(BUILD)/marasd $(CROSS_TESTS)

$(BUILD)/obj/cross-support.a: $(call objects,$(CROSS_SUPPORT) $(LIB_SOURCES) \
	$(filter-out %/main.c,$(MARASD_SOURCES)))

$(CROSS_TESTS): $(BUILD)/run/%: $(BUILD)/obj/tests/unit/%.o \
		$(BUILD)/obj/cross-support.a
	$(call say,LD,$@)
	mkdir -p $(@D)
	$(CC) -fno-lto $(LDFLAGS) -o $(<:.o=) $^ $(LDLIBS) $(call pkg,--libs,cmocka)
	printf '#!/bin/sh\nexec %s %s\n' '$(EMULATOR)' '$(<:.o=)' >$@
	chmod +x $@
