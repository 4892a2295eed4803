# SPDX-License-Identifier: GPL-2.0-only

.PHONY: test-packages

PACKAGE_TESTS ?= tests/packaging/debian.sh tests/packaging/guest/debian.sh \
	tests/packaging/guest/clone.sh

# DKMS is fetched for the guest alone: on the host it would hook into apt.
test-packages: deb ## install the packages, and a clone, in a guest (slow)
	scripts/dependencies module qemu lab test
	$(MAKE) $(PARALLEL) userspace
	cd $(BUILD)/deb && apt-get -qq -o APT::Sandbox::User="$$(id -un)" \
		download dkms lsb-release
	MARAS_HEADERS="$$(scripts/guest-kernel 6.1)/build" \
	MARAS_UML_HEADERS="$$(scripts/guest-kernel uml)/build" \
	MARAS_DEBS='$(abspath $(BUILD)/deb)' BUILD='$(BUILD)' GUESTS='$(GUESTS)' \
		tests/run $(PACKAGE_TESTS)
