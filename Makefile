# SPDX-License-Identifier: GPL-2.0-only
# "make help" lists the targets: each is a rule with a "## READER: TEXT" comment.

VERSION := 0.2.0
BUILD ?= build

# Unwind tables would be a sixth of the stripped daemon; -g has the same facts.
CFLAGS ?= -O2 -g -fno-asynchronous-unwind-tables -fno-plt
WARNINGS := -Wall -Wextra -Wshadow -Wmissing-prototypes -Wstrict-prototypes \
	-Wno-unused-parameter
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
PKG_CONFIG ?= pkg-config
# A packager, who must not have anything installed, makes this "true".
DEPENDENCIES ?= scripts/dependencies
SOURCE_DIR ?= $(CURDIR)
# For what must not outlast a boot. On OpenWrt that is /var/run.
RUN_DIR ?= /run

# Lua 5.4, as pkg-config calls it. With LUA=no, there is no marp.
ifndef LUA
LUA := $(shell PKG_CONFIG='$(PKG_CONFIG)' scripts/find-lua '$(DEPENDENCIES)')
endif
export LUA
LUA_LIBRARY := $(filter-out no,$(LUA))
LUA_SOURCES := userspace/protocols/research/marp/% $(foreach part,unit support fuzz,tests/$(part)/marp%)
DAEMON_LIBRARIES := libnl-genl-3.0 jansson inih libsodium
CTL_LIBRARIES := ncursesw
LAB_LIBRARIES := expat libconfig zlib
LIBRARIES := $(DAEMON_LIBRARIES) $(LUA_LIBRARY) $(CTL_LIBRARIES) $(LAB_LIBRARIES)

# Expanded late, since the libraries may be installed by this very run.
pkg = $(shell $(PKG_CONFIG) $1 $2)
INCLUDES = -D_GNU_SOURCE -DMARAS_VERSION='"$(VERSION)"' -Iuserspace \
	-Imac80211_hwsim -Ikmod/uapi -DMARAS_SOURCE_DIR='"$(SOURCE_DIR)"' \
	-DMARAS_RUN_DIR='"$(RUN_DIR)"' $(if $(LUA_LIBRARY),-DMARAS_HAS_LUA) \
	$(patsubst -I%,-isystem %,$(call pkg,--cflags,$(LIBRARIES)))
COMPILE = $(CC) -std=gnu11 $(WARNINGS) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -MMD -MP \
	-MT $@ -MT $(abspath $@) -MT $(patsubst $(CURDIR)/%,%,$@)
LDLIBS = -Wl,--as-needed $(call pkg,--libs,$(LIBRARIES)) -lev -ldl -lm

# The long targets work on JOBS things at once, unless make was given -j.
export JOBS ?= 2
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
MAKEFLAGS += --no-print-directory
# How many seeds a sweep or benchmark tries.
SEEDS ?= 5
SWEEP_OPTIONS = --seeds '$(SEEDS)' --jobs '$(JOBS)'

ifneq ($V,1)
.SILENT:
say = echo '  $1 $2'
else
say = :
endif

sources = $(filter-out $(if $(LUA_LIBRARY),,$(LUA_SOURCES)), \
	$(sort $(shell find $1 -name '*.c' 2>/dev/null)))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$1)
sanitized = $(patsubst %.c,$(BUILD)/sanitized/%.o,$1)

LIB_SOURCES := $(call sources,userspace/lib)
MARASD_SOURCES := $(call sources,userspace/marasd userspace/protocols)
RESEARCH_SOURCES := $(filter userspace/protocols/research/%,$(MARASD_SOURCES))
# What a protocol calls. The shared object takes its own copy of what it needs.
CORE_SOURCES := $(call sources,userspace/marasd/core userspace/marasd/wire userspace/protocols/maras)
MARASCTL_SOURCES := $(call sources,userspace/marasctl)
LAB_SOURCES := $(call sources,mac80211_hwsim)
EXECUTABLES := $(BUILD)/marasd $(BUILD)/marasctl $(BUILD)/maras-lab
RESEARCH := $(BUILD)/maras-research.so
NSS_SOURCES := $(call sources,userspace/nss)
NSS := $(BUILD)/libnss_maras.so.2
PROGRAMS := $(EXECUTABLES) $(RESEARCH) $(NSS)

.PHONY: userspace router plugin clean help
.DELETE_ON_ERROR:

userspace: $(PROGRAMS) ## users: build marasd, marasctl, maras-lab and the research protocols

router: $(BUILD)/marasd $(BUILD)/marasctl ## users: build only marasd and marasctl, as a router needs

$(BUILD)/marasd $(NSS) $(BUILD)/obj/userspace/%.o: LIBRARIES := $(DAEMON_LIBRARIES)
$(RESEARCH) $(call objects,$(RESEARCH_SOURCES)): LIBRARIES := $(DAEMON_LIBRARIES) $(LUA_LIBRARY)
$(BUILD)/marasctl $(call objects,$(MARASCTL_SOURCES)): \
	LIBRARIES := $(DAEMON_LIBRARIES) $(CTL_LIBRARIES)

