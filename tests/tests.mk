# SPDX-License-Identifier: GPL-2.0-only
# Builds and runs the tests, fuzzers and benchmarks.
# "make test TESTS=tests/guest/chain.sh GUESTS=uml" runs a part.

# The slowest come first, so that no core idles at the end.
SCRIPTS := $(sort $(wildcard tests/guest/*.sh tests/guest/*/*.sh)) $(sort $(wildcard tests/host/*.sh))
SLOW_TESTS := $(shell grep -l '^. slow: ' $(SCRIPTS) /dev/null)
TESTS ?= $(filter-out $(SLOW_TESTS),$(SCRIPTS)) $(call sources,tests/unit)
tests_to_run = $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(TESTS))
# needed_by PATTERNS,TARGETS: the targets, if a test that matches is to run.
needed_by = $(if $(filter $1,$(TESTS)),$2)

# A unit test may call anything in the programs but main(), and anything in tests/support.
SUPPORT_SOURCES := $(filter-out %/main.c,$(call sources,tests/support))
TESTED_SOURCES := $(filter-out %/main.c,$(LIB_SOURCES) $(MARASD_SOURCES) \
	$(MARASCTL_SOURCES) $(LAB_SOURCES)) $(SUPPORT_SOURCES)
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(call sources,tests/unit))
TOOLS := $(patsubst tests/tools/%.c,$(BUILD)/tool-%,$(wildcard tests/tools/*.c))

FUZZ_SUPPORT := $(call sources,tests/fuzz/common)
FUZZ_TARGETS := $(basename $(notdir $(filter-out $(FUZZ_SUPPORT),$(call sources,tests/fuzz))))
GUIDED_FUZZERS := $(FUZZ_TARGETS:%=$(BUILD)/fuzz/%/guided)
BLIND_FUZZERS := $(FUZZ_TARGETS:%=$(BUILD)/fuzz/%/blind)

.PHONY: test test-slow test-unit test-seeds test-protocols test-ctl test-radio floods test-debug soak \
	test-packages test-programs tools releases avahi promtool supplicant hostapd managers mishap \
	fuzz fuzz-netlink $(FUZZ_TARGETS:%=fuzz-%) test-cross cross-programs bench \
	bench-programs bench-relay bench-tcp bench-scale bench-lab yardstick

# The suites

test: ## users: run the unit, host and guest tests [TESTS= GUESTS=]
	scripts/dependencies userspace module qemu lab rivals report unit test fuzz releases
	$(MAKE) $(PARALLEL) test-programs
	BUILD='$(BUILD)' GUESTS='$(GUESTS)' tests/run $(tests_to_run)

test-slow: ## developers: run the scripts that are too slow for "make test"
	$(MAKE) test TESTS='$(SLOW_TESTS)'

test-unit: ## developers: run only the unit tests, which need no guest
	scripts/dependencies userspace unit
	$(MAKE) $(PARALLEL) $(UNIT_TESTS)
	BUILD='$(BUILD)' tests/run $(UNIT_TESTS)

test-seeds: ## developers: rerun the UML tests under several seeds [SEEDS= TESTS=]
	TEST_SEEDS="$$(seq '$(SEEDS)')" $(MAKE) test

test-protocols: ## developers: test addresses, interfaces and life cycle under every protocol
	MARAS_EVERY_PROTOCOL=1 $(MAKE) test \
		TESTS='$(patsubst %,tests/guest/daemon-%.sh,addresses interfaces life)'

test-ctl: ## developers: test marasctl join and doctor, also with real network managers
	$(MAKE) test TESTS='$(wildcard tests/guest/ctl/*.sh)'

test-radio: ## developers: test the host's stack, poor links, floods and WireGuard on radios
	$(MAKE) test TESTS='$(wildcard tests/guest/radio/*.sh)'

floods: $(PROGRAMS) ## developers: flood a node for longer than a route lasts [PROTOCOLS=]
	MARAS_FLOOD_S=$(or $(FLOOD_S),65) \
	MARAS_FLOOD_PROTOCOLS="$(or $(PROTOCOLS),$$($(BUILD)/marasd --list-protocols))" \
		$(MAKE) test TESTS=tests/guest/radio/floods.sh
	grep -h ' arrived, ' $(BUILD)/logs/*floods*

test-debug: ## developers: run the guest tests on the debug kernel, and test its detectors
	$(MAKE) test GUESTS=debug TESTS='$(filter tests/guest/%,$(TESTS)) tests/detectors.sh'

SOAK_MINUTES ?= 30

soak: ## developers: disturb a mesh on the debug kernel [SOAK_MINUTES= PROTOCOL=flwmr]
	scripts/dependencies userspace module qemu lab test
	$(MAKE) $(PARALLEL) $(PROGRAMS) tools $(BUILD)/kmod/debug/maras.ko
	MARAS_SOAK_MINUTES=$(SOAK_MINUTES) MARAS_SOAK_SEED=$(or $(SEED),1) \
		MARAS_SOAK_PROTOCOL=$(PROTOCOL) $(BUILD)/maras-lab guest --kernel debug \
		--timeout $$(($(SOAK_MINUTES) * 60 + 3600)) bash tests/soak.sh

PACKAGE_TESTS ?= $(addprefix tests/packaging/,debian.sh guest/service.sh guest/debian.sh guest/clone.sh)

# DKMS is fetched for the guest alone: on the host it would hook into apt.
test-packages: deb ## packagers: install the packages, and a clone, in a guest (slow)
	scripts/dependencies module qemu lab test
	$(MAKE) $(PARALLEL) userspace
	cd $(BUILD)/deb && apt-get -qq -o APT::Sandbox::User="$$(id -un)" download dkms lsb-release
	MARAS_HEADERS="$$(scripts/guest-kernel stock)/build" \
	MARAS_UML_HEADERS="$$(scripts/guest-kernel uml)/build" \
	MARAS_RELEASED_DEBS="$$(tests/packaging/released-debs)" \
	MARAS_DEBS='$(abspath $(BUILD)/deb)' BUILD='$(BUILD)' GUESTS='$(GUESTS)' \
		tests/run $(PACKAGE_TESTS)

# What the tests run

test-programs: $(filter $(BUILD)/unit/%,$(tests_to_run)) \
	$(call needed_by,%.sh,$(PROGRAMS) tools modules) \
	$(call needed_by,%/paper-model.sh,$(BUILD)/paper-model) \
	$(call needed_by,%/host/fuzz.sh,$(BLIND_FUZZERS)) \
	$(call needed_by,tests/guest/compat-% tests/host/compat-% %/ctl/widths.sh %/trial.sh,releases) \
	$(call needed_by,tests/guest/ctl/%,supplicant) \
	$(call needed_by,%/managers.sh %/reboot.sh,managers) \
	$(call needed_by,tests/guest/clients%,supplicant hostapd) \
	$(call needed_by,%/reboot.sh,mishap) \
	$(call needed_by,%/multicast.sh,avahi) \
	$(call needed_by,%/ctl-export.sh,promtool)

# The compatibility tests run these beside the current code.
releases: modules
	tests/compat/build-release

# unpack NAME,PACKAGES: into $(BUILD)/NAME. To install them would start their services.
unpack = mkdir -p $(BUILD) && directory=$$(scripts/guest-packages $2) && \
	ln -sfn "$$directory" $(BUILD)/$1

avahi:
	$(call unpack,avahi,avahi-daemon libavahi-core7 libavahi-common3 libdaemon0 \
		libdbus-1-3 libexpat1)

supplicant:
	$(call unpack,supplicant,wpasupplicant wireless-regdb libdbus-1-3 libnl-route-3-200 \
		libpcsclite1)

hostapd:
	$(call unpack,hostapd,hostapd dnsmasq-base libnl-route-3-200 libdbus-1-3 \
		libnetfilter-conntrack3 libnfnetlink0 libnftables1)

managers:
	scripts/dependencies doctor
	$(call unpack,managers,network-manager wpasupplicant ufw wireless-regdb)

mishap:
	mkdir -p $(BUILD)/mishap
	cp -u tests/kmod/* $(BUILD)/mishap
	kernel=$$(scripts/guest-kernel stock) && env -u MAKEFLAGS make -s -C "$$kernel/build" \
		M='$(abspath $(BUILD))/mishap' CONFIG_DEBUG_INFO_BTF_MODULES= modules

# Debian 12 has it in the package of Prometheus itself.
promtool:
	$(call unpack,prometheus,$$(apt-cache pkgnames promtool | grep -x promtool || echo prometheus))

# link COMMAND[,LIBRARIES]
define link
$(call say,LD,$@)
mkdir -p $(@D)
$1 -o $@ $^ $(LDLIBS) $2
endef

$(BUILD)/sanitized/tested.a: $(call sanitized,$(TESTED_SOURCES))
$(BUILD)/obj/marasd.a: $(call objects,$(filter-out %/main.c,$(MARASD_SOURCES)))
$(BUILD)/obj/support.a: $(call objects,$(filter-out %/scenarios.c %/air.c,$(SUPPORT_SOURCES)))
SUPPORT_ARCHIVES := $(addprefix $(BUILD)/obj/,support.a marasd.a lib.a)

# Each tests/unit/NAME.c is one cmocka program, built under ASan and UBSan.
$(UNIT_TESTS): $(BUILD)/unit/%: $(BUILD)/sanitized/tests/unit/%.o \
		$(call sanitized,tests/support/main.c) $(BUILD)/sanitized/tested.a
	$(call link,$(CC) $(SANITIZE),$(call pkg,--libs,cmocka))

# Scripts find each tests/tools/NAME.c as tool-NAME. It may use any part of marasd.
tools: $(TOOLS)
$(filter-out %/tool-faults,$(TOOLS)): $(BUILD)/tool-%: $(BUILD)/obj/tests/tools/%.o \
		$(addprefix $(BUILD)/obj/,replay.a marasd.a lib.a)
	$(call link,$(CC) $(CFLAGS) $(LDFLAGS))
$(BUILD)/tool-faults: $(BUILD)/obj/tests/tools/faults.o $(SUPPORT_ARCHIVES)
	$(call link,$(CC) $(CFLAGS) $(LDFLAGS))

# The papers' larger sweeps run in this, with no guest.
$(BUILD)/paper-model: $(call objects,$(call sources,tests/model) \
		$(call sources,mac80211_hwsim/scenario mac80211_hwsim/phy mac80211_hwsim/util)) $(SUPPORT_ARCHIVES)
	$(call link,$(CC) $(CFLAGS) $(LDFLAGS))

$(BUILD)/obj/replay.a: $(call objects,$(wildcard tests/support/forwarder/*.c) \
	mac80211_hwsim/net/radio/hwsim.c mac80211_hwsim/util/memory.c)

# Fuzzing
#
# Each tests/fuzz/NAME.c is a target for libFuzzer, and is built in two ways.
# "make fuzz" has clang instrument the code, so that coverage guides the search.
# "make test" links the unit tests' objects instead, which saves it a build.

FUZZ_SECONDS ?= 600
FUZZ ?= $(FUZZ_TARGETS) netlink
CLANG ?= clang
guided = $(patsubst %.c,$(BUILD)/guided/%.o,$1)

fuzz: ## developers: fuzz each parser, and the module [FUZZ_SECONDS= FUZZ=NAME]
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

$(BUILD)/guided/tested.a: $(call guided,$(TESTED_SOURCES))

$(GUIDED_FUZZERS): $(BUILD)/fuzz/%/guided: $(BUILD)/guided/tests/fuzz/%.o \
		$(call guided,$(FUZZ_SUPPORT)) $(BUILD)/guided/tested.a
	$(call link,$(CLANG) $(SANITIZE) -fsanitize=fuzzer)

$(BLIND_FUZZERS): $(BUILD)/fuzz/%/blind: $(BUILD)/sanitized/tests/fuzz/%.o \
		$(call sanitized,$(FUZZ_SUPPORT)) $(BUILD)/sanitized/tested.a
	$(call link,$(CC) $(SANITIZE), \
		"$$($(CLANG) -print-file-name=libclang_rt.fuzzer-$$(uname -m).a)" -lstdc++)

-include $(shell find $(BUILD)/guided -name '*.d' 2>/dev/null)

# The module, marasd and its unit tests for other processors

CROSS_ARCHES ?= mips arm64
triplet_mips := mips-linux-gnu
triplet_arm64 := aarch64-linux-gnu
triplet = $(triplet_$*)
# As OpenWrt builds for a 24Kc. Its compiler has -mplt and -fno-pie as defaults. Left out are
# -msoft-float, which Debian's libgcc lacks, and -mips16, which without that fails under -flto.
cflags_mips := -mips32r2 -mtune=24kc -mno-branch-likely -fno-caller-saves -fno-plt -mplt -fno-pie \
	-fstack-protector -D_FORTIFY_SOURCE=1 -ffunction-sections -fdata-sections
ldflags_mips := -no-pie -Wl,--gc-sections,-z,now,-z,relro

# The lab and marasctl need libraries that are not built for these.
host_only_headers := marasctl/ support/scenarios support/air \
	$(patsubst mac80211_hwsim/%,%,$(filter %/,$(wildcard mac80211_hwsim/*/)))
