/* SPDX-License-Identifier: GPL-2.0-only */
/* The prefixes of --announce, --accept and --refuse. */
#ifndef MARASD_CONFIG_GATEWAY_SETTINGS_H
#define MARASD_CONFIG_GATEWAY_SETTINGS_H

#include "marasd/services/gateway.h"

enum prefix_list_name {
	PREFIXES_ANNOUNCE,
	PREFIXES_ACCEPT,
	PREFIXES_REFUSE,
	PREFIX_LISTS,
};

struct prefix_list {
	size_t count;
	struct prefix prefixes[GATEWAY_MAX_PREFIXES];
};

struct gateway_settings {
	struct prefix_list lists[PREFIX_LISTS];
};

enum prefix_policy {
	POLICY_NONE,
	POLICY_ACCEPT,
	POLICY_REFUSE
};

/* The list of that flag or key, or NULL. */
struct prefix_list *gateway_settings_find(struct gateway_settings *settings,
					  const char *name);
/* Adds prefixes that have commas or blanks between them. */
int gateway_settings_add(struct gateway_settings *settings, const char *name,
			 const char *text, struct error *error);
/* The longest prefix of --accept and --refuse that covers it decides. */
enum prefix_policy gateway_settings_judge(
	const struct gateway_settings *settings, const struct prefix *prefix);
void gateway_settings_print_help(FILE *out);
void gateway_settings_print(const struct gateway_settings *settings, FILE *out);

#endif
