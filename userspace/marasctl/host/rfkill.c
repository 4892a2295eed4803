// SPDX-License-Identifier: GPL-2.0-only
/* Reads and sets a radio's rfkill switch through sysfs. */
#include "marasctl/host/rfkill.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>

#include "lib/os/file.h"
#include "marasctl/host/attribute.h"

#define SWITCH "/sys/class/rfkill/rfkill%d"

struct rfkill rfkill_get(const char *interface)
{
	struct rfkill rfkill = { .index = -1 };
	const struct dirent *entry;
	char path[PATH_MAX];
	DIR *phy;

	snprintf(path, sizeof(path), "/sys/class/net/%s/phy80211", interface);
	phy = opendir(path);
	if (!phy)
		return rfkill;
	while ((entry = readdir(phy)))
		if (strncmp(entry->d_name, "rfkill", 6) == 0)
			rfkill.index = attribute_number("%s/%s/index", path,
							entry->d_name);
	closedir(phy);
	rfkill.soft = attribute_number(SWITCH "/soft", rfkill.index) == 1;
	rfkill.hard = attribute_number(SWITCH "/hard", rfkill.index) == 1;
	return rfkill;
}

bool rfkill_set(int index, bool blocked)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), SWITCH "/soft", index);
	return file_write_line(path, blocked ? "1" : "0") == 0;
}
