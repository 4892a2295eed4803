// SPDX-License-Identifier: GPL-2.0-only
/* Recognises a distribution by os-release(5), and knows its packages' names. */
#include "marasctl/host/distribution.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "marasctl/host/attribute.h"

static const struct {
	const char *usual, *debian, *openwrt;
} names[PACKAGES] = {
	[PACKAGE_WPA_SUPPLICANT] = { "wpa_supplicant", "wpasupplicant",
				     "wpad-mbedtls" },
	[PACKAGE_HOSTAPD] = { "hostapd", "hostapd", "wpad-mbedtls" },
	/* OpenWrt's plain dnsmasq sends no router advertisements. */
	[PACKAGE_DNSMASQ] = { "dnsmasq", "dnsmasq-base", "dnsmasq-full" },
	[PACKAGE_NFTABLES] = { "nftables", "nftables", "nftables-json" },
	[PACKAGE_MODULE] = { .openwrt = "kmod-maras" },
};

/* Whether the host is that distribution or a relative, by its os-release. */
static bool distribution_is(const char *name)
{
	FILE *file = fopen("/etc/os-release", "re");
	bool is_found = false;
	char line[256];

	while (file && fgets(line, sizeof(line), file)) {
		char *rest = line, *word = strsep(&rest, "=");

		if (strcmp(word, "ID") != 0 && strcmp(word, "ID_LIKE") != 0)
			continue;
		while ((word = strsep(&rest, " \"'\n")))
			is_found |= strcmp(word, name) == 0;
	}
	if (file)
		fclose(file);
	return is_found;
}

/* Takes the package's name in each distribution, or NULL. */
static struct string install_command(const char *debian, const char *fedora,
				     const char *arch, const char *openwrt)
{
	if (debian && (distribution_is("debian") || distribution_is("ubuntu")))
		return string_format("apt-get install %s", quoted(debian));
	if (fedora && distribution_is("fedora"))
		return string_format("dnf install %s", quoted(fedora));
	if (arch && distribution_is("arch"))
		return string_format("pacman -S --needed %s", quoted(arch));
	if (openwrt && distribution_is("openwrt"))
		return string_format("%s %s",
				     access("/usr/bin/apk", F_OK) ?
					     "opkg install" :
					     "apk add",
				     openwrt);
	return (struct string){ "" };
}

struct string package_command(enum package package)
{
	return install_command(names[package].debian, names[package].usual,
			       names[package].usual, names[package].openwrt);
}

struct string package_headers_command(const char *kernel_release)
{
	struct string base = attribute_read(
		formatted("/lib/modules/%s/pkgbase", kernel_release));

	return install_command(formatted("linux-headers-%s", kernel_release),
			       formatted("kernel-devel-%s", kernel_release),
			       formatted("%s-headers",
					 *base.text ? base.text : "linux"),
			       NULL);
}

struct string package_advice(enum package package)
{
	struct string command = package_command(package);

	if (!*command.text)
		return string_format("install %s", names[package].usual);
	return string_format("install it, as by \"%s\"", command.text);
}
