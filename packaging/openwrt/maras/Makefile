# SPDX-License-Identifier: GPL-2.0-only
# OpenWrt's packages maras, maras-research and kmod-maras, from the checkout that
# holds this file.

include $(TOPDIR)/rules.mk
include $(INCLUDE_DIR)/kernel.mk

MARAS_TOP:=$(realpath $(CURDIR)/../../..)
MARAS_FILES:=$(addprefix $(MARAS_TOP)/,COPYING Makefile kmod scripts userspace)

PKG_NAME:=maras
PKG_VERSION:=$(shell sed -n 's/^VERSION := //p' $(MARAS_TOP)/Makefile)
PKG_RELEASE:=1
PKG_LICENSE:=GPL-2.0-only
PKG_LICENSE_FILES:=COPYING
PKG_FILE_DEPENDS:=$(MARAS_FILES)
PKG_BUILD_PARALLEL:=1
PKG_BUILD_FLAGS:=gc-sections lto

include $(INCLUDE_DIR)/package.mk

define KernelPackage/maras
  SUBMENU:=Network Support
  TITLE:=MARAS mesh forwarding
  KCONFIG:=CONFIG_NETFILTER=y
  FILES:=$(PKG_BUILD_DIR)/kmod/maras.ko
  AUTOLOAD:=$(call AutoProbe,maras)
endef

define Package/maras
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=MARAS mesh routing
  DEPENDS:=+kmod-maras +kmod-vxlan +jansson +libev +libinih +libncurses +libnl-genl \
	+libsodium
endef

define Package/maras/description
  Routes IPv4 and IPv6 over 802.11 ad hoc networks, by several next hops at once.
  This package has the daemon, marasd, and the operator's tool, marasctl.
endef

define Package/maras-research
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=MARAS research protocols, without marp
  DEPENDS:=+maras
endef

define Package/maras/conffiles
/etc/config/marasd
/etc/maras/
endef

define Build/Prepare
	$(INSTALL_DIR) $(PKG_BUILD_DIR)
	$(CP) $(MARAS_FILES) $(PKG_BUILD_DIR)/
endef

define Build/Compile
	+$(KERNEL_MAKE) $(PKG_JOBS) M="$(PKG_BUILD_DIR)/kmod" modules
	+$(MAKE) $(PKG_JOBS) -C $(PKG_BUILD_DIR) CC="$(TARGET_CC)" AR="$(TARGET_AR)" \
		CFLAGS="$(TARGET_CFLAGS)" LDFLAGS="$(TARGET_LDFLAGS)" \
		CPPFLAGS="$(TARGET_CPPFLAGS)" RUN_DIR=/var/run \
		DEPENDENCIES=true LUA=no router build/maras-research.so
endef

define Package/maras/install
	$(INSTALL_DIR) $(1)/usr/sbin $(addprefix $(1)/etc/,config init.d maras uci-defaults)
	$(INSTALL_BIN) $(PKG_BUILD_DIR)/build/marasd $(PKG_BUILD_DIR)/build/marasctl $(1)/usr/sbin/
	$(INSTALL_BIN) ./marasd.init $(1)/etc/init.d/marasd
	$(INSTALL_CONF) ./marasd.config $(1)/etc/config/marasd
	$(INSTALL_BIN) ./firewall.defaults $(1)/etc/uci-defaults/90-maras-firewall
endef

define Package/maras-research/install
	$(INSTALL_DIR) $(1)/usr/lib/maras
	$(INSTALL_DATA) $(PKG_BUILD_DIR)/build/maras-research.so $(1)/usr/lib/maras/
endef

$(eval $(call KernelPackage,maras))
$(eval $(call BuildPackage,maras))
$(eval $(call BuildPackage,maras-research))
