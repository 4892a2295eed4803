# SPDX-License-Identifier: GPL-2.0-only
# maras.ko, for this host's kernel and for the guests'.

KERNEL ?= /lib/modules/$(shell uname -r)/build
GUESTS ?= 6.1 6.12 uml

.PHONY: lab module modules debug-kernel FORCE

lab: ## get ready for experiments: the rivals, the plotting tools and a guest
	scripts/dependencies userspace module lab report
	$(MAKE) $(PARALLEL) userspace $(BUILD)/kmod/uml/maras.ko

module: ## build kmod/maras.ko for the running kernel, or for KERNEL=DIR
	test -d '$(KERNEL)' || { echo 'There are no kernel headers in $(KERNEL);' \
		'on Debian, run "apt-get install linux-headers-$(shell uname -r)"' >&2; \
		exit 1; }
	$(MAKE) -C '$(KERNEL)' M='$(CURDIR)/kmod' modules

modules: $(GUESTS:%=$(BUILD)/kmod/%/maras.ko) ## build maras.ko for each guest kernel

debug-kernel: ## build the guest kernel that checks memory and locks, and maras.ko for it
	$(MAKE) $(BUILD)/kmod/debug/maras.ko

# The script knows when there is nothing to do.
$(BUILD)/kmod/%/maras.ko: FORCE
	mkdir -p $(@D)
	module=$$(scripts/guest-module $*) && { cmp -s "$$module" $@ || cp "$$module" $@; }
