// SPDX-License-Identifier: GPL-2.0-only
/*
 * Turns IPv6 forwarding on or off without changing the role of any interface.
 *
 * IPv6 forwards only if "all" says so. But writing that also makes a router of
 * each interface, which then ignores advertisements, and it drops the default
 * routes that they gave, except where accept_ra is 2. A laptop would lose its
 * uplink. An interface's own setting has no bearing on forwarding.
 */
#include "marasd/linux/ipv6_forwarding.h"

#include <dirent.h>
#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>

#include "lib/os/sysctl.h"
#include "lib/table.h"

#define IPV6_CONF_LIMIT 65536
#define ACCEPT_RA_AS_HOST 1
#define ACCEPT_RA_ALWAYS 2

/* An interface, or "default", as it was before IPv6 forwarding changed. */
struct ipv6_conf {
	char name[IF_NAMESIZE];
	int forwarding;
	int accept_ra;
};

static int conf_read(const struct ipv6_conf *conf, const char *name, int *value)
{
	return sysctl_read(sysctl_of_interface(conf->name, name).text, value);
}

static void conf_write(const struct ipv6_conf *conf, const char *name,
		       int value)
{
	sysctl_write(sysctl_of_interface(conf->name, name).text, value);
}

static void confs_read(struct table *confs)
{
	DIR *directory = opendir(sysctl_path("net/ipv6/conf").text);
	struct dirent *entry;

	while (directory && (entry = readdir(directory))) {
		struct ipv6_conf found = { 0 }, *conf;

		snprintf(found.name, sizeof(found.name), "%.15s",
			 entry->d_name);
		if (strcmp(found.name, "all") == 0 ||
		    conf_read(&found, "ipv6/forwarding", &found.forwarding) ||
		    conf_read(&found, "ipv6/accept_ra", &found.accept_ra))
			continue;
		conf = table_add(confs, &found);
		if (conf)
			*conf = found;
	}
	if (directory)
		closedir(directory);
}

static void confs_accept_ra(const struct table *confs, int value)
{
	const struct ipv6_conf *conf;

	table_for_each(conf, confs)
		if (conf->accept_ra == ACCEPT_RA_AS_HOST)
			conf_write(conf, "ipv6/accept_ra", value);
}

int ipv6_forwarding_write(int value)
{
	const struct ipv6_conf *conf;
	struct table confs;
	int failure;

	table_init(&confs, IF_NAMESIZE, sizeof(struct ipv6_conf),
		   IPV6_CONF_LIMIT);
	confs_read(&confs);
	confs_accept_ra(&confs, ACCEPT_RA_ALWAYS);
	failure = sysctl_write(IPV6_FORWARDING, value) ? errno : 0;
	table_for_each(conf, &confs)
		if (conf->forwarding != value)
			conf_write(conf, "ipv6/forwarding", conf->forwarding);
	confs_accept_ra(&confs, ACCEPT_RA_AS_HOST);
	table_clear(&confs);
	errno = failure;
	return failure ? -1 : 0;
}
