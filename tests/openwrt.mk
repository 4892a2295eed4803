# SPDX-License-Identifier: GPL-2.0-only
# Tests of OpenWrt's package that need no SDK. Documentation/users/openwrt.md describes them.

OPENWRT = $(abspath $(BUILD))/openwrt
OPENWRT_TESTS ?= $(wildcard $(addprefix tests/packaging/openwrt/,guest/*.sh *.sh))

.PHONY: test-openwrt openwrt-module openwrt-package

test-openwrt: ## packagers: build OpenWrt's package for MIPS, and test its module and flow offload
	scripts/dependencies userspace module qemu lab test uml cross openwrt
	$(MAKE) $(PARALLEL) $(PROGRAMS) tools modules
	$(MAKE) openwrt-module
	$(MAKE) openwrt-package
	BUILD='$(BUILD)' GUESTS='$(GUESTS)' tests/run $(OPENWRT_TESTS)

openwrt-module:
	mkdir -p $(OPENWRT)/uml
	cp -u --parents $(MODULE_FILES) $(OPENWRT)/uml
	headers=$$(scripts/openwrt-headers) && \
	env -u MAKEFLAGS make -s -j$(JOBS) -C "$$headers" ARCH=um M=$(OPENWRT)/uml/kmod modules

# The MIPS kernel is only configured, so the module's symbols cannot be looked up.
openwrt-package:
	rm -rf $(OPENWRT)/mips
	musl=$$(scripts/cross-musl mips) && export PATH="$$musl/bin:$$PATH" && \
	libraries=$$(scripts/cross-libraries mips-linux-musl) && \
	kernel=$$(scripts/cross-kernel mips mips-linux-gnu) && \
	env -u MAKEFLAGS -u BUILD PKG_CONFIG_LIBDIR=$$libraries/lib/pkgconfig:$$musl/lib/pkgconfig \
	make -s -C packaging/openwrt/maras install TOPDIR='$(CURDIR)/tests/packaging/openwrt/sdk' \
		BUILD_DIR=$(OPENWRT)/mips LINUX_DIR=$$kernel \
		KERNEL_MAKE_FLAGS='ARCH=mips CROSS_COMPILE=mips-linux-gnu- KBUILD_MODPOST_WARN=1' \
		TARGET_CC=mips-linux-musl-gcc TARGET_AR=mips-linux-gnu-gcc-ar \
		TARGET_CFLAGS='-Os -flto -Werror $(cflags_mips)' \
		TARGET_LDFLAGS="$(ldflags_mips) -Wl,-rpath,$$libraries/lib:$$musl/lib"
