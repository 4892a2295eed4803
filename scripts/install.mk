# SPDX-License-Identifier: GPL-2.0-only
# Installing, and Debian's packages. Documentation/users/installing.md has the layout.

PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/,$(PREFIX)),,$(PREFIX))/etc
# The programs find each other, the research protocols and the lab's data from here.
BINDIR = $(PREFIX)/bin
PLUGINDIR = $(PREFIX)/lib/maras
# It must be one where the dynamic linker looks.
NSSDIR ?= $(PREFIX)/lib
DATADIR = $(PREFIX)/share/maras
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/maras
UNITDIR ?= $(PREFIX)/lib/systemd/system
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions
DKMSDIR = /usr/src/maras-$(VERSION)
REJOIN_UNIT = marasctl-rejoin.service
CONFIG_FILE = $(DESTDIR)$(SYSCONFDIR)/maras/marasd.conf

MODULE_FILES = kmod/Kbuild \
	$(filter-out %.mod.c,$(shell find kmod -name '*.[ch]' | sort))
GUEST_FILES = scripts/cache.sh scripts/dependencies \
	$(wildcard scripts/guest-* scripts/*/*)
MANUAL_FILES = README.md $(wildcard Documentation/*.md Documentation/*/*.md \
	Documentation/*/*.yaml Documentation/plots/*)

# Each takes a list of files, or one, and a place under DESTDIR.
install_tree = for file in $1; do \
	mode=644; test ! -x $$file || mode=755; \
	install -D -m $$mode $$file '$(DESTDIR)$2'/$${file\#$3} || exit; done
install_filled = sed -e 's|@BINDIR@|$(BINDIR)|' -e 's|@SYSCONFDIR@|$(SYSCONFDIR)|' \
	-e 's|@VERSION@|$(VERSION)|' $1 | install -D -m 644 /dev/stdin '$(DESTDIR)$2'

# $1 is the program, and $2 the section of its page.
define install_program
$(call say,INSTALL,$(DESTDIR)$(BINDIR)/$1)
install -D -m 755 $(BUILD)/$1 '$(DESTDIR)$(BINDIR)/$1'
install -D -m 644 Documentation/man/$1.$2 '$(DESTDIR)$(MANDIR)/man$2/$1.$2'
install -D -m 644 packaging/completion.bash '$(DESTDIR)$(COMPLETIONDIR)/$1'
endef

uninstall_program = rm -f '$(DESTDIR)$(BINDIR)/$1' \
	'$(DESTDIR)$(MANDIR)/man$2/$1.$2' '$(DESTDIR)$(COMPLETIONDIR)/$1'

.PHONY: install install-router install-research install-nss install-lab install-module install-dkms \
	uninstall uninstall-module deb

install: install-router install-research install-nss install-lab ## users: install it all but the module [PREFIX= DESTDIR=]

# An upgrade keeps the research protocols, which release 0.1.0 had built in.
has_research = $(filter aodv,$(shell '$(DESTDIR)$(BINDIR)/marasd' --list-protocols 2>/dev/null))

install-router: router ## users: install only marasd and marasctl
	$(if $(has_research),$(MAKE) install-research)
	$(call install_program,marasd,8)
	$(call install_program,marasctl,8)
	$(call install_filled,packaging/marasd.service,$(UNITDIR)/marasd.service)
	$(call install_filled,packaging/$(REJOIN_UNIT),$(UNITDIR)/$(REJOIN_UNIT))
	rm -rf '$(DESTDIR)$(DOCDIR)/Documentation'
	$(call install_tree,$(MANUAL_FILES),$(DOCDIR))
	test -e '$(CONFIG_FILE)' || install -D -m 644 packaging/marasd.conf '$(CONFIG_FILE)'

install-research: $(RESEARCH) ## users: add the research protocols to those
	$(call say,INSTALL,$(DESTDIR)$(PLUGINDIR)/$(<F))
	install -D -m 644 $< '$(DESTDIR)$(PLUGINDIR)/$(<F)'

ldconfig = test -n '$(DESTDIR)' || test "$$(id -u)" != 0 || PATH="$$PATH:/usr/sbin:/sbin" ldconfig

install-nss: $(NSS) ## users: add the module by which every program finds nodes by name
	$(call say,INSTALL,$(DESTDIR)$(NSSDIR)/$(<F))
	install -D -m 644 $< '$(DESTDIR)$(NSSDIR)/$(<F)'
	$(ldconfig)

# The lab builds the module for its guests, so it takes the source along.
install-lab: $(BUILD)/maras-lab
	$(call install_program,maras-lab,1)
	rm -rf '$(DESTDIR)$(DATADIR)'/kmod '$(DESTDIR)$(DATADIR)'/scripts
	$(call install_tree,$(GUEST_FILES) $(MODULE_FILES),$(DATADIR))

uninstall: ## users: remove what "make install" installed, but for an edited configuration
	$(call uninstall_program,marasd,8)
	$(call uninstall_program,marasctl,8)
	$(call uninstall_program,maras-lab,1)
	rm -f '$(DESTDIR)$(UNITDIR)/marasd.service' '$(DESTDIR)$(UNITDIR)/$(REJOIN_UNIT)' \
		'$(DESTDIR)$(DOCDIR)/README.md' '$(DESTDIR)$(PLUGINDIR)/$(notdir $(RESEARCH))'
	rm -f '$(DESTDIR)$(NSSDIR)/$(notdir $(NSS))'
	rm -rf '$(DESTDIR)$(DATADIR)'/kmod '$(DESTDIR)$(DATADIR)'/scripts \
		'$(DESTDIR)$(DOCDIR)/Documentation'
	! cmp -s packaging/marasd.conf '$(CONFIG_FILE)' || rm '$(CONFIG_FILE)'
	test ! -e '$(CONFIG_FILE)' || echo 'Kept $(CONFIG_FILE), which was edited'
	rmdir '$(DESTDIR)$(DATADIR)' '$(DESTDIR)$(PLUGINDIR)' '$(DESTDIR)$(DOCDIR)' \
		'$(DESTDIR)$(SYSCONFDIR)/maras' 2>/dev/null || :

# Debian's headers know their release only in this file.
kernel_release = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
	'$(KERNEL)/include/generated/utsrelease.h' 2>/dev/null)
module_release = $(or $(kernel_release),$(shell uname -r))
MODULE_FILE = $(DESTDIR)/lib/modules/$(module_release)/updates/maras.ko
depmod = test -n '$(DESTDIR)' || PATH="$$PATH:/usr/sbin:/sbin" depmod '$(module_release)'

install-module: module ## users: install maras.ko for the running kernel, or for KERNEL=DIR
	$(call say,INSTALL,$(MODULE_FILE))
	install -D -m 644 kmod/maras.ko '$(MODULE_FILE)'
	$(depmod)

uninstall-module: ## users: remove maras.ko
	rm -f '$(MODULE_FILE)'
	$(depmod)

install-dkms: ## packagers: install the module's source, for "dkms install maras/VERSION"
	$(call say,INSTALL,$(DESTDIR)$(DKMSDIR))
	$(call install_tree,$(MODULE_FILES),$(DKMSDIR),kmod/)
	$(call install_filled,packaging/dkms.conf,$(DKMSDIR)/dkms.conf)

# From a copy, since dpkg-buildpackage cleans the tree and writes above it.
deb: ## packagers: build Debian's packages into build/deb
	scripts/dependencies userspace deb
	rm -rf $(BUILD)/deb
	mkdir -p $(BUILD)/deb/maras
	cp -R COPYING Makefile README.md Documentation debian mac80211_hwsim packaging \
		scripts userspace $(BUILD)/deb/maras
	cp --parents $(MODULE_FILES) $(BUILD)/deb/maras
	cd $(BUILD)/deb/maras && env -u MAKEFLAGS -u MAKELEVEL -u BUILD \
		dpkg-buildpackage --no-sign --jobs=$(JOBS)
	ls $(BUILD)/deb/*.deb
