// SPDX-License-Identifier: GPL-2.0-only
/* Reads and sets a radio's rfkill switch through sysfs. */
#include "marasctl/host/rfkill.h"

#include <stdlib.h>

#include "lib/os/file.h"
#include "marasctl/host/attribute.h"

#define SWITCH "/sys/class/rfkill/rfkill%d"

struct rfkill rfkill_get(const char *interface)
{
	struct string path = attribute_find(formatted(
		"/sys/class/net/%s/phy80211/rfkill*/index", interface));
	struct rfkill rfkill = { .index = -1 };

	if (*path.text)
		rfkill.index = strtol(attribute_read(path.text).text, NULL, 10);
	rfkill.soft =
		*attribute_read(formatted(SWITCH "/soft", rfkill.index)).text ==
		'1';
	rfkill.hard =
		*attribute_read(formatted(SWITCH "/hard", rfkill.index)).text ==
		'1';
	return rfkill;
}

bool rfkill_set(int index, bool blocked)
{
	return !file_write_line(formatted(SWITCH "/soft", index),
				blocked ? "1" : "0");
}