CROSS_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/run/%, \
	$(shell grep -L $(host_only_headers:%=-e 'include "%') $(call sources,tests/unit)))

test-cross: ## packagers: cross-build for MIPS and arm64, and run the unit tests there
	scripts/dependencies uml cross
	$(MAKE) $(CROSS_ARCHES:%=cross-%)
	CROSS_ARCHES='$(CROSS_ARCHES)' BUILD='$(BUILD)' tests/run tests/packaging/cross.sh \
		$(CROSS_ARCHES:%=$(BUILD)/cross/%/run/*)

cross-%: FORCE
	libraries=$$(scripts/cross-libraries $(triplet)) && \
	PKG_CONFIG_LIBDIR=$$libraries/lib/pkgconfig $(MAKE) $(PARALLEL) cross-programs \
		BUILD=$(BUILD)/cross/$* CC=$(triplet)-gcc AR=$(triplet)-ar \
		CFLAGS='-Os -flto -ffat-lto-objects -Werror -Itests $(cflags_$*)' \
		LDFLAGS="$(ldflags_$*) -Wl,-rpath,$$libraries/lib" \
		LIBRARIES='$(filter-out $(LUA),$(DAEMON_LIBRARIES))' DEPENDENCIES=true LUA=no \
		EMULATOR='qemu-$(firstword $(subst -, ,$(triplet))) -L /usr/$(triplet)'
	mkdir -p $(BUILD)/cross/$*/kmod
	cp -u --parents $(MODULE_FILES) $(BUILD)/cross/$*
	kernel=$$(scripts/cross-kernel $* $(triplet)) && \
	env -u MAKEFLAGS make -s -j$(JOBS) -C "$$kernel" ARCH=$* CROSS_COMPILE=$(triplet)- \
		M=$(abspath $(BUILD)/cross/$*/kmod) KCFLAGS=-Werror maras.o

cross-programs: $(BUILD)/marasd $(CROSS_TESTS)

# Each test gets a script that runs it under qemu-user.
$(CROSS_TESTS): $(BUILD)/run/%: $(BUILD)/obj/tests/unit/%.o \
		$(call objects,tests/support/main.c) $(SUPPORT_ARCHIVES)
	$(call say,LD,$@)
	mkdir -p $(@D)
	$(CC) -fno-lto $(LDFLAGS) -o $(<:.o=) $^ $(LDLIBS) $(call pkg,--libs,cmocka)
	printf '#!/bin/sh\nexec %s %s\n' '$(EMULATOR)' '$(<:.o=)' >$@
	chmod +x $@

# Benchmarks

bench_path = PATH='$(abspath $(BUILD))':"$$PATH":/usr/sbin:/sbin

bench: ## developers: measure the module's speed and memory, and TCP over several paths
	$(MAKE) bench-relay
	$(MAKE) bench-tcp

bench-programs:
	scripts/dependencies userspace module qemu lab test
	$(MAKE) $(PARALLEL) $(PROGRAMS) $(BUILD)/tool-steer

bench-relay: bench-programs
	$(bench_path) maras-lab guest --kernel latest --cpus 2 --timeout 600 -- \
		bash tests/bench/relay.sh $(ROUNDS)

bench-tcp: bench-programs
	$(bench_path) tests/bench/tcp.sh $(SEEDS)

bench-lab: $(PROGRAMS) ## lab: measure the lab's speed and memory [PROTOCOLS=]
	scripts/dependencies lab test
	$(bench_path) tests/bench/lab.sh $(PROTOCOLS)

yardstick: $(PROGRAMS) $(BUILD)/yardstick-ns3 ## lab: compare the medium with ns-3 [CASES=REGEX]
	scripts/dependencies lab test
	$(bench_path) tests/yardstick/run $(BUILD)/yardstick-ns3 '$(CASES)'

$(BUILD)/yardstick-ns3: tests/yardstick/ns3.cc
	scripts/dependencies ns3
	$(call say,CXX,$<)
	$(CXX) -std=c++$$(pkg-config --atleast-version=3.41 ns3-core && echo 20 || echo 17) \
		-Wall -Wextra -o $@ $< \
		$(addprefix -lns3-,applications internet wifi mobility propagation network core)

bench-scale: $(BUILD)/bench-scale ## developers: run maras at up to 10,000 nodes in one process
	$<

$(BUILD)/obj/tests/%.o: CPPFLAGS += -Itests

$(BUILD)/bench-scale: $(BUILD)/obj/tests/bench/scale.o $(SUPPORT_ARCHIVES)
	$(call link,$(CC) $(CFLAGS) $(LDFLAGS))
