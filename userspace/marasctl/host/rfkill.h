/* SPDX-License-Identifier: GPL-2.0-only */
/* A radio's rfkill switch, which software or hardware may have blocked. */
#ifndef MARASCTL_HOST_RFKILL_H
#define MARASCTL_HOST_RFKILL_H

#include <stdbool.h>

struct rfkill {
	int index;
	bool soft;
	bool hard;
};

/* Neither block is set if the radio has no switch. */
struct rfkill rfkill_get(const char *interface);
bool rfkill_set(int index, bool blocked);

#endif
