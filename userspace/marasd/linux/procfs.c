// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/linux/procfs.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/table.h"

#define IPV6_FORWARDING "net/ipv6/conf/all/forwarding"
#define BYSTANDER_LIMIT 65536
#define ACCEPT_RA_AS_HOST 1
#define ACCEPT_RA_ALWAYS 2

/* An interface, or "default", as it was before IPv6 forwarding changed. */
struct bystander {
	char name[IF_NAMESIZE];
	int forwarding;
	int accept_ra;
};

struct procfs_name procfs_name(const char *interface, const char *setting)
{
	int family = (int)strcspn(setting, "/");
	struct procfs_name name;

	snprintf(name.text, sizeof(name.text), "net/%.*s/conf/%s%s", family,
		 setting, interface, setting + family);
	return name;
}

static FILE *procfs_open(struct procfs_name name, const char *mode)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/proc/sys/%s", name.text);
	return fopen(path, mode);
}

bool procfs_read(struct procfs_name name, int *value)
{
	FILE *file = procfs_open(name, "re");
	char text[16];
	bool is_read = file && fgets(text, sizeof(text), file);

	if (is_read)
		*value = (int)strtol(text, NULL, 10);
	if (file)
		fclose(file);
	return is_read;
}

bool procfs_is_writable(struct procfs_name name)
{
	FILE *file = procfs_open(name, "r+e");

	return file && fclose(file) == 0;
}

static bool procfs_put(struct procfs_name name, int value)
{
	FILE *file = procfs_open(name, "we");

	if (!file)
		return false;
	fprintf(file, "%d", value);
	return fclose(file) == 0;
}

static void bystanders_find(struct table *bystanders)
{
	DIR *directory = opendir("/proc/sys/net/ipv6/conf");
	struct dirent *entry;

	while (directory && (entry = readdir(directory))) {
		struct bystander found = { 0 }, *bystander;

		snprintf(found.name, sizeof(found.name), "%.15s",
			 entry->d_name);
		if (strcmp(found.name, "all") == 0 ||
		    !procfs_read(procfs_name(found.name, "ipv6/forwarding"),
				 &found.forwarding) ||
		    !procfs_read(procfs_name(found.name, "ipv6/accept_ra"),
				 &found.accept_ra))
			continue;
		bystander = table_add(bystanders, &found);
		if (bystander)
			*bystander = found;
	}
	if (directory)
		closedir(directory);
}

static void bystanders_accept_ra(const struct table *bystanders, int value)
{
	const struct bystander *bystander;

	table_for_each(bystander, bystanders)
		if (bystander->accept_ra == ACCEPT_RA_AS_HOST)
			procfs_put(procfs_name(bystander->name,
					       "ipv6/accept_ra"),
				   value);
}

/*
 * IPv6 forwards only if "all" says so. But writing that also makes a router of
 * each interface, which then ignores advertisements, and it drops the default
 * routes that they gave, except where accept_ra is 2. A laptop would lose its
 * uplink. An interface's own setting has no bearing on forwarding.
 */
static bool procfs_put_ipv6_forwarding(struct procfs_name name, int value)
{
	const struct bystander *bystander;
	struct table bystanders;
	int failure;

	table_init(&bystanders, IF_NAMESIZE, sizeof(struct bystander),
		   BYSTANDER_LIMIT);
	bystanders_find(&bystanders);
	bystanders_accept_ra(&bystanders, ACCEPT_RA_ALWAYS);
	failure = procfs_put(name, value) ? 0 : errno;
	table_for_each(bystander, &bystanders)
		if (bystander->forwarding != value)
			procfs_put(procfs_name(bystander->name,
					       "ipv6/forwarding"),
				   bystander->forwarding);
	bystanders_accept_ra(&bystanders, ACCEPT_RA_AS_HOST);
	table_clear(&bystanders);
	errno = failure;
	return !failure;
}

bool procfs_write(struct procfs_name name, int value)
{
	if (strcmp(name.text, IPV6_FORWARDING) == 0)
		return procfs_put_ipv6_forwarding(name, value);
	return procfs_put(name, value);
}
