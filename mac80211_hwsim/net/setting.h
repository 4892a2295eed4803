/* SPDX-License-Identifier: GPL-2.0-only */
/* The options of protocols that live in the kernel, such as "hop_penalty=15". */
#ifndef NET_SETTING_H
#define NET_SETTING_H

#include "lib/os/netlink.h"

#define SETTINGS_MAX 16

/* A table of these ends with a NULL name. */
struct kernel_setting {
	const char *name;
	uint16_t attribute;
	uint8_t bytes;
	uint32_t min, max;
};

struct kernel_settings {
	const struct kernel_setting *table;
	bool is_given[SETTINGS_MAX];
	uint32_t values[SETTINGS_MAX];
};

/* Reads words of the form NAME=NUMBER. A later one wins. */
int kernel_settings_parse(struct kernel_settings *settings, const char *words,
			  struct error *error);
void kernel_settings_put(const struct kernel_settings *settings,
			 struct nl_msg *request);

#endif