# Routers have little room, and these parts of the daemon mostly wait for the kernel.
ifeq ($(origin CFLAGS),file)
$(foreach part,auth config control linux router services stack,$(BUILD)/obj/userspace/marasd/$(part)/%.o): CFLAGS += -Os
endif

$(BUILD)/marasd: $(call objects,$(filter-out $(RESEARCH_SOURCES),$(MARASD_SOURCES)))
# selftest asks the driver what the daemon asks it.
$(BUILD)/marasctl: $(call objects,$(MARASCTL_SOURCES) userspace/marasd/linux/driver.c)
$(BUILD)/maras-lab: $(call objects,$(LAB_SOURCES))
$(RESEARCH): $(call objects,$(RESEARCH_SOURCES)) $(BUILD)/obj/core.a
$(NSS): $(call objects,$(NSS_SOURCES))
$(PROGRAMS): $(BUILD)/obj/lib.a
	$(call say,LD,$@)
	$(CC) $(CFLAGS) $(LDFLAGS) $(SHARED) -o $@ $(filter %.o,$^) \
		-Wl,--start-group $(filter %.a,$^) -Wl,--end-group $(LDLIBS)

$(BUILD)/obj/lib.a: $(call objects,$(LIB_SOURCES))
$(BUILD)/obj/core.a: $(call objects,$(CORE_SOURCES))

plugin: $(BUILD)/obj/core.a $(BUILD)/obj/lib.a ## research: build a protocol from outside the tree [SOURCE=]
	$(if $(SOURCE),,$(error name the protocol's files, as in "make plugin SOURCE=/path/mine.c"))
	$(CC) -std=gnu11 -Wall $(INCLUDES) $(CFLAGS) -fPIC -fvisibility=hidden -shared -Wl,-z,defs \
		-o $(basename $(firstword $(SOURCE))).so $(SOURCE) -Wl,--start-group $^ -Wl,--end-group $(LDLIBS)

$(RESEARCH): SHARED := -fPIC -shared -Wl,-z,defs
$(NSS): SHARED := -fPIC -shared -Wl,-z,defs -Wl,-soname,$(notdir $(NSS))
# Only what a shared object takes is position-independent, which costs a router room.
$(call objects,$(LIB_SOURCES) $(CORE_SOURCES) $(RESEARCH_SOURCES) $(NSS_SOURCES)): \
	PIC := -fPIC -fvisibility=hidden

object_kinds = $(foreach kind,obj sanitized guided,$(BUILD)/$(kind)/$1.o)
$(call object_kinds,userspace/protocols/research/marp/role): \
	$(wildcard userspace/protocols/research/marp/agents/*.lua)
$(call object_kinds,userspace/protocols/research/plugin): $(BUILD)/.lua-$(LUA)

$(foreach file,$(shell grep -rl --include='*.c' MARAS_VERSION $(wildcard userspace mac80211_hwsim)), \
	$(call object_kinds,$(basename $(file)))): $(BUILD)/.version-$(VERSION)

# Each of these is new whenever its setting has changed.
$(BUILD)/.lua-$(LUA) $(BUILD)/.version-$(VERSION):
	mkdir -p $(@D)
	rm -f $(@D)/$(firstword $(subst -, ,$(@F)))-*
	touch $@

$(BUILD)/%.a:
	rm -f $@
	$(AR) qcsP $@ $^

# Where all the programs are wanted, the first complaint names the packages for all of them.
first_group = $(if $(filter userspace install,$(or $(MAKECMDGOALS),userspace)),userspace,router)

$(BUILD)/.router $(BUILD)/.dependencies: scripts/dependencies $(BUILD)/.lua-$(LUA)
	$(DEPENDENCIES) $(if $(filter %/.router,$@),$(first_group),userspace)
	mkdir -p $(@D)
	touch $@

$(BUILD)/.dependencies: | $(BUILD)/.router
$(call objects,$(RESEARCH_SOURCES) $(LAB_SOURCES) $(call sources,tests)): | $(BUILD)/.dependencies

$(BUILD)/obj/%.o: %.c | $(BUILD)/.router
	$(call say,CC,$<)
	mkdir -p $(@D)
	$(COMPILE) $(PIC) -c -o $@ $<

$(BUILD)/sanitized/%.o: %.c | $(BUILD)/.dependencies
	$(call say,CC,$< (sanitized))
	mkdir -p $(@D)
	$(COMPILE) -O1 $(SANITIZE) -Itests -c -o $@ $<

clean: ## developers: remove what was built in this checkout
	rm -rf $(BUILD)

help: ## users: list these targets
	for reader in users lab research developers packagers; do \
		printf '\nFor %s:\n' "$$(echo $$reader | sed 's/^lab$$/the lab/')"; \
		sed -n "s/^\([a-z-]*\):.*## $$reader: /  \1\t/p" \
			$(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 20; \
	done | sed 1d

include $(wildcard scripts/*.mk tests/*.mk mac80211_hwsim/*.mk)
-include $(shell find $(BUILD)/obj $(BUILD)/sanitized -name '*.d' 2>/dev/null)
